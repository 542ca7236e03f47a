// How a column's cells meet the leaves of an encoder and the outputs of a decoder.
import { type Column, isDiscrete } from "../../data/column.js";
import { columnValues, type Table } from "../../data/table.js";
import { tensorsOf } from "../../data/tensors/tensor.js";
import { statedRange } from "../../data/values.js";
import { argMax, clamp } from "../../numeric/arrays.js";
import { spreadOf } from "../../numeric/spread.js";

/**
 * A cell is read as (cell - origin) / scale. That is the share of successes for a binomial leaf, and a standard score
 * for a Gaussian. A categorical leaf has `scale` values, from `origin` up.
 */
export type Reading = {
  readonly family: "binomial" | "categorical" | "gaussian";
  readonly origin: number;
  readonly scale: number;
};

export const MOST_TRIALS = 255;
const MOST_LISTED_INTEGERS = 16;
/** Keeps the squares of standard scores finite, and their differences precise. */
const FARTHEST = 1e6;

/** Pixels and two-valued columns are binomial. Without rows, a Gaussian column is scaled by its stated range. */
export function readingsOf(table: Table): Reading[] {
  const pixels = new Map(tensorsOf(table.columns).flatMap((own) => Array.from(own.positions, (at) => [at, own])));
  return table.columns.map((column, position): Reading => {
    if (column.type === "categorical") {
      const count = column.categories.length;
      return count === 2
        ? { family: "binomial", origin: 0, scale: 1 }
        : { family: "categorical", origin: 0, scale: count };
    }
    const tensor = pixels.get(position);
    const { low = NaN, high = NaN } = tensor ? { low: tensor.min, high: tensor.max } : statedRange(column);
    const span = high - low;
    if (column.type === "integer" && Number.isSafeInteger(Math.abs(low) + MOST_TRIALS)) {
      if (span <= (tensor ? MOST_TRIALS : 1)) return { family: "binomial", origin: low, scale: span || 1 };
      if (span < MOST_LISTED_INTEGERS) return { family: "categorical", origin: low, scale: span + 1 };
    }
    const cells = columnValues(table, position).filter((cell) => !Number.isNaN(cell));
    const { mean, std } = cells.length > 0 ? spreadOf(cells) : { mean: low + span / 2, std: span / 4 };
    return { family: "gaussian", origin: mean || 0, scale: clamp(std || 1, isDiscrete(column) ? 1 : 1e-140, 1e140) };
  });
}

/** How many of a decoder's outputs stand for the column. */
export function outputsOf({ family, scale }: Reading): number {
  return family === "categorical" ? scale : 1;
}

/** Writes the outputs that would be perfect for this cell. A gap, or a value that no leaf lists, leaves them alone. */
function writeOutputs({ family, origin, scale }: Reading, cell: number, into: Float64Array, at: number): void {
  const x = cell - origin;
  if (Number.isNaN(x)) return;
  if (family === "gaussian") into[at] = clamp(x / scale, -FARTHEST, FARTHEST);
  else if (family === "binomial") into[at] = clamp(x / scale, 0, 1);
  else if (x >= 0 && x < scale) into.fill(0, at, at + scale)[at + x] = 1;
}

/** The perfect outputs for each row in turn, with NaN at gaps. */
export function targetsOf(readings: readonly Reading[], { rows, values }: Table): Float64Array {
  const width = readings.reduce((count, reading) => count + outputsOf(reading), 0);
  const targets = new Float64Array(rows * width).fill(NaN);
  for (let row = 0, from = 0, at = 0; row < rows; row++) {
    for (const reading of readings) {
      writeOutputs(reading, values[from++], targets, at);
      at += outputsOf(reading);
    }
  }
  return targets;
}

/** The other way, not rounded: a two-valued column gives its probability, and a longer list its likeliest value. */
export function expectedCells(readings: readonly Reading[], outputs: Float64Array, rows: number): Float64Array {
  const cells = new Float64Array(rows * readings.length);
  for (let row = 0, to = 0, at = 0; row < rows; row++) {
    for (const reading of readings) {
      const { family, origin, scale } = reading;
      cells[to++] =
        origin + (family === "categorical" ? argMax(outputs.subarray(at, at + scale)) : scale * outputs[at]);
      at += outputsOf(reading);
    }
  }
  return cells;
}

/** The nearest value that the column allows. */
export function nearestValue(column: Column, expected: number): number {
  const { low = -Infinity, high = Infinity } = statedRange(column);
  return clamp(isDiscrete(column) ? Math.round(expected) : expected, low, high);
}
