import { parseNumber } from "../../numbers.js";
import { type ChunkCells, GAP, NUMBER, WORD } from "../table/chunk-cells.js";
import { FIRST, mix, SECOND } from "./rows-digest.js";

/** What data frames read as a gap, and so save as null in another type of file. */
const USUAL_GAPS = new Set(["na", "n/a", "nan", "null", "none", "#n/a", "<na>", "?"]);

/** From here on, an estimate may be another whole number. */
const LARGE_NUMBER = 1e14;

const double = new Float64Array(1);
const words = new Int32Array(double.buffer);

/**
 * As `RowsDigest`, but of what the cells mean, so that it is the same in every type of file. It overlooks all that a
 * conversion may change: the spelling of numbers, dates and gaps, letter case, the digits of a fraction beyond float32,
 * and empty rows. Ledgers are found by it, so it must never change.
 */
export class ValuesDigest {
  private readonly sums = new Uint32Array(2);
  private rows = 0;

  add(columns: readonly ChunkCells[], rows: number): void {
    const hashes = new Int32Array(2 * rows);
    for (const [position, column] of columns.entries()) {
      const ofCells = hashCells(column, position + 1);
      const { codes } = column.written;
      for (let row = 0; row < rows; row++) {
        const code = codes ? codes[row] : row;
        hashes[2 * row] += ofCells[2 * code];
        hashes[2 * row + 1] += ofCells[2 * code + 1];
      }
    }
    for (let at = 0; at < hashes.length; at += 2) {
      if (hashes[at] === 0 && hashes[at + 1] === 0) continue;
      this.sums[0] += mix(mix(hashes[at], 1, FIRST), 2, FIRST);
      this.sums[1] += mix(mix(hashes[at + 1], 1, SECOND), 2, SECOND);
      this.rows++;
    }
  }

  digest(): string {
    return [this.rows, ...this.sums].join();
  }
}

/** Two words for each distinct cell, which are zero for a gap. */
function hashCells(cells: ChunkCells, column: number): Int32Array {
  const { kinds, values } = cells;
  const hashes = new Int32Array(2 * kinds.length);
  for (let code = 0; code < kinds.length; code++) {
    const kind = kinds[code];
    // Few numbers need their text.
    const text = kind === WORD || Math.abs(values[code]) >= LARGE_NUMBER ? cells.text(code) : "";
    if (kind === GAP || (kind === WORD && text.length <= 4 && USUAL_GAPS.has(text.toLowerCase()))) continue;
    let first = mix(column, kind, FIRST);
    let second = mix(column, kind, SECOND);
    const value = kind === NUMBER ? comparable(values[code], text) : values[code];
    if (Number.isNaN(value)) {
      for (let at = 0; at < text.length; at++) {
        const unit = text.charCodeAt(at);
        const lower = unit >= 0x41 && unit <= 0x5a ? unit + 0x20 : unit;
        first = mix(first, lower, FIRST);
        second = mix(second, lower, SECOND);
      }
    } else {
      double[0] = value;
      first = mix(mix(first, words[0], FIRST), words[1], FIRST);
      second = mix(mix(second, words[1], SECOND), words[0], SECOND);
    }
    hashes[2 * code] = mix(first, column, FIRST);
    hashes[2 * code + 1] = mix(second, column, SECOND);
  }
  return hashes;
}

/** NaN for a whole number too long for a double, which its digits must stand for. */
function comparable(estimate: number, text: string): number {
  const x = Math.abs(estimate) < LARGE_NUMBER ? estimate : parseNumber(text);
  if (Number.isSafeInteger(x)) return x;
  return Number.isInteger(x) && /^-?\d+$/.test(text) ? NaN : Math.fround(x);
}
