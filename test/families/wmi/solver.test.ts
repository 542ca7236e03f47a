import { describe, expect, test } from "vitest";
import { densityFile } from "../../../bench/families/wmi/density-file.js";
import {
  exponentialTriangle,
  orderedChain,
  pairwiseCube,
  subsetSumChain,
  weightedChain,
} from "../../../bench/families/wmi/known.js";
import { randomForest, WEIGHT_FAMILIES, weightedTree } from "../../../bench/families/wmi/problems.js";
import { integrate, probabilityOf } from "../../../bench/families/wmi/reference.js";
import { atLeast, atMost, namesOf } from "../../../bench/families/wmi/spec.js";
import { fromDocument } from "../../../src/families/wmi/files/constraints-json.js";
import { fromDensity } from "../../../src/families/wmi/files/pywmi.js";
import { factorsOf, normalForm } from "../../../src/families/wmi/model/normalise.js";
import { SolverBudget } from "../../../src/families/wmi/solver/budget.js";
import { Solution } from "../../../src/families/wmi/solver/solution.js";
import { Random } from "../../../src/numeric/random.js";
import * as Q from "../../../src/numeric/rational.js";
import { logFactorial } from "../../../src/numeric/special/gamma.js";

const budget = new SolverBudget();
const formOf = (spec, offset) => normalForm(fromDensity(densityFile(spec, offset)));
const solve = (spec, offset) => new Solution(formOf(spec, offset), budget);

/** Of x and y, from 0 to 1 unless told otherwise. */
function solvePair(rules, weight, [min, max] = [0, 1]) {
  const variables = ["x", "y"].map((name) => ({ name, min, max }));
  return new Solution(normalForm(fromDocument({ variables, rules, weights: [{ weight }] })), budget);
}

const logZFrom = (solution, root) => solution.logScale + solution.belief(root, budget).logMass;

function expectLog(log, expected, tolerance = 1e-10) {
  expect(Math.abs(log - expected)).toBeLessThan(tolerance);
}

describe("the partition function", () => {
  test.each([
    ["a weighted chain", weightedChain()],
    ["an exponential on a triangle", exponentialTriangle()],
    ["an ordered chain", orderedChain(60)],
    ["subsets of 5 numbers", subsetSumChain([1, 2, 3, 4, 5], 5)],
    ["subsets of 8 numbers", subsetSumChain([3, 5, 6, 8, 11, 13, 14, 19], 38)],
  ])("has its closed form for %s", (_, { spec, z }) => expectLog(solve(spec).logZ, Math.log(z)));

  test("is 0 where no subset has the sum", () => {
    expect(solve(subsetSumChain([2, 4, 6, 8], 7).spec).logZ).toBe(-Infinity);
  });

  test.each(WEIGHT_FAMILIES)("matches nested quadrature on random forests with %s weights, near 0 or far", (family) => {
    for (let seed = 0; seed < 9; seed++) {
      const spec = randomForest(2 + (seed % 3), family, new Random(seed));
      for (const offset of [0, 1e6]) expectLog(solve(spec, offset).logZ, Math.log(integrate(spec)));
    }
  });

  test.each([
    ["a star", 12, 11, "polynomial"],
    ["a star with exponentials", 8, 7, "product"],
    ["a balanced tree", 7, 2, "polynomial"],
    ["a chain with exponentials", 6, 1, "product"],
  ])("is the same from every root of %s", (_, count, branching, family) => {
    const solution = solve(weightedTree(count, branching, family, new Random(1)));
    for (let root = 0; root < count; root++) expectLog(logZFrom(solution, root), solution.logZ);
  });
});

describe("accuracy", () => {
  test.each([0.25, 1e-4, 1e-12])("holds on a band of half-width %d, whose weight vanishes along it", (half) => {
    const { logZ } = solvePair([`x - y <= ${half}`, `y - x <= ${half}`], "(x - y)^2", [1_000_000, 1_000_010]);
    expectLog(logZ, Math.log(2 * ((10 * half ** 3) / 3 - half ** 4 / 4)));
  });

  test.each([1e-12, 1e-5, 3, -40, 1000, -1e5])("holds along an ordered chain with the rate %d", (rate) => {
    const { spec } = orderedChain(6);
    const weights = namesOf(spec).map((name) => ({
      when: atMost({ [name]: 1 }, 2),
      terms: [{ coefficient: 1, rates: { [name]: rate } }],
    }));
    const solution = solve({ ...spec, weights });
    const logEach = Math.max(0, rate) + Math.log(-Math.expm1(-Math.abs(rate)) / Math.abs(rate));
    for (let root = 0; root < 6; root++) expectLog(logZFrom(solution, root), 6 * logEach - logFactorial(6), 1e-9);
  });

  test.each([
    [2, 2.000000001],
    [500, 500.000001],
    [1e5, 1e5],
  ])("holds where the rates %d and -%d nearly cancel", (a, b) => {
    const mean = (rate) => (rate === 0 ? 1 : Math.expm1(rate) / rate);
    const solution = solvePair(["x <= y"], `exp(${a} * x - ${b} * y)`);
    for (const root of [0, 1]) expectLog(logZFrom(solution, root), Math.log((mean(a - b) - mean(-b)) / a), 1e-9);
  });

  test("holds for a sum of exponentials, and for a weight with a zero inside", () => {
    expectLog(solvePair(["x <= y"], "exp(x) + exp(-y)").logZ, Math.log(Math.E - 1 - 2 / Math.E));
    const logZ = Math.log(1.09 * Math.E - 2.69 - 0.37 / 3);
    expectLog(solvePair(["x <= y"], "(y - 0.3)^2 * exp(x)").logZ, logZ);
  });

  test("holds for an exponential that is tiny because its variable is far from 0", () => {
    const far = solvePair(["x <= y"], "exp(-x - y)", [1e9, 1e9 + 10]);
    expectLog(
      far.belief(1, budget).logProbability(Q.ZERO, Q.of(1, 10)),
      2 * Math.log(Math.expm1(-1) / Math.expm1(-10)),
      1e-12,
    );
    expectLog(far.logZ, -2e9 + Math.log(Math.expm1(-10) ** 2 / 2), 1e-6);
  });

  test("holds where a thin band with a vanishing weight meets the end of its range", () => {
    const { logZ } = solvePair(
      ["x - y <= 1e-7", "y - x <= 1e-7", "x <= 0.5 or x >= 0.6", "y >= 0.5", "y <= 0.55"],
      "(x - y)^2",
    );
    expectLog(logZ, Math.log(1e-28 / 4));
    const steep = solvePair(["x - y <= 1e-7", "y - x <= 1e-7"], "(x - y)^2 * exp(-1e6 * x)");
    expectLog(logZFrom(steep, 1), steep.logZ);
  });

  test.each([
    [[], "(x - y)^2", 6],
    [[], "(x - y)^2 * exp(x - y)", 6],
    [["x <= y"], "(x - y)^2", 12],
    [["x >= y"], "(x - y)^2 * exp(x - y)", 12],
  ])(
    "holds where other weights favour a tiny square on which, under %j, %s nearly vanishes",
    (rules, weight, divisor) => {
      const variables = ["x", "y"].map((name) => ({ name, min: 0, max: 1 }));
      const outside = variables.map(({ name }) => ({
        when: `${name} < 0.3 or ${name} > 0.300000000001`,
        weight: 1e-90,
      }));
      const problem = fromDocument({ variables, rules, weights: [{ weight }, ...outside] });
      const solution = new Solution(normalForm(problem), budget);
      for (const root of [0, 1]) expectLog(logZFrom(solution, root), Math.log(1e-48 / divisor));
    },
  );

  test("holds in a tail far below the smallest double", () => {
    const last = solve(orderedChain(40).spec).belief(39, budget);
    expectLog(last.logProbability(Q.ZERO, Q.parse("1e-30")), 40 * Math.log(1e-30));
  });
});

describe("kept messages", () => {
  test("give the Beta marginals of an ordered chain", () => {
    const solution = solve(orderedChain(5).spec);
    const [first, second] = [0, 1].map((variable) => solution.belief(variable, budget));
    expectLog(second.logAt(Q.of(1, 4)), Math.log(20 * 0.25 * 0.75 ** 3));
    expect(second.moment(1)).toBeCloseTo(1 / 3, 12);
    expect(second.moment(2, Q.of(1, 3))).toBeCloseTo(8 / (36 * 7), 12);
    for (const share of [0, 0.01, 0.5, 0.999, 1]) {
      expect(Q.toNumber(first.quantile(share))).toBeCloseTo(1 - (1 - share) ** (1 / 5), 10);
    }
  });

  test.each(WEIGHT_FAMILIES)("answer clauses on a variable or an edge, with %s weights", (family) => {
    const spec = weightedTree(3, 1, family, new Random(2));
    const solution = solve(spec);
    for (const event of [
      [atMost({ x2: 1 }, 0.2), atLeast({ x2: 1 }, 0.6)],
      [atMost({ x0: 1, x1: -2 }, -0.3), atLeast({ x0: 1 }, 0.7)],
      [atMost({ x1: 3, x2: 1 }, 1.5)],
    ]) {
      const { rules, variables } = fromDensity(densityFile({ ...spec, clauses: [event], weights: [] }));
      const [{ clauses, scope }] = factorsOf(rules[0], variables);
      expectLog(solution.logProbability(clauses, scope, budget), Math.log(probabilityOf(spec, event)));
    }
  });

  test("give a child's distribution once its parent has a value", () => {
    const solution = solvePair(["x + y <= 1"], "x * y * exp(x + y)");
    const child = solution.givenParent(solution.order[1].variable, Q.of(1, 4), budget);
    const upTo = (x) => (x - 1) * Math.exp(x) + 1;
    expectLog(child.logProbability(Q.ZERO, { n: 1n, d: 2n }), Math.log(upTo(0.5) / upTo(0.75)));
    expect(upTo(Q.toNumber(child.quantile(0.3))) / upTo(0.75)).toBeCloseTo(0.3, 10);
  });
});

describe("refusals", () => {
  const doubling = formOf(subsetSumChain([1, 2, 4, 8, 16, 32, 64, 128], 100).spec);
  const stop = () => {
    throw new Error("Cancelled.");
  };

  test.each([
    [{ pieces: 20 }, "more than 20 pieces"],
    [{ nodes: 100 }, "more than 100 nodes"],
    [{ seconds: 0 }, "more than 0 seconds"],
    [{ checkCancelled: stop }, "Cancelled"],
  ])("work ends at the allowance %o", (allowance, message) => {
    expect(() => new Solution(doubling, new SolverBudget(allowance))).toThrow(message);
  });

  test("a degree that would overflow is an error", () => {
    expect(() => solve(orderedChain(1100).spec)).toThrow("degree above 1000");
  });

  test("breakpoints cannot grow without end", () => {
    const { spec } = orderedChain(200);
    const names = namesOf(spec);
    const clauses = names.slice(1).map((name, i) => [atMost({ [names[i]]: 1, [name]: -0.999999999989 }, 0)]);
    expect(() => solve({ ...spec, clauses })).toThrow("4096 bits");
  });

  test("a loop, a negative integral and too steep a weight say what they are", () => {
    expect(() => solvePair([], "exp(1e10 * x)")).toThrow("changes by more than 1e9");
    expect(() => solve(pairwiseCube().spec)).toThrow("no loop");
    expect(() => solvePair([], "x - 3 * y")).toThrow("less than 0");
  });
});
