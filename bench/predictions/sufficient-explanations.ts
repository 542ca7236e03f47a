import type { SufficientExplanation } from "../../src/explain/predictions/sufficient-explanation.js";
import { type Bench, type Benchmark, SEED } from "../kit/bench.js";
import type { Figure, Target } from "../kit/figures.js";
import { DIGIT, imageSheet, mnist } from "../kit/mnist.js";
import { type Sheet, someRows } from "../kit/sheet.js";
import { mean } from "../kit/statistics.js";
import { adultPair, adultRows } from "./adult.js";

const ADULT_ROWS = 200;
const IMAGES = 10;
const DIGITS = [3, 5];

interface Task {
  readonly name: string;
  readonly model: string;
  readonly predictor: string;
  readonly sheet: Sheet;
}

interface Size {
  readonly k: number;
  readonly probability?: Target;
  readonly seconds?: Target;
}

async function explain(bench: Bench, { name, model, predictor, sheet }: Task, sizes: readonly Size[]) {
  const client = await bench.client();
  const dataset = await client.uploadSheet(sheet);
  const figures: Figure[] = [];
  for (const { k, probability, seconds } of sizes) {
    console.error(`Explaining ${name} with k = ${k}`);
    const { value: results, cpuSeconds } = await bench.timed(() =>
      client.ask<SufficientExplanation>(model, "sufficient-explanation", { predictor, dataset, k }),
    );
    const probabilities = results.map(({ sameDecisionProbability }) => sameDecisionProbability);
    const label = `${name}, k = ${k}:`;
    figures.push(
      { name: `${label} same-decision probability`, measured: mean(probabilities), digits: 4, target: probability },
      { name: `${label} CPU-seconds a row`, measured: cpuSeconds / results.length, digits: 2, target: seconds },
    );
  }
  return figures;
}

async function adultTask(bench: Bench): Promise<Task> {
  return { name: "adult", ...(await adultPair(bench)), sheet: someRows(adultRows(bench, "test"), ADULT_ROWS, SEED) };
}

/** Threes and fives in black and white, as in section 5.6 of Khosravi (2023). */
async function mnistTask(bench: Bench): Promise<Task> {
  const client = await bench.client();
  const sheetOf = (split: "train" | "test") =>
    imageSheet(
      mnist(bench.data, split).filter(({ digit }) => DIGITS.includes(digit)),
      (pixel) => Number(pixel > 127),
    );
  const dataset = await client.uploadSheet(sheetOf("train"));
  console.error("Training on MNIST's threes and fives");
  const { model } = await client.train({ dataset, exclude: [DIGIT], seed: SEED });
  const { model: predictor } = await client.train({
    dataset,
    learner: "boosted-trees",
    target: DIGIT,
    columns: [{ name: DIGIT, type: "categorical", categories: DIGITS.map(String) }],
    options: { trees: 6, depth: 6 },
    seed: SEED,
  });
  return { name: "MNIST", model, predictor, sheet: someRows(sheetOf("test"), IMAGES, SEED) };
}

export const sufficientExplanations: Benchmark = {
  name: "sufficient-explanations",
  summary: "Same-decision probabilities and times of explanations, on adult and on MNIST's 3 against 5 (Linux)",

  run: async (bench) => [
    ...(await explain(bench, await adultTask(bench), [
      { k: 1 },
      { k: 2, probability: { atLeast: 0.95 } },
      { k: 3 },
      { k: 4, probability: { atLeast: 0.98 } },
    ])),
    ...(await explain(bench, await mnistTask(bench), [{ k: 10 }, { k: 30, seconds: { atMost: 20 } }])),
  ],
};
