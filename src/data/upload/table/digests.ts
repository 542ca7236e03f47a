// Two digests of a table that ignore the order of its rows: each is the sum of a hash of every row. They have only to
// notice a table that is uploaded again, so they are fast and not cryptographic. Ledgers are found by them, so they must
// never change. They share a file because V8 looks an exported name up at each use, which nearly doubles the cost of `mix`.
import { parseNumber } from "../../numbers.js";
import { type ChunkCells, GAP, NUMBER, WORD } from "./chunk-cells.js";
import type { CodedCells } from "./dictionary.js";

/** Odd multipliers, one for each of the two words of a hash. */
const FIRST = 0x9e3779b1 | 0;
const SECOND = 0x85ebca77 | 0;

const mix = (hash: number, word: number, multiplier: number): number => {
  const product = Math.imul((hash + word) | 0, multiplier);
  return product ^ (product >>> 15);
};

class SumOfRows {
  private readonly sums = new Uint32Array(2);
  private rows = 0;

  protected addRow(first: number, second: number): void {
    this.sums[0] += mix(mix(first, 1, FIRST), 2, FIRST);
    this.sums[1] += mix(mix(second, 1, SECOND), 2, SECOND);
    this.rows++;
  }

  digest(): string {
    return [this.rows, ...this.sums].join();
  }
}

/** Of the cells as they are written, but trimmed. */
export class RowsDigest extends SumOfRows {
  add(columns: readonly CodedCells[], rows: number): void {
    const [ofRows, ofCells] = [new Int32Array(2 * rows), new Int32Array(2 * rows)];
    for (const column of columns) {
      hashTexts(column, ofCells);
      mixColumn(ofRows, ofCells, column.codes);
    }
    for (let at = 0; at < ofRows.length; at += 2) this.addRow(ofRows[at], ofRows[at + 1]);
  }
}

function hashTexts(cells: CodedCells, hashes: Int32Array): void {
  const { bytes, starts, isAscii, length } = cells;
  for (let code = 0; code < length; code++) {
    let first = FIRST;
    let second = SECOND;
    const start = starts[code];
    const end = starts[code + 1] - 1;
    // The hash is of the trimmed text's UTF-16 units, which here are its bytes.
    if (isAscii && bytes[start] > 0x20 && bytes[end - 1] > 0x20) {
      for (let at = start; at < end; at++) {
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
    hashes[2 * code] = first;
    hashes[2 * code + 1] = second;
  }
}

function mixColumn(ofRows: Int32Array, ofCells: Int32Array, codes?: Uint16Array): void {
  for (let at = 0; at < ofRows.length; at += 2) {
    const cell = codes === undefined ? at : codes[at >> 1] << 1;
    ofRows[at] = mix(ofRows[at], ofCells[cell], FIRST);
    ofRows[at + 1] = mix(ofRows[at + 1], ofCells[cell + 1], SECOND);
  }
}

/**
 * Of what the cells mean, so that it is the same in every type of file. It overlooks all that a conversion may change:
 * the spelling of numbers, dates and gaps, letter case, the digits of a fraction beyond float32, and empty rows.
 */
export class ValuesDigest extends SumOfRows {
  add(columns: readonly ChunkCells[], rows: number): void {
    const [ofRows, ofCells] = [new Int32Array(2 * rows), new Int32Array(2 * rows)];
    for (const [position, column] of columns.entries()) {
      hashValues(column, position + 1, ofCells);
      addColumn(ofRows, ofCells, column.written.codes);
    }
    for (let at = 0; at < ofRows.length; at += 2) {
      if (ofRows[at] !== 0 || ofRows[at + 1] !== 0) this.addRow(ofRows[at], ofRows[at + 1]);
    }
  }
}

/** What data frames read as a gap, and so save as null in another type of file. */
const USUAL_GAPS = new Set(["na", "n/a", "nan", "null", "none", "#n/a", "<na>", "?"]);
const LONGEST_GAP = 4;
/** From here on, an estimate may be another whole number. */
const LARGE_NUMBER = 1e14;

const double = new Float64Array(1);
const words = new Int32Array(double.buffer);

const lowered = (unit: number): number => (unit >= 0x41 && unit <= 0x5a ? unit + 0x20 : unit);

/** A gap's hash is zero. */
function hashValues(cells: ChunkCells, column: number, hashes: Int32Array): void {
  const { kinds, values, isPlain } = cells;
  const { bytes, starts } = cells.written;
  hashes.fill(0, 0, 2 * kinds.length);
  for (let code = 0; code < kinds.length; code++) {
    const kind = kinds[code];
    if (kind === GAP) continue;
    let first = mix(column, kind, FIRST);
    let second = mix(column, kind, SECOND);
    const value = kind === NUMBER ? comparable(values[code], cells, code) : values[code];
    if (!Number.isNaN(value)) {
      double[0] = value;
      first = mix(mix(first, words[0], FIRST), words[1], FIRST);
      second = mix(mix(second, words[1], SECOND), words[0], SECOND);
    } else if (isPlain[code] && starts[code + 1] - 1 - starts[code] > LONGEST_GAP) {
      for (let at = starts[code]; bytes[at] !== 0; at++) {
        first = mix(first, lowered(bytes[at]), FIRST);
        second = mix(second, lowered(bytes[at]), SECOND);
      }
    } else {
      const text = cells.text(code);
      if (kind === WORD && text.length <= LONGEST_GAP && USUAL_GAPS.has(text.toLowerCase())) continue;
      for (let at = 0; at < text.length; at++) {
        first = mix(first, lowered(text.charCodeAt(at)), FIRST);
        second = mix(second, lowered(text.charCodeAt(at)), SECOND);
      }
    }
    hashes[2 * code] = mix(first, column, FIRST);
    hashes[2 * code + 1] = mix(second, column, SECOND);
  }
}

/** NaN for a whole number too long for a double, which its digits must stand for. */
function comparable(estimate: number, cells: ChunkCells, code: number): number {
  if (Math.abs(estimate) < LARGE_NUMBER) return Math.floor(estimate) === estimate ? estimate : Math.fround(estimate);
  const text = cells.text(code);
  const x = parseNumber(text);
  if (Number.isSafeInteger(x)) return x;
  return Number.isInteger(x) && /^-?\d+$/.test(text) ? NaN : Math.fround(x);
}

function addColumn(ofRows: Int32Array, ofCells: Int32Array, codes?: Uint16Array): void {
  for (let at = 0; at < ofRows.length; at += 2) {
    const cell = codes === undefined ? at : codes[at >> 1] << 1;
    ofRows[at] += ofCells[cell];
    ofRows[at + 1] += ofCells[cell + 1];
  }
}
