import { stir } from "../../numeric/hash.js";
import type { Binned } from "./bins.js";

/** Rows that have the same bins, taken as one. Few columns or sparse ones leave far fewer patterns than rows. */
export interface Patterns {
  readonly ofRows: Int32Array;
  /** How many rows have each pattern. */
  readonly weights: Float64Array;
  /** The patterns in each set of each column in turn. */
  readonly members: readonly Int32Array[];
}

/** The rows of a set that are among the first `rows`. */
function membersOf(set: Int32Array, rows: number, scratch: Int32Array): Int32Array {
  let count = 0;
  for (let word = 0; word << 5 < rows; word++) {
    for (let bits = set[word]; bits !== 0; bits &= bits - 1) {
      const row = (word << 5) + 31 - Math.clz32(bits & -bits);
      if (row < rows) scratch[count++] = row;
    }
  }
  return scratch.slice(0, count);
}

/** The patterns of the first so many rows. */
export function patternsOf(columns: readonly Binned[], rows: number): Patterns {
  const scratch = new Int32Array(rows);
  const lists = columns.flatMap(({ sets }) => sets.map((set) => membersOf(set, rows, scratch)));
  // A row is known by a hash of its sets. Were two to collide, one would follow the other into its cluster, and no more.
  const hashes = new Int32Array(rows);
  lists.forEach((list, set) => {
    for (let i = 0; i < list.length; i++) hashes[list[i]] = stir(hashes[list[i]], set + 1) & 0x3fffffff;
  });
  const known = new Map<number, number>();
  const ofRows = new Int32Array(rows);
  const isFirst = new Uint8Array(rows);
  const weights = new Float64Array(rows);
  for (let row = 0; row < rows; row++) {
    ofRows[row] = known.get(hashes[row]) ?? known.size;
    if (weights[ofRows[row]]++ > 0) continue;
    known.set(hashes[row], known.size);
    isFirst[row] = 1;
  }
  const members = lists.map((list) => {
    let count = 0;
    for (let i = 0; i < list.length; i++) if (isFirst[list[i]]) list[count++] = ofRows[list[i]];
    return list.subarray(0, count);
  });
  return { ofRows, weights: weights.subarray(0, known.size), members };
}
