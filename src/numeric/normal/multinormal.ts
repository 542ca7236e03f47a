import { clamp } from "../arrays.js";
import { LOG_ROOT_TWO_PI } from "../special/gamma.js";
import { logHeight } from "./bell.js";

/** A normal distribution over a few axes. An axis that has been fixed has its value as its mean, and no variance. */
export interface Multinormal {
  readonly mean: ArrayLike<number>;
  /** Row by row. */
  readonly covariance: ArrayLike<number>;
}

export function stdOf({ mean, covariance }: Multinormal, axis: number): number {
  return Math.sqrt(covariance[axis * (mean.length + 1)]);
}

export function logDensityOf(normal: Multinormal, axis: number, value: number): number {
  const std = stdOf(normal, axis);
  return logHeight(normal.mean[axis], std, value) - Math.log(std) - LOG_ROOT_TWO_PI;
}

/** The distribution given one axis's value: a step of Cholesky's factorisation. */
export function fixAxis(normal: Multinormal, axis: number, value: number): Multinormal {
  const size = normal.mean.length;
  const std = stdOf(normal, axis);
  // However wild the value, the other means stay finite.
  const z = clamp((value - normal.mean[axis]) / std, -1e100, 1e100);
  const mean: number[] = [];
  const covariance: number[] = [];
  for (let i = 0; i < size; i++) {
    const loading = normal.covariance[axis * size + i] / std;
    mean.push(i === axis ? value : normal.mean[i] + loading * z);
    for (let j = 0; j < size; j++) {
      const explained = loading * (normal.covariance[axis * size + j] / std);
      covariance.push(i === axis || j === axis ? 0 : normal.covariance[i * size + j] - explained);
    }
  }
  return { mean, covariance };
}

/** An axis's deviation given all the others. It is NaN or 0 unless the covariance is positive definite. */
export function leastStdOf(normal: Multinormal, axis: number): number {
  let rest = normal;
  for (let i = 0; i < normal.mean.length; i++) if (i !== axis) rest = fixAxis(rest, i, normal.mean[i]);
  return stdOf(rest, axis);
}

/** The variance of the axes' weighted sum. */
export function varianceAlong({ covariance }: Multinormal, slopes: readonly number[]): number {
  let variance = 0;
  for (const [i, a] of slopes.entries()) {
    for (const [j, b] of slopes.entries()) variance += a * b * covariance[i * slopes.length + j];
  }
  return Math.max(variance, 0);
}

/** Replaces the lower triangle by its Cholesky factor, and tells whether the matrix was positive definite. */
export function factorise(matrix: number[], size: number): boolean {
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) {
      let rest = matrix[i * size + j];
      for (let k = 0; k < j; k++) rest -= matrix[i * size + k] * matrix[j * size + k];
      if (i === j && !(rest > 0)) return false;
      matrix[i * size + j] = i === j ? Math.sqrt(rest) : rest / matrix[j * size + j];
    }
  }
  return true;
}

/** The log density at a whole point, with the factorisation done once. */
export function densityOf(normal: Multinormal): (point: ArrayLike<number>) => number {
  const size = normal.mean.length;
  const factor = Array.from(normal.covariance);
  const whitened = new Float64Array(size);
  let logPeak = factorise(factor, size) ? 0 : NaN;
  for (let i = 0; i < size; i++) logPeak -= Math.log(factor[i * size + i]) + LOG_ROOT_TWO_PI;
  return (point) => {
    let squares = 0;
    for (let i = 0; i < size; i++) {
      let residual = point[i] - normal.mean[i];
      for (let j = 0; j < i; j++) residual -= factor[i * size + j] * whitened[j];
      whitened[i] = clamp(residual / factor[i * size + i], -1e100, 1e100);
      squares += whitened[i] * whitened[i];
    }
    return logPeak - squares / 2;
  };
}
