// The arithmetic of data/upload/table/digests.ts. Ledgers are found by its results, so it must never change.
import { Kind } from "./plain-cells";

/** 2^64 over the golden ratio. */
export const GOLDEN: u64 = (u64(0x9e3779b9) << 32) | 0x7f4a7c15;

function scramble(word: u64): u64 {
  const once = (word ^ (word >> 32)) * GOLDEN;
  const twice = (once ^ (once >> 29)) * GOLDEN;
  return twice ^ (twice >> 32);
}

/** Replaces each of a column's values by a hash of it, its kind and the column's position. A gap's is zero. */
export function hashValues(kinds: usize, values: usize, count: usize, position: u32): void {
  for (let code: usize = 0; code < count; code++) {
    const kind: i32 = load<u8>(kinds + code);
    let value = load<f64>(values + 8 * code);
    if (kind === Kind.Number && floor(value) !== value) value = f32(value);
    const salt = u64(4 * position + kind) * GOLDEN;
    store<u64>(values + 8 * code, kind === Kind.Gap ? 0 : scramble(reinterpret<u64>(value) + salt));
  }
}

/** Adds to each row's hash that of its cell. Without `codes`, each row has a cell of its own. */
export function addToRows(ofRows: usize, rows: usize, ofCells: usize, codes: usize): void {
  for (let row: usize = 0; row < rows; row++) {
    const code = codes === 0 ? row : usize(load<u16>(codes + 2 * row));
    store<u64>(ofRows + 8 * row, load<u64>(ofRows + 8 * row) + load<u64>(ofCells + 8 * code));
  }
}

/** Each row is scrambled first, or cells could change rows unnoticed. An empty row adds nothing. */
export function sumOfRows(ofRows: usize, rows: usize): u64 {
  let sum: u64 = 0;
  for (let row: usize = 0; row < rows; row++) sum += scramble(load<u64>(ofRows + 8 * row));
  return sum;
}
