import { Fault } from "../errors.js";
import { nearestName } from "../nearest-name.js";
import { quote, quoteAll } from "../wording.js";
import type { Column } from "./column.js";
import { foldColumns, tensorsOf } from "./tensors/tensor.js";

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

export function firstRepeat(names: Iterable<string>): string | undefined {
  const seen = new Set<string>();
  for (const name of names) {
    if (seen.has(name)) return name;
    seen.add(name);
  }
  return undefined;
}
