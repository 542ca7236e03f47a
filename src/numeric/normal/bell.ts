import { clamp } from "../arrays.js";
import { addPowers, shiftMoments } from "../moments.js";
import { gaussLegendre } from "../quadrature.js";
import type { Random } from "../random.js";
import { millsRatio } from "../special/mills-ratio.js";

/**
 * The curve exp(-z²/2), z = (x - mean) / std, cut to a non-empty [low, high]: over the reals, or over the
 * integers alone. Everything here is worked out relative to its peak, so that far tails keep their precision.
 */
export interface Bell {
  readonly mean: number;
  readonly std: number;
  readonly low: number;
  readonly high: number;
  readonly whole: boolean;
}

/** What lies this many nats below the peak cannot change a double. */
const NEGLIGIBLE_NATS = 45;
/** Where the curve changes this little from one integer to the next, three corrections to an integral reach 1e-11. */
const SMOOTH = { leastStd: 6, mostSlope: 0.2, leastTerms: 32 };
/** Euler-Maclaurin for the midpoint rule: the factors of the first, third and fifth Taylor coefficients. */
const CORRECTIONS = [-1 / 24, (7 * 6) / 5760, (-31 * 120) / 967680];
const ROOT_TWO_PI = Math.sqrt(2 * Math.PI);

const rule = gaussLegendre(32);
const massOnly = new Float64Array(1);
const taylor = new Float64Array(6);

export function peakOf({ mean, low, high, whole }: Bell): number {
  return clamp(whole ? Math.round(mean) : mean, low, high);
}

/** The log of the curve at x. It stays finite however far out x is, since only the impossible may have log 0. */
export function logHeight(mean: number, std: number, x: number): number {
  const z = (x - mean) / std;
  return Math.max(-0.5 * z * z, -1e290);
}

/** A bell seen from its peak: the height at peak + t * std is exp(-t * (t / 2 + slope)). */
interface View {
  readonly peak: number;
  readonly slope: number;
  /** The ends of the part that matters, as distances from the peak in the bell's own units. */
  readonly from: number;
  readonly to: number;
}

export function viewOf(bell: Bell): View {
  const peak = peakOf(bell);
  const slope = clamp((peak - bell.mean) / bell.std, -1e150, 1e150);
  const steepness = Math.abs(slope);
  const reach = (bell.std * 2 * NEGLIGIBLE_NATS) / (Math.sqrt(slope * slope + 2 * NEGLIGIBLE_NATS) + steepness);
  const span = bell.whole ? Math.ceil(reach) : reach;
  return { peak, slope, from: Math.max(bell.low - peak, -span), to: Math.min(bell.high - peak, span) };
}

export function height(t: number, slope: number): number {
  return Math.exp(-t * (t / 2 + slope));
}

/** totals[k] = the integral of t^k * height(t) from a to b, where a <= 0 <= b. */
function integrate(a: number, b: number, slope: number, totals: Float64Array): void {
  const isNarrow = (b - a) * Math.max(1, Math.abs(slope)) < 0.5;
  // The closed form takes differences of nearly equal numbers in both of these cases.
  if (isNarrow || (Math.abs(slope) > 8 && totals.length > 1)) {
    totals.fill(0);
    for (let i = 0; i < rule.nodes.length; i++) {
      const t = a + (b - a) * rule.nodes[i];
      addPowers(totals, t, (b - a) * rule.weights[i] * height(t, slope));
    }
    return;
  }
  let atA = height(a, slope);
  let atB = height(b, slope);
  const left = atA * millsRatio(Math.abs(a + slope));
  const right = atB * millsRatio(Math.abs(b + slope));
  if (a + slope >= 0) totals[0] = left - right;
  else if (b + slope <= 0) totals[0] = right - left;
  else totals[0] = ROOT_TWO_PI * Math.exp((slope * slope) / 2) - left - right;
  for (let k = 1; k < totals.length; k++) {
    totals[k] = (k > 1 ? (k - 1) * totals[k - 2] : 0) - slope * totals[k - 1] + atA - atB;
    atA *= a;
    atB *= b;
  }
}

/** Adds what separates the sum over a grid of the given step from the integral, at the end t. */
function correctEnd(t: number, sign: number, slope: number, step: number, totals: Float64Array): void {
  taylor[0] = height(t, slope);
  for (let n = 1; n < taylor.length; n++) {
    taylor[n] = (-(t + slope) * step * taylor[n - 1] - (n > 1 ? step * step * taylor[n - 2] : 0)) / n;
  }
  for (let k = 0; k < totals.length; k++) {
    totals[k] += sign * step * (CORRECTIONS[0] * taylor[1] + CORRECTIONS[1] * taylor[3] + CORRECTIONS[2] * taylor[5]);
    for (let n = taylor.length - 1; n >= 0; n--) taylor[n] = t * taylor[n] + (n > 0 ? step * taylor[n - 1] : 0);
  }
}

/** Adds the terms at `step`, twice `step`, and so on. Each height follows from the last by two products. */
function addTerms(count: number, step: number, slope: number, totals: Float64Array): void {
  const curvature = Math.exp(-step * step);
  let ratio = height(step, slope);
  let term = Math.abs(step);
  for (let n = 1; n <= count; n++) {
    term *= ratio;
    ratio *= curvature;
    addPowers(totals, n * step, term);
  }
}

/** As `integrate`, or the sum that stands in for it on the integers. */
function total({ std, whole }: Bell, { slope, from, to }: View, totals: Float64Array): void {
  const step = 1 / std;
  if (!whole) {
    integrate(from * step, to * step, slope, totals);
  } else if (std < SMOOTH.leastStd || Math.abs(slope) * step > SMOOTH.mostSlope || to - from < SMOOTH.leastTerms) {
    totals.fill(0);
    totals[0] = step;
    addTerms(to, step, slope, totals);
    addTerms(-from, -step, slope, totals);
  } else {
    const [a, b] = [(from - 0.5) * step, (to + 0.5) * step];
    integrate(a, b, slope, totals);
    correctEnd(a, -1, slope, step, totals);
    correctEnd(b, 1, slope, step, totals);
  }
}

/** The log of the area under the curve, or of the sum of its values. */
export function logArea(bell: Bell): number {
  const view = viewOf(bell);
  total(bell, view, massOnly);
  return logHeight(bell.mean, bell.std, view.peak) + Math.log(massOnly[0] * bell.std);
}

/** Fills `moments[k]` with the expectation of (X - centre)^k, for X distributed as the curve. */
export function bellMoments(bell: Bell, centre: number, moments: Float64Array): void {
  const view = viewOf(bell);
  total(bell, view, moments);
  let scale = 1 / moments[0];
  for (let k = 0; k < moments.length; k++) {
    moments[k] *= scale;
    scale *= bell.std;
  }
  shiftMoments(moments, view.peak - centre);
}

/** Rejection from a uniform draw over the part that matters. It accepts one in 8 at the centre, one in 45 at worst. */
export function sampleBell(bell: Bell, random: Random): number {
  const { peak, slope, from, to } = viewOf(bell);
  for (;;) {
    const offset = from + (bell.whole ? random.below(to - from + 1) : random.next() * (to - from));
    if (random.next() < height(offset / bell.std, slope)) return clamp(peak + offset, bell.low, bell.high);
  }
}
