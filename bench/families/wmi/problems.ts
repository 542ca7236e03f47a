// Random problems. Their numbers are short decimals, which a file and a float read alike.
import type { Random } from "../../../src/numeric/random.js";
import { atLeast, atMost, type ByName, type Clause, type Literal, type Spec, type Term, type Weight } from "./spec.js";

type Edge = readonly [number, number];
export const WEIGHT_FAMILIES = ["polynomial", "exponential", "product"] as const;
type WeightFamily = (typeof WEIGHT_FAMILIES)[number];

const oneOf = <Item>(items: readonly Item[], random: Random): Item => items[random.below(items.length)];
const hundredths = (value: number) => Math.round(100 * value) / 100;
const between = (low: number, high: number, random: Random) => hundredths(low + (high - low) * random.next());
const each = (names: readonly string[], value: () => number) =>
  Object.fromEntries(names.map((name) => [name, value()]));
const valueAt = (sum: ByName, point: ByName) =>
  Object.entries(sum).reduce((total, [name, factor]) => total + factor * point[name], 0);

/** Positive everywhere: a polynomial is a square plus a constant. */
function randomTerms(names: readonly string[], family: WeightFamily, random: Random): Term[] {
  const rates = family === "polynomial" ? undefined : each(names, () => oneOf([-1, -0.5, 0.25, 0.5, 1], random));
  if (family === "exponential") return [{ coefficient: between(0.5, 3, random), rates }];
  const [x, y] = names;
  const slope = oneOf([-1, -0.5, 0.5, 1], random);
  return [
    { coefficient: between(1.25, 3, random), rates },
    { coefficient: 1, powers: { [x]: 2 }, rates },
    { coefficient: 2 * slope, powers: y ? { [x]: 1, [y]: 1 } : { [x]: 1 }, rates },
    ...(y ? [{ coefficient: slope * slope, powers: { [y]: 2 }, rates }] : []),
  ];
}

/** A forest of `count` variables, about a quarter of them Boolean. Its support is never empty. */
export function randomForest(count: number, family: WeightFamily, random: Random): Spec {
  const names = Array.from({ length: count }, (_, i) => (i > 0 && random.next() < 0.25 ? `b${i}` : `x${i}`));
  const isReal = (name: string) => name.startsWith("x");
  const reals: Record<string, [number, number]> = {};
  // Every clause holds around this point.
  const witness: Record<string, number> = {};
  for (const name of names) {
    const [low, width] = [oneOf([-1, -0.5, 0, 1], random), oneOf([1, 1.5, 2], random)];
    if (isReal(name)) reals[name] = [low, low + width];
    witness[name] = isReal(name) ? low + width * between(0.2, 0.8, random) : random.below(2);
  }

  function literal(scope: readonly string[], holds: boolean): Literal {
    if (!isReal(scope[0])) return { flag: scope[0], is: holds === (witness[scope[0]] === 1) };
    const sum = each(scope, () => oneOf([-2, -1, -1, 1, 1, 3], random));
    return atMost(sum, hundredths(valueAt(sum, witness) + (holds ? 1 : -1) * between(0.1, 0.7, random)));
  }

  const clauses: Clause[] = [];
  const weights: Weight[] = [];
  function weigh(when: Literal, scope: readonly string[]): void {
    const over = scope.filter(isReal);
    const terms = over.length > 0 ? randomTerms(over, family, random) : [{ coefficient: between(0.2, 4, random) }];
    weights.push({ when, terms });
  }

  for (const [i, name] of names.entries()) {
    if (i === 0 || random.next() < 0.4) weigh(literal([name], random.next() < 0.5), [name]);
    if (isReal(name) && random.next() < 0.2) clauses.push([literal([name], true), literal([name], false)]);
    if (i === 0 || random.next() < 0.1) continue;
    const pair = [name, names[random.below(i)]];
    const scopes = pair.every(isReal) ? [pair, oneOf([pair, [name], [pair[1]]], random)] : pair.map((one) => [one]);
    const clause = [literal(scopes[0], true), literal(scopes[1], random.next() < 0.3)];
    clauses.push(pair.every(isReal) && random.next() < 0.4 ? clause.slice(0, 1) : clause);
    if (random.next() < 0.8) weigh(random.next() < 0.5 ? clause[0] : literal(scopes[0], false), pair);
  }
  return { reals, booleans: names.filter((name) => !isReal(name)), clauses, weights };
}

/** A tree of unit ranges, filled level by level. Each edge has a rule that cuts a corner, and a weight past a line. */
export function weightedTree(count: number, branching: number, family: WeightFamily, random: Random): Spec {
  const names = Array.from({ length: count }, (_, i) => `x${i}`);
  const pairs = names.slice(1).map((name, i) => [names[Math.floor(i / branching)], name]);
  const halfPlane = (pair: readonly string[], least: number, most: number) => {
    const sum = each(pair, () => oneOf([-2, -1, 1, 2], random));
    return atMost(
      sum,
      hundredths(
        valueAt(
          sum,
          each(pair, () => 0.5),
        ) + between(least, most, random),
      ),
    );
  };
  return {
    reals: Object.fromEntries(names.map((name) => [name, [0, 1]])),
    booleans: [],
    clauses: pairs.map((pair) => [halfPlane(pair, 0.4, 0.9)]),
    weights: pairs.map((pair) => ({ when: halfPlane(pair, -0.3, 0.5), terms: randomTerms(pair, family, random) })),
  };
}

/** Two rails with rungs between them. An odd count leaves one rail longer. */
export function ladder(count: number): Edge[] {
  const edges: Edge[] = [];
  for (let i = 1; i < count; i++) {
    if (i % 2 === 1) edges.push([i - 1, i]);
    if (i >= 2) edges.push([i - 2, i]);
  }
  return edges;
}

/** The paper's Watts-Strogatz graph: a ring, in which each edge has an even chance of being led elsewhere. */
export function smallWorld(count: number, random: Random): Edge[] {
  const edges = Array.from({ length: count }, (_, i): Edge => [i, (i + 1) % count]);
  for (const i of edges.keys()) {
    const free = [...edges.keys()].filter(
      (j) => j !== i && !edges.some((edge) => edge.includes(i) && edge.includes(j)),
    );
    if (random.next() < 0.5 && free.length > 0) edges[i] = [i, oneOf(free, random)];
  }
  return edges;
}

/**
 * The paper's problems on a graph: unit ranges, about half with the middle taken out, and a constant weight on one side
 * of a line for each edge. The `hard` suite adds a rule to each edge that cuts the support.
 */
export function suiteProblem(edges: readonly Edge[], suite: "authors" | "hard", random: Random): Spec {
  const names = Array.from({ length: Math.max(...edges.flat()) + 1 }, (_, i) => `x${i}`);
  const hollow = names.filter(() => random.next() < 0.5);
  const clauses: Clause[] = hollow.map((name) => [atMost({ [name]: 1 }, 0.2), atLeast({ [name]: 1 }, 0.8)]);
  const witness = Object.fromEntries(
    names.map((name) => [name, hollow.includes(name) ? oneOf([0.1, 0.9], random) : between(0.1, 0.9, random)]),
  );
  const level = between(1, 2, random);
  const weights = edges.map(([i, j]): Weight => {
    const when = atMost({ [names[i]]: 1, [names[j]]: 1 }, level);
    return { when, terms: [{ coefficient: 1 + random.below(9) }] };
  });
  for (const [i, j] of suite === "hard" ? edges : []) {
    const sum = { [names[i]]: oneOf([-1, 1], random), [names[j]]: oneOf([-2, -1, 1, 2], random) };
    clauses.push([atMost(sum, hundredths(valueAt(sum, witness) + between(0.1, 0.4, random)))]);
  }
  return { reals: Object.fromEntries(names.map((name) => [name, [0, 1]])), booleans: [], clauses, weights };
}
