// The exponential and geometric families: one curve, over the reals or over the whole numbers.
import type { Interval } from "../../data/evidence/region.js";
import { humpMoments } from "../../numeric/normal/hump.js";
import type { Random } from "../../numeric/random.js";
import { FixedLeaf, namedFamily } from "./fixed.js";
import type { Leaf } from "./leaf.js";

/** A unit is highest at its start, and falls by `rate` nats for each 1 after that. */
interface Decay {
  readonly start: number;
  readonly rate: number;
  readonly logPeak: number;
}

abstract class DecayLeaf extends FixedLeaf {
  protected abstract readonly whole: boolean;
  protected abstract readonly decays: readonly Decay[];

  /** The probability of the interval, given that its lower end is reached. */
  private shareOf(unit: number, interval: Interval): number {
    const length = interval.high - this.mode(unit, interval) + (this.whole ? 1 : 0);
    return length > 0 ? -Math.expm1(-this.decays[unit].rate * length) : 0;
  }

  logPoint(unit: number, value: number): number {
    const { start, rate, logPeak } = this.decays[unit];
    return value < start ? -Infinity : Math.max(logPeak - rate * (value - start), -1e290);
  }

  logMass(unit: number, interval: Interval): number {
    const logReached = this.logPoint(unit, this.mode(unit, interval)) - this.decays[unit].logPeak;
    return logReached + Math.log(this.shareOf(unit, interval));
  }

  moments(unit: number, interval: Interval, centre: number, moments: Float64Array): void {
    const { rate } = this.decays[unit];
    const peak = this.mode(unit, interval);
    const logHeight = (offset: number) => -rate * offset;
    const hump = { peak, low: peak, high: interval.high, whole: this.whole, step: 1 / rate, logHeight };
    humpMoments(hump, centre, moments);
  }

  outgrows(unit: number, t: number): boolean {
    return t >= this.decays[unit].rate;
  }

  mode(unit: number, { low }: Interval): number {
    return Math.max(low, this.decays[unit].start);
  }

  sample(unit: number, interval: Interval, random: Random): number {
    const offset = -Math.log1p(-random.next() * this.shareOf(unit, interval)) / this.decays[unit].rate;
    return Math.min(this.mode(unit, interval) + (this.whole ? Math.floor(offset) : offset), interval.high);
  }
}

/** Parameters: each unit's rate, which is 1 over its mean. */
class ExponentialLeaf extends DecayLeaf implements Leaf {
  readonly family = "exponential";
  protected readonly whole = false;
  protected readonly decays = Array.from(this.parameters, (rate) => ({ start: 0, rate, logPeak: Math.log(rate) }));

  characteristic(unit: number, t: number): [number, number] {
    const angle = Math.atan2(t, this.parameters[unit]);
    return [Math.cos(angle) ** 2, Math.cos(angle) * Math.sin(angle)];
  }
}

/** Parameters: for each unit, the probability `p` of its least value, and that value, `start`. */
class GeometricLeaf extends DecayLeaf implements Leaf {
  readonly family = "geometric";
  protected readonly whole = true;
  protected readonly decays = Array.from({ length: this.width }, (_, unit) => {
    const [p, start] = this.parameters.subarray(2 * unit);
    // At p = 1 the rate is kept finite, and large enough that the next value underflows.
    return { start, rate: Math.min(-Math.log1p(-p), 750), logPeak: Math.log(p) };
  });

  characteristic(unit: number, t: number): [number, number] {
    const [p, start] = this.parameters.subarray(2 * unit);
    // 1 - (1 - p) exp(it), without cancelling.
    const [re, im] = [p + 2 * (1 - p) * Math.sin(t / 2) ** 2, -(1 - p) * Math.sin(t)];
    const [size, angle] = [p / Math.hypot(re, im), start * t - Math.atan2(im, re)];
    return [size * Math.cos(angle), size * Math.sin(angle)];
  }
}

export const exponential = namedFamily({
  name: "exponential",
  fields: ["rate"],
  columnType: "real",
  Layer: ExponentialLeaf,
  flawInUnit: ({ rate }) =>
    rate >= 1e-150 && rate <= 1e150 ? undefined : "its rate must lie between 1e-150 and 1e150",
});

export const geometric = namedFamily({
  name: "geometric",
  fields: ["p", "start"],
  columnType: "integer",
  Layer: GeometricLeaf,
  flawInUnit({ p, start }) {
    if (!(p >= 1e-15 && p <= 1)) return "its p must lie between 1e-15 and 1";
    return Number.isSafeInteger(start) ? undefined : "its start must be a whole number";
  },
});

export const exponentialLeaf = exponential.layer;
export const geometricLeaf = geometric.layer;
