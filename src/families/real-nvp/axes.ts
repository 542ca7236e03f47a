// Between a column's own units and the flow's first layer (Section 4.1). Each step of it counts in the density.

import { columnValues, type Table } from "../../data/table.js";
import { imageOf } from "../../data/tensors/image.js";
import { clamp, sum, tallyOf } from "../../numeric/arrays.js";
import type { Random } from "../../numeric/random.js";
import { logit, sigmoid } from "../../numeric/special/logistic.js";
import { deviationAbout } from "../../numeric/spread.js";

/** Keeps the logit finite at both ends of the range. */
const MARGIN = 0.05;
/** The least jitter of a real column that repeats values, in standard deviations. */
const FINEST_STEP = 1e-3;

/** A table has one for each column. An image has one for all its pixels. */
export interface Axis {
  /** The range of the training values, once they are jittered. */
  readonly low: number;
  readonly high: number;
  /** The width of the jitter, without which repeated values would draw the density up for ever. */
  readonly step: number;
  /** For standardising. A spread of 0 asks for the logit instead. */
  readonly centre: number;
  readonly spread: number;
}

function axisOf(values: Float64Array, isWhole: boolean): Axis {
  const centre = sum(values) / values.length;
  const deviation = deviationAbout(values, centre);
  const distinct = tallyOf(values.toSorted()).values;
  const gap = distinct.reduce((least, x, i) => (i > 0 ? Math.min(least, x - distinct[i - 1]) : least), Infinity);
  const grain = distinct.length > 1 ? Math.max(gap, FINEST_STEP * deviation) : FINEST_STEP * (Math.abs(centre) || 1);
  const step = isWhole ? 1 : distinct.length < values.length ? grain : 0;
  const [low, high] = [distinct[0] - step / 2, distinct[distinct.length - 1] + step / 2];
  return { low, high, step, centre, spread: Math.hypot(deviation, step / Math.sqrt(12)) };
}

export function vectorAxes(table: Table): Axis[] {
  return table.columns.map(({ type }, column) => axisOf(columnValues(table, column), type === "integer"));
}

export function pixelAxis({ columns, values }: Table): Axis {
  const image = imageOf(columns);
  const step = image?.element === "integer" ? 1 : axisOf(values.subarray(0, 2 ** 18), false).step;
  const low = values.reduce((least, x) => Math.min(least, x), image?.min ?? Infinity) - step / 2;
  const high = values.reduce((most, x) => Math.max(most, x), image?.max ?? -Infinity) + step / 2;
  return { low, high, step, centre: 0, spread: 0 };
}

export function isSound({ low, high, step, centre, spread }: Axis): boolean {
  return Number.isFinite(high - low + step + centre + spread) && low < high && step >= 0 && spread >= 0;
}

export function jitter(x: number, { step }: Axis, random: Random): number {
  return x + step * (random.next() - 0.5);
}

/** The transform within the range, and its slope. */
function inside(x: number, { low, high, centre, spread }: Axis): { y: number; slope: number } {
  if (spread > 0) return { y: (x - centre) / spread, slope: 1 / spread };
  const rate = (1 - 2 * MARGIN) / (high - low);
  const v = MARGIN + rate * (x - low);
  return { y: logit(v), slope: rate / (v * (1 - v)) };
}

/**
 * Transforms one row in place, and returns its log-determinant. Beyond the range the transform grows as a logarithm.
 * That gives the density heavy tails, and never shows the networks a huge number.
 */
export function toFlow(row: Float64Array, axes: readonly Axis[]): number {
  let logDeterminant = 0;
  for (let i = 0; i < row.length; i++) {
    const axis = axes[i % axes.length];
    const nearest = clamp(row[i], axis.low, axis.high);
    const { y, slope } = inside(nearest, axis);
    const beyond = Math.log1p(slope * Math.abs(row[i] - nearest));
    row[i] = row[i] < nearest ? y - beyond : y + beyond;
    logDeterminant += Math.log(slope) - beyond;
  }
  return logDeterminant;
}

export function fromFlow(y: number, axis: Axis): number {
  const { low, high, centre, spread } = axis;
  const x = spread > 0 ? centre + spread * y : low + ((sigmoid(y) - MARGIN) * (high - low)) / (1 - 2 * MARGIN);
  if (!(x < low || x > high)) return x;
  const end = x < low ? low : high;
  const edge = inside(end, axis);
  return end + (Math.sign(y - edge.y) * Math.expm1(Math.abs(y - edge.y))) / edge.slope;
}
