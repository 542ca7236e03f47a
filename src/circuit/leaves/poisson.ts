import type { Interval } from "../../data/evidence/region.js";
import { clamp } from "../../numeric/arrays.js";
import { type Hump, humpMoments, logHumpArea, sampleHump } from "../../numeric/normal/hump.js";
import type { Random } from "../../numeric/random.js";
import { LOG_ROOT_TWO_PI, logFactorial, stirlingError } from "../../numeric/special/gamma.js";
import { FixedLeaf, namedFamily } from "./fixed.js";
import type { Leaf } from "./leaf.js";

const logFactorials = Float64Array.from({ length: 128 }, (_, n) => logFactorial(n));

/** Past the table, Stirling's formula is folded in (Loader 2000), so that large terms never cancel. */
function logPoisson(rate: number, logRate: number, count: number): number {
  if (count < logFactorials.length) return count * logRate - rate - (logFactorials[count] ?? logFactorial(count));
  const excess = (rate - count) / count;
  const deviance = count * (excess - (excess > -0.5 ? Math.log1p(excess) : logRate - Math.log(count)));
  return Math.max(-deviance - (LOG_ROOT_TWO_PI + Math.log(count) / 2) - stirlingError(count), -1e290);
}

/** Poisson distributions on 0, 1, 2 and so on. Parameters: each unit's rate, which is its mean. */
class PoissonLeaf extends FixedLeaf implements Leaf {
  readonly family = "poisson";
  private readonly logRates = this.parameters.map(Math.log);

  private within(unit: number, interval: Interval): Hump {
    const peak = this.mode(unit, interval);
    const logPeak = this.logPoint(unit, peak);
    // So far out that neighbours' logs cannot be told apart, the peak stands for its whole tail.
    const { low, high } = logPeak < -1e13 ? { low: peak, high: peak } : interval;
    const logHeight = (offset: number) => this.logPoint(unit, peak + offset) - logPeak;
    return { peak, low: Math.max(low, 0), high, whole: true, step: 1, logHeight };
  }

  logPoint(unit: number, value: number): number {
    return value < 0 ? -Infinity : logPoisson(this.parameters[unit], this.logRates[unit], value);
  }

  logMass(unit: number, interval: Interval): number {
    if (interval.high < Math.max(interval.low, 0)) return -Infinity;
    if (interval.low <= 0 && interval.high === Infinity) return 0;
    const hump = this.within(unit, interval);
    return Math.min(0, this.logPoint(unit, hump.peak) + logHumpArea(hump));
  }

  moments(unit: number, interval: Interval, centre: number, moments: Float64Array): void {
    humpMoments(this.within(unit, interval), centre, moments);
  }

  mode(unit: number, { low, high }: Interval): number {
    return clamp(Math.floor(this.parameters[unit]), low, high);
  }

  sample(unit: number, interval: Interval, random: Random): number {
    return sampleHump(this.within(unit, interval), random);
  }

  characteristic(unit: number, t: number): [number, number] {
    const rate = this.parameters[unit];
    const size = Math.exp(-2 * rate * Math.sin(t / 2) ** 2);
    return [size * Math.cos(rate * Math.sin(t)), size * Math.sin(rate * Math.sin(t))];
  }
}

export const poisson = namedFamily({
  name: "poisson",
  fields: ["rate"],
  columnType: "integer",
  Layer: PoissonLeaf,
  flawInUnit: ({ rate }) => (rate >= 1e-150 && rate <= 1e15 ? undefined : "its rate must lie between 1e-150 and 1e15"),
});

export const poissonLeaf = poisson.layer;
