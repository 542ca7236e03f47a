import type { ChunkColumn } from "../../chunk.js";
import { parseDate } from "../../dates.js";
import { estimateNumber, powersOfTen } from "../../numbers.js";
import type { CodedCells } from "./dictionary.js";

export const GAP = 0;
export const NUMBER = 1;
export const DATE = 2;
/** Any other text. */
export const WORD = 3;

/** The most digits that a double holds exactly. */
const PLAIN_DIGITS = 15;

/** One column of a chunk, with each distinct cell read once for all that need it. Every cell starts as a gap. */
export class ChunkCells {
  readonly kinds: Uint8Array;
  /** A date's day, or a number as `estimateNumber` gives it. */
  readonly values: Float64Array;
  /** Marks a whole number in its shortest spelling, a fraction, or a trimmed word of ASCII, which need no text. */
  readonly isPlain: Uint8Array;
  /** The text of the other cells. */
  private texts?: string[];
  private isAsWritten = true;

  constructor(
    readonly name: string,
    readonly written: CodedCells,
  ) {
    this.kinds = new Uint8Array(written.length);
    this.values = new Float64Array(written.length);
    this.isPlain = new Uint8Array(written.length);
  }

  /** Reads the plain numbers straight from their bytes. */
  readPlainNumbers(): void {
    const { kinds, values, isPlain } = this;
    const { bytes, starts } = this.written;
    const powers = powersOfTen;
    for (let code = 0; code < kinds.length; code++) {
      // 1 for a minus sign, by arithmetic, as a branch on signs is guessed wrongly half the time.
      const minus = ((bytes[starts[code]] ^ 0x2d) - 1) >>> 31;
      const start = starts[code] + minus;
      let at = start;
      let digits = 0;
      let byte = bytes[at];
      for (; byte >= 0x30 && byte <= 0x39; byte = bytes[++at]) digits = 10 * digits + (byte - 0x30);
      const point = at;
      if (point === start || point - start > PLAIN_DIGITS || (point > start + 1 && bytes[start] === 0x30)) continue;
      if (byte === 0x2e) {
        for (byte = bytes[++at]; byte >= 0x30 && byte <= 0x39; byte = bytes[++at]) digits = 10 * digits + (byte - 0x30);
        if (at - start >= powers.length) continue;
        digits /= powers[at - point - 1];
        if (Math.floor(digits) === digits) continue;
      }
      if (byte !== 0) continue;
      kinds[code] = NUMBER;
      values[code] = digits - 2 * minus * digits;
      isPlain[code] = 1;
    }
  }

  /** Reads the words that start with a letter, and so are neither numbers nor dates. */
  readPlainWords(longerThan: number): void {
    const { kinds, values, isPlain } = this;
    const { bytes, starts, isAscii } = this.written;
    if (!isAscii) return;
    for (let code = isPlain.indexOf(0); code >= 0 && code < kinds.length; code++) {
      const start = starts[code];
      const end = starts[code + 1] - 1;
      if (bytes[start] < 0x41 || end - start <= longerThan || bytes[end - 1] <= 0x20) continue;
      kinds[code] = WORD;
      values[code] = NaN;
      isPlain[code] = 1;
    }
  }

  /** Gives a cell its text, or "" for a gap. `was` is the text that this replaces. */
  set(code: number, text: string, was: string): void {
    this.texts ??= new Array(this.kinds.length);
    this.texts[code] = text;
    this.isAsWritten &&= text === was;
    this.isPlain[code] = 0;
    const number = text === "" ? NaN : estimateNumber(text);
    const value = Number.isNaN(number) ? parseDate(text) : number;
    this.kinds[code] = text === "" ? GAP : !Number.isNaN(number) ? NUMBER : Number.isNaN(value) ? WORD : DATE;
    this.values[code] = value;
  }

  text(code: number): string {
    return this.texts?.[code] ?? this.written.text(code);
  }

  stored(): ChunkColumn {
    const { bytes, codes, length } = this.written;
    if (this.isAsWritten) return { entries: length, dictionary: bytes.subarray(0, -1), codes };
    const texts = Array.from({ length }, (_, code) => this.text(code));
    return { entries: length, dictionary: Buffer.from(texts.join("\0")), codes };
  }

  /** How many rows hold the cell. */
  count(code: number): number {
    return this.written.counts?.[code] ?? 1;
  }

  /** The distinct cells of a kind, or the first so many. */
  textsOf(kind: number, most = Infinity): string[] {
    const { kinds } = this;
    const found: string[] = [];
    for (let code = kinds.indexOf(kind); code >= 0 && code < kinds.length && found.length < most; code++) {
      if (kinds[code] === kind) found.push(this.text(code));
    }
    return found;
  }

  /** Whether the cells of this kind, and so many others, are at least half of the distinct cells with a value. */
  isMostly(kind: number, others: number): boolean {
    const { kinds } = this;
    let balance = 2 * others;
    for (let code = 0; code < kinds.length; code++) if (kinds[code] !== GAP) balance += kinds[code] === kind ? 1 : -1;
    return balance >= 0;
  }

  /** Replaces the cells of a kind for which `respell` gives other text. Returns the first change, if there is one. */
  respell(kind: number, respell: (text: string, code: number) => string | undefined): Change | undefined {
    const { kinds } = this;
    let first: Change | undefined;
    for (let code = kinds.indexOf(kind); code >= 0 && code < kinds.length; code++) {
      if (kinds[code] !== kind) continue;
      const from = this.text(code);
      const to = respell(from, code);
      if (to === undefined || to === from) continue;
      this.set(code, to, from);
      first ??= { from, to };
    }
    return first;
  }
}

export interface Change {
  readonly from: string;
  readonly to: string;
}
