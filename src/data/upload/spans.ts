import type { Records } from "./upload.js";

/**
 * Rows whose cells are runs of UTF-8 in one buffer. Tables are built from these, because most cells then never become
 * strings: a repeated one is only compared, and a number only read.
 */
export class Spans {
  /** `bounds` has the start and the end of each cell, row after row. */
  constructor(
    readonly bytes: Buffer,
    readonly bounds: Int32Array,
    readonly width: number,
  ) {}

  get length(): number {
    return this.bounds.length / (2 * this.width);
  }

  /** With whatever stands between and after its cells, so at least one for each cell. */
  rowBytes(row: number): number {
    return this.bounds[2 * this.width * (row + 1) - 1] - this.bounds[2 * this.width * row] + 1;
  }

  slice(from: number, to: number): Spans {
    return new Spans(this.bytes, this.bounds.subarray(2 * this.width * from, 2 * this.width * to), this.width);
  }

  record(row: number): string[] {
    const first = 2 * this.width * row;
    const cell = (_: unknown, at: number) =>
      this.bytes.toString("utf8", this.bounds[first + 2 * at], this.bounds[first + 2 * at + 1]);
    return Array.from({ length: this.width }, cell);
  }
}

export function asRecords(rows: Records | Spans): Records {
  return rows instanceof Spans ? Array.from({ length: rows.length }, (_, row) => rows.record(row)) : rows;
}

const JOINED_CHARACTERS = 2 ** 16;

export function* asSpans(rows: Records | Spans, width: number): Generator<Spans> {
  if (rows instanceof Spans) return yield rows;
  for (let row = 0; row < rows.length; ) {
    const lines: string[] = [];
    for (let characters = 0; row < rows.length && characters < JOINED_CHARACTERS; row++) {
      lines.push(rows[row].join("\0"));
      characters += lines[lines.length - 1].length + 1;
    }
    const bytes = Buffer.from(lines.join("\0"));
    yield new Spans(bytes, boundsBetweenZeros(bytes, lines.length * width), width);
  }
}

function boundsBetweenZeros(bytes: Buffer, cells: number): Int32Array {
  const bounds = new Int32Array(2 * cells);
  let next = 1;
  for (let at = 0; at < bytes.length; at++) {
    if (bytes[at] !== 0) continue;
    bounds[next++] = at;
    bounds[next++] = at + 1;
  }
  bounds[next] = bytes.length;
  return bounds;
}
