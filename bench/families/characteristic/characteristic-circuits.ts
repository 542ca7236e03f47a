import { type Bench, type Benchmark, SEED } from "../../kit/bench.js";
import type { Figure } from "../../kit/figures.js";
import { columnOf, type Sheet } from "../../kit/sheet.js";
import { median } from "../../kit/statistics.js";
import { heavyTailed, mixture, network, type Simulation, simulate, stableDraws } from "./characteristic-tables.js";

const LEARNER = "characteristic-circuit";
const FRESH_ROWS = 20_000;

/** Test log-likelihoods: the paper's with normal leaves (its table 2), and that of independent columns with such leaves. */
const PUBLISHED: Readonly<Record<string, { paper: number; independent: number }>> = {
  abalone: { paper: 4.27, independent: -0.04 },
  adult: { paper: -31.37, independent: -38.92 },
  australian: { paper: -30.29, independent: -34.17 },
  autism: { paper: -34.71, independent: -39.31 },
  breast: { paper: -54.75, independent: -30.97 },
  chess: { paper: -13.04, independent: -13.14 },
  crx: { paper: -32.63, independent: -36.41 },
  dermatology: { paper: -30.34, independent: -33.22 },
  diabetes: { paper: -23.01, independent: -29.51 },
  german: { paper: -27.29, independent: -28.32 },
  student: { paper: -31.59, independent: -31.52 },
};

async function score(bench: Bench, test: string, request: object) {
  const client = await bench.client();
  const { model, seconds } = await client.train({ seed: SEED, timeLimitSeconds: bench.choices.seconds, ...request });
  const { meanLogProbability = Number.NaN } = await client.evaluate(model, { dataset: test });
  return { model, seconds, logLikelihood: meanLogProbability };
}

/** Each run learns from rows of its own. */
async function medianScore(bench: Bench, simulation: Simulation, rows: number, request: object): Promise<number> {
  const client = await bench.client();
  const test = await client.uploadSheet(simulate(simulation, FRESH_ROWS, 0));
  const scores: number[] = [];
  for (let seed = 1; seed <= bench.runs; seed++) {
    const dataset = await client.uploadSheet(simulate(simulation, rows, seed));
    scores.push((await score(bench, test, { dataset, seed, ...request })).logLikelihood);
  }
  console.error(`${rows} rows, ${JSON.stringify(request)}: ${scores.map((own) => own.toFixed(3)).join(" ")}`);
  return median(scores);
}

async function recovery(bench: Bench): Promise<Figure[]> {
  const client = await bench.client();
  const draw = stableDraws({ alpha: 1.5, beta: 0.5, scale: 1, location: 0 });
  const [dataset, test] = await Promise.all(
    [1, 2].map((seed) => client.uploadSheet(simulate((random) => [draw(random)], 10_000, seed))),
  );
  const fitted = (options: object) => score(bench, test, { dataset, learner: LEARNER, options });
  const oneLeaf = { minRows: 1e9 };
  const normal = await fitted({ numberLeaves: "gaussian", ...oneLeaf });
  const figures: Figure[] = [];
  for (const [name, options] of [
    ["McCulloch", oneLeaf],
    ["Descent", { method: "cfd" }],
  ] as const) {
    const { model, logLikelihood } = await fitted({ numberLeaves: "stable", ...options });
    const { nodes } = JSON.parse(Buffer.from(await client.exportModel(model, "circuit-json")).toString());
    const gain = logLikelihood - normal.logLikelihood;
    figures.push(
      { name: `${name}: alpha`, measured: nodes[0].alpha, digits: 3, target: { atLeast: 1.4, atMost: 1.6 } },
      { name: `${name}: scale`, measured: nodes[0].scale, digits: 3, target: { atLeast: 0.9, atMost: 1.1 } },
      { name: `${name}: nats above a normal leaf`, measured: gain, digits: 3, target: { atLeast: 0.3 } },
    );
  }
  return figures;
}

const synthetic: Benchmark = {
  name: "characteristic-synthetic",
  summary: "Characteristic circuits on the paper's two simulated tables, and on draws from one stable law",
  async run(bench) {
    const figures: Figure[] = [];
    for (const [name, simulation, bars] of [
      ["MM", mixture, { structure: -2.9, cfd: -3.55, both: -2.9 }],
      ["BN", network, { structure: -3.35, cfd: -4.2, both: -3.35 }],
    ] as const) {
      const auto = await medianScore(bench, simulation, 800, {});
      for (const [method, atLeast] of Object.entries(bars)) {
        const measured = await medianScore(bench, simulation, 800, {
          learner: LEARNER,
          options: { method, numberLeaves: "gaussian" },
        });
        figures.push({ name: `${name}: ${method}`, measured, digits: 3, target: { atLeast }, beside: { auto } });
      }
    }
    return [...figures, ...(await recovery(bench))];
  },
};

const tails: Benchmark = {
  name: "characteristic-tails",
  summary: "Characteristic circuits with no options, beside auto, on simulated tables with heavy tails",
  async run(bench) {
    const figures: Figure[] = [];
    for (const [name, simulation] of Object.entries(heavyTailed)) {
      for (const rows of [500, 5000]) {
        const measured = await medianScore(bench, simulation, rows, { learner: LEARNER });
        const auto = await medianScore(bench, simulation, rows, {});
        figures.push({ name: `${name}, ${rows} rows`, measured, digits: 3, beside: { auto } });
      }
    }
    return figures;
  },
};

/** As in the paper, a column with under 20 values in the training rows is categorical, and any other is real. */
function columnsOf(sheets: readonly Sheet[]): object[] {
  const valuesOf = (sheet: Sheet, name: string) => columnOf(sheet, name).filter(Boolean);
  return sheets[0].header.map((name) => {
    if (new Set(valuesOf(sheets[0], name)).size >= 20) return { name, type: "real" };
    return { name, type: "categorical", categories: [...new Set(sheets.flatMap((sheet) => valuesOf(sheet, name)))] };
  });
}

const uci: Benchmark = {
  name: "characteristic-uci",
  summary: "Characteristic circuits with normal leaves on eleven mixed tables, or those of --sets",
  async run(bench) {
    const figures: Figure[] = [];
    let [near, slowest] = [0, 0];
    for (const set of bench.sets ?? Object.keys(PUBLISHED)) {
      const zipped = { adult: ["train", "test"], chess: ["train"] }[set] ?? [];
      const files = ["train", "valid", "test"].map((split) => ({
        path: `heterogeneous/${set}/${split}.csv${zipped.includes(split) ? ".gz" : ""}`,
        header: true,
      }));
      const [dataset, validation, test] = await Promise.all(files.map((file) => bench.upload(file)));
      const request = { dataset, validation, columns: columnsOf(files.map((file) => bench.data.sheet(file))) };
      const own = await score(bench, test, { ...request, learner: LEARNER, options: { numberLeaves: "gaussian" } });
      const usual = (await score(bench, test, { ...request, learner: LEARNER })).logLikelihood;
      const auto = (await score(bench, test, request)).logLikelihood;
      const { paper, independent } = PUBLISHED[set];
      const measured = own.logLikelihood;
      console.error(
        `${set}: ${measured.toFixed(2)} in ${own.seconds} s; no options ${usual.toFixed(2)}, auto ${auto.toFixed(2)}`,
      );
      figures.push({
        name: set,
        measured,
        digits: 2,
        target: { atLeast: independent },
        beside: { paper, "no options": usual, auto },
      });
      near += Number(measured >= paper - 1.5);
      slowest = Math.max(slowest, own.seconds);
    }
    return [
      ...figures,
      { name: "Sets at most 1.5 under the paper", measured: near, target: bench.sets ? undefined : { atLeast: 9 } },
      { name: "Longest training, s", measured: slowest, digits: 1, target: { atMost: 60 } },
    ];
  },
};

export const characteristicCircuitsBenchmarks: Benchmark[] = [synthetic, tails, uci];
