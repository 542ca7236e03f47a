// The native model file: a safetensors container. docs/reference/model-file.md gives the layout.

import { checkColumns } from "../../data/check-columns.js";
import { isRecord, record } from "../../data/records.js";
import { Fault } from "../../errors.js";
import { quote } from "../../wording.js";
import type { JsonObject, NumericArray, StoredModel } from "../model.js";

const FORMAT_NAME = "sumprod";
const FORMAT_VERSION = 1;
/** The safetensors library reads no longer header. */
const LONGEST_HEADER = 100_000_000;
const DEEPEST_JSON = 1000;
const DEEPEST_PART = 16;

const arrayTypes = new Map<unknown, { new (length: number): NumericArray; BYTES_PER_ELEMENT: number }>([
  ["F64", Float64Array],
  ["F32", Float32Array],
  ["I32", Int32Array],
  ["U8", Uint8Array],
]);

/** Equal models give equal bytes. */
export function encodeModel(model: StoredModel): Uint8Array {
  const tensors: [string, NumericArray][] = [];
  const description = JSON.stringify(describe(model, "", tensors), refuseNonFinite);
  // The format allows no padding between arrays, so the widest go first and each lands aligned.
  tensors.sort(([, a], [, b]) => b.BYTES_PER_ELEMENT - a.BYTES_PER_ELEMENT);

  let size = 0;
  const entries = tensors.map(([name, array]) => {
    const dtype = [...arrayTypes].find(([, type]) => array instanceof type)?.[0];
    size += array.byteLength;
    return [name, { dtype, shape: [array.length], data_offsets: [size - array.byteLength, size] }] as const;
  });
  const metadata = { format: FORMAT_NAME, version: String(FORMAT_VERSION), model: description };
  const header = new TextEncoder().encode(JSON.stringify({ __metadata__: metadata, ...record(entries) }));
  const headerLength = Math.ceil(header.length / 8) * 8;
  if (headerLength > LONGEST_HEADER) {
    throw new Fault("limit-exceeded", "The model's columns and settings exceed the 100 MB that its file can hold.");
  }

  const bytes = new Uint8Array(8 + headerLength + size);
  new DataView(bytes.buffer).setBigUint64(0, BigInt(headerLength), true);
  bytes.fill(0x20, 8, 8 + headerLength).set(header, 8);
  for (const [index, [, array]] of tensors.entries()) {
    bytes.set(bytesOf(array), 8 + headerLength + entries[index][1].data_offsets[0]);
  }
  return bytes;
}

/** All of a model but its arrays, which are added to `tensors` under their paths. */
function describe(model: StoredModel, path: string, tensors: [string, NumericArray][]): object {
  const arrays = Object.keys(model.arrays).sort();
  for (const name of arrays) tensors.push([path + pathStep(name), model.arrays[name]]);
  const parts = Object.keys(model.parts)
    .sort()
    .map((name) => [name, describe(model.parts[name], `${path}${pathStep(name)}/`, tensors)] as const);
  const { kind, leftOut, meta } = model;
  return {
    kind,
    columns: checkColumns(model.columns, { allowsGraphs: true }),
    leftOut,
    meta,
    arrays,
    parts: record(parts),
  };
}

/** Escapes a name so that no two paths are equal, and none is `__metadata__`. */
function pathStep(name: string): string {
  return name.replace(/[%/]|^_/g, (character) => `%${character.charCodeAt(0).toString(16).toUpperCase()}`);
}

function refuseNonFinite(key: string, value: unknown): unknown {
  if (typeof value !== "number" || Number.isFinite(value)) return value;
  throw new Error(`JSON would turn the ${value} under "${key}" into null. Keep it in an array.`);
}

function bytesOf(array: NumericArray): Uint8Array {
  return new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
}

/** Whether the bytes start as a safetensors file does: a header's length, then a JSON object. */
export function looksLikeContainer(bytes: Uint8Array): boolean {
  return bytes.length > 8 && bytes[8] === 0x7b && bytes.subarray(4, 8).every((byte) => byte === 0);
}

/** Trusts nothing in `bytes`, and shares no memory with them. What the arrays mean is for the model's kind to check. */
export function decodeModel(bytes: Uint8Array): StoredModel {
  if (!looksLikeContainer(bytes)) throw damaged("it does not start with a safetensors header");
  const headerLength = new DataView(bytes.buffer, bytes.byteOffset).getUint32(0, true);
  if (headerLength > LONGEST_HEADER) throw damaged("its header is longer than 100 MB");
  if (8 + headerLength > bytes.length) throw damaged("it ends inside its header");
  const { __metadata__: metadata, ...entries } = parseObject(bytes.subarray(8, 8 + headerLength), "header");
  if (!isRecord(metadata) || metadata.format !== FORMAT_NAME) {
    throw new Fault("invalid-model", "This safetensors file is not a sumprod model. Import a file made by an export.");
  }
  if (metadata.version !== String(FORMAT_VERSION)) {
    if (typeof metadata.version !== "string" || !(Number(metadata.version) > FORMAT_VERSION)) {
      throw damaged(`its format version is ${quote(metadata.version)}`);
    }
    throw new Fault(
      "invalid-model",
      `The model file has format version ${Number(metadata.version)}, and this release reads version ${FORMAT_VERSION}. ` +
        "Upgrade sumprod to a newer release to import it.",
    );
  }
  if (typeof metadata.model !== "string") throw damaged("it does not describe a model");

  const tensors = readTensors(entries, bytes.subarray(8 + headerLength));
  const model = assemble(parseObject(metadata.model, "description"), "", tensors, 0);
  const [unclaimed] = tensors.keys();
  if (unclaimed !== undefined) throw damaged(`the array ${quote(unclaimed)} belongs to no model`);
  return model;
}

function damaged(reason: string): Fault {
  return new Fault("invalid-model", `The model file is damaged: ${reason}. Export it again.`);
}

function parseObject(source: Uint8Array | string, what: string): Record<string, unknown> {
  let parsed: unknown;
  try {
    parsed = JSON.parse(typeof source === "string" ? source : new TextDecoder("utf-8", { fatal: true }).decode(source));
  } catch {
    throw damaged(`its ${what} is not JSON`);
  }
  if (!isRecord(parsed)) throw damaged(`its ${what} is not a JSON object`);
  checkWritable(parsed, DEEPEST_JSON);
  return parsed;
}

/** JSON.parse accepts what cannot be written back: any depth, and 1e999. */
function checkWritable(value: unknown, depthLeft: number): void {
  if (typeof value === "number" && !Number.isFinite(value)) throw damaged("it holds a number that is out of range");
  if (typeof value !== "object" || value === null) return;
  if (depthLeft === 0) throw damaged(`its JSON is nested more than ${DEEPEST_JSON} deep`);
  for (const member of Object.values(value)) checkWritable(member, depthLeft - 1);
}

function readTensors(entries: Record<string, unknown>, data: Uint8Array): Map<string, NumericArray> {
  const places = Object.entries(entries).map(([name, entry]) => {
    const { dtype, shape, data_offsets: offsets } = isRecord(entry) ? entry : ({} as Record<string, unknown>);
    const type = arrayTypes.get(dtype);
    if (!type || !areSizes(shape, 1) || !areSizes(offsets, 2)) {
      throw damaged(`the array ${quote(name)} needs a known type, one dimension and two offsets`);
    }
    const [start, end] = offsets;
    if (end - start !== shape[0] * type.BYTES_PER_ELEMENT) throw damaged(`the array ${quote(name)} has the wrong size`);
    return { name, type, length: shape[0], start, end };
  });

  // The arrays must tile the data exactly, which also bounds what is allocated for them.
  let covered = 0;
  for (const { name, start, end } of places.sort((a, b) => a.start - b.start || a.end - b.end)) {
    if (start !== covered) throw damaged(`the array ${quote(name)} does not start where the one before it ends`);
    covered = end;
  }
  if (covered !== data.length) throw damaged(`its arrays take ${covered} bytes, but ${data.length} are there`);

  return new Map(
    places.map(({ name, type, length, start, end }) => {
      const array = new type(length);
      bytesOf(array).set(data.subarray(start, end));
      return [name, array];
    }),
  );
}

function areSizes(value: unknown, count: number): value is number[] {
  return Array.isArray(value) && value.length === count && value.every((x) => Number.isSafeInteger(x) && x >= 0);
}

function areNames(value: unknown): value is string[] {
  return Array.isArray(value) && value.every((name) => typeof name === "string");
}

/** The inverse of `describe`. It takes each array that it uses out of `tensors`. */
function assemble(description: unknown, path: string, tensors: Map<string, NumericArray>, depth: number): StoredModel {
  if (depth > DEEPEST_PART) throw damaged(`its parts are nested more than ${DEEPEST_PART} deep`);
  const { kind, columns, leftOut, meta, arrays, parts } = isRecord(description)
    ? description
    : ({} as Record<string, unknown>);
  if (typeof kind !== "string" || !areNames(leftOut) || !isRecord(meta) || !areNames(arrays) || !isRecord(parts)) {
    throw damaged(`${path ? `the part ${quote(path)}` : "the model"} lacks its kind, leftOut, meta, arrays or parts`);
  }
  const take = (name: string) => {
    const key = path + pathStep(name);
    const array = tensors.get(key);
    if (!array) throw damaged(`the array ${quote(key)} is missing`);
    tensors.delete(key);
    return array;
  };
  const embed = (name: string) => assemble(parts[name], `${path}${pathStep(name)}/`, tensors, depth + 1);
  return {
    kind,
    columns: checkColumns(columns, { allowsGraphs: true }),
    leftOut,
    meta: meta as JsonObject,
    arrays: record(arrays.map((name) => [name, take(name)])),
    parts: record(Object.keys(parts).map((name) => [name, embed(name)])),
  };
}
