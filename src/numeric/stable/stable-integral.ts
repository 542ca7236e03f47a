// The standard stable law, worked out directly: Zolotarev's integral as Nolan (1997) gives it, and a series far out.

import { clamp } from "../arrays.js";
import { bracketCrossing } from "../optimise/search-line.js";
import { logFactorial, logGamma } from "../special/gamma.js";

/** The logs of the density at a point, and of the masses below and above it. */
export type StableLogs = [density: number, below: number, above: number];

/** Only the impossible may have the log of 0. */
const LEAST_LOG = -1e290;
/** The integral has no form at alpha = 1, so within this of it the two sides are blended. */
const NEAR_ONE = 1e-5;
/** The series takes over where each term is about this share of the last. */
const SERIES_RATIO = 1e-4;
/** Where g is above this throughout, the density is far below any double, and Laplace's method gives its log. */
const LAPLACE_FROM = 1e4;

/** tan(πα/2), precise near both 1 and 2. It is taken as 0 at 1, where the usual parameters need no shift. */
export function stableTangent(alpha: number): number {
  if (alpha === 1) return 0;
  return alpha > 1.5 ? -Math.tan((Math.PI * (2 - alpha)) / 2) : 1 / Math.tan((Math.PI * (1 - alpha)) / 2);
}

/**
 * The law at z > 0, for alpha other than 1. The angle runs over `length`, at s from one end and r from the other, and
 * s / r = exp(w). Every sine is taken of the smaller of two supplementary angles, so neither end loses precision.
 */
class RightSide {
  private readonly length: number;
  /** π - length, and π - alpha * length. */
  private readonly delta: number;
  private readonly epsilon: number;
  private readonly logCosine: number;
  // What `logG` found at its latest point.
  private s = 0;
  private r = 0;
  private slope = 0;

  constructor(
    private readonly alpha: number,
    beta: number,
  ) {
    const tangent = Math.abs(stableTangent(alpha));
    const [rise, run] = [(1 + beta) * tangent, 1 - beta * tangent * tangent];
    this.length = Math.atan2(rise, alpha < 1 ? run : -run) / alpha;
    this.epsilon = Math.atan2(rise, alpha < 1 ? -run : run);
    this.delta = alpha < 1 ? Math.atan2((1 - beta) * tangent, 2 - run) / alpha : Math.PI - this.length;
    this.logCosine = -Math.log(Math.hypot(1, beta * tangent));
  }

  /** Nolan's log g, less the part that depends on z. It is monotonic in w. */
  private logG(w: number): number {
    const { alpha, length, delta, epsilon } = this;
    const ratio = Math.exp(w);
    const r = length / (1 + ratio);
    const s = r * ratio;
    const a = r < 2 ? r : -(delta + s);
    const b = alpha * s < 2 ? alpha * s : -(epsilon + alpha * r);
    const c = alpha * s + r < 2 ? alpha * s + r : -(alpha < 1 ? delta + (1 - alpha) * s : epsilon + (alpha - 1) * r);
    const sinA = Math.abs(Math.sin(a));
    const power = alpha / (alpha - 1);
    const bySide = (1 - power) / Math.tan(a) - (power * alpha) / Math.tan(b) + (alpha - 1) / Math.tan(c);
    this.s = s;
    this.r = r;
    this.slope = Math.abs((bySide * s * r) / length);
    return power * Math.log(sinA / Math.abs(Math.sin(b))) + Math.log(Math.abs(Math.sin(c)) / sinA);
  }

  at(z: number): StableLogs {
    const { alpha, length, delta, epsilon } = this;
    if (length === 0) return [-Infinity, 0, -Infinity];
    const logRatio = -alpha * Math.log(z) - this.logCosine;
    if (epsilon > 0 && logRatio < Math.log(SERIES_RATIO)) return this.series(z, logRatio);
    const offset = -logRatio / (alpha - 1);
    // On a side with a thin tail, g does not fall to 0.
    const isThin = (alpha < 1 ? delta : epsilon) === 0;
    const least = isThin ? Math.abs(1 - alpha) * Math.exp(offset - (alpha / (alpha - 1)) * Math.log(alpha)) : 0;
    const floor = Math.min(least, -LEAST_LOG);
    const width = Math.sqrt(Math.PI / (2 * alpha * floor));
    const [peak, inner, outer] = floor > LAPLACE_FROM ? [floor * width, width, 0] : this.integrals(offset, floor);
    const density = Math.log((alpha * peak) / (Math.PI * Math.abs(alpha - 1))) - Math.log(z) - floor;
    // The integrals of exp(-g) and of 1 - exp(-g), over π.
    const logKept = Math.log(inner / Math.PI) - floor;
    const lost = (outer * Math.exp(-floor) - length * Math.expm1(-floor)) / Math.PI;
    if (alpha > 1) return [density, Math.log(delta / Math.PI + lost), logKept];
    return [density, isThin ? logKept : Math.log(delta / Math.PI + Math.exp(logKept)), Math.log(lost)];
  }

  private series(z: number, logRatio: number): StableLogs {
    const { alpha, epsilon, length } = this;
    let density = 0;
    let above = 0;
    for (let k = 1; k <= 5; k++) {
      const sine = epsilon < 2 ? Math.sin(k * epsilon) : (-1) ** (k + 1) * Math.sin(k * alpha * length);
      const term = (sine / Math.PI) * Math.exp(logGamma(k * alpha) - logFactorial(k) + (k - 1) * logRatio);
      above += term;
      density += term * k * alpha;
    }
    const logAbove = Math.log(above) + logRatio;
    return [Math.log(density) + logRatio - Math.log(z), Math.log1p(-Math.exp(logAbove)), logAbove];
  }

  /**
   * The integrals of g exp(-g), exp(-g) and 1 - exp(-g), each times exp(floor). Taking the last two by parts gives all
   * three one sharp peak, on which a trapezoid rule is centred. Its steps widen as a sinh, and halve until it settles.
   */
  private integrals(offset: number, floor: number): number[] {
    const rising = this.alpha < 1 ? 1 : -1;
    const excess = (w: number) => offset + this.logG(rising * w) - Math.log1p(floor);
    let reach = 2;
    while (reach < 500 && !(excess(-reach) < 0 && excess(reach) >= 0)) reach *= 4;
    const centre = rising * bracketCrossing(excess, [-reach, reach], false)[1];
    this.logG(centre);
    const scale = 3 / Math.max(1, this.slope * (1 + floor));
    const sums = [0, 0, 0];
    const addFrom = (first: number, stride: number) => {
      for (let v = first; ; v += stride) {
        const grown = Math.exp(v);
        const w = centre + (scale * (grown - 1 / grown)) / 2;
        if (Math.abs(w) > 650) return;
        const logG = offset + this.logG(w);
        const height = (Math.exp(logG - Math.exp(logG) + floor) * scale * (grown + 1 / grown)) / 2;
        const stretch = (this.s * this.r) / this.length;
        sums[0] += height * stretch;
        sums[1] += height * this.slope * (rising > 0 ? this.s : this.r);
        const lost = height * this.slope * (rising > 0 ? this.r : this.s);
        sums[2] += lost;
        // The stretch still grows on the way to w = 0, and without a floor a level g has yet to fall.
        const toCome = floor > 0 ? lost : height * this.length;
        if (height * (w * stride < 0 ? this.length : stretch) <= 1e-11 * sums[0] && toCome <= 1e-11 * sums[2]) return;
      }
    };
    let step = 1 / 4;
    addFrom(0, step);
    addFrom(-step, -step);
    for (let isSettled = false; !isSettled && step > 1e-3; step /= 2) {
      const before = sums.slice();
      addFrom(step / 2, step);
      addFrom(-step / 2, -step);
      isSettled = sums.every((total, i) => Math.abs(total - 2 * before[i]) <= 1e-6 * total);
    }
    return sums.map((total) => total * step);
  }
}

/** The law with scale 1 and location 0 in the usual parameters (Nolan's S1), as a function of z - `origin`. */
export function stableLogs(alpha: number, beta: number, origin = 0): (x: number) => StableLogs {
  if (Math.abs(alpha - 1) < NEAR_ONE) {
    // The law is smooth in alpha once it is moved by beta tan(πα/2), which is Nolan's S0.
    const shift = origin - beta * stableTangent(alpha);
    const [under, over] = [1 - 2 * NEAR_ONE, 1 + 2 * NEAR_ONE].map((a) => stableLogs(a, beta, beta * stableTangent(a)));
    const share = 0.5 + (alpha - 1) / (4 * NEAR_ONE);
    return (x) => {
      const [first, second] = [under(x + shift), over(x + shift)];
      return first.map((log, i) => (1 - share) * Math.max(log, LEAST_LOG) + share * second[i]) as StableLogs;
    };
  }
  const [right, left] = [new RightSide(alpha, beta), new RightSide(alpha, -beta)];
  return (x) => {
    const z = x + origin;
    if (z === 0 && alpha < 1 && Math.abs(beta) === 1)
      return beta > 0 ? [-Infinity, -Infinity, 0] : [-Infinity, 0, -Infinity];
    const [density, near, far] = (z < 0 ? left : right).at(clamp(Math.abs(z), 1e-40, Number.MAX_VALUE));
    return z < 0 ? [density, far, near] : [density, near, far];
  };
}
