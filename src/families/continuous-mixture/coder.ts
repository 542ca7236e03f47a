// A row's code is the posterior mean of the latent point, and a point decodes to its component's likeliest row.

import type { Context } from "../../context.js";
import { isDiscrete } from "../../data/column.js";
import { warnOfRegions } from "../../data/evidence/evidence.js";
import type { Coder } from "../../model/capabilities/coder.js";
import { logMeanExp } from "../../neural/mixing.js";
import type { Tape } from "../../neural/tape.js";
import { argMax, indices } from "../../numeric/arrays.js";
import { asRows, tablesAt } from "./decoder.js";
import { swapped } from "./domain.js";
import { type Layout, tableCount } from "./layout.js";
import { scorerOf } from "./score.js";
import type { Recipe } from "./stored-decoder.js";
import type { Tables } from "./tables.js";

const ROWS_TOGETHER = 32;

/** The likeliest states, by max-product along the tree, and the middle of each. `shares` are one component's. */
function likeliestRow(
  { columns, domains, states, firstLine, tree, fitted }: Layout,
  shares: Float64Array,
): Float64Array {
  const below = Array.from(states, (count) => new Float64Array(count));
  const given = (column: number, table: number) =>
    below[column].map((log, state) => log + Math.log(shares[firstLine[column] + table * states[column] + state]));
  for (const column of tree.order) {
    const above = below[tree.parents[column]];
    for (let table = 0; above && table < tableCount({ states, tree }, column); table++) {
      const logs = given(column, table);
      above[table] += logs[argMax(logs)];
    }
  }
  const chosen = new Int32Array(states.length);
  for (const column of tree.order.toReversed())
    chosen[column] = argMax(given(column, chosen[tree.parents[column]] ?? 0));
  return Float64Array.from(chosen, (state, column) => {
    const { values, pieces } = domains[column];
    const [part, piece] = [swapped(domains[column], state), fitted[column].get(state)];
    const value = values[part] ?? (piece ? shares[piece.line] : pieces[part - values.length].mean);
    return isDiscrete(columns[column]) ? Math.round(value) : value;
  });
}

/** `components` gives the tables at the recipe's points, which stay on the tape. */
export function latentCoder(
  { decoder, points }: Recipe,
  tape: Tape,
  components: () => Tables,
  context: Context,
): Coder {
  const { layout, latentSize } = decoder;
  return {
    length: latentSize,

    encode(evidence) {
      warnOfRegions(evidence, context);
      const [tables, scorer, rows] = [components(), scorerOf(layout, evidence), indices(evidence.rows)];
      const codes: Float64Array[] = [];
      for (let first = 0; first < rows.length; first += ROWS_TOGETHER) {
        context.checkCancelled();
        tape.briefly(() => {
          const { shares } = logMeanExp(scorer(tables, rows.subarray(first, first + ROWS_TOGETHER)));
          const means = tape.constant(shares.value.rows, latentSize, () => {}).value;
          means.addProduct(shares.value, asRows(tape, points, latentSize).value);
          for (let at = 0; at < means.numbers.length; at += latentSize)
            codes.push(means.numbers.slice(at, at + latentSize));
        });
      }
      return codes.map((code) => ({ code }));
    },

    decode: (codes) =>
      codes.map((code) => {
        context.checkCancelled();
        const shares = tape.briefly(() => tablesAt(tape, decoder, code).shares.value.numbers.slice());
        // A point so far out that the network overflows has no row.
        return { values: shares.every(Number.isFinite) ? likeliestRow(layout, shares) : Float64Array.of(Number.NaN) };
      }),
  };
}
