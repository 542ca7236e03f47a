import { indices } from "./arrays.js";
import { scramble } from "./hash.js";

const TWO_32 = 2 ** 32;

/**
 * A seeded stream (sfc32). Streams with different keys, such as (seed, row), are independent and cheap to start,
 * which lets work be split in any way without changing its answers.
 */
export class Random {
  private a = 0x243f6a88;
  private b = 0x13198a2e;
  private c = 0x299f31d0;
  private counter = 1;

  constructor(seed: number, ...stream: number[]) {
    this.absorb(seed);
    for (const key of stream) this.absorb(key);
  }

  private absorb(key: number): void {
    this.a = scramble(this.a ^ key);
    this.b = scramble(this.b + this.a + Math.floor(key / TWO_32));
    this.c = scramble(this.c ^ this.b);
    for (let round = 0; round < 4; round++) this.word();
  }

  /** 32 random bits, unsigned. */
  word(): number {
    const result = (this.a + this.b + this.counter) | 0;
    this.counter = (this.counter + 1) | 0;
    this.a = this.b ^ (this.b >>> 9);
    this.b = (this.c + (this.c << 3)) | 0;
    this.c = (((this.c << 21) | (this.c >>> 11)) + result) | 0;
    return result >>> 0;
  }

  /** Uniform on [0, 1), with all 53 bits. */
  next(): number {
    return ((this.word() >>> 5) * 2 ** 26 + (this.word() >>> 6)) / 2 ** 53;
  }

  /** Uniform on 0, ..., count - 1. */
  below(count: number): number {
    return Math.floor(this.next() * count);
  }

  /** Of mean 1. */
  exponential(): number {
    return -Math.log(1 - this.next());
  }

  normal(): number {
    return Math.sqrt(2 * this.exponential()) * Math.cos(2 * Math.PI * this.next());
  }

  /** A gamma variable of scale 1 (Marsaglia and Tsang, 2000). A shape far below 1 can give 0: see `logOfGamma`. */
  gamma(shape: number): number {
    if (shape === 1) return this.exponential();
    if (shape < 1) return Math.exp(this.logOfGamma(shape));
    const centre = shape - 1 / 3;
    const step = 1 / Math.sqrt(9 * centre);
    for (;;) {
      const z = this.normal();
      const root = 1 + step * z;
      if (root <= 0) continue;
      const cube = root * root * root;
      const u = this.next();
      const square = z * z;
      if (u < 1 - 0.0331 * square * square || Math.log(u) < square / 2 + centre * (1 - cube + Math.log(cube))) {
        return centre * cube;
      }
    }
  }

  /** The log of a gamma variable, which does not underflow however small the shape (Ahrens and Dieter, 1974). */
  logOfGamma(shape: number): number {
    if (shape >= 1) return Math.log(this.gamma(shape));
    const area = 1 + shape / Math.E;
    for (;;) {
      const mark = area * (1 - this.next());
      if (mark <= 1) {
        const log = Math.log(mark) / shape;
        if (log < -40 || this.next() < Math.exp(-Math.exp(log))) return log;
      } else {
        const log = Math.log(-Math.log((area - mark) / shape));
        if (this.next() < Math.exp((shape - 1) * log)) return log;
      }
    }
  }

  /** Turns the concentrations from `start` up to `end`, in place, into a draw from their Dirichlet distribution. */
  dirichlet(values: Float64Array, start = 0, end = values.length): void {
    let largest = 0;
    for (let i = start; i < end; i++) if (values[i] > largest) largest = values[i];
    if (largest >= 1) {
      for (let i = start; i < end; i++) values[i] = this.gamma(values[i]);
    } else {
      // Every draw could underflow, so they are compared as logs.
      let high = -Infinity;
      for (let i = start; i < end; i++) {
        values[i] = this.logOfGamma(values[i]);
        if (values[i] > high) high = values[i];
      }
      for (let i = start; i < end; i++) values[i] = Math.exp(values[i] - high);
    }
    let total = 0;
    for (let i = start; i < end; i++) total += values[i];
    for (let i = start; i < end; i++) values[i] /= total;
  }

  /** A position, counted from `start`, drawn in proportion to its weight. Some weight must be positive. */
  pick(weights: ArrayLike<number>, start = 0, end = weights.length): number {
    let total = 0;
    for (let i = start; i < end; i++) total += weights[i];
    let remaining = this.next() * total;
    let last = start;
    for (let i = start; i < end && remaining >= 0; i++) {
      if (weights[i] > 0) last = i;
      remaining -= weights[i];
    }
    return last - start;
  }

  /** With `last`, only that many places at the end are sure to hold a uniform sample. */
  shuffle(items: Int32Array, last = items.length): Int32Array {
    for (let i = items.length - 1; i > 0 && i >= items.length - last; i--) {
      const j = this.below(i + 1);
      const item = items[i];
      items[i] = items[j];
      items[j] = item;
    }
    return items;
  }

  shuffled<Item>(items: readonly Item[]): Item[] {
    return Array.from(this.shuffle(indices(items.length)), (position) => items[position]);
  }

  /** Whether to take the next of `left` items, of which `wanted` are still to be taken (Knuth, algorithm S). */
  selects(wanted: number, left: number): boolean {
    return this.below(left) < wanted;
  }

  /** Where the item after `seen` others goes in a uniform sample of `room`, or -1 if nowhere (Knuth, algorithm R). */
  reservoirPlace(seen: number, room: number): number {
    const place = seen < room ? seen : this.below(seen + 1);
    return place < room ? place : -1;
  }
}
