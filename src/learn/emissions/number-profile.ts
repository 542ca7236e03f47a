import { FEW_VALUES } from "../../circuit/column-leaves.js";
import { type Column, isDiscrete } from "../../data/column.js";
import type { Interval } from "../../data/evidence/region.js";
import { clamp, countBelow, quantileOf, sum, tallyOf } from "../../numeric/arrays.js";
import { deviationAbout } from "../../numeric/spread.js";

/** What a column of numbers or dates looks like, as far as choosing its leaves goes. */
export interface NumberProfile {
  readonly seen: Interval;
  /** Where ordinary values lie. Only a far tail reaches beyond. */
  readonly bounds: Interval;
  /** Whether the bounds hold so few whole numbers that replies list them all. */
  readonly hasFewValues: boolean;
  /** Values that get probabilities of their own, and their counts. */
  readonly spikes: readonly number[];
  readonly spikeCounts: readonly number[];
  /** The other values, sorted. With none at all, the spikes are the whole column. */
  readonly rest: Float64Array;
  /** The usual step between neighbouring values. */
  readonly resolution: number;
  /** The range, mean and deviation of the values that are not strays. */
  readonly usual: Interval;
  readonly mean: number;
  readonly std: number;
}

const MOST_SPIKES = 64;
const NEIGHBOURS = 4;
/** A column with at most this many distinct values is a list of levels more than it is a curve. */
const MOST_LEVELS = 16;
/** A value seen this often is taken to be well known, and an end of the range seen less often to be passable. */
const WELL_SEEN = 5;

type Tally = ReturnType<typeof tallyOf>;

function greatestCommonDivisor(a: number, b: number): number {
  return b === 0 ? a : greatestCommonDivisor(b, a % b);
}

/** How often a smooth curve through its neighbours would hit the i-th value. */
function expectedCount({ values, counts }: Tally, i: number, grid: number | undefined): number {
  const first = Math.max(0, i - NEIGHBOURS);
  const last = Math.min(values.length - 1, i + NEIGHBOURS);
  const around = [...counts.slice(first, i), ...counts.slice(i + 1, last + 1)].sort((a, b) => a - b);
  const occupied = grid ? ((last - first) * grid) / (values[last] - values[first]) : 1;
  return quantileOf(around, 0.5) * occupied;
}

function findSpikes(tally: Tally, rows: number, grid: number | undefined): number[] {
  const { counts } = tally;
  const positions = [...counts.keys()];
  if (counts.length === 1) return positions;
  if (counts.length <= MOST_LEVELS) return positions.filter((i) => counts[i] >= WELL_SEEN);
  return positions
    .filter((i) => counts[i] >= Math.max(8, rows / 2000) && counts[i] >= 4 * expectedCount(tally, i, grid) + 4)
    .sort((a, b) => counts[b] - counts[a])
    .slice(0, MOST_SPIKES)
    .sort((a, b) => a - b);
}

/** A column stops at a value where rows pile up, and at 0 if it never changes sign. */
function naturalBounds(column: Column, { values, counts }: Tally): Interval {
  const last = values.length - 1;
  const pilesUp = (end: number, inner: number) => last > 0 && counts[end] >= Math.max(2 * WELL_SEEN, counts[inner] / 2);
  const hasSign = column.type !== "date";
  return {
    low: pilesUp(0, 1) ? values[0] : hasSign && values[0] >= 0 ? 0 : -Infinity,
    high: pilesUp(last, last - 1) ? values[last] : hasSign && values[last] <= 0 && values[0] < 0 ? 0 : Infinity,
  };
}

/** Few whole numbers are all that the column takes, give or take a little at an end that was seldom seen. */
function listedBounds({ values, counts }: Tally, natural: Interval): Interval {
  const last = values.length - 1;
  const room = Math.min(2, Math.floor((FEW_VALUES - 1 - (values[last] - values[0])) / 2));
  const margin = (end: number) => (last === 0 ? 1 : counts[end] < WELL_SEEN ? room : 0);
  return {
    low: Math.max(natural.low, values[0] - margin(0)),
    high: Math.min(natural.high, values[last] + margin(last)),
  };
}

/** How many of the highest values lie past a gap of twice the distance from the middle to the value before it. */
function countStrays(sorted: Float64Array): number {
  if (sorted.length < 20) return 0;
  const middle = quantileOf(sorted, 0.5);
  for (let i = Math.floor(0.95 * sorted.length); i < sorted.length; i++) {
    if (sorted[i - 1] > middle && sorted[i] - sorted[i - 1] > 2 * (sorted[i - 1] - middle)) return sorted.length - i;
  }
  return 0;
}

/** Leaves out the few values that stand far apart, such as a slipped decimal point. A spike is never one. */
function withoutStrays(sorted: Float64Array, rest: Float64Array, isSpike: ReadonlySet<number>): Float64Array {
  const low = rest[countStrays(rest.map((value) => -value).reverse())];
  const high = rest[rest.length - 1 - countStrays(rest)];
  return sorted.filter((value) => isSpike.has(value) || (value >= low && value <= high));
}

/** `sorted` holds at least one value. */
export function profileNumbers(column: Column, sorted: Float64Array, declared: Partial<Interval> = {}): NumberProfile {
  const tally = tallyOf(sorted);
  const { values, counts } = tally;
  const seen = { low: values[0], high: values[values.length - 1] };
  const steps = Float64Array.from(values.slice(1), (value, i) => value - values[i]).sort();
  const whole = isDiscrete(column);
  const grid = whole ? steps.reduce(greatestCommonDivisor, 0) : undefined;
  const resolution = whole ? 1 : (quantileOf(steps, 0.1) ?? (Math.abs(seen.low) || 1) / 1000);

  const natural = naturalBounds(column, tally);
  const inferred =
    column.type === "integer" && seen.high - seen.low < FEW_VALUES ? listedBounds(tally, natural) : natural;
  const low = Math.min(declared.low ?? inferred.low, seen.low);
  const high = Math.max(declared.high ?? inferred.high, seen.high);
  const bounds = whole || low < high ? { low, high } : { low: low - resolution, high: high + resolution };

  const spikes = findSpikes(tally, sorted.length, grid);
  const isSpike = new Set(spikes.map((i) => values[i]));
  const rest = sorted.filter((value) => !isSpike.has(value));
  const usual = withoutStrays(sorted, rest, isSpike);
  const mean = usual[0] + sum(usual.map((value) => value - usual[0])) / usual.length;
  return {
    seen,
    bounds,
    hasFewValues: column.type === "integer" && high - low < FEW_VALUES,
    spikes: [...isSpike],
    spikeCounts: spikes.map((i) => counts[i]),
    rest,
    resolution,
    usual: { low: usual[0], high: usual[usual.length - 1] },
    mean,
    std: Math.max(deviationAbout(usual, mean), resolution),
  };
}

/** Half the distance that a fifth of the values span around `value`: small in a crowd, large in a long tail. */
export function localSpread(sorted: Float64Array, value: number): number {
  const rank = clamp(countBelow(sorted, value) / sorted.length, 0.1, 0.9);
  return (quantileOf(sorted, rank + 0.09) - quantileOf(sorted, rank - 0.09)) / 2;
}
