import { clamp } from "../arrays.js";
import { LOG_ROOT_TWO_PI } from "./gamma.js";
import { millsRatio } from "./mills-ratio.js";

/** The log of the standard normal's tail beyond z >= 0. */
function logTail(z: number): number {
  return z === Infinity ? -Infinity : Math.log(millsRatio(z)) - (z * z) / 2 - LOG_ROOT_TWO_PI;
}

/** Inverts `logTail`, from Hastings's estimate (Abramowitz and Stegun, 26.2.22) by Newton's method. */
function beyond(log: number): number {
  const t = Math.sqrt(-2 * log);
  let z = Math.max(0, t - (2.30753 + 0.27061 * t) / (1 + t * (0.99229 + 0.04481 * t)));
  for (let step = 0; step < 2; step++) z = Math.max(0, z + (logTail(z) - log) * millsRatio(z));
  return z;
}

/** The standard normal's quantile within [low, high], for 0 < share < 1. It works in logs, so any tail will do. */
export function normalQuantile(share: number, low = -Infinity, high = Infinity): number {
  if (high <= 0 && low < 0) return -normalQuantile(1 - share, -high, -low);
  const [left, right] = [logTail(Math.abs(low)), logTail(high)];
  if (low >= 0) return clamp(beyond(left + Math.log(1 - share + share * Math.exp(right - left))) || low, low, high);
  const mass = 1 - Math.exp(left) - Math.exp(right);
  const below = Math.exp(left) + share * mass;
  const z = below < 0.5 ? -beyond(Math.log(below)) : beyond(Math.log(Math.exp(right) + (1 - share) * mass));
  return clamp(z, low, high);
}
