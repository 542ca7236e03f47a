import type { Model } from "../../../client/index.js";
import { parseNumber } from "../../../src/data/numbers.js";

export type Column = Model["columns"][number];

/** What the user has typed, by column. A gap has no entry. */
export type Typed = ReadonlyMap<string, string>;

const COMPARISONS: Record<string, string> = { ">": "gt", ">=": "gte", "<": "lt", "<=": "lte" };

/** A value, or a range as a spreadsheet's filter has it: `>40`, `<=45`, `40 to 45`. The server judges anything else. */
function cellOf({ type }: Column, text: string): unknown {
  if (type === "categorical") return text;
  const value = (word: string) => (type === "date" || Number.isNaN(parseNumber(word)) ? word : parseNumber(word));
  const [, sign, bound] = /^([<>]=?)\s*(.+)$/.exec(text) ?? [];
  if (sign) return { [COMPARISONS[sign]]: value(bound) };
  const [, low, high] = /^(\S+)\s+to\s+(\S+)$/.exec(text) ?? [];
  return low ? { gte: value(low), lte: value(high) } : value(text);
}

export function rowOf(columns: readonly Column[], typed: Typed): Record<string, unknown> {
  const known = columns.filter(({ name }) => typed.has(name));
  return Object.fromEntries(known.map((column) => [column.name, cellOf(column, typed.get(column.name) ?? "")]));
}

export function toAddress(typed: Typed): string | undefined {
  return typed.size > 0 ? JSON.stringify(Object.fromEntries(typed)) : undefined;
}

export function fromAddress(text = "{}"): Typed {
  try {
    return new Map(Object.entries(JSON.parse(text)).map(([name, value]) => [name, String(value)]));
  } catch {
    return new Map();
  }
}
