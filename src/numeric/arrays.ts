export function sum(values: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i];
  return total;
}

/** The position of the first largest value. */
export function argMax(values: ArrayLike<number>): number {
  let best = 0;
  for (let i = 1; i < values.length; i++) if (values[i] > values[best]) best = i;
  return best;
}

/** Scales `values` in place to add up to 1, unless all are 0. Returns what they added up to. */
export function normalise(values: Float64Array): number {
  const total = sum(values);
  if (total > 0) for (let i = 0; i < values.length; i++) values[i] /= total;
  return total;
}

/** 0, 1, ..., count - 1. */
export function indices(count: number): Int32Array {
  return new Int32Array(count).map((_, i) => i);
}

/** The first of 0, 1, ..., count - 1 that passes a test which all later ones pass too, or else `count`. */
export function firstWhere(count: number, passes: (position: number) => boolean): number {
  let low = 0;
  let high = count;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (passes(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** How many of the sorted values are less than `value`. It runs for each cell, so it does without `firstWhere`'s calls. */
export function countBelow(sorted: ArrayLike<number>, value: number): number {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function clamp(value: number, low: number, high: number): number {
  return Math.min(Math.max(value, low), high);
}

export function concatenate(parts: readonly ArrayLike<number>[]): Float64Array {
  const whole = new Float64Array(parts.reduce((length, part) => length + part.length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

/** The distinct values of a sorted list, and how often each occurs. */
export function tallyOf(sorted: Float64Array): { values: number[]; counts: number[] } {
  const values: number[] = [];
  const counts: number[] = [];
  for (let i = 0; i < sorted.length; i++) {
    if (i > 0 && sorted[i] === sorted[i - 1]) {
      counts[counts.length - 1]++;
    } else {
      values.push(sorted[i]);
      counts.push(1);
    }
  }
  return { values, counts };
}

/** The value at share `p` of a sorted list, by the nearest rank. */
export function quantileOf(sorted: ArrayLike<number>, p: number): number {
  return sorted[Math.round(clamp(p, 0, 1) * (sorted.length - 1))];
}

/** into += factor * from. */
export function addTo(into: Float64Array, from: Float64Array, factor = 1): Float64Array {
  for (let i = 0; i < into.length; i++) into[i] += factor * from[i];
  return into;
}

/** into = keep * into + add * from. Training spends its time outside the kernel here, so the loop is unrolled. */
export function blend(into: Float64Array, keep: number, from: Float64Array, add: number): void {
  const { length } = from;
  let i = 0;
  for (; i < length - 3; i += 4) {
    into[i] = keep * into[i] + add * from[i];
    into[i + 1] = keep * into[i + 1] + add * from[i + 1];
    into[i + 2] = keep * into[i + 2] + add * from[i + 2];
    into[i + 3] = keep * into[i + 3] + add * from[i + 3];
  }
  for (; i < length; i++) into[i] = keep * into[i] + add * from[i];
}

export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}
