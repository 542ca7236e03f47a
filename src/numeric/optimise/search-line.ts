/**
 * Climbs from `start` to a local maximum of `f`, by steps that shrink from `step`. With `whole` it keeps to the
 * integers. `f` is 0 wherever it is not defined.
 */
export function climb(f: (x: number) => number, start: number, step: number, whole: boolean): number {
  let x = start;
  let here = f(x);
  const moveTo = (to: number, there: number): boolean => {
    if (!(there > here)) return false;
    x = to;
    here = there;
    return true;
  };
  let h = whole ? Math.ceil(step) : step;
  for (let moves = 0; moves < 200 && (whole || h > 1e-5 * step); moves++) {
    const left = f(x - h);
    const right = f(x + h);
    if (right > left ? moveTo(x + h, right) : moveTo(x - h, left)) continue;
    if (whole && h === 1) break;
    const offset = (h * (right - left)) / (2 * (2 * here - left - right));
    const vertex = x + (whole ? Math.round(offset) : offset);
    if (Number.isFinite(vertex)) moveTo(vertex, f(vertex));
    h = whole ? Math.ceil(h / 8) : h / 8;
  }
  return x;
}

/**
 * Narrows down where a rising function first reaches 0, given f(low) < 0 <= f(high), and returns the last bracket.
 * Secant steps with the Illinois rule, and a bisection every third step, since the function may jump.
 */
export function bracketCrossing(
  f: (x: number) => number,
  [low, high]: readonly [number, number],
  whole: boolean,
): [number, number] {
  const tolerance = whole ? 1 : 1e-13 * (high - low);
  let atLow = f(low);
  let atHigh = f(high);
  let lastSide = 0;
  for (let step = 1; high - low > tolerance && step < 200; step++) {
    const share = step % 3 === 0 ? 0.5 : atLow / (atLow - atHigh);
    const guess = low + (high - low) * (share > 0 && share < 1 ? share : 0.5);
    const x = whole ? Math.max(low + 1, Math.floor(guess)) : guess;
    if (x <= low || x >= high) {
      if (step % 3 === 0) break;
      continue;
    }
    const value = f(x);
    if (value < 0) {
      [low, atLow] = [x, value];
      if (lastSide < 0) atHigh /= 2;
    } else {
      [high, atHigh] = [x, value];
      if (lastSide > 0) atLow /= 2;
    }
    lastSide = value < 0 ? -1 : 1;
  }
  return [low, high];
}
