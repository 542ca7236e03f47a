import { CircuitBuilder, type Units } from "../../circuit/builder.js";
import type { Circuit } from "../../circuit/circuit.js";
import { columnValues, type Table } from "../../data/table.js";
import { concatenate, normalise } from "../../numeric/arrays.js";
import type { Tree } from "../../numeric/graphs/spanning-tree.js";
import type { Random } from "../../numeric/random.js";
import type { Emission } from "../emissions/emission.js";

/** The chance, at the start, that a column's hidden state is simply its parent's. */
const PERSISTENCE = 0.85;

function startingTransitions(states: number, random: Random): Float64Array {
  const rowFrom = (state: number) => {
    const row = new Float64Array(states).map(() => Math.exp(random.normal()));
    normalise(row);
    return row.map((p, next) => (1 - PERSISTENCE) * p + (next === state ? PERSISTENCE : 0));
  };
  return concatenate(Array.from({ length: states }, (_, state) => rowFrom(state)));
}

/**
 * A hidden Chow-Liu tree (Liu and Van den Broeck, 2021) before training: each column depends on a hidden variable
 * of its own, and those form the tree. It starts near a mixture with one component for each prototype row.
 * With `columnsAt`, several columns can share one hidden variable.
 */
export function hiddenTree(
  tree: Tree,
  emissions: readonly Emission[],
  prototypes: Table,
  random: Random,
  columnsAt = (node: number): readonly number[] => [node],
): { circuit: Circuit; frozen: Set<number> } {
  const builder = new CircuitBuilder(emissions.map((emission) => emission.column));
  const frozen = new Set<number>();
  const states = prototypes.rows;
  const messages = emissions.map((): Units[] => []);
  for (const node of tree.order) {
    const own = columnsAt(node).map((column) =>
      emissions[column].build(builder, columnValues(prototypes, column), frozen),
    );
    const factors = [...own, ...messages[node]];
    const below = factors.length > 1 ? builder.product(factors) : factors[0];
    const parent = tree.parents[node];
    if (parent < 0) builder.denseSum(below, new Float64Array(states).fill(1 / states));
    else messages[parent].push(builder.denseSum(below, startingTransitions(states, random)));
  }
  return { circuit: builder.build(), frozen };
}
