import { addTo, dot } from "./arrays.js";
import type { Random } from "./random.js";

export interface Eigenvalue {
  readonly value: number;
  /** The matrix has an eigenvalue at most this far from `value`. */
  readonly errorBound: number;
}

const MOST_SWEEPS = 50;
/** A product that keeps less than this share of its length outside the basis has left nothing but rounding. */
const EXHAUSTED = 1e-10;

const lengthOf = (vector: Float64Array) => Math.sqrt(dot(vector, vector));

/** Twice, since once leaves rounding errors that would come back as copies of an eigenvalue. */
function makeOrthogonal(vector: Float64Array, basis: readonly Float64Array[]): Float64Array {
  for (const other of [...basis, ...basis]) addTo(vector, other, -dot(vector, other));
  return vector;
}

/** Makes a symmetric matrix diagonal by Jacobi's rotations. Returns the last entry of each eigenvector. */
function diagonalise(matrix: readonly Float64Array[]): Float64Array {
  const last = new Float64Array(matrix.length).fill(1, -1);
  for (let sweep = 0, isDone = false; sweep < MOST_SWEEPS && !isDone; sweep++) {
    isDone = true;
    for (let p = 0; p < matrix.length; p++) {
      for (let q = 0; q < p; q++) {
        if (!(Math.abs(matrix[p][q]) > 1e-16 * (Math.abs(matrix[p][p]) + Math.abs(matrix[q][q])))) continue;
        isDone = false;
        const angle = Math.atan((2 * matrix[p][q]) / (matrix[p][p] - matrix[q][q])) / 2;
        const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
        const rotate = (first: Float64Array, i: number, second: Float64Array, j: number) => {
          const [a, b] = [first[i], second[j]];
          first[i] = cos * a + sin * b;
          second[j] = cos * b - sin * a;
        };
        for (const row of [...matrix, last]) rotate(row, p, row, q);
        for (let i = 0; i < matrix.length; i++) rotate(matrix[p], i, matrix[q], i);
        matrix[p][q] = 0;
        matrix[q][p] = 0;
      }
    }
  }
  return last;
}

/**
 * Eigenvalues of a symmetric matrix that is known only by its products, largest in size first (Lanczos, 1950). There
 * is one for each step, and the outer ones settle first. With `size` steps all are exact.
 */
export function lanczos(
  multiply: (vector: Float64Array) => Float64Array,
  size: number,
  mostSteps: number,
  random: Random,
): Eigenvalue[] {
  const steps = Math.min(size, mostSteps);
  const tridiagonal = Array.from({ length: steps }, () => new Float64Array(steps));
  const basis: Float64Array[] = [];
  let rest: Float64Array = new Float64Array(size);
  let link = 0;
  for (let step = 0; step < steps; step++) {
    const next = link > 0 ? rest : makeOrthogonal(rest.map(random.normal, random), basis);
    const length = lengthOf(next);
    basis.push(next.map((entry) => entry / length));
    const product = multiply(basis[step]);
    tridiagonal[step][step] = dot(product, basis[step]);
    if (step > 0) [tridiagonal[step][step - 1], tridiagonal[step - 1][step]] = [link, link];
    const whole = lengthOf(product);
    rest = makeOrthogonal(product, basis);
    link = lengthOf(rest) > EXHAUSTED * whole ? lengthOf(rest) : 0;
  }
  const last = diagonalise(tridiagonal);
  return tridiagonal
    .map((row, i) => ({ value: row[i], errorBound: Math.abs(link * last[i]) }))
    .sort((a, b) => Math.abs(b.value) - Math.abs(a.value));
}
