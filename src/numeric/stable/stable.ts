import { clamp } from "../arrays.js";
import { addPowers, shiftMoments } from "../moments.js";
import { bracketCrossing, climb } from "../optimise/search-line.js";
import { gaussLegendre } from "../quadrature.js";
import type { Random } from "../random.js";
import { logGamma } from "../special/gamma.js";
import { stableLogs, stableTangent } from "./stable-integral.js";
import { StableTable } from "./stable-table.js";

/** The usual parameters, which are SciPy's and Nolan's S1. Above alpha = 1, `location` is the mean. */
export interface StableUnit {
  readonly alpha: number;
  readonly beta: number;
  readonly scale: number;
  readonly location: number;
}

/** Below this the peak is too narrow for doubles. */
export const LEAST_ALPHA = 0.1;
/** Below this alpha the law crowds around its location. Above it, the crowd is beta tan(πα/2) away. */
const SPIKED_BELOW = 0.75;
/** From this far beyond its start, a heavy tail is a plain power. */
const POWER_FROM = 1e10;
const rule = gaussLegendre(8);
const massOnly = new Float64Array(1);

/** How far the crowd of a law's values lies from its location. Nolan's S0 location is the sum of the two. */
export function stableDrift({ alpha, beta, scale }: Omit<StableUnit, "location">): number {
  return beta * scale * (alpha === 1 ? (2 / Math.PI) * Math.log(scale) : stableTangent(alpha));
}

/** A stable law of scale 1, moved so that its peak is near 0. */
export class StableLaw {
  /** The usual location lies this far below 0. */
  private readonly shift: number;
  /** About that of the peak. */
  private readonly width: number;
  private readonly table: StableTable;
  private cachedMode?: number;

  constructor(
    private readonly alpha: number,
    private readonly beta: number,
  ) {
    const isSpiked = alpha < SPIKED_BELOW;
    this.shift = isSpiked ? 0 : beta * stableTangent(alpha);
    this.width = isSpiked ? Math.exp((logGamma(1 / alpha) - logGamma(3 / alpha)) / 2) : 1;
    this.table = new StableTable(stableLogs(alpha, beta, this.shift), this.width);
  }

  /** Where this law's 0 lies for a unit of its shape. */
  originOf(unit: StableUnit): number {
    return unit.location + (this.alpha < SPIKED_BELOW ? 0 : stableDrift(unit));
  }

  logDensity(x: number): number {
    return this.table.at(x, 0);
  }

  get mode(): number {
    const { width, alpha, beta } = this;
    const height = (u: number) => this.logDensity(width * Math.sinh(u));
    this.cachedMode ??= width * Math.sinh(climb(height, alpha < SPIKED_BELOW ? 2 * beta : 0, 0.25, false));
    return this.cachedMode;
  }

  logMass(low: number, high: number): number {
    if (!(low < high)) return -Infinity;
    // The difference is taken in the nearer tail.
    const isAbove = high === Infinity || low > this.mode;
    const [outer, inner] = isAbove ? [low, high] : [high, low];
    const logOuter = Number.isFinite(outer) ? Math.min(0, this.table.at(outer, isAbove ? 2 : 1)) : 0;
    if (logOuter === -Infinity || !Number.isFinite(inner)) return logOuter;
    const share = -Math.expm1(this.table.at(inner, isAbove ? 2 : 1) - logOuter);
    if (share > 0.01) return logOuter + Math.log(share);
    return this.integrate(low, high, massOnly) + Math.log(massOnly[0]);
  }

  /** The moments about the interval's highest point, given that the value is in it. NaN for each that does not exist. */
  moments(low: number, high: number, moments: Float64Array): void {
    const { alpha } = this;
    const isOpen = (low === -Infinity && this.isHeavy(-1)) || (high === Infinity && this.isHeavy(1));
    const existing = isOpen ? moments.subarray(0, Math.ceil(alpha)) : moments;
    moments.fill(Number.NaN).fill(1, 0, 1);
    if (existing.length < 2) return;
    if (low === -Infinity && high === Infinity) {
      // All that a whole law has is a mean, unless it is normal, with variance 2.
      for (let k = 1; k < existing.length; k++) existing[k] = k % 2 ? 0 : 2 * (k - 1) * existing[k - 2];
      shiftMoments(existing, -this.shift - this.mode);
      return;
    }
    this.integrate(low, high, existing);
    for (let k = existing.length - 1; k >= 0; k--) existing[k] /= existing[0];
  }

  /** Whether the tail below (-1) or above (1) falls as a power. */
  isHeavy(side: number): boolean {
    return this.alpha < 2 && this.beta !== -side;
  }

  /**
   * totals[k] = the integral of (x - peak)^k times the density, over the density at the peak, whose log is returned.
   * It walks away from the interval's highest point, in steps over which the density falls by a few nats at most.
   */
  private integrate(low: number, high: number, totals: Float64Array): number {
    const peak = clamp(this.mode, low, high);
    const logPeak = this.logDensity(peak);
    const logHeight = (offset: number) => this.logDensity(peak + offset) - logPeak;
    // Where the logs are too coarse to compare, the peak stands for the whole interval.
    totals.fill(0).fill(logPeak < -1e12 ? 1 : 0, 0, 1);
    if (logPeak < -1e12) return logPeak;
    for (const side of [-1, 1]) {
      const room = side < 0 ? peak - low : high - peak;
      const end = room < Infinity ? room : POWER_FROM * (1 + Math.abs(peak) + Math.abs(this.shift));
      const negligible = this.isHeavy(side) ? -700 : -70;
      let [done, here, step] = [0, 0, Infinity];
      while (done < end && here > negligible) {
        const widest = Math.hypot(this.width, peak + side * done) / 2;
        step = Math.min(2 * step, widest, end - done);
        while (step > 1e-13 * widest && logHeight(side * (done + step)) < here - 4) step /= 2;
        for (let i = 0; i < rule.nodes.length; i++) {
          const offset = side * (done + step * rule.nodes[i]);
          addPowers(totals, offset, step * rule.weights[i] * Math.exp(logHeight(offset)));
        }
        done = step < end - done ? done + step : end;
        here = logHeight(side * done);
      }
      if (room < Infinity || !this.isHeavy(side)) continue;
      for (let k = 0; k < totals.length; k++)
        totals[k] += (Math.exp(here) * end * (side * end) ** k) / (this.alpha - k);
    }
    return logPeak;
  }

  /** The value with this share of the interval's mass below it. */
  quantile(p: number, low = -Infinity, high = Infinity): number {
    const wanted = Math.log(p) + this.logMass(low, high);
    const valueAt = (u: number) => clamp(this.width * Math.sinh(u), low, high);
    const excess = (u: number) => this.logMass(low, valueAt(u)) - wanted;
    const start = Math.asinh(clamp(this.mode, low, high) / this.width);
    let reach = 0.5;
    while (reach < 500 && !(excess(start - reach) < 0 && excess(start + reach) >= 0)) reach *= 2;
    return valueAt(bracketCrossing(excess, [start - reach, start + reach], false)[1]);
  }

  sample(low: number, high: number, random: Random): number {
    for (let tries = 0; tries < 20; tries++) {
      const x = this.draw(random);
      if (x >= low && x <= high && Number.isFinite(x)) return x;
    }
    return this.quantile(1 - random.next(), low, high);
  }

  /** Chambers, Mallows and Stuck (1976). */
  private draw(random: Random): number {
    const { alpha, beta } = this;
    const angle = Math.PI * (random.next() - 0.5);
    const wait = random.exponential();
    // So near 1, the general form loses more to rounding than this one does by being for 1 itself.
    if (Math.abs(alpha - 1) < 1e-8) {
      const lever = 1 + (2 / Math.PI) * beta * angle;
      return lever * Math.tan(angle) - (2 / Math.PI) * beta * Math.log((wait * Math.cos(angle)) / lever);
    }
    const skew = beta * stableTangent(alpha);
    const rest = (1 - alpha) * angle;
    const first = (Math.sin(alpha * angle) + skew * Math.cos(alpha * angle)) / Math.cos(angle);
    const second = (Math.cos(rest) + skew * Math.sin(rest)) / (wait * Math.cos(angle));
    return first * second ** ((1 - alpha) / alpha) - this.shift;
  }
}
