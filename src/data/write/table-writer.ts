import { parseDate } from "../dates.js";

export type OutputType = "integer" | "real" | "boolean" | "date" | "timestamp" | "text";

export interface OutputColumn {
  readonly header: string;
  /** Text if it is not stated. */
  readonly type?: OutputType;
}

/** Rows of JSON values. */
export type OutputRows = readonly (readonly unknown[])[];

/**
 * Writes a file a run of rows at a time, and keeps nothing between calls, so that any thread can take the next run.
 * A `Note` is what the end of the file has to say about one run. `offset` is how many bytes came before.
 */
export interface TableWriter<Note = unknown> {
  start(columns: readonly OutputColumn[]): Uint8Array;
  rows(columns: readonly OutputColumn[], rows: OutputRows, offset: number): { bytes: Uint8Array; note?: Note };
  end(columns: readonly OutputColumn[], notes: readonly Note[]): Uint8Array;
}

const converters: Record<OutputType, (value: never) => unknown> = {
  integer: BigInt,
  real: Number,
  boolean: Boolean,
  date: (text: string) => new Date(86_400_000 * parseDate(text)),
  timestamp: (text: string) => new Date(Math.round(86_400_000 * parseDate(text))),
  text: (value: unknown) => (typeof value === "string" ? value : JSON.stringify(value)),
};

/** One column of the rows as bigints, numbers, booleans, dates or strings, with null for a gap. */
export function typedValues(rows: OutputRows, position: number, type: OutputType = "text"): unknown[] {
  const convert = converters[type];
  return rows.map(({ [position]: value }) => (value === null || value === undefined ? null : convert(value as never)));
}

/** Dotted paths can collide, and readers of typed files refuse a repeated name. */
export function distinctNames(columns: readonly OutputColumn[]): string[] {
  const names = new Set<string>();
  for (const { header } of columns) {
    let name = header;
    for (let suffix = 2; names.has(name); suffix++) name = `${header}_${suffix}`;
    names.add(name);
  }
  return [...names];
}
