// Two digests of a table that ignore the order of its rows: each is the sum of a hash of every row. They have only to
// notice a table that is uploaded again, so they are fast and not cryptographic. Ledgers are found by them, so they must
// never change.
import { Kernel } from "../../../kernels/kernel.js";
import { parseNumber } from "../../numbers.js";
import { type ChunkCells, GAP, NUMBER, WORD } from "./chunk-cells.js";

/** What data frames read as a gap, and so save as null in another type of file. None is long enough to be plain. */
const USUAL_GAPS = new Set(["na", "n/a", "nan", "null", "none", "#n/a", "<na>", "?"]);
const LONGEST_GAP = 4;
/** From here on, an estimate may be another whole number. No plain number is so large. */
const LARGE_NUMBER = 1e14;

/**
 * Both are of what the cells mean, so that they are the same in every type of file. They overlook all that a conversion
 * may change: the spelling of numbers, dates and gaps, letter case, the digits of a fraction beyond float32, and empty
 * rows. A row's hash is the sum of its cells', so a column that was not respelled is hashed once for both.
 */
export class Digests {
  private readonly kernel = new Kernel();
  private asWritten = 0n;
  private asStored = 0n;

  add(columns: readonly ChunkCells[], rows: number): void {
    const { kernel } = this;
    kernel.clear();
    const [written, stored, kinds, values, codes] = [8, 8, 1, 8, 2].map((bytes) => kernel.reserve(bytes * rows));
    const { bytes, doubles, call } = kernel;
    const include = (ofRows: number, cells: ChunkCells, position: number) => {
      bytes.set(cells.kinds, kinds);
      doubles.set(cells.values, values / 8);
      settleMeanings(cells, bytes.subarray(kinds), doubles.subarray(values / 8));
      call.hashValues(kinds, values, cells.kinds.length, position);
      if (cells.written.codes) new Uint16Array(bytes.buffer, codes, rows).set(cells.written.codes);
      call.addToRows(ofRows, rows, values, cells.written.codes ? codes : 0);
    };

    bytes.fill(0, written, written + 8 * rows);
    for (const [position, cells] of columns.entries()) if (!cells.isRespelled) include(written, cells, position);
    bytes.copyWithin(stored, written, written + 8 * rows);
    for (const [position, cells] of columns.entries()) {
      if (!cells.isRespelled) continue;
      include(written, cells.asWritten(), position);
      include(stored, cells, position);
    }
    this.asWritten += call.sumOfRows(written, rows);
    this.asStored += call.sumOfRows(stored, rows);
  }

  /** `rows` is of the cells as they are written, whatever options they are read with, and `values` as they are stored. */
  digests(): { rows: string; values: string } {
    const [rows, values] = [this.asWritten, this.asStored].map((sum) => BigInt.asUintN(64, sum).toString(16));
    return { rows, values };
  }
}

/** Corrects the kinds and values of the cells whose meaning only their text can tell. */
function settleMeanings(cells: ChunkCells, kinds: Uint8Array, values: Float64Array): void {
  cells.forEachText((text, code) => {
    if (kinds[code] === WORD) {
      if (text.length <= LONGEST_GAP && USUAL_GAPS.has(text.toLowerCase())) kinds[code] = GAP;
      else values[code] = hashOfWord(text);
    } else if (kinds[code] === NUMBER && Math.abs(values[code]) >= LARGE_NUMBER) {
      const x = parseNumber(text);
      if (Number.isSafeInteger(x)) values[code] = x;
      // Only its digits can stand for a whole number that is too long for a double.
      else if (/^-?\d+$/.test(text)) [kinds[code], values[code]] = [WORD, hashOfWord(text)];
      else values[code] = Math.fround(x);
    }
  });
}

const mix = (hash: number, unit: number, multiplier: number): number => {
  const product = Math.imul(hash + unit, multiplier);
  return product ^ (product >>> 15);
};

/** 53 bits, with A to Z taken for a to z. The kernel gives a plain word the same. */
function hashOfWord(text: string): number {
  let high = 1;
  let low = 1;
  for (let at = 0; at < text.length; at++) {
    const unit = text.charCodeAt(at);
    const lowered = unit >= 0x41 && unit <= 0x5a ? unit + 0x20 : unit;
    high = mix(high, lowered, 0x9e3779b1);
    low = mix(low, lowered, 0x85ebca77);
  }
  return (high >>> 11) * 2 ** 32 + (low >>> 0);
}
