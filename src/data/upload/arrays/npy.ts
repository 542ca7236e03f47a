// NumPy's .npy: a signature, a version, a header that is a Python dictionary, then the elements.
import { Fault } from "../../../errors.js";
import { quote } from "../../../wording.js";
import { sizeOf } from "../../tensors/tensor.js";
import { timeText } from "../typed/cell-text.js";
import { ensure } from "../typed/damage.js";

export interface Dtype {
  readonly bytes: number;
  readonly type: "integer" | "real" | "date" | "text";
  /** Numbers that a double holds are numbers, and all else is its cell. */
  read(data: Buffer, at: number): number | string;
}

/** The whole of a plain array's item, or one field of a structured array's. */
export interface Field {
  readonly name?: string;
  readonly dtype: Dtype;
  readonly offset: number;
  readonly shape: readonly number[];
}

export interface NpyHeader {
  readonly fields: readonly Field[];
  readonly itemBytes: number;
  readonly shape: readonly number[];
  /** The first index changes fastest. */
  readonly isFortran: boolean;
  readonly dataStart: number;
}

export function readNpyHeader(start: Buffer): NpyHeader {
  ensure(start.toString("latin1", 0, 6) === "\x93NUMPY", "an array lacks its signature");
  const version = start[6];
  ensure(version >= 1 && version <= 3, `its version is ${version}`);
  const from = version === 1 ? 10 : 12;
  const dataStart = from + start.readUIntLE(8, from - 8);
  ensure(dataStart <= Math.min(start.length, 2 ** 16), "its header is cut short or too long");
  const header = parseLiteral(start.toString(version === 3 ? "utf8" : "latin1", from, dataStart));
  const { descr, shape, fortran_order: isFortran } = header;
  ensure(isLengths(shape) && typeof isFortran === "boolean", "its header is incomplete");

  const fields: Field[] = [];
  let offset = 0;
  for (const [name, code, inner = []] of Array.isArray(descr) ? descr : [[undefined, descr]]) {
    ensure(typeof code === "string" && isLengths(inner), "its fields are nested");
    const padding = name === "" && /^\|V(\d+)$/.exec(code);
    const dtype = padding ? undefined : dtypeOf(code);
    if (dtype) fields.push({ name: name === undefined ? name : String(name), dtype, offset, shape: inner });
    offset += padding ? Number(padding[1]) : (dtype?.bytes ?? 0) * sizeOf(inner);
  }
  return { fields, itemBytes: offset, shape, isFortran, dataStart };
}

const isLengths = (shape: unknown): shape is number[] =>
  Array.isArray(shape) && shape.every((length) => Number.isSafeInteger(length) && length >= 0);

/** The header holds only strings, whole numbers, booleans, tuples and lists, which respell as JSON. */
function parseLiteral(text: string): Record<string, unknown> {
  const words: Record<string, string> = { "(": "[", ")": "]", True: "true", False: "false", L: "" };
  const respell = (token: string) => (/^['"]/.test(token) ? JSON.stringify(token.slice(1, -1)) : (words[token] ?? ""));
  return JSON.parse(text.replace(/'[^']*'|"[^"]*"|,(?= ?[)\]}])|[()L]|True|False/g, respell));
}

const MS_PER_UNIT: Record<string, number> = { D: 864e5, h: 36e5, m: 6e4, s: 1e3, ms: 1, us: 1e-3, ns: 1e-6 };

function dtypeOf(code: string): Dtype {
  const [, order, kind, size, unit] = /^([<>|=]?)([a-zA-Z])(\d*)(?:\[(\w+)\])?$/.exec(code) ?? [];
  const end = order === ">" ? "BE" : "LE";
  const bytes = Number(size);
  const long = (data: Buffer, at: number) => data[`readBig${kind === "u" ? "U" : ""}Int64${end}`](at);
  const of = (type: Dtype["type"], read: Dtype["read"], width = bytes): Dtype => ({ bytes: width, type, read });
  const isWhole = kind === "i" || kind === "u" || kind === "b";

  if (isWhole && bytes === 8) return of("integer", (data, at) => String(long(data, at)));
  if (isWhole && [1, 2, 4].includes(bytes)) {
    const method = `read${kind === "i" ? "" : "U"}Int${end}` as const;
    return of("integer", (data, at) => data[method](at, bytes));
  }
  if (kind === "f" && bytes === 2) return of("real", (data, at) => halfFloat(data[`readUInt16${end}`](at)));
  if (kind === "f" && (bytes === 4 || bytes === 8)) {
    const method = `read${bytes === 4 ? "Float" : "Double"}${end}` as const;
    return of("real", (data, at) => data[method](at));
  }
  if (kind === "M" && bytes === 8 && Object.hasOwn(MS_PER_UNIT, unit)) {
    const isNotATime = (count: bigint) => count === -(2n ** 63n);
    const scale = MS_PER_UNIT[unit];
    const ms = (count: bigint) => (scale < 1 ? Number(count / BigInt(Math.round(1 / scale))) : Number(count) * scale);
    return of("date", (data, at) => (isNotATime(long(data, at)) ? "" : timeText(ms(long(data, at)))));
  }
  if (kind === "S" && bytes > 0)
    return of("text", (data, at) => data.toString("utf8", at, at + bytes).replaceAll("\0", ""));
  if (kind === "U" && bytes > 0) {
    const read = (data: Buffer, at: number) => {
      const points = Array.from({ length: bytes }, (_, i) => data[`readUInt32${end}`](at + 4 * i));
      return points.map((point) => (point === 0 ? "" : String.fromCodePoint(point))).join("");
    };
    return of("text", read, 4 * bytes);
  }
  const advice = "Save it as numbers or strings, as with astype(float) or astype(str).";
  const holds =
    kind === "O" ? "Python objects, which are never unpickled" : `the type ${quote(code)}, which is not read`;
  throw new Fault("invalid-dataset", `The array holds ${holds}. ${advice}`);
}

function halfFloat(bits: number): number {
  const [sign, exponent, fraction] = [bits >> 15 ? -1 : 1, (bits >> 10) & 31, (bits & 1023) / 1024];
  if (exponent === 31) return fraction > 0 ? NaN : sign * Infinity;
  return sign * (exponent === 0 ? fraction * 2 ** -14 : (1 + fraction) * 2 ** (exponent - 15));
}
