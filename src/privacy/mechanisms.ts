// Exact samplers after Canonne, Kamath and Steinke (2020), "The Discrete Gaussian for Differential Privacy".
// No probability is ever rounded: the gaps in floating-point noise give away what it was added to (Mironov 2012).
// They do not use `Random`, because whoever learned its seed could take the noise off again.
import { randomFillSync } from "node:crypto";

/** Every double is taken as the exact rational that it is. Noise beyond ±2^53 comes back as the nearest double. */
export interface Mechanisms {
  /** An integer z with P ∝ exp(-|z| / scale). */
  laplace(scale: number): number;
  /** An integer z with P ∝ exp(-z² / (2 variance)). */
  gaussian(variance: number): number;
  /** An index i with P ∝ exp(rate * scores[i]). Scores are safe integers. */
  exponential(scores: ArrayLike<number>, rate: number): number;
  /** Uniform on 0..count-1, for a count of at most 2^32. */
  below(count: number): number;
}

/** Gives 32 random bits. */
type Words = () => number;

/** Only tests pass `fill`: noise that can be replayed protects nobody. */
export function exactMechanisms(fill: (words: Uint32Array) => void = randomFillSync): Mechanisms {
  const pool = new Uint32Array(4096);
  let used = pool.length;
  const word: Words = () => {
    if (used === pool.length) {
      fill(pool);
      used = 0;
    }
    return pool[used++];
  };
  const ratio = rememberLast(ratioOf);
  return {
    laplace: (scale) => Number(laplace(word, ...ratio(scale))),
    gaussian: (variance) => Number(gaussian(word, ...ratio(variance), BigInt(Math.floor(Math.sqrt(variance)) + 1))),
    exponential: (scores, rate) => (rate === 0 ? below(word, scores.length) : choose(word, scores, ...ratio(rate))),
    below: (count) => below(word, count),
  };
}

/** Algorithm 2, for the scale t / s. */
function laplace(word: Words, t: bigint, s: bigint): bigint {
  for (;;) {
    let x = belowBig(word, t);
    if (!bernoulliExp(word, x, t)) continue;
    while (bernoulliExpOfOne(word)) x += t;
    const size = x / s;
    if (word() & 1) return size;
    // Zero would otherwise come up under both signs.
    if (size > 0n) return -size;
  }
}

/** Algorithm 3, for the variance n / d. It is exact for any t, and quickest for one near the standard deviation. */
function gaussian(word: Words, n: bigint, d: bigint, t: bigint): bigint {
  const dt = d * t;
  const denominator = 2n * n * dt * t;
  for (;;) {
    const z = laplace(word, t, 1n);
    // (|z| - variance / t)² / (2 variance), over a common denominator.
    const gap = (z < 0n ? -z : z) * dt - n;
    if (bernoulliExp(word, gap * gap, denominator)) return z;
  }
}

/** Proposes candidates evenly, and accepts one with probability exp(-(n / d) * its gap to the best). */
function choose(word: Words, scores: ArrayLike<number>, n: bigint, d: bigint): number {
  let best = -Infinity;
  for (let i = 0; i < scores.length; i++) {
    if (!Number.isSafeInteger(scores[i])) throw new RangeError("Scores must be safe integers.");
    best = Math.max(best, scores[i]);
  }
  const top = BigInt(best);
  for (;;) {
    const i = below(word, scores.length);
    if (bernoulliExp(word, (top - BigInt(scores[i])) * n, d)) return i;
  }
}

/** Algorithm 1: true with probability exp(-n / d). */
function bernoulliExp(word: Words, n: bigint, d: bigint): boolean {
  let rest = n;
  for (; rest > d; rest -= d) if (!bernoulliExpOfOne(word)) return false;
  // Step k goes on with probability (rest / d) / k.
  let k = 1;
  while (below(word, k) === 0 && bernoulli(word, rest, d)) k++;
  return k % 2 === 1;
}

/** The same for exp(-1), which needs no big integers. */
function bernoulliExpOfOne(word: Words): boolean {
  let k = 2;
  while (below(word, k) === 0) k++;
  return k % 2 === 1;
}

/** Whether a uniform real lies below n / d. The first 16-bit digit in which they differ settles it. */
function bernoulli(word: Words, n: bigint, d: bigint): boolean {
  for (let rest = n << 16n; ; rest = (rest % d) << 16n) {
    const digit = Number(rest / d);
    const drawn = word() >>> 16;
    if (drawn !== digit) return drawn < digit;
  }
}

function below(word: Words, count: number): number {
  if (!(Number.isInteger(count) && count >= 1 && count <= 2 ** 32)) throw new RangeError(`Cannot draw below ${count}.`);
  if (count === 1) return 0;
  const spareBits = Math.clz32(count - 1);
  for (;;) {
    const drawn = word() >>> spareBits;
    if (drawn < count) return drawn;
  }
}

function belowBig(word: Words, count: bigint): bigint {
  if (count <= 0x1_0000_0000n) return BigInt(below(word, Number(count)));
  for (;;) {
    const drawn = (belowBig(word, (count >> 32n) + 1n) << 32n) | BigInt(word());
    if (drawn < count) return drawn;
  }
}

/** A double's numerator and denominator. Doubling is exact. */
function ratioOf(x: number): readonly [bigint, bigint] {
  if (!(x > 0 && x < Infinity)) throw new RangeError(`A scale must be positive and finite, not ${x}.`);
  let whole = x;
  let doublings = 0;
  for (; !Number.isInteger(whole); whole *= 2) doublings++;
  return [BigInt(whole), 1n << BigInt(doublings)];
}

/** A table's cells all ask for one scale. */
function rememberLast<Result>(compute: (x: number) => Result): (x: number) => Result {
  let last: { x: number; result: Result } | undefined;
  return (x) => {
    if (last?.x !== x) last = { x, result: compute(x) };
    return last.result;
  };
}
