import { fromDensity } from "../../../src/families/wmi/files/pywmi.js";
import { normalForm } from "../../../src/families/wmi/model/normalise.js";
import { SolverBudget } from "../../../src/families/wmi/solver/budget.js";
import { Solution } from "../../../src/families/wmi/solver/solution.js";
import { Random } from "../../../src/numeric/random.js";
import * as Q from "../../../src/numeric/rational.js";
import { type Benchmark, SEED } from "../../kit/bench.js";
import type { Figure } from "../../kit/figures.js";
import { cpuSeconds } from "../../kit/timing.js";
import { densityFile } from "./density-file.js";
import { exponentialTriangle, orderedChain, subsetSumChain, weightedChain } from "./known.js";
import { randomForest, WEIGHT_FAMILIES, weightedTree } from "./problems.js";
import { integrate } from "./reference.js";
import type { Spec } from "./spec.js";

const FORESTS = 200;
const FAR = 1_000_000;
const QUERIES = 100;

const formOf = (spec: Spec, offset = 0) => normalForm(fromDensity(densityFile(spec, offset)));
const logZOf = (spec: Spec, offset = 0) => new Solution(formOf(spec, offset), new SolverBudget()).logZ;
const errorOf = (log: number, truth: number) => Math.abs(Math.expm1(log - Math.log(truth)));

function worst(name: string, errors: readonly number[]): Figure {
  return { name, measured: Math.max(...errors), digits: 1, notation: "scientific", target: { atMost: 1e-9 } };
}

function accuracy(): Figure[] {
  const known = [weightedChain(), exponentialTriangle(), orderedChain(8), orderedChain(100)];
  const subsets = subsetSumChain([3, 5, 6, 8, 11, 13, 14, 19], 38);
  const forests = Array.from({ length: FORESTS }, (_, i) => {
    const spec = randomForest(2 + (i % 4), WEIGHT_FAMILIES[i % 3], new Random(SEED, i));
    return { spec, z: integrate(spec) };
  });
  const errors = (cases: typeof forests, offset = 0) => cases.map(({ spec, z }) => errorOf(logZOf(spec, offset), z));
  return [
    worst("Closed forms: worst relative error", errors(known)),
    worst(`Subset sum of 8 numbers, with ${Math.round(subsets.z / subsets.unit)} solutions`, errors([subsets])),
    worst(`${FORESTS} random forests`, errors(forests)),
    worst("The same, moved up by 1,000,000", errors(forests, FAR)),
  ];
}

function speed(name: string, spec: Spec, truth?: number): Figure[] {
  const [form, budget] = [formOf(spec), new SolverBudget()];
  const started = cpuSeconds();
  const solution = new Solution(form, budget);
  const passUp = cpuSeconds() - started;
  const logMasses = form.variables.map((_, variable) => solution.belief(variable, budget).logMass);
  const bothPasses = cpuSeconds() - started;
  for (let i = 0; i < QUERIES; i++) {
    const below = { a: Q.ONE, b: Q.ZERO, c: Q.of(-1 - i, QUERIES + 1) };
    solution.logProbability([[below]], [i % logMasses.length], budget);
  }
  const queries = cpuSeconds() - started - bothPasses;
  const errors = logMasses.map((log) => errorOf(log + solution.logScale, truth ?? Math.exp(solution.logZ)));
  return [
    { name: `${name}: CPU-s for Z`, measured: passUp, digits: 3 },
    { name: `${name}: CPU-s for Z and every marginal`, measured: bothPasses, digits: 3, target: { atMost: 10 } },
    {
      name: `${name}: CPU-s for ${QUERIES} more queries`,
      measured: queries,
      digits: 3,
      target: { atMost: +passUp.toFixed(3) },
    },
    worst(`${name}: Z from every root, against ${truth ? "the reference" : "the first"}`, errors),
  ];
}

export const exactIntegration: Benchmark = {
  name: "wmi-exact",
  summary: "Error and time of the exact solver for linear constraints, against closed forms and nested quadrature",
  async run() {
    const stars = (["polynomial", "product"] as const).map((family) => weightedTree(30, 29, family, new Random(SEED)));
    const trees = (["polynomial", "product"] as const).map((family) => weightedTree(31, 2, family, new Random(SEED)));
    return [
      ...speed("Star of 30", stars[0], integrate(stars[0])),
      ...speed("Balanced tree of 31", trees[0]),
      ...speed("Star of 30, with exponentials", stars[1], integrate(stars[1])),
      ...speed("Balanced tree of 31, with exponentials", trees[1]),
      ...accuracy(),
    ];
  },
};
