// A run of a dataset's rows as it is stored. Stored chunks outlive releases, so a change of layout needs a new version.
// All numbers are little-endian.
//
//   "SPC", version (u8), rows (u32), columns (u32)
//   for each column:
//     dictionary's length in bytes (u32), code width (u8: 0, 1, 2 or 4)
//     dictionary: the cells' text in UTF-8, with a zero byte between entries. An empty entry is a gap.
//     codes: for each row, a position in the dictionary. With width 0 there are none, and row r holds entry r.

import type { Cells, Frame } from "./frame.js";

const MAGIC = "SPC";
const VERSION = 1;
const CHUNK_HEADER_BYTES = 12;
const COLUMN_HEADER_BYTES = 5;

export interface ChunkColumn {
  readonly entries: number;
  readonly dictionary: Uint8Array;
  readonly codes?: ArrayLike<number>;
}

export function encodeChunk(columns: readonly ChunkColumn[], rows: number): Uint8Array {
  const encoded = columns.map(({ entries, dictionary, codes }) => {
    const width = !codes ? 0 : entries <= 2 ** 8 ? 1 : entries <= 2 ** 16 ? 2 : 4;
    return { dictionary, length: dictionary.length, width, codes };
  });
  const size = encoded.reduce((sum, { length, width }) => sum + COLUMN_HEADER_BYTES + length + width * rows, 0);

  // The chunk owns its whole buffer, so it can be transferred to another thread.
  const bytes = new Uint8Array(CHUNK_HEADER_BYTES + size);
  const out = Buffer.from(bytes.buffer);
  let at = out.write(MAGIC);
  at = out.writeUInt8(VERSION, at);
  at = out.writeUInt32LE(rows, at);
  at = out.writeUInt32LE(columns.length, at);
  for (const { dictionary, length, width, codes } of encoded) {
    at = out.writeUInt32LE(length, at);
    at = out.writeUInt8(width, at);
    bytes.set(dictionary, at);
    at += length;
    if (codes) {
      const packed = codeArray(width, rows);
      packed.set(codes);
      bytes.set(new Uint8Array(packed.buffer), at);
    }
    at += width * rows;
  }
  return bytes;
}

function codeArray(width: number, rows: number) {
  return width === 1 ? new Uint8Array(rows) : width === 2 ? new Uint16Array(rows) : new Uint32Array(rows);
}

/** `names` are the dataset's columns, and `offset` the position of the chunk's first row. Columns decode on first use. */
export function decodeChunk(bytes: Uint8Array, names: readonly string[], offset: number): Frame {
  const source = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const damaged = (reason: string) => new Error(`The stored chunk at row ${offset} ${reason}.`);
  if (source.length < CHUNK_HEADER_BYTES || source.toString("latin1", 0, 3) !== MAGIC) throw damaged("is not a chunk");
  if (source[3] !== VERSION) throw damaged(`has version ${source[3]}, which needs a newer release`);
  if (source.readUInt32LE(8) !== names.length) throw damaged("has the wrong number of columns");
  const rows = source.readUInt32LE(4);

  const cells = new Map<string, Cells>();
  let at = CHUNK_HEADER_BYTES;
  for (const name of names) {
    const start = at + COLUMN_HEADER_BYTES;
    if (start > source.length) throw damaged("is cut short");
    const end = start + source.readUInt32LE(at);
    const width = source[at + 4];
    at = end + width * rows;
    cells.set(name, lazyCells(source.subarray(start, end), source.subarray(end, at), width));
  }
  if (at !== source.length) throw damaged("has the wrong length");
  return { rows, offset, cells };
}

function lazyCells(dictionary: Buffer, packed: Buffer, width: number): Cells {
  let values: unknown[] | undefined;
  let codes: Cells["codes"];
  return {
    get values() {
      values ??= dictionary
        .toString()
        .split("\0")
        .map((text) => text || null);
      return values;
    },
    get codes() {
      if (width > 0 && !codes) {
        codes = codeArray(width, packed.length / width);
        new Uint8Array(codes.buffer).set(packed);
      }
      return codes;
    },
  };
}
