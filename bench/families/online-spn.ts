import { Random } from "../../src/numeric/random.js";
import { type Bench, type Benchmark, SEED } from "../kit/bench.js";
import { Client } from "../kit/client.js";
import type { Figure } from "../kit/figures.js";
import { peakResidentBytes, treeCpuSeconds } from "../kit/process-tree.js";
import { Server } from "../kit/server.js";
import { mean, rootMeanSquare } from "../kit/statistics.js";

const LEARNER = "online-spn";
const FOLDS = 10;
const AUTO_SECONDS = 10;
/** Larger sets take the defaults, which spares five trainings a fold. */
const MOST_ROWS_TO_TUNE = 5000;
const candidates = [
  {},
  ...[3, 4].flatMap((maxLeafColumns) =>
    [0, 1].map((minZScore) => ({ wideComponents: 256, maxLeafColumns, minZScore })),
  ),
];

/** Mean test log-likelihoods and their standard errors, from Table 1 of Hsu, Kalra and Poupart (2017). */
const PUBLISHED = [
  { set: "quake", score: -1.86, error: 0.2 },
  { set: "banknote", score: -2.04, error: 0.15, spent: [1, 2, 3, 4] },
  { set: "abalone", score: -1.12, error: 0.21 },
  { set: "kinematics", score: -11.15, error: 0.03 },
  { set: "ca", score: 17.1, error: 1.36 },
  { set: "sensorless", score: 54.82, error: 1.67, isLarge: true },
  { set: "flowsize", score: 14.78, error: 0.97, isLarge: true },
];

function foldsOf(bench: Bench, { set, isLarge }: (typeof PUBLISHED)[number]): string[] {
  const path = (fold: number) => `continuous/${set}/${set}.${fold + 1}.data${isLarge ? ".gz" : ""}`;
  return Array.from({ length: FOLDS }, (_, fold) => `${bench.data.unzipped(path(fold)).toString().trim()}\n`);
}

/** Trains on the other folds in the files' order. Every column is real, as in the paper. */
async function testScore(client: Client, folds: readonly string[], fold: number, request: object): Promise<number> {
  const columns = folds[0]
    .split("\n", 1)[0]
    .split(",")
    .map((_, i) => ({ name: `x${i}`, type: "real" }));
  const dataset = await client.upload(folds.filter((_, other) => other !== fold).join(""), false);
  const { model } = await client.train({ dataset, columns, seed: SEED, ...request });
  const { meanLogProbability } = await client.evaluate(model, { dataset: await client.upload(folds[fold], false) });
  return meanLogProbability ?? Number.NaN;
}

/** The options that do best on the last of the training folds, after learning from the others. */
async function chooseOptions(client: Client, training: readonly string[], request: object): Promise<object> {
  if (training.join("").split("\n").length > MOST_ROWS_TO_TUNE) return {};
  const scores: number[] = [];
  for (const options of candidates)
    scores.push(await testScore(client, training, training.length - 1, { ...request, options }));
  return candidates[scores.indexOf(Math.max(...scores))];
}

/** The learner's defaults and the candidates were chosen by their scores on the spent folds, so those test nothing. */
function testFolds({ spent = [1] }: (typeof PUBLISHED)[number]): number[] {
  return Array.from({ length: FOLDS }, (_, fold) => fold).filter((fold) => !spent.includes(fold));
}

function chosenSets(bench: Bench): typeof PUBLISHED {
  return PUBLISHED.filter(({ set }) => bench.sets?.includes(set) ?? true);
}

const likelihood: Benchmark = {
  name: "online-spn",
  summary: "Test log-likelihood of online-spn on seven sets: every unspent fold, or --runs of them for the two largest",

  async run(bench) {
    const client = await bench.client();
    const request = { learner: LEARNER, timeLimitSeconds: 600 };
    const figures: Figure[] = [];
    for (const entry of chosenSets(bench)) {
      const folds = foldsOf(bench, entry);
      const scores: number[] = [];
      for (const fold of testFolds(entry).slice(0, entry.isLarge ? bench.runs : FOLDS)) {
        const options = await chooseOptions(
          client,
          folds.filter((_, other) => other !== fold),
          request,
        );
        scores.push(await testScore(client, folds, fold, { ...request, options }));
      }
      const measured = mean(scores);
      const error = rootMeanSquare(scores.map((score) => score - measured)) / Math.sqrt(Math.max(scores.length - 1, 1));
      console.error(`${entry.set}: ${scores.map((score) => score.toFixed(2)).join(" ")}`);
      const target = { atLeast: Number((entry.score - 2 * entry.error).toFixed(2)) };
      const beside = { "Standard error": error, Published: entry.score };
      figures.push({ name: `${entry.set}, ${scores.length} folds`, measured, digits: 2, target, beside });
    }
    return figures;
  },
};

const besideAuto: Benchmark = {
  name: "online-spn-auto",
  summary: "online-spn beside auto, on the first fold of the same sets",

  async run(bench) {
    const client = await bench.client();
    const figures: Figure[] = [];
    for (const entry of chosenSets(bench)) {
      const folds = foldsOf(bench, entry);
      const measured = await testScore(client, folds, 0, { learner: LEARNER, timeLimitSeconds: 600 });
      const auto = await testScore(client, folds, 0, { timeLimitSeconds: bench.choices.seconds ?? AUTO_SECONDS });
      figures.push({ name: entry.set, measured, digits: 2, beside: { auto } });
    }
    return figures;
  },
};

/** Four columns on a noisy, skewed curve, which no few Gaussians fit, so that the structure grows to its budget. */
function curvedRows(count: number): string {
  const random = new Random(SEED);
  return Array.from({ length: count }, () => {
    const t = 10 * random.next();
    const row = [t, Math.sin(t), Math.cos(2 * t), Math.exp(random.normal() / 2) * t];
    return `${row.map((x) => (x + 0.1 * random.normal()).toFixed(4)).join()}\n`;
  }).join("");
}

/** On a fresh process, so that nothing is left over from an upload or an earlier job. */
async function costOf(server: Server, path: string, request: object) {
  await server.restart();
  const before = treeCpuSeconds(server.pid);
  const bytes = await peakResidentBytes(server.pid, () =>
    new Client(server.url).runJob(path, { ...request, timeLimitSeconds: 600 }),
  );
  return { megabytes: bytes / 1e6, seconds: treeCpuSeconds(server.pid) - before };
}

const stream: Benchmark = {
  name: "online-spn-stream",
  summary: "CPU time and peak memory of online-spn on 2,000,000 rows of 4 columns, against 200,000 (Linux)",

  run: () =>
    Server.lend({ workers: 1 }, async (server) => {
      const client = new Client(server.url);
      const datasets = [
        await client.upload(curvedRows(200_000), false),
        await client.upload(curvedRows(2_000_000), false),
      ];
      const figures: Figure[] = [];
      for (const [action, model, request] of [
        ["train", "stream", { learner: LEARNER, seed: SEED }],
        ["update", "stream@1", {}],
      ] as const) {
        const path = `/v1/models/${model}/${action}`;
        const small = await costOf(server, path, { ...request, dataset: datasets[0] });
        const large = await costOf(server, path, { ...request, dataset: datasets[1] });
        const target = action === "train" ? { atMost: 18.3 } : undefined;
        figures.push(
          { name: `${action}: CPU seconds for 2,000,000 rows`, measured: large.seconds, digits: 1, target },
          { name: `${action}: peak for 200,000 rows, MB`, measured: small.megabytes },
          { name: `${action}: peak for 2,000,000 rows, MB`, measured: large.megabytes },
          {
            name: `${action}: ratio of peaks`,
            measured: large.megabytes / small.megabytes,
            digits: 2,
            target: { atMost: 1.2 },
          },
        );
      }
      return figures;
    }),
};

export const onlineSpnBenchmarks: Benchmark[] = [likelihood, besideAuto, stream];
