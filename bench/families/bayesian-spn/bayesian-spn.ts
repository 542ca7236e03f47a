import { logAdd } from "../../../src/numeric/log-space.js";
import { type Bench, type Benchmark, SEED } from "../../kit/bench.js";
import { twenty } from "../../kit/data-folder.js";
import type { Figure } from "../../kit/figures.js";
import { hideCells, type Sheet, someRows } from "../../kit/sheet.js";
import { mean } from "../../kit/statistics.js";
import { completeRows, filledFromNeighbours, mannWhitney, withHalfRows } from "./bayesian-spn-baselines.js";
import { clustersWithoutData, geweke, tinyClusters, tinyPosterior } from "./bayesian-spn-oracles.js";

const LEARNER = "bayesian-spn";

/** The paper's test log-likelihoods, and the least that we accept. */
const BINARY: Record<string, { paper: number; atLeast: number }> = {
  nltcs: { paper: -6.003, atLeast: -6.03 },
  plants: { paper: -12.676, atLeast: -13.8 },
  baudio: { paper: -39.765, atLeast: -40.1 },
  accidents: { paper: -34.097, atLeast: -35.2 },
};
const INFINITE_NLTCS = { paper: -6.022, atLeast: -6.08 };
const MIXED: Record<string, number> = {
  abalone: 3.92,
  chess: -11.54,
  dermatology: -23.95,
  german: -26.76,
  student: -29.51,
};
const MIXED_MARGIN = 2;
const SMALL_SETS = ["nltcs", "plants", "chess", "abalone", "german"];

interface Problem {
  /** Training and validation rows together, as in the paper. */
  readonly train: Sheet;
  readonly test: Sheet;
  readonly columns: readonly object[];
}

function problemOf({ data }: Bench, set: string): Problem {
  const isMixed = set in MIXED;
  const [train, valid, test] = (["train", "valid", "test"] as const).map((split) => {
    const path = `heterogeneous/${set}/${split}.csv${set === "chess" && split === "train" ? ".gz" : ""}`;
    return data.sheet(isMixed ? { path, header: true } : twenty(set, split));
  });
  const declared = isMixed
    ? data.json<{ name: string; values?: number }[]>(`heterogeneous/${set}/columns.json`)
    : train.header.map((name) => ({ name, values: 2 }));
  const columns = declared.map(({ name, values }) =>
    values
      ? { name, type: "categorical", categories: Array.from({ length: values }, (_, code) => String(code)) }
      : { name, type: "real" },
  );
  return { train: { ...train, rows: [...train.rows, ...valid.rows] }, test, columns };
}

/** The log-likelihood of each test row. */
async function scores(bench: Bench, problem: Problem, learner: string, options: object = {}): Promise<number[]> {
  const client = await bench.client();
  const dataset = await client.uploadSheet(problem.train);
  const request = { ...bench.training, dataset, columns: problem.columns, learner, options, seed: SEED };
  const { value, cpuSeconds } = await bench.timed(() => client.train(request));
  const test = { dataset: await client.uploadSheet(problem.test) };
  const results = await client.ask<{ logProbability: number | null }>(value.model, "marginal", test);
  const logs = results.map(({ logProbability }) => logProbability ?? -Infinity);
  console.error(
    `${learner} on ${problem.train.rows.length} rows: ${mean(logs)}, in ${cpuSeconds.toFixed(1)} CPU seconds`,
  );
  return logs;
}

async function besideAuto(
  bench: Bench,
  name: string,
  problem: Problem,
  bar?: (typeof BINARY)[string],
): Promise<Figure> {
  const own = await scores(bench, problem, LEARNER);
  const auto = await scores(bench, problem, "auto");
  const both = own.map((log, row) => logAdd(log, auto[row]) - Math.LN2);
  const beside = {
    ...(bar ? { Paper: bar.paper } : { "Even mixture": mean(both) }),
    auto: mean(auto),
    "Mann-Whitney p": mannWhitney(own, auto),
  };
  return { name, measured: mean(own), digits: 3, target: bar && { atLeast: bar.atLeast }, beside };
}

const likelihood: Benchmark = {
  name: "bayesian-spn",
  summary: "Test log-likelihood of bayesian-spn on binary and mixed sets, beside the paper and auto",
  async run(bench) {
    const figures: Figure[] = [];
    for (const set of bench.sets ?? [...Object.keys(BINARY), ...Object.keys(MIXED)]) {
      const problem = problemOf(bench, set);
      const mixedBar = { paper: MIXED[set], atLeast: Number((MIXED[set] - MIXED_MARGIN).toFixed(2)) };
      figures.push(await besideAuto(bench, set, problem, set in MIXED ? mixedBar : BINARY[set]));
      if (set !== "nltcs") continue;
      const measured = mean(await scores(bench, problem, LEARNER, { mixture: "infinite" }));
      const { atLeast, paper } = INFINITE_NLTCS;
      figures.push({
        name: "nltcs, infinite mixture",
        measured,
        digits: 3,
        target: { atLeast },
        beside: { Paper: paper },
      });
    }
    return figures;
  },
};

const gaps: Benchmark = {
  name: "bayesian-spn-gaps",
  summary:
    "What bayesian-spn loses when 80% of a binary set's rows lack half their cells, beside deleting and imputing",
  async run(bench) {
    const figures: Figure[] = [];
    for (const set of bench.sets ?? ["nltcs"]) {
      const problem = problemOf(bench, set);
      const score = async (train: Sheet, learner = LEARNER) =>
        mean(await scores(bench, { ...problem, train }, learner));
      const gappy = withHalfRows(problem.train, 0.8);
      const whole = await score(problem.train);
      const measured = whole - (await score(gappy));
      const beside = {
        "Rows deleted": whole - (await score(completeRows(gappy))),
        "Nearest neighbour": whole - (await score(filledFromNeighbours(gappy))),
        auto: whole - (await score(gappy, "auto")),
      };
      const target = set === "nltcs" ? { atMost: 0.06 } : undefined;
      figures.push({ name: `${set}: nats lost`, measured, digits: 3, target, beside });
    }
    return figures;
  },
};

const small: Benchmark = {
  name: "bayesian-spn-small",
  summary: "Test log-likelihood of bayesian-spn and auto, on 100 rows and on 300 rows with 30% of their cells hidden",
  async run(bench) {
    const figures: Figure[] = [];
    for (const set of bench.sets ?? SMALL_SETS) {
      const problem = problemOf(bench, set);
      const test = someRows(problem.test, 1000, SEED);
      const cuts = {
        "100 rows": someRows(problem.train, 100, SEED),
        "300 rows with gaps": hideCells(someRows(problem.train, 300, SEED), 0.3, SEED),
      };
      for (const [cut, train] of Object.entries(cuts)) {
        figures.push(await besideAuto(bench, `${set}, ${cut}`, { ...problem, train, test }));
      }
    }
    return figures;
  },
};

const oracles: Benchmark = {
  name: "bayesian-spn-oracles",
  summary: "The sampler of bayesian-spn against enumerated posteriors, its own prior and Geweke's test",
  async run() {
    const { scopes, drawn, averaged } = tinyPosterior(200_000);
    const { found, expected } = clustersWithoutData(20_000);
    const atMost = (name: string, measured: number, atMost: number) => ({
      name,
      measured,
      digits: 4,
      target: { atMost },
    });
    return [
      atMost("Scopes: total variation", scopes, 0.02),
      atMost("Predictive of drawn samples: worst error", drawn, 0.01),
      atMost("Predictive of averaged samples: worst error", averaged, 0.01),
      atMost("Number of clusters: total variation", tinyClusters(50_000), 0.02),
      atMost("Mean number of clusters with no data: error", Math.abs(found - expected), 0.1),
      atMost("Geweke: largest z-score, either sign", Math.max(...geweke(20_000).map(Math.abs)), 4),
    ];
  },
};

export const bayesianSpnBenchmarks: Benchmark[] = [likelihood, small, gaps, oracles];
