// Damage that leaves the outer syntax whole, so that it reaches the checks behind the parser.

import { isRecord } from "../../../src/data/records.js";
import type { Random } from "../../../src/numeric/random.js";
import { mutate } from "../../kit/mutate.js";

export const oneOf = <T>(items: readonly T[], random: Random): T => items[random.below(items.length)];

const NUMBERS = [
  0,
  1,
  -1,
  2,
  3,
  0.5,
  -0.5,
  1e-300,
  5e-324,
  255,
  65_536,
  2 ** 31,
  2 ** 32,
  2 ** 53,
  1e154,
  1e308,
  -1e308,
];
const TEXTS = ["", " ", "__proto__", "constructor", "toString", "a.b", "0", "-1", "NaN", "1e999", "\0", "\ud800"];
const OTHERS = [null, true, false, [], [[]], [null], {}, { toString: 1 }, JSON.parse('{"__proto__": {"gte": 1}}')];
/** Sets and ranges, for where a cell is due. */
const REGIONS = [{ gte: 1e308 }, { lt: -1e308 }, { gt: 1, lt: 0 }, { gte: 4000, lte: 4000 }, { gte: "a" }, [1, 1e308]];

function oddValue(random: Random): unknown {
  return structuredClone(oneOf(oneOf<readonly unknown[]>([NUMBERS, TEXTS, OTHERS, REGIONS], random), random));
}

function oddNumber(old: number, random: Random): number {
  return oneOf([oneOf(NUMBERS, random), oneOf(NUMBERS, random), old + 1, old - 1, -old, old * 2], random);
}

type Holder = Record<string, unknown>;
type Place = { holder: Holder; key: string };

/** A walk that stops at random, so that a long list draws no more damage than a single field. */
function somePlace(root: Holder, random: Random): Place {
  let place = { holder: root, key: "value" };
  for (;;) {
    const value = place.holder[place.key];
    const keys = typeof value === "object" && value !== null ? Object.keys(value) : [];
    if (keys.length === 0 || random.below(place.holder === root ? 50 : 5) === 0) return place;
    place = { holder: value as Holder, key: oneOf(keys, random) };
  }
}

/** Unlike assignment, this makes `__proto__` a field like any other. */
function put({ holder, key }: Place, value: unknown): void {
  Object.defineProperty(holder, key, { value, enumerable: true, writable: true, configurable: true });
}

/** A copy in which one or two values are replaced, dropped, repeated, renamed or taken from elsewhere. */
export function damageJson(value: unknown, random: Random): unknown {
  const root = { value: structuredClone(value) };
  for (let faults = 1 + random.below(2); faults > 0; faults--) {
    const place = somePlace(root, random);
    const { holder, key } = place;
    const old = holder[key];
    const choice = random.below(8);
    if (choice < 3 && typeof old === "number") put(place, oddNumber(old, random));
    else if (choice < 2 && typeof old === "string") put(place, oneOf([...TEXTS, ...NUMBERS.map(String)], random));
    else if (choice < 5 || holder === root) put(place, oddValue(random));
    else if (choice === 5) {
      const other = somePlace(root, random);
      put(place, structuredClone(other.holder[other.key]));
    } else if (Array.isArray(holder))
      holder.splice(Number(key), 1, ...(choice === 6 ? [] : [old, structuredClone(old)]));
    else {
      delete holder[key];
      if (choice === 7) put({ holder, key: oneOf(TEXTS, random) }, old);
    }
  }
  return root.value;
}

/** The parts of JSON Schema that the API uses. */
export interface Schema {
  readonly type?: string;
  readonly enum?: readonly unknown[];
  readonly anyOf?: readonly Schema[];
  readonly properties?: Readonly<Record<string, Schema>>;
  readonly required?: readonly string[];
  readonly additionalProperties?: Schema | boolean;
  readonly items?: Schema;
  readonly minimum?: number;
  readonly maximum?: number;
  readonly exclusiveMinimum?: number;
  readonly exclusiveMaximum?: number;
}

/** A value that the schema is likely to accept, often at one of its bounds. Text is one of `words`. */
export function valueFor(schema: Schema, words: readonly string[], random: Random): unknown {
  const inner = (part: Schema | boolean | undefined) => valueFor(isRecord(part) ? part : {}, words, random);
  const several = <T>(make: () => T) => Array.from({ length: random.below(4) }, make);
  if (schema.enum) return oneOf(schema.enum, random);
  if (schema.anyOf) return inner(oneOf(schema.anyOf, random));
  switch (schema.type) {
    case "boolean":
      return random.below(2) === 0;
    case "integer":
    case "number": {
      const { exclusiveMinimum = -Infinity, exclusiveMaximum = Infinity, minimum = -1e308, maximum = 1e308 } = schema;
      const fitting = [...NUMBERS, 1 - 2 ** -53, minimum, maximum]
        .filter((x) => x >= minimum && x <= maximum && x > exclusiveMinimum && x < exclusiveMaximum)
        .filter((x) => schema.type === "number" || Number.isInteger(x));
      return oneOf(fitting, random);
    }
    case "string":
      return oneOf(random.below(8) ? words : TEXTS, random);
    case "array":
      return several(() => inner(schema.items));
    case "object": {
      const { properties, required = [] } = schema;
      if (!properties)
        return Object.fromEntries(several(() => [oneOf(words, random), inner(schema.additionalProperties)]));
      const keys = Object.keys(properties);
      const chosen = keys.filter((key) => required.includes(key) || random.below(keys.length) < 2);
      return Object.fromEntries(chosen.map((key) => [key, inner(properties[key])]));
    }
    default:
      return random.below(4) ? oddValue(random) : oneOf(words, random);
  }
}

/** A copy in which a line is dropped or repeated, or a number is replaced. */
function damageText(text: string, random: Random): string {
  const numbers = [...text.matchAll(/-?\d+(\.\d+)?(e-?\d+)?/g)];
  if (numbers.length > 0 && random.below(4)) {
    const { 0: old, index } = oneOf(numbers, random);
    const odd = random.below(8) ? oddNumber(Number(old), random) : oneOf(["inf", "-inf", "nan", "1e999", ""], random);
    return text.slice(0, index) + odd + text.slice(index + old.length);
  }
  const lines = text.split("\n");
  lines.splice(random.below(lines.length), random.below(2), ...(random.below(2) ? [oneOf(lines, random)] : []));
  return lines.join("\n");
}

const WRITERS: Record<string, (data: Buffer, start: number, index: number, random: Random) => void> = {
  F64(data, start, index, random) {
    const odd = oneOf([NaN, Infinity, -Infinity, ...NUMBERS], random);
    data.writeDoubleLE(odd, start + 8 * index);
  },
  F32: (data, start, index, random) => data.writeFloatLE(oneOf([NaN, ...NUMBERS], random), start + 4 * index),
  I32(data, start, index, random) {
    data.writeInt32LE(oddNumber(data.readInt32LE(start + 4 * index), random) | 0, start + 4 * index);
  },
  U8: (data, start, index, random) => data.writeUInt8(oddNumber(data[start + index], random) & 255, start + index),
};

/** A well-formed native file, with a damaged description or one odd number in one array. */
function damageNative(file: Buffer, random: Random): Buffer {
  const end = 8 + file.readUInt32LE(0);
  const { __metadata__: metadata, ...arrays } = JSON.parse(file.toString("utf8", 8, end));
  const data = Buffer.from(file.subarray(end));
  const filled = Object.keys(arrays).filter((name) => arrays[name].shape[0] > 0);
  if (filled.length > 0 && random.below(2)) {
    const { dtype, shape, data_offsets: offsets } = arrays[oneOf(filled, random)];
    WRITERS[dtype](data, offsets[0], random.below(shape[0]), random);
  } else {
    const description = JSON.parse(metadata.model);
    const field = oneOf(["meta", "meta", "columns", "parts", "parts", "kind", "leftOut", "arrays"], random);
    metadata.model = JSON.stringify({ ...description, [field]: damageJson(description[field], random) });
  }
  const header = Buffer.from(JSON.stringify({ __metadata__: metadata, ...arrays }));
  return Buffer.concat([new Uint8Array(Uint32Array.of(header.length, 0).buffer), header, data]);
}

/** One time in four the bytes are damaged blindly, and otherwise as befits the kind of file. */
export function damageFile(file: Buffer, random: Random): Buffer {
  const text = file.toString();
  if (random.below(4) === 0) return mutate(file, random);
  if (text.includes("__metadata__")) return damageNative(file, random);
  if (/^\{\s*"/.test(text)) return Buffer.from(JSON.stringify(damageJson(JSON.parse(text), random)));
  return file.includes(0) ? mutate(file, random) : Buffer.from(damageText(text, random));
}
