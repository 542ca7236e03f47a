// McCulloch's (1986) estimator, which matches five quantiles. Its tables are worked out here, a cell at a time.
import { clamp } from "../arrays.js";
import { bracketCrossing } from "../optimise/search-line.js";
import { StableLaw, type StableUnit, stableDrift } from "./stable.js";

const SHARES = [0.05, 0.25, 0.5, 0.75, 0.95];
const LEAST_FITTED_ALPHA = 0.5;
/** The grid has this many steps in each 1 of alpha, and of beta. */
const STEPS = { alpha: 12, beta: 6 };

/** The tails' log length over the middle half's, their lean, that half's log length, and the median. */
type Summary = [logTails: number, lean: number, logMiddle: number, median: number];

function summarise([q05, q25, q50, q75, q95]: readonly number[]): Summary {
  return [Math.log((q95 - q05) / (q75 - q25)), (q95 - q50 - (q50 - q05)) / (q95 - q05), Math.log(q75 - q25), q50];
}

const cells = new Map<number, Summary>();

/** For scale 1, measured from the S0 location, which is smooth in alpha. */
function cellAt(row: number, column: number): Summary {
  const key = row * (STEPS.beta + 1) + column;
  let cell = cells.get(key);
  if (!cell) {
    const shape = { alpha: row / STEPS.alpha, beta: column / STEPS.beta, scale: 1 };
    const law = new StableLaw(shape.alpha, shape.beta);
    const origin = law.originOf({ ...shape, location: -stableDrift(shape) });
    cell = summarise(SHARES.map((p) => origin + law.quantile(p)));
    cells.set(key, cell);
  }
  return cell;
}

function lookUp(alpha: number, beta: number, which: number): number {
  const between = (at: number, valueAt: (index: number) => number) => {
    const [index, share] = [Math.floor(at), at % 1];
    return share === 0 ? valueAt(index) : (1 - share) * valueAt(index) + share * valueAt(index + 1);
  };
  return between(alpha * STEPS.alpha, (row) => between(beta * STEPS.beta, (column) => cellAt(row, column)[which]));
}

/** Where a rising function reaches 0, or the nearer end if it does not. */
function solve(f: (x: number) => number, low: number, high: number): number {
  if (f(low) >= 0) return low;
  return f(high) < 0 ? high : bracketCrossing(f, [low, high], false)[1];
}

/** Value i of n stands at the share (i + 1/2) / n, as in the paper. */
function sampleQuantile(sorted: ArrayLike<number>, p: number): number {
  const at = clamp(p * sorted.length - 0.5, 0, sorted.length - 1);
  const below = sorted[Math.floor(at)];
  return below + (at % 1) * (sorted[Math.ceil(at)] - below);
}

/**
 * The stable law for one or more values in rising order, with alpha from 0.5 to 2. Where the middle half of them are
 * equal it is the normal law with their mean and variance. `mostBeta` below 1 keeps both tails heavy.
 */
export function fitStable(sorted: Float64Array, leastScale: number, mostBeta = 1): StableUnit {
  const [logTails, lean, logMiddle, median] = summarise(SHARES.map((p) => sampleQuantile(sorted, p)));
  if (!Number.isFinite(logTails)) {
    const mean = median + sorted.reduce((total, value) => total + (value - median), 0) / sorted.length;
    const variance = sorted.reduce((total, value) => total + (value - mean) ** 2, 0) / sorted.length;
    return { alpha: 2, beta: 0, scale: Math.max(Math.sqrt(variance / 2), leastScale), location: mean };
  }
  const betaAt = (alpha: number) =>
    alpha === 2 ? 0 : solve((beta) => lookUp(alpha, beta, 1) - Math.abs(lean), 0, mostBeta);
  const found = solve((alpha) => logTails - lookUp(alpha, betaAt(alpha), 0), LEAST_FITTED_ALPHA, 2);
  // Beside 1 the location runs off to infinity.
  const alpha = Math.abs(found - 1) < 1e-4 ? 1 : found;
  const size = betaAt(alpha);
  const sign = lean < 0 && size > 0 ? -1 : 1;
  const shape = { alpha, beta: sign * size, scale: Math.max(Math.exp(logMiddle - lookUp(alpha, size, 2)), leastScale) };
  return { ...shape, location: median - sign * shape.scale * lookUp(alpha, size, 3) - stableDrift(shape) };
}
