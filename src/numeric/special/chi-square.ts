import { millsRatio } from "./mills-ratio.js";

/** The chance that a chi-square variable exceeds x > 0. Each two degrees of freedom add a term. */
export function chiSquareTail(x: number, freedom: number): number {
  const isOdd = freedom % 2 === 1;
  let logTerm = -x / 2 + (isOdd ? Math.log((2 * x) / Math.PI) / 2 : 0);
  let tail = isOdd ? (Math.exp(logTerm) * millsRatio(Math.sqrt(x))) / Math.sqrt(x) : 0;
  for (let reached = isOdd ? 3 : 2; reached <= freedom; reached += 2) {
    tail += Math.exp(logTerm);
    logTerm += Math.log(x / reached);
  }
  return tail;
}

/** The value that is exceeded with this chance. */
export function chiSquareCritical(chance: number, freedom: number): number {
  let [low, high] = [0, 2000 + 4 * freedom];
  for (let step = 0; step < 50; step++) {
    const middle = (low + high) / 2;
    if (chiSquareTail(middle, freedom) > chance) low = middle;
    else high = middle;
  }
  return high;
}
