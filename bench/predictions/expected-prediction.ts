import { auroc } from "../../src/numeric/scores.js";
import type { ExpectedPrediction } from "../../src/predict/expectation/expected-prediction.js";
import { type Bench, type Benchmark, SEED } from "../kit/bench.js";
import type { Figure } from "../kit/figures.js";
import { ticksOver, writePlot } from "../kit/plot.js";
import { type Sheet, someRows } from "../kit/sheet.js";
import { mean, rootMeanSquare } from "../kit/statistics.js";
import { ADULT_FOREST, adultPair, adultRows, highEarners } from "./adult.js";
import { medianFilling } from "./filling.js";
import { type XgboostFile, xgboostProbabilities } from "./plain-xgboost.js";

const PERCENTS = [0, 10, 20, 30, 40, 50, 60, 70, 80, 90];
const PLOTTED_ROWS = 2000;
const ESTIMATED_ROWS = 60;
const REFERENCE = { approximation: { method: "sampling", samples: 20_000 }, seed: SEED };

type Predict = (sheet: Sheet, options?: object) => Promise<number[]>;

interface Method {
  readonly name: string;
  readonly predict: Predict;
}

async function methodsOf(bench: Bench): Promise<Method[]> {
  const client = await bench.client();
  const { model, predictor } = await adultPair(bench);
  const file = bench.data.json<XgboostFile>(ADULT_FOREST);
  const fill = medianFilling(adultRows(bench, "train"));
  const expected: Predict = async (sheet, options) => {
    const request = { predictor, dataset: await client.uploadSheet(sheet), ...options };
    const results = await client.ask<ExpectedPrediction>(model, "expected-prediction", request);
    return results.map(({ prediction }) => prediction[0]);
  };
  return [
    { name: "Expected prediction", predict: expected },
    { name: "Median filling", predict: async (sheet) => xgboostProbabilities(file, fill(sheet)) },
    { name: "XGBoost's default directions", predict: async (sheet) => xgboostProbabilities(file, sheet) },
  ];
}

/** The baselines have an evaluator of their own, which is of no use unless it is the same forest. */
async function checkAgreement(methods: readonly Method[], { header, rows }: Sheet): Promise<void> {
  const complete = { header, rows: rows.filter((row) => !row.includes(null)) };
  const [ours, ...others] = await Promise.all(methods.map(({ predict }) => predict(complete)));
  if (others.some((theirs) => theirs.some((probability, row) => !(Math.abs(probability - ours[row]) < 1e-5)))) {
    throw new Error("The baselines and the service disagree on a complete row.");
  }
}

async function halfMissing(bench: Bench, [ours, ...baselines]: readonly Method[]): Promise<Figure[]> {
  const sheet = adultRows(bench, "test", 0.5);
  const truths = highEarners(sheet);
  const aurocOf = (name: string, probabilities: number[]) => ({
    name: `AUROC, half the cells missing: ${name}`,
    measured: auroc(probabilities, (row) => truths[row]) ?? Number.NaN,
    digits: 4,
  });
  const { value, cpuSeconds } = await bench.timed(() => ours.predict(sheet));
  const figures: Figure[] = [{ ...aurocOf(ours.name, value), target: { atLeast: 0.86 } }];
  for (const { name, predict } of baselines) figures.push(aurocOf(name, await predict(sheet)));
  return [...figures, { name: "Rows a CPU-second", measured: truths.length / cpuSeconds, target: { atLeast: 200 } }];
}

async function plotAccuracy(bench: Bench, methods: readonly Method[]): Promise<void> {
  const lines = methods.map(({ name }) => ({ name, points: [] as [number, number][] }));
  for (const percent of PERCENTS) {
    const sheet = someRows(adultRows(bench, "test", percent / 100), PLOTTED_ROWS, SEED);
    const truths = highEarners(sheet);
    for (const [i, { predict }] of methods.entries()) {
      const hits = (await predict(sheet)).map((probability, row) => Number(probability > 0.5 === truths[row]));
      lines[i].points.push([percent, 100 * mean(hits)]);
    }
  }
  const accuracies = lines.flatMap(({ points }) => points.map(([, accuracy]) => accuracy));
  writePlot("accuracy-with-gaps", {
    title: "One XGBoost model on adult, as cells go missing",
    x: { label: "Cells missing, %", ticks: PERCENTS },
    y: { label: "Accuracy, %", ticks: ticksOver(accuracies, 10) },
    lines,
  });
}

async function estimateErrors(bench: Bench, predict: Predict): Promise<Figure[]> {
  const sheet = someRows(adultRows(bench, "train", 0.5), ESTIMATED_ROWS, SEED);
  const reference = await predict(sheet, REFERENCE);
  const figures: Figure[] = [];
  for (const approximation of ["sampling", "taylor"]) {
    const errors = (await predict(sheet, { approximation })).map((estimate, row) => estimate - reference[row]);
    figures.push({ name: `RMSE of the ${approximation} estimate`, measured: rootMeanSquare(errors), digits: 4 });
  }
  return figures;
}

export const expectedPrediction: Benchmark = {
  name: "expected-prediction",
  summary: "An XGBoost model on adult with gaps, against median filling and its default directions (Linux)",

  async run(bench) {
    const methods = await methodsOf(bench);
    await checkAgreement(methods, adultRows(bench, "test"));
    const figures = [...(await halfMissing(bench, methods)), ...(await estimateErrors(bench, methods[0].predict))];
    await plotAccuracy(bench, methods);
    return figures;
  },
};
