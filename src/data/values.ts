import type { RowFailure } from "../errors.js";
import { quote, quoteAll } from "../wording.js";
import { type Column, isDiscrete, isOpaque } from "./column.js";
import { formatDate, parseDate } from "./dates.js";
import { parseNumber } from "./numbers.js";
import { record } from "./records.js";
import type { Table } from "./table.js";
import { Misshapen } from "./tensors/tensor-cells.js";

/** Turns one value of a cell into the number that a table holds for it, or NaN if the column cannot hold it. */
export type ValueReader = (value: unknown) => number;

const readers = new WeakMap<Column, ValueReader>();

export function valueReader(column: Column): ValueReader {
  let reader = readers.get(column);
  if (!reader) {
    reader = createReader(column);
    readers.set(column, reader);
  }
  return reader;
}

function createReader(column: Column): ValueReader {
  if (column.type === "categorical") return categoryReader(column.categories);
  if (isOpaque(column)) return () => NaN;
  const read = scaleReader(column);
  if (!isDiscrete(column)) return read;
  return (value) => {
    const x = read(value);
    return Number.isSafeInteger(x) ? x : NaN;
  };
}

/** Reads any point on a column's scale, such as the end of a range, which need not be a value of the column. */
export function scaleReader(column: Column): ValueReader {
  return column.type === "date" ? readDate : readNumber;
}

function readNumber(value: unknown): number {
  if (typeof value === "string") return parseNumber(value.trim());
  return typeof value === "number" && Number.isFinite(value) ? value : NaN;
}

function readDate(value: unknown): number {
  return typeof value === "string" ? parseDate(value.trim()) : NaN;
}

/** The trimmed text of a string, number or boolean. Other values have none. */
export function textOf(value: unknown): string | undefined {
  if (typeof value === "string") return value.trim();
  return typeof value === "boolean" || Number.isFinite(value) ? String(value) : undefined;
}

/** Matches by trimmed text, else by numeric value, else as true or false. */
function categoryReader(categories: readonly string[]): ValueReader {
  const byText = new Map(categories.map((category, index) => [category.trim(), index]));
  const byMeaning = new Map<number | boolean | undefined, number>();
  for (const [text, index] of byText) {
    const meaning = meaningOf(text);
    if (meaning === undefined) continue;
    // Among "007", "07" and "7" the plain spelling stands for the number. Without one, none does.
    byMeaning.set(meaning, byMeaning.has(meaning) ? (byText.get(String(meaning)) ?? NaN) : index);
  }
  // What `byText` would say of a number's text, without spelling it.
  const byNumber = new Map<unknown, number>();
  for (const [text, index] of byText) if (textOf(Number(text)) === text) byNumber.set(Number(text), index);
  return (value) => {
    const known = typeof value === "number" ? byNumber.get(value) : undefined;
    if (known !== undefined) return known;
    const text = textOf(value);
    if (text === undefined) return NaN;
    // Uploads join accents to their letters, and a request may not have.
    const exact = byText.get(text) ?? byText.get(text.normalize());
    if (exact !== undefined) return exact;
    const meaning = meaningOf(text);
    return byMeaning.get(meaning) ?? (typeof meaning === "boolean" ? (byMeaning.get(Number(meaning)) ?? NaN) : NaN);
  };
}

/** The number or truth value that text spells. Beyond 2^53 different codes would round to one number. */
export function meaningOf(text: string): number | boolean | undefined {
  const number = parseNumber(text);
  if (Math.abs(number) <= Number.MAX_SAFE_INTEGER) return number;
  const lower = text.length <= 5 ? text.toLowerCase() : text;
  return lower === "true" || lower === "false" ? lower === "true" : undefined;
}

/** By value where all are numbers, else by UTF-16 code unit, which no locale affects. */
export function sortCategories(categories: Iterable<string>): string[] {
  const sorted = [...categories].sort();
  const numbered = sorted.map((text) => ({ text, x: parseNumber(text) }));
  if (numbered.some(({ x }) => Number.isNaN(x))) return sorted;
  return numbered.sort((a, b) => a.x - b.x).map(({ text }) => text);
}

/** Why the column's reader gave NaN for this value. */
export function unreadable(column: Column, value: unknown): RowFailure {
  if (value instanceof Misshapen) return { error: { code: "invalid-value", ...value } };
  const text = textOf(value);
  const hint = text === "" ? " Send null for a gap." : "";
  if (column.type !== "categorical" || text === undefined) {
    return invalidValue(column, `takes ${expectedValue(column)}, not ${quote(value)}.${hint}`);
  }
  const message = `Column ${quote(column.name)} has no category ${quote(value)}. It has ${quoteAll(column.categories, 20)}.`;
  return { error: { code: "unknown-category", column: column.name, message: message + hint } };
}

/** `complaint` continues a sentence that starts with the column's name. */
export function invalidValue({ name }: Column, complaint: string): RowFailure {
  return { error: { code: "invalid-value", column: name, message: `Column ${quote(name)} ${complaint}` } };
}

function expectedValue(column: Column): string {
  switch (column.type) {
    case "categorical":
      return "a category";
    case "integer":
      return "a whole number within ±2^53";
    case "real":
      return "a finite number";
    case "date":
      return column.time ? "a date and time such as 2024-01-31T09:30:00Z" : "a calendar day such as 2024-01-31";
    case "text":
      return "text";
    case "graph":
      return "a graph";
  }
}

/** A table's number in the user's own terms: a category's text, the number itself, or an ISO 8601 date. */
export function spell(column: Column, x: number): string | number {
  if (column.type === "categorical") return column.categories[x];
  return column.type === "date" ? formatDate(x, column.time) : x;
}

/** The observed cells of one row, by column name. */
export function spellRow({ columns, values }: Table, row: number): Record<string, string | number> {
  const entries: [string, string | number][] = [];
  for (let position = 0; position < columns.length; position++) {
    const x = values[row * columns.length + position];
    if (!Number.isNaN(x)) entries.push([columns[position].name, spell(columns[position], x)]);
  }
  return record(entries);
}

/** A column's `min` and `max` as a table holds them, where it states them. */
export function statedRange(column: Column): { low?: number; high?: number } {
  if (column.type === "categorical" || isOpaque(column)) return {};
  const read = (end?: number | string) => (end === undefined ? undefined : scaleReader(column)(end));
  return { low: read(column.min), high: read(column.max) };
}
