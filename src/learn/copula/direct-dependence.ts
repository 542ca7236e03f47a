// Columns that all measure size depend strongly on each other, and a tree by mutual information joins the rest to any of
// them. A price then lies far from the grade that sets it, and the states between are spent on size.
import { blockOf, inverseOf, sweep } from "../../numeric/normal/sweep.js";
import { dependenceTree, pairIndex } from "../dependence.js";
import type { Copula } from "./copula.js";

/** A copula is blind to rings and to most ties among categories, so it must first show that it sees this much. */
const LEAST_SHARE_SEEN = 2 / 3;

/** Of a covariance, the mutual information of two sets of axes. Of its inverse, the same given all the other axes. */
function information(matrix: readonly Float64Array[], first: readonly number[], second: readonly number[]): number {
  const logDeterminant = (axes: readonly number[]) => sweep(blockOf(matrix, axes), axes.keys());
  return (logDeterminant(first) + logDeterminant(second) - logDeterminant([...first, ...second])) / 2;
}

/**
 * Like `dependence`, but each pair's information given all the other columns, under the copula. Nothing, if the copula
 * misses much of what lies along the tree of `dependence`.
 */
export function directDependence(copula: Copula, dependence: Float32Array, columns: number): Float32Array | undefined {
  const { axes, covariance, rows } = copula;
  const axesOf = Array.from({ length: columns }, (_, own) => [...axes.keys()].filter((i) => axes[i].column === own));
  const beyondChance = (matrix: readonly Float64Array[], i: number, j: number) =>
    information(matrix, axesOf[i], axesOf[j]) - (axesOf[i].length * axesOf[j].length) / 2 / rows;

  let [seen, total] = [0, 0];
  for (const [child, parent] of dependenceTree(dependence, columns, 0).parents.entries()) {
    if (parent < 0) continue;
    total += dependence[pairIndex(child, parent)];
    seen += Math.min(beyondChance(covariance, child, parent), dependence[pairIndex(child, parent)]);
  }
  if (seen < LEAST_SHARE_SEEN * total) return undefined;

  const precision = inverseOf(covariance);
  const direct = new Float32Array(dependence.length);
  for (let i = 1; i < columns; i++) for (let j = 0; j < i; j++) direct[pairIndex(i, j)] = beyondChance(precision, i, j);
  return direct;
}
