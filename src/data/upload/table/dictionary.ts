import { isAscii } from "node:buffer";
import { randomInt } from "node:crypto";
import type { Spans } from "../spans.js";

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
    const [start, end] = [this.starts[code], this.starts[code + 1] - 1];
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

/** Gathers one column's cells, a chunk of at most 2^15 rows at a time. */
export class Dictionary {
  private readonly codes: Uint16Array;
  private readonly starts: Int32Array;
  /** A hash table with linear probing. A slot holds a code plus 1. */
  private readonly slots: Uint16Array;
  /** The same for cells of one byte, which need no search. */
  private readonly codeOfByte = new Uint16Array(128);
  private bytes = Buffer.allocUnsafeSlow(64);
  private cells = 0;
  private rows = 0;
  private isCoding = true;
  private chunksUncoded = 0;

  constructor(mostRows: number) {
    this.codes = new Uint16Array(mostRows);
    this.starts = new Int32Array(mostRows + 1);
    this.slots = new Uint16Array(2 ** Math.ceil(Math.log2(2 * mostRows)));
  }

  /** Adds the cell at `position` of these rows. */
  add({ bytes, bounds, width }: Spans, position: number, from: number, to: number): void {
    const step = 2 * width;
    const last = to * step;
    let { rows } = this;
    if (this.isCoding) {
      const { codes, codeOfByte } = this;
      for (let at = from * step + 2 * position; at < last; at += step) {
        const start = bounds[at];
        const end = bounds[at + 1];
        if (end - start !== 1) codes[rows++] = this.codeOf(bytes, start, end);
        else {
          codeOfByte[bytes[start]] ||= this.codeOf(bytes, start, end) + 1;
          codes[rows++] = codeOfByte[bytes[start]] - 1;
        }
      }
    } else {
      for (let at = from * step + 2 * position; at < last; at += step) this.append(bytes, bounds[at], bounds[at + 1]);
    }
    this.rows += to - from;
    if (this.isCoding && this.cells > FEW_CELLS + rows / 2) this.stopCoding();
  }

  private codeOf(source: Uint8Array, start: number, end: number): number {
    const { slots, starts, bytes } = this;
    // Half of `stir` is enough, since slots come from the top bits, and this runs for every byte of an upload.
    let hash = seed;
    for (let at = start; at < end; at++) hash = Math.imul(hash ^ source[at], 0x9e3779b1);
    const mask = slots.length - 1;
    for (let slot = (hash >>> 16) & mask; ; slot = (slot + 1) & mask) {
      const code = slots[slot] - 1;
      if (code < 0) {
        this.append(source, start, end);
        slots[slot] = this.cells;
        return this.cells - 1;
      }
      // No cell holds a zero, so the comparison stops at the end of the entry.
      let own = starts[code];
      let at = start;
      for (; at < end && source[at] === bytes[own]; at++) own++;
      if (at === end && bytes[own] === 0) return code;
    }
  }

  private append(source: Uint8Array, start: number, end: number): void {
    let own = this.starts[this.cells];
    if (own + end - start >= this.bytes.length) this.grow(own + end - start + 1);
    const { bytes } = this;
    for (let at = start; at < end; at++) bytes[own++] = source[at];
    bytes[own++] = 0;
    this.starts[++this.cells] = own;
  }

  private grow(needed: number): void {
    const larger = Buffer.allocUnsafeSlow(2 * needed);
    larger.set(this.bytes);
    this.bytes = larger;
  }

  /** Gives each row so far an entry of its own. */
  private stopCoding(): void {
    const { bytes } = this;
    const starts = this.starts.slice(0, this.cells + 1);
    this.bytes = Buffer.allocUnsafeSlow(bytes.length);
    this.cells = 0;
    this.isCoding = false;
    for (const code of this.codes.subarray(0, this.rows)) this.append(bytes, starts[code], starts[code + 1] - 1);
  }

  /** Starts a new chunk. What it returns is valid until the next `add`. */
  take(): CodedCells {
    const { cells, rows } = this;
    const starts = this.starts.subarray(0, cells + 1);
    const bytes = this.bytes.subarray(0, starts[cells]);
    // One long cell must not leave its column with a large buffer for good.
    if (this.bytes.length > 4 * bytes.length + 64) this.bytes = Buffer.allocUnsafeSlow(2 * bytes.length);
    this.slots.fill(0);
    this.codeOfByte.fill(0);
    [this.cells, this.rows] = [0, 0];
    this.isCoding ||= ++this.chunksUncoded % CHUNKS_OF_REST === 0;
    if (cells === rows) return new CodedCells(bytes, starts);
    const codes = this.codes.subarray(0, rows);
    const counts = new Uint32Array(cells);
    for (let row = 0; row < rows; row++) counts[codes[row]]++;
    return new CodedCells(bytes, starts, codes, counts);
  }
}
