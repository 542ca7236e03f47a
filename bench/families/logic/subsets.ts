import type { CategoricalColumn } from "../../../src/data/column.js";
import { BasketPass, meanLogLikelihood } from "../../../src/families/subsets/basket-pass.js";
import { type Basket, GAP } from "../../../src/families/subsets/baskets.js";
import { type Choices, Hierarchy } from "../../../src/families/subsets/hierarchy.js";
import { logisticChoices } from "../../../src/families/subsets/logistic.js";
import { countedChoices } from "../../../src/families/subsets/parameters.js";
import { type NestedVtree, vtreeFromNested } from "../../../src/logic/vtree.js";
import { sum } from "../../../src/numeric/arrays.js";
import { Random } from "../../../src/numeric/random.js";
import { type Bench, type Benchmark, SEED } from "../../kit/bench.js";
import type { Figure } from "../../kit/figures.js";
import { hideCells, numberedColumns, type Sheet } from "../../kit/sheet.js";
import { mean } from "../../kit/statistics.js";

const METHODS = { recursive: {}, greedy: { moves: 0 }, logistic: { method: "logistic" } };
const TEST_ROWS = 2500;
const NETWORK_PICKS = 16;
const NETWORK_ROWS = [2 ** 6, 2 ** 8, 2 ** 10, 2 ** 12, 2 ** 14];

/** A random hierarchy, with each group's splits drawn evenly from all distributions. */
function plantedModel(n: number, k: number, random: Random): Choices {
  const trees: NestedVtree[] = Array.from({ length: n }, (_, item) => item);
  const take = () => trees.splice(random.below(trees.length), 1)[0];
  while (trees.length > 1) trees.push([take(), take()]);
  const even = logisticChoices(new Hierarchy(vtreeFromNested(trees[0]), k), new Float64Array(n));
  const weights = even.logSplits.map(() => random.gamma(1));
  return countedChoices(even, weights, 0);
}

function drawBaskets(model: Choices, count: number, random: Random): Basket[] {
  const pass = new BasketPass(model);
  pass.up(new Uint8Array(model.hierarchy.vtree.leaves.length).fill(GAP));
  return Array.from({ length: count }, () => pass.draw(random));
}

function sheetOf(baskets: readonly Basket[]): Sheet {
  return { header: numberedColumns(baskets[0].length), rows: baskets.map((basket) => Array.from(basket, String)) };
}

async function trainAndTest(bench: Bench, training: Sheet, test: Sheet, options: object) {
  const client = await bench.client();
  const request = { dataset: await client.uploadSheet(training), learner: "n-choose-k", seed: SEED, options };
  const { value, cpuSeconds } = await bench.timed(() => client.train(request));
  const { meanLogProbability } = await client.evaluate(value.model, { dataset: await client.uploadSheet(test) });
  return { score: meanLogProbability ?? Number.NaN, cpuSeconds };
}

function plantedTask(n: number, k: number, rows: number, run: number) {
  const random = new Random(SEED, n, run);
  const model = plantedModel(n, k, random);
  const [training, test] = [rows, TEST_ROWS].map((count) => drawBaskets(model, count, random));
  return { training: sheetOf(training), test: sheetOf(test), planted: meanLogLikelihood(model, test, () => {}) };
}

async function smallFigures(bench: Bench): Promise<Figure[]> {
  const runs: Record<keyof typeof METHODS | "gaps", number>[] = [];
  for (let run = 0; run < bench.runs; run++) {
    const { training, test, planted } = plantedTask(10, 5, 5000, run);
    const loss = async (options: object, sheet = training) =>
      planted - (await trainAndTest(bench, sheet, test, options)).score;
    runs.push({
      recursive: await loss(METHODS.recursive),
      greedy: await loss(METHODS.greedy),
      logistic: await loss(METHODS.logistic),
      gaps: await loss(METHODS.recursive, hideCells(training, 0.3, run)),
    });
  }
  const of = (method: keyof (typeof runs)[number]) => runs.map((run) => run[method]);
  const target = { atMost: 0.05 };
  const figure = (name: string, over: (losses: number[]) => number) => {
    const beside = { greedy: over(of("greedy")), logistic: over(of("logistic")) };
    return { name, measured: over(of("recursive")), digits: 3, target, beside };
  };
  const lead = Math.min(...runs.map(({ recursive, logistic }) => logistic - recursive));
  return [
    figure("10-choose-5: nats below the planted model, mean", mean),
    figure("10-choose-5: the same, worst run", (losses) => Math.max(...losses)),
    { name: "10-choose-5: the mean with 30% of cells hidden", measured: mean(of("gaps")), digits: 3 },
    { name: "10-choose-5: least lead over logistic", measured: lead, digits: 3, target: { atLeast: 0 } },
  ];
}

async function largeFigures(bench: Bench): Promise<Figure[]> {
  const { training, test, planted } = plantedTask(76, 32, 2 ** 13, 0);
  const recursive = await trainAndTest(bench, training, test, METHODS.recursive);
  const greedy = await trainAndTest(bench, training, test, METHODS.greedy);
  const logistic = await trainAndTest(bench, training, test, METHODS.logistic);
  return [
    {
      name: "76-choose-32: nats below the planted model",
      measured: planted - recursive.score,
      digits: 3,
      beside: { greedy: planted - greedy.score, logistic: planted - logistic.score },
    },
    {
      name: "76-choose-32: CPU-seconds to train on 8,192 rows",
      measured: recursive.cpuSeconds,
      digits: 1,
      target: { atMost: 65 },
      beside: { greedy: greedy.cpuSeconds, logistic: logistic.cpuSeconds },
    },
  ];
}

/** Win95pts given that 16 variables are in their second state, which is most often the faulty one. */
async function constrainedNetwork(bench: Bench) {
  const client = await bench.client();
  const network = await client.importModel([bench.data.bytes({ path: "networks/win95pts.bif" })]);
  const { columns } = await client.json<{ columns: CategoricalColumn[] }>(`/v1/models/${network}`);
  const count = columns.map(({ name, categories }) => `${JSON.stringify(name)} = ${JSON.stringify(categories[1])}`);
  const request = { rules: [{ count, exactly: NETWORK_PICKS }], saveAs: "constrained" };
  await client.operate(network, "multiply", request);

  return async (rows: number, seed: number) => {
    const samples = await client.ask<{ row: Record<string, string> }>("constrained", "sample", { count: rows, seed });
    const baskets = samples.map(({ row }) =>
      Uint8Array.from(columns, ({ name, categories }) => categories.indexOf(row[name])),
    );
    if (baskets.some((basket) => sum(basket) !== NETWORK_PICKS))
      throw new Error("A sample has another number of picks.");
    return { sheet: sheetOf(baskets), rows: samples.map(({ row }) => row) };
  };
}

async function networkFigures(bench: Bench): Promise<Figure[]> {
  const draw = await constrainedNetwork(bench);
  const test = await draw(TEST_ROWS, SEED);
  const truth = await (await bench.client()).evaluate("constrained", { rows: test.rows });
  const figures: Figure[] = [];
  for (const rows of NETWORK_ROWS) {
    const scores = { recursive: 0, greedy: 0, logistic: 0 };
    for (let run = 1; run <= bench.runs; run++) {
      const { sheet } = await draw(rows, SEED + rows * run);
      for (const method of ["recursive", "greedy", "logistic"] as const) {
        scores[method] += (await trainAndTest(bench, sheet, test.sheet, METHODS[method])).score / bench.runs;
      }
    }
    const { recursive, ...beside } = scores;
    const target = rows === NETWORK_ROWS.at(-1) ? { atLeast: Math.ceil(100 * beside.logistic) / 100 } : undefined;
    figures.push({ name: `Test log-likelihood after ${rows} rows`, measured: recursive, digits: 2, target, beside });
  }
  return [...figures, { name: "The network itself", measured: truth.meanLogProbability ?? Number.NaN, digits: 2 }];
}

export const subsetsBenchmarks: Benchmark[] = [
  {
    name: "baskets",
    summary: "How near n-choose-k comes to planted models: --runs of 10-choose-5, and one of 76-choose-32",
    run: async (bench) => [...(await smallFigures(bench)), ...(await largeFigures(bench))],
  },
  {
    name: "baskets-network",
    summary: "Recursive against logistic n-choose-k, on --runs sets of rows drawn from win95pts with 16 picks",
    run: networkFigures,
  },
];
