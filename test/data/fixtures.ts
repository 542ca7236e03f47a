import { readFileSync } from "node:fs";
import { expect } from "vitest";
import { decodeChunk } from "../../src/data/chunk.js";
import { cellAt } from "../../src/data/frame.js";
import { presentRows } from "../../src/data/present-rows.js";
import { ingest } from "../../src/data/upload/ingest.js";
import { defaultLimits } from "../../src/limits.js";

export async function* inPieces(content, size = 2 ** 16) {
  const bytes = Buffer.from(content);
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

/** Ingests a file, and gives it back as a dataset that can be read again. */
export async function upload(content, options = {}, limits = {}, pieceSize = undefined) {
  const chunks = [];
  const keep = async (chunk) => void chunks.push(chunk);
  const result = await ingest({ stream: () => inPieces(content, pieceSize) }, options, keep, {
    ...defaultLimits,
    ...limits,
  });
  const names = result.columns.map(({ name }) => name);
  let offset = 0;
  const decoded = chunks.map(({ bytes, rows }) => {
    offset += rows;
    return decodeChunk(bytes, names, offset - rows);
  });
  return {
    ...result,
    names,
    chunks,
    decoded,
    async *frames() {
      yield* decoded;
    },
    cells: () =>
      decoded.flatMap(({ rows, cells }) => times(rows, (row) => names.map((name) => cellAt(cells.get(name), row)))),
  };
}

/** A file that `saved/write.py` wrote. */
export function saved(name) {
  return readFileSync(new URL(`saved/${name}`, import.meta.url));
}

export function rowsOf({ decoded, columns }) {
  return decoded.flatMap((frame) => presentRows(frame, columns));
}

export const refusal = (...args) => upload(...args).catch((error) => error);
export const warning = (pattern) => expect.stringMatching(pattern);

export function times(count, make) {
  return Array.from({ length: count }, (_, index) => make(index));
}

export function csv(header, count, line) {
  return `${header}\n${times(count, line).join("\n")}\n`;
}

/** Matches a thrown fault by its code and by part of its message. */
export function fault(code, message = "") {
  return { name: "Fault", code, message: expect.stringMatching(message) };
}

export function thrownBy(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
  return undefined;
}

const idxWriters = {
  8: [1, "writeUInt8"],
  9: [1, "writeInt8"],
  11: [2, "writeInt16BE"],
  12: [4, "writeInt32BE"],
  13: [4, "writeFloatBE"],
  14: [8, "writeDoubleBE"],
};

export function idx(type, shape, values = []) {
  const [size, write] = idxWriters[type];
  const file = Buffer.alloc(4 + 4 * shape.length + size * values.length);
  file.set([0, 0, type, shape.length]);
  let at = 4;
  for (const length of shape) at = file.writeUInt32BE(length, at);
  for (const value of values) at = file[write](value, at);
  return file;
}
