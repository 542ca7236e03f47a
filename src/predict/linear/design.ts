import { columnValues, type Table } from "../../data/table.js";
import { normalise, sum } from "../../numeric/arrays.js";
import { spreadOf } from "../../numeric/spread.js";
import { termCount } from "./stored-linear.js";

/** How one feature becomes entries of the design matrix. */
export interface Encoding {
  /** Its first slot. It has one for a number or for each category, and after those one for a gap. */
  readonly first: number;
  /** The mean of each slot but the gap's, over the rows that have the feature. */
  readonly means: Float64Array;
  /** A number's entry is (x - origin) / unit. Absent for categories, whose entries are 1. */
  readonly scale?: { readonly origin: number; readonly unit: number };
}

/** A sparse matrix, row by row. */
export interface Design {
  readonly encodings: readonly Encoding[];
  readonly slotCount: number;
  readonly rows: number;
  readonly starts: Int32Array;
  readonly slots: Int32Array;
  readonly entries: Float64Array;
}

function encodeNumber(cells: Float64Array): Omit<Encoding, "first"> {
  const { mean, std } = spreadOf(cells);
  // An infinite unit makes every entry of a constant column 0, and with them its coefficient.
  const unit = std > 1e-290 ? std : Infinity;
  // Zeros stay zeros, and are not stored, unless the values lie so far from 0 that precision would suffer.
  const origin = Math.abs(mean) < 4 * std ? 0 : mean;
  return { means: Float64Array.of((mean - origin) / unit), scale: { origin, unit } };
}

export function encodingsFor(table: Table): Encoding[] {
  let next = 0;
  return table.columns.map((column, position) => {
    const first = next;
    next += termCount(column) + 1;
    const cells = columnValues(table, position).filter((cell) => !Number.isNaN(cell));
    if (column.type !== "categorical") return { first, ...encodeNumber(cells) };
    const means = new Float64Array(termCount(column));
    for (const cell of cells) means[cell]++;
    normalise(means);
    return { first, means };
  });
}

export function designOf({ rows, values }: Table, encodings: readonly Encoding[]): Design {
  const starts = new Int32Array(rows + 1);
  const slots = new Int32Array(values.length);
  const entries = new Float64Array(values.length);
  for (let row = 0, cell = 0, at = 0; row < rows; row++) {
    for (const { first, means, scale } of encodings) {
      const value = values[cell++];
      const isGap = Number.isNaN(value);
      slots[at] = first + (isGap ? means.length : scale ? 0 : value);
      entries[at] = isGap || !scale ? 1 : (value - scale.origin) / scale.unit;
      if (entries[at] !== 0) at++;
    }
    starts[row + 1] = at;
  }
  const slotCount = sum(encodings.map(({ means }) => means.length + 1));
  return { encodings, slotCount, rows, starts, slots, entries };
}

/** `weights` has a number for each output, slot by slot, and ends in the intercepts. */
export function scoreRow(design: Design, weights: Float64Array, row: number, scores: Float64Array): void {
  const { slotCount, starts, slots, entries } = design;
  const outputs = scores.length;
  const end = starts[row + 1];
  for (let output = 0; output < outputs; output++) {
    let score = weights[slotCount * outputs + output];
    for (let at = starts[row]; at < end; at++) score += entries[at] * weights[slots[at] * outputs + output];
    scores[output] = score;
  }
}

/** The transpose of `scoreRow`: adds the row, times the derivative by each score, to the derivatives by the weights. */
export function addRow(design: Design, totals: Float64Array, row: number, byScore: Float64Array): void {
  const { slotCount, starts, slots, entries } = design;
  const outputs = byScore.length;
  const end = starts[row + 1];
  for (let output = 0; output < outputs; output++) {
    const factor = byScore[output];
    totals[slotCount * outputs + output] += factor;
    for (let at = starts[row]; at < end; at++) totals[slots[at] * outputs + output] += factor * entries[at];
  }
}
