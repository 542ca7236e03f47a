// From a product's running moments to the Gaussians of its leaves.
import type { Interval } from "../../data/evidence/region.js";
import { clamp } from "../../numeric/arrays.js";
import type { Bell } from "../../numeric/normal/bell.js";
import { factorise } from "../../numeric/normal/multinormal.js";
import type { Product } from "./tree.js";

/** What every leaf of one column shares. Bounds are measured from the column's origin, as rows are. */
export interface Axis extends Interval {
  readonly whole: boolean;
  /** Added to every variance. */
  readonly floor: number;
}

/** Keeps copies of one column clear of a singular covariance. */
const LEAST_SHRINKAGE = 1e-9;
const PRIOR_ROWS = 6;

/** The prior's share of a variance. It fades faster than a pseudocount would, so that a leaf can close in on a spike. */
function priorShare({ moments }: Product, place: number): number {
  const share = PRIOR_ROWS / (PRIOR_ROWS + moments.counts[place]);
  return share * share * share * share;
}

/** Before the floor. */
export function varianceOf(product: Product, place: number): number {
  const share = priorShare(product, place);
  return (1 - share) * product.moments.variance(place) + share * product.prior[place];
}

export function bellOf(product: Product, column: number, { low, high, whole, floor }: Axis): Bell {
  const place = product.scope.indexOf(column);
  const mean = clamp(product.moments.means[place], low, high);
  return { mean, std: Math.sqrt(varianceOf(product, place) + floor), low, high, whole };
}

/** Row by row. Correlations from different rows can contradict each other, and are then shrunk until they do not. */
export function covarianceOf(product: Product, leaf: readonly number[], axes: readonly Axis[]): number[] {
  const { moments, scope } = product;
  const places = leaf.map((column) => scope.indexOf(column));
  const seen = places.map((place) => Math.sqrt((1 - priorShare(product, place)) * moments.variance(place)));
  const shrunk = (shrinkage: number) => {
    const covariance = new Array<number>(leaf.length ** 2).fill(0);
    places.forEach((place, i) => {
      covariance[i * leaf.length + i] = varianceOf(product, place) + axes[leaf[i]].floor;
      for (let j = 0; j < i; j++) {
        const shared = Math.max(1 - shrinkage, 0) * moments.correlation(place, places[j]) * seen[i] * seen[j];
        covariance[i * leaf.length + j] = shared;
        covariance[j * leaf.length + i] = shared;
      }
    });
    return covariance;
  };
  let shrinkage = LEAST_SHRINKAGE;
  while (shrinkage < 1 && !factorise(shrunk(shrinkage), leaf.length)) shrinkage *= 2;
  return shrunk(2 * shrinkage);
}
