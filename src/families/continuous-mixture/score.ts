// Each row's log-likelihood under each component, as one sparse product.
import { isDiscrete } from "../../data/column.js";
import type { Table } from "../../data/table.js";
import { add } from "../../neural/arithmetic.js";
import { sparseProduct } from "../../neural/mixing.js";
import type { Tensor } from "../../neural/tape.js";
import { logArea, logHeight } from "../../numeric/normal/bell.js";
import { pieceOf, stateOf } from "./domain.js";
import { acrossGaps } from "./gaps.js";
import type { Layout } from "./layout.js";
import type { Tables } from "./tables.js";

/** Rows are read once and kept, up to so many numbers in all. */
const MOST_KEPT = 2 ** 24;
const ROW_OVERHEAD = 32;

/** The log-density of a cell given its state, where that is the same for every component. */
function fixedLog({ domains, columns }: Layout, column: number, state: number, cell: number): number {
  const domain = domains[column];
  const piece = pieceOf(domain, state);
  if (!piece) return -Math.log(domain.spikeWidth);
  return logHeight(piece.mean, piece.std, cell) - logArea({ ...piece, whole: isDiscrete(columns[column]) });
}

/** What a row reads of the components' tables. */
interface Features {
  /** Pairs of a line and its weight. */
  readonly pairs: Float64Array;
  /** The part of its score that all components share. */
  readonly fixed: number;
  /** Its states, if an observed column hangs below a gap. */
  readonly gapped?: Int32Array;
}

/** A spike counts only as a spike, though a piece may cover it too, so there a score is a little below the circuit's. */
export function featuresOf(layout: Layout, table: Table, row: number, hidden = -1): Features {
  const { domains, states, firstLine, baseLine, fitted } = layout;
  const { parents } = layout.tree;
  const cells = table.values.subarray(row * domains.length, (row + 1) * domains.length);
  const own = new Int32Array(cells.length);
  for (let column = 0; column < own.length; column++)
    own[column] = column === hidden ? -1 : stateOf(domains[column], cells[column]);
  const pairs = [baseLine, 1];
  let [fixed, isGapped] = [0, false];
  for (let column = 0; column < own.length; column++) {
    const state = own[column];
    const above = parents[column] < 0 ? 0 : own[parents[column]];
    const line = firstLine[column] + above * states[column];
    if (state < 0 || above !== 0) pairs.push(firstLine[column], -1);
    if (state < 0) continue;
    if (above < 0) isGapped = true;
    if (above > 0) pairs.push(line, 1);
    if (above >= 0 && state > 0) pairs.push(line + state, 1);
    if (domains[column].pieces.length === 0) continue;
    const piece = fitted[column].get(state);
    if (piece) {
      const u = (cells[column] - piece.mean) / piece.std;
      pairs.push(piece.line, 1, piece.line + 1, u, piece.line + 2, u * u);
    } else {
      fixed += fixedLog(layout, column, state, cells[column]);
    }
  }
  return { pairs: new Float64Array(pairs), fixed, gapped: isGapped ? own : undefined };
}

/** Gives a row for each of `rows`, and a column for each component. */
export type Scorer = (tables: Tables, rows: Int32Array) => Tensor;

/** Gaps are summed out, and so is the column `hidden`. */
export function scorerOf(layout: Layout, table: Table, hidden?: number): Scorer {
  const known = new Map<number, Features>();
  let room = MOST_KEPT;
  function read(row: number): Features {
    const features = featuresOf(layout, table, row, hidden);
    room -= features.pairs.length + (features.gapped?.length ?? 0) + ROW_OVERHEAD;
    if (room > 0) known.set(row, features);
    return features;
  }
  return (tables, rows) => {
    const features = Array.from(rows, (row) => known.get(row) ?? read(row));
    const scores = sparseProduct(
      features.map(({ pairs }) => pairs),
      tables.logs,
    );
    // A constant changes no gradient, so it is added in place.
    const { numbers, columns: n } = scores.value;
    const gapped = new Map<number, Int32Array>();
    for (const [i, own] of features.entries()) {
      for (let at = i * n; own.fixed !== 0 && at < (i + 1) * n; at++) numbers[at] += own.fixed;
      if (own.gapped) gapped.set(i, own.gapped);
    }
    return gapped.size > 0 ? add(scores, acrossGaps(layout, tables, rows.length, gapped)) : scores;
  };
}
