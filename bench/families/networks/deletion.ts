// The learner bayesian-network against Van den Broeck, Mohan, Choi and Pearl (2015). Figures that average many runs call
// the estimators in this process. Those for speed go through the server.
import type { Context } from "../../../src/context.js";
import { klDivergence } from "../../../src/families/networks/divergence.js";
import { bifFormat } from "../../../src/families/networks/formats/bif.js";
import { uaiFormat } from "../../../src/families/networks/formats/uai.js";
import { forwardSampler } from "../../../src/families/networks/forward-sampling.js";
import { graphOf } from "../../../src/families/networks/kind.js";
import { type GappyRows, missingRates } from "../../../src/families/networks/learn/gappy-rows.js";
import { estimateTables } from "../../../src/families/networks/learn/learner.js";
import type { NetworkOptions } from "../../../src/families/networks/learn/options.js";
import { type Network, parentsOf } from "../../../src/families/networks/network.js";
import { Random } from "../../../src/numeric/random.js";
import { hider } from "../../../src/query/hiding/hide.js";
import { drawRules, type HidingRule, type Simulation } from "../../../src/query/hiding/simulators.js";
import { type Bench, type Benchmark, SEED } from "../../kit/bench.js";
import type { Figure } from "../../kit/figures.js";
import { mean } from "../../kit/statistics.js";
import { cpuSeconds } from "../../kit/timing.js";

const RUNS = 16;
const EM_RUNS = 3;
const quiet = () => {};
const context: Context = { seed: SEED, checkCancelled: quiet, progress: quiet, warn: quiet };
const unlimited = { seconds: 3600, secondsLeft: () => 3600 };

const METHODS = {
  "D-MCAR": { assumption: "mcar", estimator: "direct" },
  "F-MCAR": { assumption: "mcar", estimator: "factored" },
  "D-MAR": { assumption: "mar", estimator: "direct" },
  "F-MAR": { assumption: "mar", estimator: "factored" },
} as const;

function networkIn(bench: Bench, file: string): Network {
  const format = file.endsWith(".uai") ? uaiFormat : bifFormat;
  return format.readNetwork({ files: [{ bytes: bench.data.unzipped(`networks/${file}`) }], metadata: {}, warn: quiet });
}

function rulesFor(network: Network, simulation: Simulation, seed: number): HidingRule[] {
  return drawRules(network.columns, simulation, seed, graphOf(network));
}

function gappyRows(network: Network, rules: readonly HidingRule[], count: number, seed: number): GappyRows {
  const { arities, columns } = network;
  const [draw, hiddenIn, random] = [forwardSampler(network), hider(columns, rules), new Random(seed, count)];
  const cells = arities.map(() => new Uint16Array(count));
  const values = new Float64Array(arities.length);
  for (let row = 0; row < count; row++) {
    draw(random, values);
    for (let i = 0; i < values.length; i++) cells[i][row] = values[i];
    for (const i of hiddenIn(values, random)) cells[i][row] = arities[i];
  }
  return { arities, cells, weights: new Float64Array(count).fill(1) };
}

function csvOf({ columns }: Network, { cells, weights }: GappyRows): string {
  const lines = Array.from(weights, (_, row) => columns.map(({ categories }, i) => categories[cells[i][row]]).join());
  return `${columns.map(({ name }) => name).join()}\n${lines.join("\n")}\n`;
}

function learn(truth: Network, rows: GappyRows, options: NetworkOptions) {
  const started = cpuSeconds();
  const problem = { ...truth, parents: parentsOf(truth), rates: missingRates(rows) };
  const { tables, metrics } = estimateTables(rows, problem, options, unlimited, context);
  const seconds = cpuSeconds() - started;
  const learned = { ...truth, factors: truth.factors.map((factor, i) => ({ ...factor, values: tables[i] })) };
  return { seconds, iterations: Number(metrics.iterations), kl: () => klDivergence(truth, learned, context).distance };
}

/** Each run draws a mechanism and rows of its own, on which every method is tried. */
function meanDivergences(
  truth: Network,
  simulation: Simulation,
  count: number,
  tried: (separatingSet: string[]) => Record<string, NetworkOptions>,
): Record<string, number> {
  const runs = Array.from({ length: RUNS }, (_, run) => {
    const rules = rulesFor(truth, simulation, SEED + run);
    const rows = gappyRows(truth, rules, count, SEED + run);
    const causes = [...new Set(rules.flatMap(({ when = {} }) => Object.keys(when)))];
    return Object.entries(tried(causes)).map(([name, options]) => ({ name, kl: learn(truth, rows, options).kl() }));
  });
  return Object.fromEntries(runs[0].map(({ name }, i) => [name, mean(runs.map((run) => run[i].kl))]));
}

const divergence = (name: string, measured: number, atMost?: number, paper?: number): Figure => ({
  name,
  measured,
  digits: 4,
  target: atMost === undefined ? undefined : { atMost },
  beside: paper === undefined ? undefined : { Paper: paper },
});
const ratioBelowOne = (name: string, measured: number): Figure => ({
  name,
  measured,
  digits: 2,
  target: { atMost: 1 },
});

const quality: Benchmark = {
  name: "deletion",
  summary: "KL divergence of the deletion estimators on Alarm and Fire Alarm",
  async run(bench) {
    const alarm = networkIn(bench, "alarm.bif");
    const figures: Figure[] = [];
    for (const [count, direct, factored] of [
      [1e4, [0.15, 0.113], [0.105, 0.084]],
      [1e5, [0.022, 0.016], [0.017, 0.013]],
    ] as const) {
      const kl = meanDivergences(alarm, { simulate: "mcar" }, count, () => ({
        direct: METHODS["D-MCAR"],
        factored: METHODS["F-MCAR"],
      }));
      const setting = `Alarm, MCAR, ${count.toLocaleString("en-GB")} rows`;
      figures.push(
        divergence(`${setting}: D-MCAR`, kl.direct, ...direct),
        divergence(`${setting}: F-MCAR`, kl.factored, ...factored),
        ratioBelowOne(`${setting}: factored over direct`, kl.factored / kl.direct),
      );
    }

    const kl = meanDivergences(alarm, { simulate: "informed-mar", beta: [0.5, 1] }, 1e5, (separatingSet) => ({
      "D-MAR": METHODS["D-MAR"],
      "F-MAR": METHODS["F-MAR"],
      "ID-MAR": { ...METHODS["D-MAR"], separatingSet },
      "IF-MAR": { ...METHODS["F-MAR"], separatingSet },
    }));
    const setting = "Alarm, informed MAR, 100,000 rows";
    figures.push(
      divergence(`${setting}: D-MAR`, kl["D-MAR"], 0.035),
      divergence(`${setting}: F-MAR`, kl["F-MAR"], 0.035, 0.022),
      divergence(`${setting}: ID-MAR`, kl["ID-MAR"], 0.016),
      divergence(`${setting}: IF-MAR`, kl["IF-MAR"], 0.016, 0.01),
      ratioBelowOne(`${setting}: ID-MAR over D-MAR`, kl["ID-MAR"] / kl["D-MAR"]),
      ratioBelowOne(`${setting}: IF-MAR over F-MAR`, kl["IF-MAR"] / kl["F-MAR"]),
    );

    // Fire, tampering and the alarm go unrecorded nine times in ten where there is smoke or a report.
    const fire = networkIn(bench, "fire_alarm.uai");
    const rules = [0, 1, 3].flatMap((hidden) => [
      ...[2, 5].map((cause) => ({
        column: fire.columns[hidden].name,
        when: { [fire.columns[cause].name]: fire.columns[cause].categories[0] },
        chance: 0.9,
      })),
      { column: fire.columns[hidden].name, chance: 0.1 },
    ]);
    const rows = gappyRows(fire, rules, 1e6, SEED);
    const [mar, mcar] = [METHODS["F-MAR"], METHODS["F-MCAR"]].map((options) => learn(fire, rows, options).kl());
    return [
      ...figures,
      { ...divergence("Fire Alarm, MAR, 1,000,000 rows: F-MAR", mar, 0.001), digits: 6 },
      { name: "Fire Alarm, MAR, 1,000,000 rows: F-MCAR over F-MAR", measured: mcar / mar, target: { atLeast: 10 } },
    ];
  },
};

const em: Benchmark = {
  name: "deletion-em",
  summary: "EM on Alarm, from a random start and from factored deletion",
  async run(bench) {
    const alarm = networkIn(bench, "alarm.bif");
    const runs = Array.from({ length: EM_RUNS }, (_, run) => {
      const rows = gappyRows(alarm, rulesFor(alarm, { simulate: "mcar" }, SEED + run), 1e4, SEED + run);
      // The usual cap would hide how many iterations each start needs.
      const [random, seeded] = (["random", "factored"] as const).map((start) =>
        learn(alarm, rows, { start, iterations: 400 }),
      );
      return { random, seeded, deletion: learn(alarm, rows, METHODS["F-MAR"]) };
    });
    const over = (figure: (run: (typeof runs)[number]) => number) => mean(runs.map(figure));
    const randomIterations = over(({ random }) => random.iterations);
    return [
      divergence(
        "EM from a random start: KL",
        over(({ random }) => random.kl()),
        0.06,
        0.046,
      ),
      divergence(
        "EM from F-MAR: KL",
        over(({ seeded }) => seeded.kl()),
        0.06,
      ),
      divergence(
        "F-MAR alone: KL",
        over(({ deletion }) => deletion.kl()),
        undefined,
        0.093,
      ),
      { name: "EM from a random start: iterations", measured: randomIterations },
      {
        name: "EM from F-MAR: iterations",
        measured: over(({ seeded }) => seeded.iterations),
        target: { atMost: Math.ceil(randomIterations) - 1 },
      },
      {
        name: "CPU time of EM from a random start, over F-MAR's",
        measured: over(({ random }) => random.seconds) / over(({ deletion }) => deletion.seconds),
        target: { atLeast: 10 },
      },
    ];
  },
};

const speed: Benchmark = {
  name: "deletion-speed",
  summary: "CPU-seconds of whole bayesian-network jobs: Alarm at a million rows, and three large networks",
  async run(bench) {
    const client = await bench.client();
    const figures: Figure[] = [];
    const large = {
      simulation: { simulate: "mar", share: 0.9, beta: [0.5, 0.5] },
      count: 1e4,
      tried: ["F-MAR"],
    } as const;
    for (const { file, simulation, count, tried } of [
      {
        file: "alarm.bif",
        simulation: { simulate: "mcar" },
        count: 1e6,
        tried: ["D-MCAR", "D-MAR", "F-MCAR", "F-MAR"],
      } as const,
      ...["water.bif.gz", "munin1.bif.gz", "barley.bif.gz"].map((file) => ({ file, ...large })),
    ]) {
      const truth = networkIn(bench, file);
      const rows = gappyRows(truth, rulesFor(truth, simulation as Simulation, SEED), count, SEED);
      const dataset = await client.upload(csvOf(truth, rows), true);
      const { columns } = truth;
      const parents = Object.fromEntries(
        parentsOf(truth).map((own, i) => [columns[i].name, own.map((parent) => columns[parent].name)]),
      );
      for (const method of tried) {
        const request = {
          dataset,
          columns,
          learner: "bayesian-network",
          options: { parents, ...METHODS[method] },
          timeLimitSeconds: 300,
        };
        const { value, cpuSeconds: measured } = await bench.timed(() =>
          client.runJob("/v1/models/bench/train", request),
        );
        if (Object(value.result.metrics).rows !== count) throw new Error(`${file} was not read whole.`);
        const name = `${file.split(".")[0]}, ${count.toLocaleString("en-GB")} rows: ${method}`;
        figures.push({ name, measured, digits: 1, target: { atMost: method.startsWith("D") ? 10 : 60 } });
      }
    }
    return figures;
  },
};

export const deletionBenchmarks: Benchmark[] = [quality, em, speed];
