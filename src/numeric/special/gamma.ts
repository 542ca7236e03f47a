export const LOG_ROOT_TWO_PI = Math.log(2 * Math.PI) / 2;
/** From here up, Stirling's series is good to the last bit. */
const STIRLING_FROM = 12;

/** log Γ(x) less Stirling's formula, for x of at least `STIRLING_FROM`. */
export function stirlingError(x: number): number {
  const s = 1 / (x * x);
  return (1 / 12 - s * (1 / 360 - s * (1 / 1260 - s * (1 / 1680 - s * (1 / 1188 - s * (691 / 360360)))))) / x;
}

/** log Γ(x), for x > 0. */
export function logGamma(x: number): number {
  if (x === 1 || x === 2) return 0;
  let raised = x;
  let factor = 1;
  while (raised < STIRLING_FROM) factor *= raised++;
  const stirling = (raised - 0.5) * Math.log(raised) - raised + LOG_ROOT_TWO_PI + stirlingError(raised);
  return factor === 1 ? stirling : stirling - Math.log(factor);
}

export function logFactorial(n: number): number {
  return logGamma(n + 1);
}
