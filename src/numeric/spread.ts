import { argMax, dot, sum } from "./arrays.js";

interface Spread {
  readonly mean: number;
  readonly std: number;
}

/** Works on values scaled to at most 1, so that nothing overflows and a constant has a deviation of exactly 0. */
export function spreadOf(values: Float64Array): Spread {
  const largest = values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  if (largest === 0) return { mean: 0, std: 0 };
  const scaled = values.map((value) => value / largest);
  const mean = scaled[0] + sum(scaled.map((value) => value - scaled[0])) / values.length;
  const variance = sum(scaled.map((value) => (value - mean) ** 2)) / values.length;
  return { mean: largest * mean, std: largest * Math.sqrt(variance) };
}

export function weightedSpreadOf(values: Float64Array, weights: Float64Array): Spread {
  const total = sum(weights);
  // Measured from one value, so that those far from 0 keep their precision.
  const origin = values[argMax(weights)];
  const offsets = values.map((value) => value - origin);
  const mean = dot(offsets, weights) / total;
  const squares = offsets.map((offset) => (offset - mean) ** 2);
  return { mean: origin + mean, std: Math.sqrt(dot(squares, weights) / total) };
}

/** The root mean square of the values' distances from `centre`. */
export function deviationAbout(values: ArrayLike<number>, centre: number): number {
  return Math.sqrt(scatterAbout(values, centre) / values.length);
}

/** The mean of two or more independent draws. */
export function meanWithError(draws: ArrayLike<number>): { mean: number; standardError: number } {
  const mean = sum(draws) / draws.length;
  return { mean, standardError: Math.sqrt(scatterAbout(draws, mean) / (draws.length - 1) / draws.length) };
}

function scatterAbout(values: ArrayLike<number>, centre: number): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += (values[i] - centre) ** 2;
  return total;
}
