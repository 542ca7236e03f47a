import { parseNumber } from "../../../data/numbers.js";
import { isRecord } from "../../../data/records.js";
import type { Fault } from "../../../errors.js";
import { decodeJson, jsonFlawIn } from "../../../model/files/json-file.js";
import { quote } from "../../../wording.js";
import { refusal } from "./source-forest.js";
import { parseUbjson } from "./ubjson.js";

/** A value in an XGBoost file, with the path to it for messages. */
export interface Place {
  readonly path: string;
  readonly value: unknown;
}

/** In UBJSON the brace is followed by the type of the first key's length, where JSON has a quote or a space. */
export function isUbjson(bytes: Buffer): boolean {
  return /^\{[iUIlL#]/.test(bytes.toString("latin1", 0, 2));
}

/** XGBoost writes NaN and Infinity, which JSON lacks. Strings are matched only to pass over them. */
const STRING_OR_NON_FINITE = /"[^"\\]*(?:\\.[^"\\]*)*"?|NaN|Infinity/gs;
const RESPELLINGS = new Map([
  ["NaN", "null"],
  ["Infinity", "1e999"],
]);

export function parseDocument(bytes: Buffer): Place {
  if (isUbjson(bytes)) return { path: "", value: parseUbjson(bytes) };
  const text = decodeJson(bytes).replace(STRING_OR_NON_FINITE, (token) => RESPELLINGS.get(token) ?? token);
  try {
    return { path: "", value: JSON.parse(text) };
  } catch (error) {
    throw refusal(`The XGBoost file is neither UBJSON nor valid JSON ${jsonFlawIn(text, error as Error)}.`);
  }
}

export function unexpectedValue({ path, value }: Place, expected: string): Fault {
  const found = value === undefined ? "it is missing" : `it is ${quote(value)}`;
  return refusal(`In the XGBoost file, ${path} must be ${expected}, but ${found}.`);
}

/** The value is undefined if any field on the way is missing. */
export function at(place: Place, ...fields: string[]): Place {
  return fields.reduce(
    ({ path, value }, field) => ({
      path: path ? `${path}.${field}` : field,
      value: isRecord(value) ? value[field] : undefined,
    }),
    place,
  );
}

function listAt(place: Place, length?: number): unknown[] {
  if (!Array.isArray(place.value)) throw unexpectedValue(place, "a list");
  if (length === undefined || place.value.length === length) return place.value;
  throw refusal(`In the XGBoost file, ${place.path} must have ${length} entries, but it has ${place.value.length}.`);
}

export function itemsAt(place: Place, length?: number): Place[] {
  return listAt(place, length).map((value, i) => ({ path: `${place.path}[${i}]`, value }));
}

/** A list with an entry for each feature, which may also be empty or missing. */
export function optionalItemsAt(place: Place, length: number): Place[] {
  return place.value === undefined || listAt(place).length === 0 ? [] : itemsAt(place, length);
}

export function textAt(place: Place): string {
  if (typeof place.value !== "string") throw unexpectedValue(place, "a string");
  return place.value;
}

/** Counts are written as strings. */
export function countAt(place: Place, most: number, otherwise?: number): number {
  const count = typeof place.value === "string" ? parseNumber(place.value) : (place.value ?? otherwise);
  if (typeof count === "number" && Number.isInteger(count) && count >= 0 && count <= most) return count;
  throw unexpectedValue(place, `a whole number from 0 to ${most}`);
}

/** Older versions write flags as true and false. */
export function integersAt(place: Place, length?: number): number[] {
  return listAt(place, length).map((value, i) => {
    if (Number.isSafeInteger(value) || typeof value === "boolean") return Number(value);
    throw unexpectedValue({ path: `${place.path}[${i}]`, value }, "a whole number");
  });
}

/** As the library holds them, in 32 bits. */
export function floatsAt(place: Place, length?: number): number[] {
  return listAt(place, length).map((value, i) => {
    if (typeof value === "number" || value === null) return Math.fround(value ?? NaN);
    throw unexpectedValue({ path: `${place.path}[${i}]`, value }, "a number");
  });
}
