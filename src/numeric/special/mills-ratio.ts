const NODES_PER_UNIT = 8;
const TABLE_END = 16;
const TERMS = 13;

/** Laplace's continued fraction. Twelve levels reach full precision from the table's end onwards. */
function continuedFraction(z: number): number {
  let denominator = z;
  for (let level = 12; level >= 1; level--) denominator = z + level / denominator;
  return 1 / denominator;
}

function series(table: Float64Array, node: number, step: number): number {
  let value = 0;
  for (let k = TERMS - 1; k >= 0; k--) value = value * step + table[node * TERMS + k];
  return value;
}

/** Taylor series at even steps, from R' = zR - 1. Walking towards 0 is the direction in which errors shrink. */
function tabulate(): Float64Array {
  const last = TABLE_END * NODES_PER_UNIT;
  const table = new Float64Array((last + 1) * TERMS);
  for (let node = last; node >= 0; node--) {
    const z = node / NODES_PER_UNIT;
    const terms = table.subarray(node * TERMS);
    terms[0] = node === last ? continuedFraction(z) : series(table, node + 1, -1 / NODES_PER_UNIT);
    terms[1] = z * terms[0] - 1;
    for (let k = 2; k < TERMS; k++) terms[k] = (z * terms[k - 1] + terms[k - 2]) / k;
  }
  return table;
}

const table = tabulate();

/** The standard normal's tail beyond z >= 0 over its density at z. Unlike the tail itself, it never underflows. */
export function millsRatio(z: number): number {
  if (z >= TABLE_END) return continuedFraction(z);
  const node = Math.round(z * NODES_PER_UNIT);
  return series(table, node, z - node / NODES_PER_UNIT);
}
