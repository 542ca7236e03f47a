import type { ChunkColumn } from "../../chunk.js";
import { parseDate } from "../../dates.js";
import { estimateNumber } from "../../numbers.js";
import type { CodedCells } from "./coded-cells.js";

export const GAP = 0;
export const NUMBER = 1;
export const DATE = 2;
/** Any other text. */
export const WORD = 3;

/** One column of a chunk, with each distinct cell read once for all that need it. */
export class ChunkCells {
  /** Some cell's text is not quite what the file has. */
  isRespelled = false;
  /** The text of the cells that are not plain. */
  private texts?: string[];

  /**
   * Only the plain cells have been read, and all others start as gaps. `kinds` is a buffer for its fast `indexOf`.
   * A value is a date's day, a number as `estimateNumber` gives it, or a plain word's hash.
   */
  constructor(
    readonly name: string,
    readonly written: CodedCells,
    readonly kinds: Buffer,
    readonly values: Float64Array,
  ) {}

  /** A whole number in its shortest spelling, a fraction, a usual ISO date or a trimmed word of ASCII needs no text. */
  isPlain(code: number): boolean {
    return this.texts?.[code] === undefined;
  }

  /** Gives a cell its text, or "" for a gap. `was` is the text that this replaces. */
  set(code: number, text: string, was: string): void {
    this.texts ??= new Array(this.kinds.length);
    this.texts[code] = text;
    this.isRespelled ||= text !== was;
    const number = text === "" ? NaN : estimateNumber(text);
    const value = Number.isNaN(number) ? parseDate(text) : number;
    this.kinds[code] = text === "" ? GAP : !Number.isNaN(number) ? NUMBER : Number.isNaN(value) ? WORD : DATE;
    this.values[code] = value;
  }

  text(code: number): string {
    return this.texts?.[code] ?? this.written.text(code);
  }

  /** Visits the cells that are not plain. */
  forEachText(visit: (text: string, code: number) => void): void {
    this.texts?.forEach(visit);
  }

  /** The same cells, trimmed but otherwise as the file has them. */
  asWritten(): ChunkCells {
    const { name, written, kinds, values } = this;
    const cells = new ChunkCells(name, written, Buffer.from(kinds), values.slice());
    this.forEachText((text, code) => cells.set(code, written.text(code).trim(), text));
    return cells;
  }

  stored(): ChunkColumn {
    const { bytes, codes, length } = this.written;
    if (!this.isRespelled) return { entries: length, dictionary: bytes.subarray(0, -1), codes };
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
