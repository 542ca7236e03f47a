import { isAscii } from "node:buffer";
import { randomInt } from "node:crypto";
import { SLACK, type Spans, viewOf } from "../spans.js";

/** One column of a chunk: each distinct cell once, how often it occurs, and each row's code. Or just the cells. */
export class CodedCells {
  readonly isAscii: boolean;
  private whole?: string;

  /** Cell `i` starts at `starts[i]` in `bytes`, and is followed by a zero. */
  constructor(
    readonly bytes: Buffer,
    readonly starts: Int32Array,
    readonly codes?: Uint16Array,
    readonly counts?: Uint32Array,
  ) {
    this.isAscii = isAscii(bytes);
  }

  get length(): number {
    return this.starts.length - 1;
  }

  text(code: number): string {
    const start = this.starts[code];
    const end = this.starts[code + 1] - 1;
    if (!this.isAscii) return this.bytes.toString("utf8", start, end);
    this.whole ??= this.bytes.toString("latin1");
    return this.whole.slice(start, end);
  }
}

/** Coding is given up for the rest of a chunk once most cells are new, beyond this many. */
const FEW_CELLS = 512;
/** It is then tried again after so many chunks. */
const CHUNKS_OF_REST = 8;
/** Unknown to whoever wrote the file, so that its cells cannot be chosen to collide. No output depends on it. */
const seed = randomInt(2 ** 30);

/** Half a word at a time, or else the top bits of one word could cancel the next whatever the seed. */
const hashWord = (hash: number, word: number): number =>
  Math.imul(Math.imul(hash ^ (word & 0xffff), 0x9e3779b1) ^ (word >>> 16), 0x9e3779b1);

/** Gathers one column's cells, a chunk of at most 2^15 rows at a time. */
export class Dictionary {
  private readonly codes: Uint16Array;
  private readonly counts: Uint32Array;
  private readonly starts: Int32Array;
  /** A hash table with linear probing. A slot holds a code plus 1. */
  private readonly slots: Uint16Array;
  /** The same for cells of one byte, which need no search. */
  private readonly codeOfByte = new Uint16Array(128);
  private bytes = Buffer.allocUnsafeSlow(64);
  private view = viewOf(this.bytes);
  private cells = 0;
  private rows = 0;
  private isCoding = true;
  private chunksUncoded = 0;

  constructor(mostRows: number) {
    this.codes = new Uint16Array(mostRows);
    this.counts = new Uint32Array(mostRows);
    this.starts = new Int32Array(mostRows + 1);
    this.slots = new Uint16Array(2 ** Math.ceil(Math.log2(2 * mostRows)));
  }

  /** Adds the cell at `position` of these rows. */
  add({ bytes, view, bounds, width }: Spans, position: number, from: number, to: number): void {
    const step = 2 * width;
    const last = to * step;
    let { rows } = this;
    if (this.isCoding) {
      const { codes, counts, codeOfByte } = this;
      for (let at = from * step + 2 * position; at < last; at += step) {
        const start = bounds[at];
        const end = bounds[at + 1];
        let code = end - start === 1 ? codeOfByte[bytes[start]] - 1 : -1;
        if (code < 0) code = this.codeOf(view, start, end - start);
        codes[rows++] = code;
        counts[code]++;
      }
    } else {
      for (let at = from * step + 2 * position; at < last; at += step) {
        this.append(view, bounds[at], bounds[at + 1] - bounds[at]);
      }
    }
    this.rows += to - from;
    if (this.isCoding && this.cells > FEW_CELLS + rows / 2) this.stopCoding();
  }

  private codeOf(source: DataView, start: number, length: number): number {
    const { slots, starts, view } = this;
    // A cell is whole words and then a tail of up to three bytes.
    const whole = length & ~3;
    const tailMask = ~(-1 << (8 * (length & 3)));
    const tail = source.getInt32(start + whole, true) & tailMask;
    let hash = seed;
    for (let at = 0; at < whole; at += 4) hash = hashWord(hash, source.getInt32(start + at, true));
    const mask = slots.length - 1;
    let slot = (hashWord(hash, tail) >>> 16) & mask;
    for (; slots[slot] !== 0; slot = (slot + 1) & mask) {
      const code = slots[slot] - 1;
      const own = starts[code];
      if (starts[code + 1] - own !== length + 1 || (view.getInt32(own + whole, true) & tailMask) !== tail) continue;
      let at = 0;
      while (at < whole && source.getInt32(start + at, true) === view.getInt32(own + at, true)) at += 4;
      if (at === whole) return code;
    }
    this.counts[this.cells] = 0;
    this.append(source, start, length);
    slots[slot] = this.cells;
    if (length === 1) this.codeOfByte[tail] = this.cells;
    return this.cells - 1;
  }

  private append(source: DataView, start: number, length: number): void {
    const own = this.starts[this.cells];
    if (own + length + SLACK > this.bytes.length) this.grow(own + length);
    const { view } = this;
    for (let at = 0; at <= length; at += 4) view.setInt32(own + at, source.getInt32(start + at, true), true);
    this.bytes[own + length] = 0;
    this.starts[++this.cells] = own + length + 1;
  }

  private grow(needed: number): void {
    const { bytes } = this;
    this.replaceBytes(2 * needed);
    this.bytes.set(bytes);
  }

  private replaceBytes(length: number): void {
    this.bytes = Buffer.allocUnsafeSlow(length + SLACK);
    this.view = viewOf(this.bytes);
  }

  /** Gives each row so far an entry of its own. */
  private stopCoding(): void {
    const { view } = this;
    const starts = this.starts.slice(0, this.cells + 1);
    this.replaceBytes(view.byteLength);
    this.cells = 0;
    this.isCoding = false;
    for (const code of this.codes.subarray(0, this.rows)) {
      this.append(view, starts[code], starts[code + 1] - 1 - starts[code]);
    }
  }

  /** Starts a new chunk. What it returns is valid until the next `add`. */
  take(): CodedCells {
    const { cells, rows } = this;
    const starts = this.starts.subarray(0, cells + 1);
    const bytes = this.bytes.subarray(0, starts[cells]);
    // One long cell must not leave its column with a large buffer for good.
    if (this.bytes.length > 4 * bytes.length + 64) this.replaceBytes(2 * bytes.length);
    this.slots.fill(0);
    this.codeOfByte.fill(0);
    [this.cells, this.rows] = [0, 0];
    this.isCoding ||= ++this.chunksUncoded % CHUNKS_OF_REST === 0;
    if (cells === rows) return new CodedCells(bytes, starts);
    return new CodedCells(bytes, starts, this.codes.subarray(0, rows), this.counts.subarray(0, cells));
  }
}
