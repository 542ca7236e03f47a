// Problems whose integrals are known in closed form.
import { sum } from "../../../src/numeric/arrays.js";
import { atLeast, atMost, type ByName, type Clause, type Spec, type Term, type Weight } from "./spec.js";

interface Known {
  readonly spec: Spec;
  readonly z: number;
}

const monomial = (coefficient: number, powers: ByName): Term => ({ coefficient, powers });

function unitBox(names: readonly string[], clauses: Clause[], weights: Weight[] = []): Spec {
  return { reals: Object.fromEntries(names.map((name) => [name, [0, 1]])), booleans: [], clauses, weights };
}

/** Example 2.2 of the paper, a triangle, with the first few of its weights: Example 2.5 lists three, and A.1 five. */
export function paperExample(weightCount: 3 | 4 | 5): Known {
  const [xy, yz] = [atMost({ x: 1, y: 1 }, 3), atMost({ y: 1, z: 1 }, 3)];
  const [b, large] = [{ flag: "b", is: true }, atLeast({ x: 1 }, 1)];
  const weights: Weight[] = [
    { when: b, terms: [{ coefficient: 2 }] },
    { when: large, terms: [monomial(1, { x: 2 })] },
    { when: yz, terms: [monomial(2, { y: 1, z: 1 })] },
    { when: xy, terms: [monomial(1, { x: 1 }), monomial(1, { y: 1 })] },
    { when: atMost({ x: 1 }, 1), terms: [{ coefficient: 0 }] },
  ];
  const spec: Spec = {
    reals: { x: [0, 2], y: [1, 2], z: [0, 2] },
    booleans: ["b"],
    clauses: [[large, b], [xy], [atLeast({ x: 1, z: 1 }, 2)], [yz]],
    weights: weights.slice(0, weightCount),
  };
  return { spec, z: { 3: 4127 / 420, 4: 37079 / 1440, 5: 11173 / 480 }[weightCount] };
}

export function weightedChain(): Known {
  const weights = ["xy", "yz"].map(([a, b]) => ({
    when: atMost({ [a]: 1, [b]: -1 }, 0),
    terms: [monomial(1, { [a]: 1, [b]: 1 })],
  }));
  const clauses = weights.map(({ when }) => [when]);
  return { spec: unitBox(["x", "y", "z"], clauses, weights), z: 1 / 70 };
}

export function exponentialTriangle(): Known {
  const when = atMost({ x: 1, y: 1 }, 1);
  return { spec: unitBox(["x", "y"], [[when]], [{ when, terms: [{ coefficient: 1, rates: when.sum }] }]), z: 1 };
}

/** A loop, in which Pr(x ≤ 1/2) is 5/6. */
export function pairwiseCube(): Known {
  const clauses = ["xy", "yz", "xz"].map(([a, b]) => [atMost({ [a]: 1, [b]: 1 }, 1)]);
  return { spec: unitBox(["x", "y", "z"], clauses), z: 1 / 4 };
}

/** x1 ≤ x2 ≤ ..., where the i-th is Beta(i, count - i + 1). */
export function orderedChain(count: number): Known {
  const names = Array.from({ length: count }, (_, i) => `x${i + 1}`);
  const clauses = names.slice(1).map((name, i) => [atMost({ [names[i]]: 1, [name]: -1 }, 0)]);
  return { spec: unitBox(names, clauses), z: names.reduce((z, _, i) => z / (i + 1), 1) };
}

/** Its integral is `unit` for each subset that adds up to the target. */
interface SubsetSum extends Known {
  readonly unit: number;
}

function subsetCount(numbers: readonly number[], target: number): number {
  const totals = numbers.reduce((found, number) => found.flatMap((total) => [total, total + number]), [0]);
  return totals.filter((total) => total === target).length;
}

const near = (row: ByName, value: number, slack: number): Clause[] => [
  [atLeast(row, value - slack)],
  [atMost(row, value + slack)],
];

const nearZeroOr = (row: ByName, value: number, slack: number): Clause[] => [
  [atLeast(row, -slack)],
  [atMost(row, slack), atLeast(row, value - slack)],
  [atMost(row, value + slack)],
];

function subsetSum(names: string[], clauses: Clause[], slack: number, numbers: readonly number[], target: number) {
  const reals = Object.fromEntries(names.map((name) => [name, [-1, sum(numbers) + 1] as const]));
  const spec = { reals, booleans: [], clauses: [...clauses, ...near({ [names.at(-1) as string]: 1 }, target, 0.5)] };
  const unit = (2 * slack) ** names.length;
  return { spec: { ...spec, weights: [] }, unit, z: unit * subsetCount(numbers, target) };
}

/** Appendix B.1: a chain of running totals. Its pieces can double at each link. */
export function subsetSumChain(numbers: readonly number[], target: number): SubsetSum {
  const slack = 1 / (2 * numbers.length);
  const names = numbers.map((_, i) => `x${i + 1}`);
  const clauses = numbers.flatMap((number, i) =>
    nearZeroOr({ [names[i]]: 1, ...(i > 0 && { [names[i - 1]]: -1 }) }, number, slack),
  );
  return subsetSum(names, clauses, slack, numbers, target);
}

/** Appendix B.2: a balanced tree of sums. It is shallow, but each sum is a rule over three variables. */
export function subsetSumTree(numbers: readonly number[], target: number): SubsetSum {
  const slack = 1 / (4 * numbers.length);
  const names = Array.from({ length: 2 * numbers.length - 1 }, (_, i) => `x${i + 1}`);
  const clauses = names.flatMap((name, i) => {
    const first = 2 * (i - numbers.length);
    if (first < 0) return nearZeroOr({ [name]: 1 }, numbers[i], slack);
    return near({ [name]: 1, [names[first]]: -1, [names[first + 1]]: -1 }, 0, slack);
  });
  return subsetSum(names, clauses, slack, numbers, target);
}
