import type { CodedCells } from "../table/dictionary.js";

/** Odd multipliers, one for each 32 bits of a digest. */
export const FIRST = 0x9e3779b1 | 0;
export const SECOND = 0x85ebca77 | 0;

/**
 * A digest of a table's cells that ignores the order of its rows: the sum of a hash of each row. It has only to notice
 * a table that is uploaded again, so it is fast and not cryptographic. Ledgers are found by it, so it must never change.
 */
export class RowsDigest {
  private readonly sums = new Uint32Array(2);
  private rows = 0;

  add(columns: readonly CodedCells[], rows: number): void {
    const hashes = new Int32Array(2 * rows);
    for (const column of columns) mixColumn(hashes, column);
    for (let at = 0; at < hashes.length; at += 2) {
      this.sums[0] += mix(mix(hashes[at], 1, FIRST), 2, FIRST);
      this.sums[1] += mix(mix(hashes[at + 1], 1, SECOND), 2, SECOND);
    }
    this.rows += rows;
  }

  digest(): string {
    return [this.rows, ...this.sums].join();
  }
}

/** Each distinct cell is hashed once. Every hash is two words. */
function mixColumn(hashes: Int32Array, cells: CodedCells): void {
  const { bytes, starts, codes, isAscii, length } = cells;
  const ofCells = new Int32Array(2 * length);
  for (let code = 0; code < length; code++) {
    let first = FIRST;
    let second = SECOND;
    const end = starts[code + 1] - 1;
    // The hash is of the trimmed text's UTF-16 units, which here are its bytes.
    if (isAscii && bytes[starts[code]] > 0x20 && bytes[end - 1] > 0x20) {
      for (let at = starts[code]; at < end; at++) {
        first = mix(first, bytes[at], FIRST);
        second = mix(second, bytes[at], SECOND);
      }
    } else {
      const text = cells.text(code).trim();
      for (let at = 0; at < text.length; at++) {
        first = mix(first, text.charCodeAt(at), FIRST);
        second = mix(second, text.charCodeAt(at), SECOND);
      }
    }
    ofCells[2 * code] = first;
    ofCells[2 * code + 1] = second;
  }
  for (let row = 0; 2 * row < hashes.length; row++) {
    const code = codes ? codes[row] : row;
    hashes[2 * row] = mix(hashes[2 * row], ofCells[2 * code], FIRST);
    hashes[2 * row + 1] = mix(hashes[2 * row + 1], ofCells[2 * code + 1], SECOND);
  }
}

export function mix(hash: number, word: number, multiplier: number): number {
  const product = Math.imul((hash + word) | 0, multiplier);
  return product ^ (product >>> 15);
}
