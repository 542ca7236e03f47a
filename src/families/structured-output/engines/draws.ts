// Draws from a mixture that keep to what is known of its output.
import { EVERYTHING, type Interval, type Region } from "../../../data/evidence/region.js";
import { clamp, sum } from "../../../numeric/arrays.js";
import { toShares } from "../../../numeric/log-space.js";
import { bracketCrossing } from "../../../numeric/optimise/search-line.js";
import type { Random } from "../../../numeric/random.js";
import { drawValue, type KernelMixture, logDensityAt } from "../potentials.js";

interface Confined {
  /** What the mixture gives the finding: a probability, or for values a density. */
  readonly logMass: number;
  /** Only if there is some mass. */
  draw(random: Random): number;
}

/** How many bandwidths from its centre a kernel's tail is followed. */
const FARTHEST = 400;

function inInterval({ shape, weights, centres, bandwidths }: KernelMixture, { low, high }: Interval): Confined {
  // The lower tail keeps its digits, so an interval above a centre is mirrored.
  const spans = Array.from(centres, (centre, j) => {
    const side = low > centre ? -1 : 1;
    const [from, to] = [low, high]
      .map((end) => clamp((side * (end - centre)) / bandwidths[j], -FARTHEST, FARTHEST))
      .sort((a, b) => a - b);
    return { side, from, to, start: shape.below(from), mass: shape.below(to) - shape.below(from) };
  });
  const masses = weights.map((weight, j) => weight * spans[j].mass);
  return {
    logMass: Math.log(sum(masses)),
    draw(random) {
      const j = random.pick(masses);
      const { side, from, to, start, mass } = spans[j];
      const wanted = start + random.next() * mass;
      const [, u] = bracketCrossing((u) => shape.below(u) - wanted, [from, to], false);
      return clamp(centres[j] + side * u * bandwidths[j], low, high);
    },
  };
}

export function confine(mixture: KernelMixture, finding: number | Region = EVERYTHING): Confined {
  if (finding === EVERYTHING) return { logMass: 0, draw: (random) => drawValue(mixture, random) };
  if (typeof finding === "number") return { logMass: logDensityAt(mixture, finding), draw: () => finding };
  if ("low" in finding) return inInterval(mixture, finding);
  const shares = Float64Array.from(finding.points, (point) => logDensityAt(mixture, point));
  return { logMass: toShares(shares), draw: (random) => finding.points[random.pick(shares)] };
}

/** `count` positions in proportion to shares that add up to 1, evenly spaced so as to add little noise. */
export function resample(shares: Float64Array, count: number, random: Random): number[] {
  const offset = random.next();
  let [position, reached] = [0, shares[0]];
  return Array.from({ length: count }, (_, s) => {
    while (reached <= (s + offset) / count && position < shares.length - 1) reached += shares[++position];
    return position;
  });
}
