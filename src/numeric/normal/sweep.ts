/**
 * The sweep operator (Goodnight, 1979), in place on a symmetric matrix. Once some axes of a covariance are swept, their
 * block is minus its inverse, the other axes' block is their covariance given those, and between the two are the slopes
 * of that regression. Returns the log determinant of the block.
 */
export function sweep(matrix: readonly Float64Array[], axes: Iterable<number>): number {
  let logDeterminant = 0;
  for (const axis of axes) {
    const own = matrix[axis];
    const pivot = own[axis];
    for (const row of matrix) {
      if (row === own) continue;
      const slope = row[axis] / pivot;
      for (let i = 0; i < row.length; i++) row[i] -= slope * own[i];
      row[axis] = slope;
    }
    for (let i = 0; i < own.length; i++) own[i] /= pivot;
    own[axis] = -1 / pivot;
    logDeterminant += Math.log(pivot);
  }
  return logDeterminant;
}

/** A copy of the rows and columns of these axes. */
export function blockOf(matrix: readonly Float64Array[], axes: readonly number[]): Float64Array[] {
  return axes.map((row) => {
    const entries = new Float64Array(axes.length);
    for (let i = 0; i < axes.length; i++) entries[i] = matrix[row][axes[i]];
    return entries;
  });
}

export function inverseOf(matrix: readonly Float64Array[]): Float64Array[] {
  const inverse = matrix.map((row) => row.slice());
  sweep(inverse, inverse.keys());
  for (const row of inverse) for (let i = 0; i < row.length; i++) row[i] = -row[i];
  return inverse;
}
