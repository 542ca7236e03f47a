import { addPowers, shiftMoments } from "../moments.js";
import { gaussLegendre } from "../quadrature.js";
import type { Random } from "../random.js";

/** A log-concave curve seen from its highest point, over the reals or the integers, and cut to [low, high]. */
export interface Hump {
  readonly peak: number;
  readonly low: number;
  readonly high: number;
  readonly whole: boolean;
  /** A distance within which the curve falls little. */
  readonly step: number;
  /** The log of the height at peak + offset, over that at the peak. It is smooth between the integers too. */
  logHeight(offset: number): number;
}

/** What lies this many nats below the peak cannot change a moment. */
const NEGLIGIBLE_NATS = 60;
/** A longer sum changes so slowly that an integral, with its ends corrected, stands in for it. */
const MOST_TERMS = 600;
/** Euler-Maclaurin for the midpoint rule, in differences: the factors of the two terms on each side of an end. */
const CORRECTIONS = [17 / 5760, -291 / 5760, 291 / 5760, -17 / 5760];
const rule = gaussLegendre(48);
const massOnly = new Float64Array(1);

/** The ends of the part that matters, as offsets. */
function spanOf(hump: Hump): [number, number] {
  const reach = (sign: number, room: number) => {
    let distance = hump.step;
    while (distance < room && hump.logHeight(sign * distance) > -NEGLIGIBLE_NATS) distance *= 1.3;
    return sign * Math.min(room, hump.whole ? Math.ceil(distance) : distance);
  };
  return [reach(-1, hump.peak - hump.low), reach(1, hump.high - hump.peak)];
}

/** totals[k] = the sum or integral of (offset / step)^k times the height. */
function total(hump: Hump, totals: Float64Array): void {
  const [from, to] = spanOf(hump);
  const add = (offset: number, weight: number) =>
    addPowers(totals, offset / hump.step, weight * Math.exp(hump.logHeight(offset)));
  totals.fill(0);
  if (hump.whole && to - from < MOST_TERMS) {
    for (let offset = from; offset <= to; offset++) add(offset, 1);
    return;
  }
  const [a, b] = hump.whole ? [from - 0.5, to + 0.5] : [from, to];
  for (let i = 0; i < rule.nodes.length; i++) add(a + (b - a) * rule.nodes[i], (b - a) * rule.weights[i]);
  if (!hump.whole) return;
  CORRECTIONS.forEach((factor, i) => {
    add(from + i - 2, factor);
    add(to - i + 2, factor);
  });
}

/** The log of the area under the curve, or of the sum of its values, where the peak is 1. */
export function logHumpArea(hump: Hump): number {
  total(hump, massOnly);
  return Math.log(massOnly[0]);
}

/** Fills `moments[k]` with the expectation of (X - centre)^k, for X distributed as the curve. */
export function humpMoments(hump: Hump, centre: number, moments: Float64Array): void {
  total(hump, moments);
  for (let k = 0, scale = 1 / moments[0]; k < moments.length; k++, scale *= hump.step) moments[k] *= scale;
  shiftMoments(moments, hump.peak - centre);
}

/** Rejection from a uniform draw over the part that matters. */
export function sampleHump(hump: Hump, random: Random): number {
  const [from, to] = spanOf(hump);
  for (;;) {
    const offset = from + (hump.whole ? random.below(to - from + 1) : random.next() * (to - from));
    if (random.next() < Math.exp(hump.logHeight(offset))) return hump.peak + offset;
  }
}
