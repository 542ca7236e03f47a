// Values of typed files as the text that a clean CSV file would hold, so that every type of file makes the same table.
import { isUtf8 } from "node:buffer";
import { formatDate } from "../../dates.js";
import { isRecord } from "../../records.js";
import { markedAsText } from "../spelling/number-spelling.js";

const DAY_MS = 86_400_000;

/** Whether an object or a struct with these fields is a graph, which stays one cell. `nodes` must be a list. */
export function isGraph(names: readonly string[], isList: (name: string) => boolean): boolean {
  return names.includes("nodes") && isList("nodes") && names.every((name) => name === "nodes" || name === "edges");
}

/** Lists, and objects that are not spread over columns, become JSON. */
export function cellText(value: unknown): string {
  if (typeof value === "string") return markedAsText(storable(value));
  if (typeof value === "number") return Number.isNaN(value) ? "" : String(value);
  if (value === null || value === undefined) return "";
  if (typeof value !== "object") return String(value);
  if (value instanceof Date) return timeText(value.getTime());
  if (value instanceof Uint8Array) return bytesText(value);
  return jsonText(value);
}

/** Stored text is UTF-8 without NULs, so it cannot hold half a surrogate pair either. */
function storable(text: string): string {
  return /[\0\ud800-\udfff]/.test(text) ? Buffer.from(text.replaceAll("\0", "")).toString() : text;
}

function jsonText(value: unknown): string {
  if (value === null || value === undefined || Number.isNaN(value)) return "null";
  if (typeof value === "string") return JSON.stringify(storable(value));
  if (typeof value !== "object") return String(value);
  if (Array.isArray(value)) return `[${value.map(jsonText).join(",")}]`;
  if (!isRecord(value) || value instanceof Date || value instanceof Uint8Array) return JSON.stringify(cellText(value));
  const entries = Object.entries(value).map(([key, entry]) => `${jsonText(key)}:${jsonText(entry)}`);
  return `{${entries.join(",")}}`;
}

function bytesText(bytes: Uint8Array): string {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  return isUtf8(buffer) && !buffer.includes(0) ? buffer.toString() : `0x${buffer.toString("hex")}`;
}

/** A whole number keeps a point, as data frames write it, so that its column is inferred as it would be from CSV. */
export function floatText(x: number): string {
  return Number.isInteger(x) && Math.abs(x) < 1e15 ? `${x}.0` : Math.abs(x) >= 1e15 ? x.toExponential() : cellText(x);
}

/** The shortest decimal that stands for a float32: 0.1, not 0.10000000149011612. */
export function float32Text(x: number): string {
  for (let digits = 6; digits < 9; digits++) {
    const short = Number(x.toPrecision(digits));
    if (Math.fround(short) === x) return floatText(short);
  }
  return floatText(Number(x.toPrecision(9)));
}

/** Every digit of `unscaled` / 10^`scale`. */
export function decimalText(unscaled: bigint, scale: number): string {
  if (scale === 0) return String(unscaled);
  if (scale < 0 || scale > 100) return `${unscaled}e${-scale}`;
  const digits = String(unscaled < 0n ? -unscaled : unscaled).padStart(scale + 1, "0");
  return `${unscaled < 0n ? "-" : ""}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

/** From milliseconds since 1970 in UTC. A time that no date can hold is a gap. */
export function timeText(ms: number): string {
  return Number.isFinite(ms) ? formatDate(Math.floor(ms) / DAY_MS, ms % DAY_MS !== 0) : "";
}

/** From milliseconds since midnight. */
export function clockText(ms: number): string {
  return formatDate((Math.floor(ms) % DAY_MS) / DAY_MS, true).slice(11, -1);
}
