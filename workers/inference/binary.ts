import type { Datatype } from "../../openapi/schemas/inference.js";
import { Fault } from "../../src/errors.js";
import { quote } from "../../src/wording.js";

// Triton's binary tensors: little-endian and unpadded, with each string behind its length in four bytes.

type Reader = readonly [size: number, read: (bytes: Buffer, at: number) => unknown];

/** Whole numbers beyond 2^53 are text, as they are in a file. */
const exactly = (x: bigint) => (Number.isSafeInteger(Number(x)) ? Number(x) : String(x));

function readHalf(bytes: Buffer, at: number): number {
  const bits = bytes.readUInt16LE(at);
  const [sign, exponent, fraction] = [bits >> 15 ? -1 : 1, (bits >> 10) & 31, bits & 1023];
  if (exponent === 31) return fraction === 0 ? sign * Infinity : NaN;
  return sign * (exponent === 0 ? fraction * 2 ** -24 : (1024 + fraction) * 2 ** (exponent - 25));
}

const readers: Record<Exclude<Datatype, "BYTES">, Reader> = {
  BOOL: [1, (bytes, at) => bytes[at] !== 0],
  UINT8: [1, (bytes, at) => bytes[at]],
  UINT16: [2, (bytes, at) => bytes.readUInt16LE(at)],
  UINT32: [4, (bytes, at) => bytes.readUInt32LE(at)],
  UINT64: [8, (bytes, at) => exactly(bytes.readBigUInt64LE(at))],
  INT8: [1, (bytes, at) => bytes.readInt8(at)],
  INT16: [2, (bytes, at) => bytes.readInt16LE(at)],
  INT32: [4, (bytes, at) => bytes.readInt32LE(at)],
  INT64: [8, (bytes, at) => exactly(bytes.readBigInt64LE(at))],
  FP16: [2, readHalf],
  FP32: [4, (bytes, at) => bytes.readFloatLE(at)],
  FP64: [8, (bytes, at) => bytes.readDoubleLE(at)],
};

export function decodeTensor(name: string, datatype: Datatype, count: number, bytes: Buffer): unknown[] {
  const broken = (why: string) => new Fault("malformed-request", `The binary data of ${quote(name)} ${why}.`);
  if (datatype !== "BYTES") {
    const [size, read] = readers[datatype];
    if (bytes.length !== count * size) throw broken(`has ${bytes.length} bytes, but its shape needs ${count * size}`);
    return Array.from({ length: count }, (_, index) => read(bytes, index * size));
  }
  const texts = [];
  for (let at = 0; at < bytes.length; ) {
    const end = at + 4 <= bytes.length ? at + 4 + bytes.readUInt32LE(at) : Infinity;
    if (end > bytes.length) throw broken("ends in the middle of a string");
    texts.push(bytes.toString("utf8", at + 4, end));
    at = end;
  }
  return texts;
}

export type OutputType = Extract<Datatype, "BOOL" | "INT64" | "FP64" | "BYTES">;

/** Of the numbers only FP64 has gaps, which become NaN. */
export function encodeTensor(datatype: OutputType, data: readonly unknown[]): Uint8Array {
  if (datatype === "BOOL") return Uint8Array.from(data, Number);
  if (datatype === "BYTES") {
    const texts = data as readonly string[];
    const bytes = Buffer.alloc(texts.reduce((length, text) => length + 4 + Buffer.byteLength(text), 0));
    let at = 0;
    for (const text of texts) {
      const length = bytes.write(text, at + 4);
      at = bytes.writeUInt32LE(length, at) + length;
    }
    return bytes;
  }
  const bytes = Buffer.alloc(8 * data.length);
  for (const [index, x] of (data as readonly (number | null)[]).entries()) {
    if (datatype === "FP64") bytes.writeDoubleLE(x ?? NaN, 8 * index);
    else bytes.writeBigInt64LE(BigInt(x as number), 8 * index);
  }
  return bytes;
}
