export function sigmoid(x: number): number {
  return 1 / (1 + Math.exp(-x));
}

/** The log odds of a probability, which undoes `sigmoid`. */
export function logit(p: number): number {
  return Math.log(p / (1 - p));
}
