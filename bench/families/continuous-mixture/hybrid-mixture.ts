import { type Bench, type Benchmark, SEED } from "../../kit/bench.js";
import type { Figure } from "../../kit/figures.js";
import { DIGIT, imageSheet, mnist } from "../../kit/mnist.js";
import { hideCells, type Sheet } from "../../kit/sheet.js";

const SETTINGS = {
  trainingPoints: 256,
  hiddenLayers: [48, 48, 48],
  batchSize: 256,
  epochs: 20,
  points: 512,
  optimisePoints: true,
};
const LAMBDAS = [0, 0.2, 0.4, 0.6, 0.8, 1];
/** The share of the pixels that is missing, and the accuracy to reach. */
const GAPS = [
  [0, 92],
  [0.5, 88],
  [0.8, 75],
];

/** 7,000 digits to train on, 1,000 to choose by and 2,000 to test, with pixels cut at 128. */
async function trialsOn(bench: Bench) {
  const client = await bench.client();
  const { header, rows } = imageSheet(mnist(bench.data, "test"), (pixel) => Number(pixel >= 128));
  // The file's two halves come from different writers, so the splits take turns.
  const split = (from: number, to: number): Sheet => ({
    header,
    rows: rows.filter((_, i) => i % 10 >= from && i % 10 < to),
  });
  const [dataset, validation] = [await client.uploadSheet(split(0, 7)), await client.uploadSheet(split(7, 8))];
  const columns = header.map((name) => ({
    name,
    type: "categorical",
    ...(name !== DIGIT && { categories: ["0", "1"] }),
  }));

  async function evaluate(model: string, dataset: string) {
    const { accuracy = 0, meanLogProbability = 0 } = await client.summaryOf<Record<string, number>>(model, "evaluate", {
      dataset,
      target: DIGIT,
    });
    return { accuracy: 100 * accuracy, loss: -meanLogProbability };
  }
  return async (options: object) => {
    const request = {
      dataset,
      validation,
      columns,
      target: DIGIT,
      learner: "continuous-mixture",
      seed: SEED,
      timeLimitSeconds: 3600,
    };
    const { value, cpuSeconds } = await bench.timed(() =>
      client.train({ ...request, options: { ...SETTINGS, ...options } }),
    );
    const tested = async (share: number) =>
      evaluate(value.model, await client.uploadSheet(hideCells(split(8, 10), share, SEED, [DIGIT])));
    const trial = { ...(await tested(0)), chosenBy: (await evaluate(value.model, validation)).accuracy };
    console.error(JSON.stringify({ ...options, ...trial, cpuSeconds }));
    return { ...trial, tested };
  };
}

const lambdas: Benchmark = {
  name: "hybrid-mixture",
  summary: "Accuracy and loss of hybrid continuous mixtures on digits, over lambda and with pixels missing",
  async run(bench) {
    const trial = await trialsOn(bench);
    const trials = [];
    for (const lambda of LAMBDAS) trials.push({ lambda, ...(await trial({ lambda })) });
    const best = trials.slice(1, 4).reduce((a, b) => (b.chosenBy > a.chosenBy ? b : a));
    const figures: Figure[] = trials.map(({ lambda, accuracy, loss }) => ({
      name: `lambda ${lambda}: accuracy, %`,
      measured: accuracy,
      beside: { "Nats a row": loss },
    }));
    for (const [share, atLeast] of GAPS) {
      const name = `lambda ${best.lambda}, ${100 * share}% missing: accuracy, %`;
      const beside = { "lambda 0": (await trials[0].tested(share)).accuracy };
      figures.push({ name, measured: (await best.tested(share)).accuracy, target: { atLeast }, beside });
    }
    const losses = trials.map(({ loss }) => loss);
    figures.push(
      {
        name: "Accuracy over that of lambda 0",
        measured: best.accuracy - trials[0].accuracy,
        target: { atLeast: 0.05 },
      },
      {
        name: "Loss of lambda 1 over the next worst",
        measured: losses[5] - Math.max(...losses.slice(0, 5)),
        target: { atLeast: 0 },
      },
    );
    return figures.map((figure) => ({ ...figure, digits: 1 }));
  },
};

const latents: Benchmark = {
  name: "hybrid-mixture-latents",
  summary: "The same at lambda 0.2, over the latent size and with bit-coded labels",
  async run(bench) {
    const trial = await trialsOn(bench);
    const figures: Figure[] = [];
    for (const options of [
      { embeddingDim: 2 },
      { embeddingDim: 4 },
      { embeddingDim: 8 },
      { embeddingDim: 16, targetCoding: "bits" },
    ]) {
      const { accuracy, loss } = await trial({ lambda: 0.2, ...options });
      figures.push({
        name: `${JSON.stringify(options)}: accuracy, %`,
        measured: accuracy,
        digits: 1,
        beside: { "Nats a row": loss },
      });
    }
    return figures;
  },
};

export const hybridMixtureBenchmarks = [lambdas, latents];
