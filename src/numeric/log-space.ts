import { argMax } from "./arrays.js";

/** Below this, logs are rounded so coarsely that the difference of two says little. */
export const LEAST_PRECISE_LOG = -1e5;

export function logAdd(a: number, b: number): number {
  const high = Math.max(a, b);
  return high === -Infinity ? high : high + Math.log1p(Math.exp(Math.min(a, b) - high));
}

/** The log of the sum of the values whose logs these are. */
export function logSumExp(logs: Float64Array): number {
  let high = -Infinity;
  for (let i = 0; i < logs.length; i++) if (logs[i] > high) high = logs[i];
  let total = 0;
  // A term that is further down than this cannot change the total.
  for (let i = 0; i < logs.length; i++) if (logs[i] > high - 40) total += Math.exp(logs[i] - high);
  return total > 0 ? high + Math.log(total) : high;
}

const STEPS = 128;
const WIDEST_GAP = 16;
/** log(1 + exp(-gap)), at each step of the gap. */
const lifts = new Float64Array(STEPS * WIDEST_GAP + 1).map((_, i) => Math.log1p(Math.exp(-i / STEPS)));

/** `logAdd` from a table: several times as fast, and within 2e-6. */
export function quickLogAdd(a: number, b: number): number {
  const high = Math.max(a, b);
  const place = Math.abs(a - b) * STEPS;
  if (!(place < STEPS * WIDEST_GAP)) return high;
  const step = place | 0;
  return high + lifts[step] + (place - step) * (lifts[step + 1] - lifts[step]);
}

/** Subtracts the largest of the logs from each, in place, and returns it. If all are the log of 0, that is 0. */
export function lowerByLargest(logs: Float64Array): number {
  const largest = logs[argMax(logs)];
  if (largest === -Infinity) return 0;
  for (let i = 0; i < logs.length; i++) logs[i] -= largest;
  return largest;
}

/** The softmax. Turns logs, in place, into shares that add up to 1 (or all 0), and returns the log of their total. */
export function toShares(logs: Float64Array, start = 0, end = logs.length): number {
  let high = -Infinity;
  for (let i = start; i < end; i++) if (logs[i] > high) high = logs[i];
  if (high === -Infinity) {
    logs.fill(0, start, end);
    return high;
  }
  let total = 0;
  for (let i = start; i < end; i++) {
    // A deterministic sum has only these two cases, and so costs no `exp`.
    const gap = logs[i] - high;
    logs[i] = gap === 0 ? 1 : gap === -Infinity ? 0 : Math.exp(gap);
    total += logs[i];
  }
  if (total === 1) return high;
  for (let i = start; i < end; i++) logs[i] /= total;
  return high + Math.log(total);
}
