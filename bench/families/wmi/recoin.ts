import { fromDensity } from "../../../src/families/wmi/files/pywmi.js";
import { normalForm } from "../../../src/families/wmi/model/normalise.js";
import { recoin } from "../../../src/families/wmi/recoin/recoin.js";
import type { RecoinSettings } from "../../../src/families/wmi/recoin/settings.js";
import { logMassesOf } from "../../../src/families/wmi/recoin/thresholds.js";
import { SolverBudget } from "../../../src/families/wmi/solver/budget.js";
import { sum } from "../../../src/numeric/arrays.js";
import { Random } from "../../../src/numeric/random.js";
import { type Benchmark, SEED } from "../../kit/bench.js";
import type { Figure } from "../../kit/figures.js";
import { cpuSeconds } from "../../kit/timing.js";
import { densityFile } from "./density-file.js";
import { gridHistograms, iae, rejectionHistograms } from "./histograms.js";
import { ladder, smallWorld, suiteProblem } from "./problems.js";
import type { Spec } from "./spec.js";

/** Three of each size from 4 to 11. */
const PROBLEMS = 24;
const BIN_ENDS = [0.2, 0.4, 0.6, 0.8];
const BINS = BIN_ENDS.length + 1;
const DRAWS = 100_000;

const suites = [
  { name: "Authors' small worlds", graph: smallWorld, style: "authors", bar: 0.02 },
  { name: "Authors' ladders", graph: ladder, style: "authors", bar: 0.02 },
  { name: "Hard ladders", graph: ladder, style: "hard", bar: 0.1 },
] as const;

const mean = (values: readonly number[]) => sum(values) / values.length;

export function recoinHistograms(spec: Spec, options: Partial<RecoinSettings>, offset = 0) {
  const started = cpuSeconds();
  const [form, budget] = [normalForm(fromDensity(densityFile(spec, offset))), new SolverBudget()];
  const { solution, ...outcome } = recoin(form, options, budget);
  const histograms = form.variables.map((_, i) => logMassesOf(solution.belief(i, budget), BIN_ENDS).map(Math.exp));
  return { ...outcome, histograms, seconds: cpuSeconds() - started };
}

function figuresOf({ name, graph, style, bar }: (typeof suites)[number], suite: number): Figure[] {
  const specs = Array.from({ length: PROBLEMS }, (_, i) => {
    const random = new Random(SEED, suite, i);
    return suiteProblem(graph(4 + (i % 8), random), style, random);
  });
  const truths = specs.map((spec) => gridHistograms(spec, BINS));
  function trial(options: Partial<RecoinSettings>) {
    const runs = specs.map((spec) => recoinHistograms(spec, options));
    return { runs, error: mean(runs.map(({ histograms }, i) => iae(truths[i], histograms))) };
  }
  const [none, two, four, eight] = [0, 2, 4, 8].map((thresholds) => trial({ thresholds }));
  const drawn = specs.map((spec, i) => rejectionHistograms(spec, BINS, DRAWS, new Random(SEED, suite, i, 1)));
  const converged = four.runs.filter((run) => run.converged).length;
  return [
    {
      name: `${name}, 4 thresholds: mean IAE`,
      measured: four.error,
      digits: 4,
      target: { atMost: Math.min(bar, +(none.error / 2).toFixed(4)) },
      beside: {
        Uncompensated: none.error,
        Literals: trial({ method: "literals" }).error,
        "All edges": trial({ deleteEdges: "all" }).error,
        Rejection: mean(drawn.map((histograms, i) => iae(truths[i], histograms))),
      },
    },
    {
      name: `${name}, 8 thresholds, against 2`,
      measured: eight.error,
      digits: 4,
      target: { atMost: +two.error.toFixed(4) },
      beside: { Literals: trial({ thresholds: 8, method: "literals" }).error },
    },
    {
      name: `${name}, ${converged} of ${PROBLEMS} converged: most CPU-seconds`,
      measured: Math.max(...four.runs.map(({ seconds }) => seconds)),
      digits: 2,
      target: { atMost: 30 },
    },
  ];
}

export const recoinAccuracy: Benchmark = {
  name: "recoin",
  summary: "Error of ReCoIn's marginals on random constraints with loops, against a fine grid",
  run: async () => suites.flatMap(figuresOf),
};
