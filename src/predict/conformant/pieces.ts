import type { GaussianUnit } from "../../circuit/leaves/gaussian.js";
import { type Column, isDiscrete } from "../../data/column.js";
import type { Interval } from "../../data/evidence/region.js";
import { nextUp } from "../../data/numbers.js";
import { Fault } from "../../errors.js";
import { type NumberProfile, profileNumbers } from "../../learn/emissions/number-profile.js";
import { clamp, countBelow, tallyOf } from "../../numeric/arrays.js";
import { logArea } from "../../numeric/normal/bell.js";
import { spreadOf } from "../../numeric/spread.js";
import { quote } from "../../wording.js";
import type { Tilt } from "./tilt.js";

/**
 * Part of a column: one value, or an interval. A model conforms when each class's distribution of a column is one
 * base measure times the exponential of that class's score. So the base's weight on each piece is all that is free.
 */
export interface Piece {
  /** The rows that fall in it. Never 0, so that no row is impossible. */
  readonly count: number;
  /** For each class, the log of the piece's mass under a base of weight 1, once tilted. */
  readonly logMasses: Float64Array;
  /** The value, or for each class the shape on the interval. */
  readonly shape: number | readonly GaussianUnit[];
}

export interface Partition {
  readonly pieces: readonly Piece[];
  /** The nominal width of a single value of a real column. */
  readonly spikeWidth: number;
}

/** The rows' worth that the empty pieces of a column share. */
const UNSEEN_ROWS = 0.5;
/** The share of rows beyond a column's bounds: too small to show in any number of samples. */
const BEYOND_BOUNDS = 1e-10;
const MOST_BINS = 32;
const LEAST_IN_BIN = 5;
/** How many of its deviations a tilt may move a bell. A leaf's mean must stay within 20 of its interval. */
const FARTHEST_MOVE = { inside: 15, outside: 1 };
const LEAST_STD = { whole: 0.05, real: 1e-100 };

function scoresAt(tilt: Tilt, cell: number): Float64Array {
  const scores = new Float64Array(tilt.slopes.length);
  tilt.addTo(scores, cell);
  return scores;
}

/** Gives the pieces that are possible but empty their share. */
function withUnseen(pieces: readonly Piece[]): Piece[] {
  const empty = pieces.filter(({ count }) => count === 0).length;
  return pieces.map((piece) => (piece.count > 0 ? piece : { ...piece, count: UNSEEN_ROWS / empty }));
}

/** Where to cut sorted values into bins of equal counts, and long thin tails into shorter ones. */
function binEdges(sorted: Float64Array): number[] {
  const { values, counts } = tallyOf(sorted);
  const bins = Math.min(Math.ceil(1.5 * Math.cbrt(sorted.length)), MOST_BINS);
  const widest = (sorted[sorted.length - 1] - sorted[0]) / bins;
  const edges: number[] = [];
  for (let i = 0, first = 0, held = 0; i + 1 < values.length; i++) {
    held += counts[i];
    if (held < LEAST_IN_BIN || (held < sorted.length / bins && values[i + 1] - values[first] < widest)) continue;
    edges.push((values[i] + values[i + 1]) / 2);
    [first, held] = [i + 1, 0];
  }
  return edges;
}

/** Disjoint intervals that cover every number. Each spike and each jump has one to itself. */
function intervalsOf(profile: NumberProfile, jumps: readonly number[], whole: boolean): Interval[] {
  const { seen, bounds, hasFewValues, spikes, rest } = profile;
  const after = (value: number) => (whole ? value + 1 : nextUp(value));
  const few = Array.from({ length: hasFewValues ? bounds.high - bounds.low + 1 : 0 }, (_, i) => bounds.low + i);
  const cuts = [
    ...[seen, bounds].flatMap(({ low, high }) => [low, after(high)]),
    ...[...few, ...spikes, ...jumps].flatMap((value) => [value, after(value)]),
    ...binEdges(rest).map((edge) => (whole ? Math.ceil(edge) : edge)),
  ];
  const starts = Float64Array.from(new Set([-Infinity, ...cuts.filter(Number.isFinite)])).sort();
  return Array.from(starts, (low, i) => ({ low, high: i + 1 < starts.length ? -after(-starts[i + 1]) : Infinity }));
}

/** The base's shape on an interval: nearly flat among the rows, and falling away beyond them. */
function baseBell({ low, high }: Interval, held: Float64Array, { seen, std }: NumberProfile, steepness: number) {
  if (high < seen.low || low > seen.high) {
    return { mean: high < seen.low ? high : low, std: Math.min(std / 2, FARTHEST_MOVE.outside / steepness) };
  }
  const spread = held.length > 0 ? spreadOf(held) : { mean: (low + high) / 2, std: (high - low) / 4 };
  return {
    mean: clamp(spread.mean, low, high),
    std: clamp(4 * spread.std, (high - low) / 8, FARTHEST_MOVE.inside / steepness),
  };
}

function partitionNumbers(column: Column, sorted: Float64Array, tilt: Tilt, declared?: Partial<Interval>): Partition {
  const whole = isDiscrete(column);
  const profile = profileNumbers(column, sorted, declared);
  // The base can take up any slope that all classes share, so they are measured from the middle one.
  const middle = (Math.min(...tilt.slopes) + Math.max(...tilt.slopes)) / 2;
  const steepness = Math.max(...tilt.slopes) - middle;
  const leastStd = whole ? LEAST_STD.whole : LEAST_STD.real;
  if (steepness * leastStd > FARTHEST_MOVE.inside) {
    const advice = "Train the predictor with a stronger penalty.";
    throw new Fault("invalid-request", `The coefficient of ${quote(column.name)} is too steep to embed. ${advice}`);
  }

  const pieces = intervalsOf(profile, tilt.jumps, whole).map((interval): Piece => {
    const { low, high } = interval;
    const held = sorted.subarray(
      countBelow(sorted, low),
      countBelow(sorted, nextUp(Math.min(high, profile.seen.high))),
    );
    const isBeyond = high < profile.bounds.low || low > profile.bounds.high;
    const count = isBeyond ? BEYOND_BOUNDS * sorted.length : held.length;
    if (low === high) return { count, logMasses: scoresAt(tilt, low), shape: low };
    const base = baseBell(interval, held, profile, steepness);
    const [mean, std] = [whole ? Math.round(base.mean) : base.mean, Math.max(base.std, leastStd)];
    // Completing the square: a bell times an exponential is the same bell, moved and scaled.
    const moves = tilt.slopes.map((slope) => (slope - middle) * std);
    const shape = moves.map((move) => ({ mean: mean + move * std, std, low, high }));
    const logMasses = scoresAt(tilt, mean).map(
      (score, k) => score + moves[k] ** 2 / 2 + logArea({ ...shape[k], whole }),
    );
    return { count, logMasses, shape };
  });
  return { pieces: withUnseen(pieces), spikeWidth: whole ? 1 : Math.max(profile.resolution, LEAST_STD.real) };
}

/** Cuts a column into pieces, given its cells, of which at least one is no gap. */
export function partition(column: Column, cells: Float64Array, tilt: Tilt, declared?: Partial<Interval>): Partition {
  const observed = cells.filter((cell) => !Number.isNaN(cell));
  if (column.type !== "categorical") return partitionNumbers(column, observed.sort(), tilt, declared);
  const counts = new Float64Array(column.categories.length);
  for (const cell of observed) counts[cell]++;
  const pieces = Array.from(counts, (count, code) => ({ count, logMasses: scoresAt(tilt, code), shape: code }));
  return { pieces: withUnseen(pieces), spikeWidth: 1 };
}
