// Integration points for the standard normal: a rank-1 lattice (Korobov, 1959), shifted at random for each draw.
import { indices } from "../../numeric/arrays.js";
import { Random } from "../../numeric/random.js";
import { normalQuantile } from "../../numeric/special/normal-quantile.js";

const CANDIDATES = 48;

const isCoprime = (a: number, b: number): boolean => (b === 0 ? a === 1 : isCoprime(b, a % b));

/** The square of the distance between the nearest two points, on the torus. */
function spacingOf(steps: Int32Array, count: number): number {
  let least = Infinity;
  for (let point = 1; 2 * point <= count; point++) {
    let square = 0;
    for (const step of steps) square += Math.min((point * step) % count, count - ((point * step) % count)) ** 2;
    least = Math.min(least, square);
  }
  return least;
}

/** Returns a function that draws `count` points, one after another. Along each axis they fill every stratum once. */
export function latticeOf(count: number, axes: number): (random: Random) => Float64Array {
  const units = indices(count + 1).filter((step) => step > 0 && isCoprime(step, count));
  const candidates = Array.from(new Random(count).shuffle(units).subarray(0, CANDIDATES), (factor) => {
    const steps = new Int32Array(axes).fill(1);
    for (let axis = 1; axis < axes; axis++) steps[axis] = (steps[axis - 1] * factor) % count;
    return { steps, spacing: spacingOf(steps, count) };
  });
  const { steps } = candidates.reduce((best, next) => (next.spacing > best.spacing ? next : best));
  return (random) => {
    // The axes share their place within a stratum, and so their quantiles.
    const place = 0.001 + 0.998 * random.next();
    const quantiles = new Float64Array(count).map((_, stratum) => normalQuantile((stratum + place) / count));
    const points = new Float64Array(count * axes);
    for (const [axis, step] of steps.entries()) {
      for (let at = axis, stratum = random.below(count); at < points.length; at += axes) {
        points[at] = quantiles[stratum];
        stratum = (stratum + step) % count;
      }
    }
    return points;
  };
}
