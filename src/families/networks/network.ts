import type { CategoricalColumn } from "../../data/column.js";
import { Fault } from "../../errors.js";
import { limitsInForce } from "../../limits.js";
import type { Factor, FactorGraph } from "../../logic/factor.js";

/**
 * A product of tables, in which variable i is column i. In a Bayesian network, factor i is P(i | parents): its variables
 * are the parents, then i itself. A Markov network has any factors, and their product need not add up to 1.
 */
export interface Network extends FactorGraph {
  readonly type: "bayesian" | "markov";
  readonly columns: readonly CategoricalColumn[];
}

export function networkOf(
  type: Network["type"],
  columns: readonly CategoricalColumn[],
  factors: readonly Factor[],
): Network {
  return { type, columns, factors, arities: columns.map(({ categories }) => categories.length) };
}

/** Each variable's parents in a Bayesian network. */
export function parentsOf({ factors }: Network): number[][] {
  return factors.map(({ variables }) => variables.slice(0, -1));
}

/** How many joint states the variables have. */
export function tableSize(arities: readonly number[], variables: readonly number[]): number {
  return variables.reduce((size, variable) => size * arities[variable], 1);
}

/** Where a table over `variables` has the entry for the row that starts at `values[offset]`. NaN if one is a gap. */
export function entryFor(
  arities: readonly number[],
  variables: readonly number[],
  values: ArrayLike<number>,
  offset = 0,
): number {
  let entry = 0;
  for (let i = 0; i < variables.length; i++) entry = entry * arities[variables[i]] + values[offset + variables[i]];
  return entry;
}

/** The states of `variables` at an entry of their table. */
export function statesAt(arities: readonly number[], variables: readonly number[], entry: number): number[] {
  const states = variables.map(() => 0);
  for (let i = variables.length - 1, rest = entry; i >= 0; i--) {
    states[i] = rest % arities[variables[i]];
    rest = Math.floor(rest / arities[variables[i]]);
  }
  return states;
}

/** The log of the product of the tables at a complete row. */
export function logWeightOf({ arities, factors }: FactorGraph, values: ArrayLike<number>): number {
  let log = 0;
  for (const factor of factors) log += Math.log(factor.values[entryFor(arities, factor.variables, values)]);
  return log;
}

/** Call it with the entries that a network's tables will have in all, before making them. */
export function checkEntryCount(entries: number): void {
  const { compileNodes } = limitsInForce;
  if (entries <= compileNodes) return;
  throw new Fault(
    "limit-exceeded",
    `The network's tables have more than ${compileNodes} entries (the limit compileNodes). Use fewer parents or states.`,
  );
}
