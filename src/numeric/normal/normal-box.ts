// A multivariate normal within a box, by separation of variables (Genz, 1992): each side in turn is crossed by its
// quantiles given those before it, which leaves a smooth integral over the unit cube.
import { clamp } from "../arrays.js";
import { toShares } from "../log-space.js";
import { gaussLegendre } from "../quadrature.js";
import type { Random } from "../random.js";
import { normalQuantile } from "../special/normal-quantile.js";
import { logArea } from "./bell.js";
import { fixAxis, logDensityOf, type Multinormal, stdOf } from "./multinormal.js";

export interface Side {
  readonly axis: number;
  readonly low: number;
  readonly high: number;
}

/** The normal with some sides' axes fixed, and the log of the probability that it stands for. */
export interface Slice {
  readonly normal: Multinormal;
  readonly logWeight: number;
}

type Rule = readonly { readonly shares: readonly number[]; readonly weight: number }[];

/** Korobov lattices for 1, 2, 3 and more dimensions. */
const LATTICES = [
  { points: 127, generator: 1 },
  { points: 610, generator: 377 },
  { points: 1021, generator: 76 },
  { points: 4093, generator: 1516 },
];
/** A side whose ends are both this many deviations further out than any other's nearer end cuts nothing off. */
const OUT_OF_REACH = 9;
const MOST_TRIES = 2000;

/** A share and its weight. Lattices need a periodic integrand; the gentler maps suit more dimensions. */
function periodised(t: number, dimensions: number): [number, number] {
  const angle = 2 * Math.PI * t;
  const bump = 1 - Math.cos(angle);
  if (dimensions > 4) return [1 - Math.abs(2 * t - 1), 1];
  if (dimensions > 2) return [t - Math.sin(angle) / (2 * Math.PI), bump];
  return [t - (8 * Math.sin(angle) - Math.sin(2 * angle)) / (12 * Math.PI), bump * bump];
}

const rules: Rule[] = [[{ shares: [], weight: 1 }]];

function latticeRule(dimensions: number): Rule {
  const { points, generator } = LATTICES[Math.min(dimensions, LATTICES.length) - 1];
  const nodes = Array.from({ length: points }, (_, i) => {
    const shares: number[] = [];
    let weight = 1;
    for (let place = i; shares.length < dimensions; place = (place * generator) % points) {
      const [share, factor] = periodised((place + 0.4) / points, dimensions);
      shares.push(clamp(share, 1e-15, 1 - 1e-15));
      weight *= factor;
    }
    return { shares, weight };
  });
  const total = nodes.reduce((all, { weight }) => all + weight, 0);
  return nodes.map(({ shares, weight }) => ({ shares, weight: weight / total }));
}

const few = gaussLegendre(6);
const narrowRule: Rule = Array.from(few.nodes, (share, i) => ({ shares: [share], weight: few.weights[i] }));

function standardised(normal: Multinormal, { axis, low, high }: Side): [number, number] {
  const [mean, std] = [normal.mean[axis], stdOf(normal, axis)];
  return [(low - mean) / std, (high - mean) / std];
}

/** Whether neither the density nor any other axis changes much across the side. */
function isNarrow(normal: Multinormal, side: Side): boolean {
  const [low, high] = standardised(normal, side);
  const rest = fixAxis(normal, side.axis, normal.mean[side.axis]);
  let steepness = Math.max(-low, high, 1);
  for (let axis = 0; axis < normal.mean.length; axis++) {
    if (stdOf(rest, axis) > 0) steepness = Math.max(steepness, stdOf(normal, axis) / stdOf(rest, axis));
  }
  return (high - low) * steepness < 0.5;
}

function ruleFor(normal: Multinormal, sides: readonly Side[], dimensions: number): Rule {
  if (dimensions === 1 && isNarrow(normal, sides[0])) return narrowRule;
  rules[dimensions] ??= latticeRule(dimensions);
  return rules[dimensions];
}

function logMassOf(normal: Multinormal, { axis, low, high }: Side): number {
  if (!(low < high)) return -Infinity;
  const mean = normal.mean[axis];
  return logArea({ mean, std: stdOf(normal, axis), low, high, whole: false }) + logDensityOf(normal, axis, mean);
}

/** The sides that cut something off, the least likely first, which makes the integrand flattest. */
function inOrder(normal: Multinormal, sides: readonly Side[]): Side[] {
  if (sides.length < 2) return [...sides];
  const measured = sides.map((side) => ({ side, ends: standardised(normal, side), log: logMassOf(normal, side) }));
  const reach = OUT_OF_REACH + Math.max(0, ...measured.flatMap(({ ends: [low, high] }) => [low, -high]));
  return measured
    .filter(({ ends: [low, high] }) => low > -reach || high < reach)
    .sort((a, b) => a.log - b.log || 0)
    .map(({ side }) => side);
}

/** Fixes a side at each of the shares. Any last side is only measured. */
function sliceAt(start: Multinormal, sides: readonly Side[], shares: readonly number[]): Slice {
  let [normal, logWeight] = [start, 0];
  for (let i = 0; i < sides.length; i++) {
    const { axis, low, high } = sides[i];
    logWeight += logMassOf(normal, sides[i]);
    if (i === shares.length) break;
    const z = normalQuantile(shares[i], ...standardised(normal, sides[i]));
    normal = fixAxis(normal, axis, clamp(normal.mean[axis] + z * stdOf(normal, axis), low, high));
  }
  return { normal, logWeight };
}

function slicesOver(normal: Multinormal, sides: readonly Side[], dimensions: number): Slice[] {
  return ruleFor(normal, sides, dimensions).map(({ shares, weight }) => {
    const slice = sliceAt(normal, sides, shares);
    return { normal: slice.normal, logWeight: slice.logWeight + Math.log(weight) };
  });
}

/** The log probability of the box. Exact for one side, and by quadrature for more. */
export function logBoxMass(normal: Multinormal, box: readonly Side[]): number {
  const sides = inOrder(normal, box);
  if (sides.length < 2) return sides.length === 0 ? 0 : logMassOf(normal, sides[0]);
  return toShares(Float64Array.from(slicesOver(normal, sides, sides.length - 1), ({ logWeight }) => logWeight));
}

/** The normal within the box, as a mixture of slices. */
export function slicesOf(normal: Multinormal, box: readonly Side[]): Slice[] {
  const sides = inOrder(normal, box);
  return slicesOver(normal, sides, sides.length);
}

/** A draw within the box, by rejection. Where nothing is accepted in time, the tries are resampled by their weights. */
export function drawInBox(normal: Multinormal, box: readonly Side[], random: Random): number[] {
  const sides = inOrder(normal, box);
  const logCeiling = sides.length > 0 ? logMassOf(normal, sides[0]) : 0;
  const tries: Slice[] = [];
  let drawn: Multinormal | undefined;
  while (!drawn && tries.length < MOST_TRIES) {
    const slice = sliceAt(
      normal,
      sides,
      sides.map(() => clamp(random.next(), 1e-15, 1 - 1e-15)),
    );
    if (random.next() < Math.exp(slice.logWeight - logCeiling)) drawn = slice.normal;
    tries.push(slice);
  }
  if (!drawn) {
    const shares = Float64Array.from(tries, ({ logWeight }) => logWeight);
    toShares(shares);
    drawn = tries[random.pick(shares)].normal;
  }
  for (let axis = 0; axis < normal.mean.length; axis++) {
    const std = stdOf(drawn, axis);
    if (std > 0) drawn = fixAxis(drawn, axis, drawn.mean[axis] + std * random.normal());
  }
  return Array.from(drawn.mean);
}

/** The densest point of the box is the mean of a slice that fixes some sides at an end. Its weight is its log density. */
export function peakInBox(normal: Multinormal, box: readonly Side[]): Slice {
  const isOutside = ({ axis, low, high }: Side) => normal.mean[axis] < low || normal.mean[axis] > high;
  let best: Slice = { normal, logWeight: -Infinity };
  // Some side that the mean breaks must be tight at the peak, since the density is log-concave.
  for (const side of box.filter(isOutside)) {
    const end = clamp(normal.mean[side.axis], side.low, side.high);
    const peak = peakInBox(
      fixAxis(normal, side.axis, end),
      box.filter((other) => other !== side),
    );
    const logWeight = peak.logWeight + logDensityOf(normal, side.axis, end);
    if (logWeight > best.logWeight) best = { normal: peak.normal, logWeight };
  }
  if (box.some(isOutside)) return best;
  let [rest, logWeight] = [normal, 0];
  for (let axis = 0; axis < normal.mean.length; axis++) {
    if (!(stdOf(rest, axis) > 0)) continue;
    logWeight += logDensityOf(rest, axis, rest.mean[axis]);
    rest = fixAxis(rest, axis, rest.mean[axis]);
  }
  return { normal, logWeight };
}
