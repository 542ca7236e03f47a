import type { Interval } from "../../data/evidence/region.js";
import { clamp } from "../../numeric/arrays.js";
import { shiftMoments } from "../../numeric/moments.js";
import type { Random } from "../../numeric/random.js";
import { LEAST_ALPHA, StableLaw } from "../../numeric/stable/stable.js";
import { stableTangent } from "../../numeric/stable/stable-integral.js";
import { FixedLeaf, namedFamily } from "./fixed.js";
import type { Leaf } from "./leaf.js";

/** A unit's value is origin + scale * (a value of its law). */
interface Placed {
  readonly law: StableLaw;
  readonly origin: number;
  readonly scale: number;
  readonly logScale: number;
}

/** Alpha-stable distributions. Parameters: alpha, beta, scale and location for each unit in turn, as in `StableUnit`. */
class StableLeaf extends FixedLeaf implements Leaf {
  readonly family = "stable";
  private readonly units = Array.from({ length: this.width }, (_, unit): Placed => {
    const [alpha, beta, scale, location] = this.parameters.subarray(4 * unit);
    const law = new StableLaw(alpha, beta);
    return { law, origin: law.originOf({ alpha, beta, scale, location }), scale, logScale: Math.log(scale) };
  });

  /** The interval on the scale of the unit's law, and whether rounding leaves little or nothing of it there. */
  private within(unit: number, interval: Interval): Interval & { isSliver: boolean } {
    const { origin, scale } = this.units[unit];
    const [low, high] = [(interval.low - origin) / scale, (interval.high - origin) / scale];
    return { low, high, isSliver: !(high - low >= 1e-10 * Math.min(Math.abs(low), Math.abs(high))) };
  }

  logPoint(unit: number, value: number): number {
    const { law, origin, scale, logScale } = this.units[unit];
    return law.logDensity((value - origin) / scale) - logScale;
  }

  logMass(unit: number, interval: Interval): number {
    if (!(interval.low < interval.high)) return -Infinity;
    const { low, high, isSliver } = this.within(unit, interval);
    if (!isSliver) return this.units[unit].law.logMass(low, high);
    const length = Math.min(interval.high - interval.low, Number.MAX_VALUE);
    return Math.min(0, this.logPoint(unit, this.mode(unit, interval)) + Math.log(length));
  }

  moments(unit: number, interval: Interval, centre: number, moments: Float64Array): void {
    const { law, scale } = this.units[unit];
    const { low, high, isSliver } = this.within(unit, interval);
    if (isSliver) moments.fill(0).fill(1, 0, 1);
    else law.moments(low, high, moments);
    for (let k = 1; k < moments.length; k++) moments[k] *= scale ** k;
    shiftMoments(moments, this.mode(unit, interval) - centre);
  }

  mode(unit: number, { low, high }: Interval): number {
    const { law, origin, scale } = this.units[unit];
    return clamp(origin + scale * law.mode, low, high);
  }

  sample(unit: number, interval: Interval, random: Random): number {
    const { law, origin, scale } = this.units[unit];
    const { low, high, isSliver } = this.within(unit, interval);
    if (isSliver) return this.mode(unit, interval);
    const value = clamp(origin + scale * law.sample(low, high, random), -Number.MAX_VALUE, Number.MAX_VALUE);
    return clamp(value, interval.low, interval.high);
  }

  outgrows(unit: number, t: number): boolean {
    return t !== 0 && this.units[unit].law.isHeavy(Math.sign(t));
  }

  characteristic(unit: number, t: number): [number, number] {
    const [alpha, beta, scale, location] = this.parameters.subarray(4 * unit);
    const power = Math.abs(scale * t) ** alpha;
    const size = Math.exp(-power);
    if (t === 0 || size === 0) return [size, 0];
    const skew = alpha === 1 ? (-2 / Math.PI) * Math.log(Math.abs(t)) : stableTangent(alpha);
    const angle = t * location + power * beta * Math.sign(t) * skew;
    return [size * Math.cos(angle), size * Math.sin(angle)];
  }
}

export const stable = namedFamily({
  name: "stable",
  fields: ["alpha", "beta", "scale", "location"],
  columnType: "real",
  Layer: StableLeaf,
  flawInUnit({ alpha, beta, scale, location }) {
    if (!(alpha >= LEAST_ALPHA && alpha <= 2)) return `its alpha must lie between ${LEAST_ALPHA} and 2`;
    if (!(Math.abs(beta) <= 1)) return "its beta must lie between -1 and 1";
    if (!(scale >= 1e-100 && scale <= 1e100)) return "its scale must lie between 1e-100 and 1e100";
    return Math.abs(location) < 1e150 ? undefined : "its location must be a number within ±1e150";
  },
});

export const stableLeaf = stable.layer;
