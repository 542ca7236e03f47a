import { Fault } from "../errors.js";
import { nearestName } from "../nearest-name.js";
import type { Column } from "./column.js";
import { foldColumns, tensorsOf } from "./tensors/tensor.js";

/** Longer text is cut in messages. */
const LONGEST_SHOWN = 80;

/** A user's name or value as a message shows it: in JSON's spelling, and cut short. */
export function quote(value: unknown): string {
  if (typeof value === "object" && value !== null) return Array.isArray(value) ? "a list" : "an object";
  if (typeof value !== "string") return String(value);
  return JSON.stringify(value.length > LONGEST_SHOWN ? `${value.slice(0, LONGEST_SHOWN)}…` : value);
}

/** The first few names, and a count of the rest. */
export function quoteAll(names: readonly string[], most = 12): string {
  const shown = names.slice(0, most).map(quote).join(", ");
  return names.length > most ? `${shown} and ${names.length - most} more` : shown;
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** The fault for a name that is not among `known`. */
export function unknownColumn(name: string, known: readonly string[]): Fault {
  const nearest = nearestName(name, known);
  const hint = nearest === undefined ? `The columns are ${quoteAll(known)}.` : `Did you mean ${quote(nearest)}?`;
  return new Fault("unknown-column", `There is no column ${quote(name)}. ${hint}`);
}

/** The names that a user knows the columns by. */
export function shownNames(columns: readonly Column[]): string[] {
  return foldColumns(columns).map(({ name }) => name);
}

const positionsByList = new WeakMap<readonly Column[], ReadonlyMap<string, number>>();

/** The position of a column, or an `unknown-column` fault. */
export function columnIndex(columns: readonly Column[], name: string, leftOut: readonly string[] = []): number {
  let positions = positionsByList.get(columns);
  if (!positions) {
    positions = new Map(columns.map((column, position) => [column.name, position]));
    positionsByList.set(columns, positions);
  }
  const position = positions.get(name);
  if (position !== undefined) return position;
  const tensor = tensorsOf(columns).find((one) => one.name === name);
  if (tensor) {
    const advice = `Name one of its elements here, such as ${quote(columns[tensor.start].name)}.`;
    throw new Fault("invalid-request", `Column ${quote(name)} is a tensor. ${advice}`);
  }
  if (!leftOut.includes(name)) throw unknownColumn(name, shownNames(columns));
  throw new Fault(
    "unknown-column",
    `Training left out the column ${quote(name)}. To use it, train again with its type given in "columns".`,
  );
}

/** An object keyed by users' names. Plain assignment would lose `__proto__`; this defines it like any other key. */
export function record<T>(entries: Iterable<readonly [string, T]>): Record<string, T> {
  return Object.fromEntries(entries);
}

/** Makes many such objects with the same keys, several times as fast: each is a copy of one that has the keys already. */
export function recordsOf(names: readonly string[]): <T>(valueAt: (position: number) => T) => Record<string, T> {
  // The objects of JSON.parse keep a fixed shape up to 127 keys, which makes them quick to copy.
  const blank = JSON.parse(JSON.stringify(record(names.map((name) => [name, null]))));
  return (valueAt) => {
    const copy = { ...blank };
    for (let i = 0; i < names.length; i++) copy[names[i]] = valueAt(i);
    return copy;
  };
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function firstRepeat(names: Iterable<string>): string | undefined {
  const seen = new Set<string>();
  for (const name of names) {
    if (seen.has(name)) return name;
    seen.add(name);
  }
  return undefined;
}
