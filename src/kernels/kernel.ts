import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { Fault } from "../errors.js";
import { SLOT } from "./layout.js";

const PAGE = 65536;
/** Addresses must fit a signed 32-bit integer. */
const MOST_BYTES = 2 ** 31 - PAGE;

/** Numbers between two addresses, in lines of so many bytes. */
export type Lines = [start: number, end: number, bytes: number];

interface Exports {
  readonly memory: WebAssembly.Memory;
  firstFreeByte(): number;
  upSum(pass: number): void;
  upMax(pass: number): void;
  down(pass: number): void;
  mixTable(pass: number, step: number, out: number): void;
  addProduct(
    out: number,
    rows: number,
    columns: number,
    depth: number,
    a: number,
    aDown: number,
    aAcross: number,
    b: number,
    bDown: number,
    bAcross: number,
    scratch: number,
  ): void;
  movePatches(
    scatters: boolean,
    patches: number,
    first: number,
    count: number,
    images: number,
    height: number,
    width: number,
    channels: number,
    size: number,
    stride: number,
  ): void;
  addChannelTotals(totals: number, ...lines: [...Lines, share: number]): void;
  addChannelSquares(totals: number, ...lines: [...Lines, share: number, means: number]): void;
  scaleChannels(ys: number, ...lines: [...Lines, terms: number, floor: number]): void;
  addChannelSlopes(
    totals: number,
    slopes: number,
    ys: number,
    ...lines: [...Lines, means: number, floor: number]
  ): void;
  unscaleSlopes(into: number, slopes: number, ys: number, ...lines: [...Lines, terms: number, floor: number]): void;
  addLines(own: number, matrix: number, bytes: number, entries: number, count: number, flips: boolean): void;
  exponentiate(line: number, bytes: number, shift: number): void;
  softmaxDown(logits: number, shares: number, bytes: number, count: number): void;
  descend(
    pass: number,
    start: number,
    lane: number,
    draws: boolean,
    seedHigh: number,
    seedLow: number,
    stack: number,
    chosen: number,
  ): void;
  findCells(text: number, length: number, delimiter: number, width: number, bounds: number): number;
  sortByColumn(origin: number, bounds: number, rows: number, width: number, spans: number, columnBytes: number): void;
  codeColumn(
    spans: number,
    rows: number,
    entries: number,
    starts: number,
    codes: number,
    counts: number,
    slots: number,
    seed: number,
  ): number;
  readPlainCells(entries: number, starts: number, count: number, kinds: number, values: number): void;
  hashValues(kinds: number, values: number, count: number, position: number): void;
  addToRows(ofRows: number, rows: number, ofCells: number, codes: number): void;
  sumOfRows(ofRows: number, rows: number): bigint;
}

let module: WebAssembly.Module | undefined;

/** One instance of the WebAssembly kernel and its memory, which only ever grows. */
export class Kernel {
  readonly call: Exports;
  /** Views of the whole memory. `reserve` replaces them, so they must not be kept across it. */
  doubles = new Float64Array(0);
  words = new Int32Array(0);
  bytes = new Uint8Array(0);
  private used: number;

  constructor() {
    module ??= new WebAssembly.Module(readFileSync(createRequire(import.meta.url).resolve("#wasm/circuit.wasm")));
    this.call = new WebAssembly.Instance(module, {}).exports as Exports;
    this.used = this.call.firstFreeByte();
  }

  /** The address of `size` zeroed bytes, aligned to a slot. */
  reserve(size: number): number {
    const address = Math.ceil(this.used / SLOT) * SLOT;
    if (address + size > MOST_BYTES) {
      throw new Fault("limit-exceeded", "This request needs more than 2 GiB on this model. Use a smaller model.");
    }
    this.used = address + size;
    const { memory } = this.call;
    if (this.used > memory.buffer.byteLength) memory.grow(Math.ceil((this.used - memory.buffer.byteLength) / PAGE));
    this.doubles = new Float64Array(memory.buffer);
    this.words = new Int32Array(memory.buffer);
    this.bytes = new Uint8Array(memory.buffer);
    return address;
  }

  /** Lets `reserve` start again, over memory that is then no longer zeroed. */
  clear(): void {
    this.used = this.call.firstFreeByte();
  }
}
