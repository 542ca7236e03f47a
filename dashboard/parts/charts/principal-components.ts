const ROUNDS = 40;

const dot = (a: Float64Array, b: Float64Array) => {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
};

function addTo(target: Float64Array, factor: number, vector: Float64Array): void {
  for (let i = 0; i < target.length; i++) target[i] += factor * vector[i];
}

/** A null, such as the log of zero, is put at its entry's mean. */
function centred(vectors: readonly (readonly (number | null)[])[]): Float64Array[] {
  const means = vectors[0].map((_, entry) => {
    const known = vectors.flatMap((vector) => vector[entry] ?? []);
    return known.reduce((sum, x) => sum + x, 0) / (known.length || 1);
  });
  return vectors.map((vector) => Float64Array.from(means, (mean, entry) => (vector[entry] ?? mean) - mean));
}

/** Each vector's place along the two directions of most variance, and their shares of it. By power iteration. */
export function principalComponents(vectors: readonly (readonly (number | null)[])[]) {
  const rows = centred(vectors);
  const total = rows.reduce((sum, row) => sum + dot(row, row), 0);
  return [0, 1].map((component) => {
    // Any start will do that is not square to the answer.
    let axis = rows[0].map((_, entry) => Math.sin(1 + component + entry * entry));
    for (let round = 0; round < ROUNDS; round++) {
      const next = new Float64Array(axis.length);
      for (const row of rows) addTo(next, dot(row, axis), row);
      const length = Math.sqrt(dot(next, next));
      axis = next.map((x) => (length > 1e-12 * total ? x / length : 0));
    }
    const scores = rows.map((row) => dot(row, axis));
    for (const [at, row] of rows.entries()) addTo(row, -scores[at], axis);
    return { scores, share: scores.reduce((sum, score) => sum + score * score, 0) / (total || 1) };
  });
}
