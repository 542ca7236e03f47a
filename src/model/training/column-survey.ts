// What the cells of a dataset say about its planned columns, whether they are read into one table or streamed.

import type { Context } from "../../context.js";
import { type Column, isOpaque } from "../../data/column.js";
import type { FrameSource } from "../../data/frame.js";
import type { Table } from "../../data/table.js";
import { isElement, withoutIndex } from "../../data/tensors/tensor.js";
import type { PlannedColumn } from "../../data/training-plan.js";
import { sortCategories, textOf, unreadable, valueReader } from "../../data/values.js";
import { Fault } from "../../errors.js";
import type { Limits } from "../../limits.js";
import { counted, quote } from "../../wording.js";
import type { Bounds } from "../learner.js";

/** A planned column, and what its cells have turned out to be so far. */
export interface Surveyed extends PlannedColumn {
  readonly position: number;
  readonly bounds?: Bounds;
  observed: number;
  /** Cells outside the declared bounds or categories. */
  strays: number;
  least: number;
  greatest: number;
}

export function startSurvey(planned: readonly PlannedColumn[]): Surveyed[] {
  const nothing = { observed: 0, strays: 0, least: Infinity, greatest: -Infinity };
  return planned.map((entry, position) => ({ ...entry, position, bounds: declaredBounds(entry), ...nothing }));
}

/** An undeclared category is a gap. Any other cell that cannot be read ends the training. */
export function noteUnreadable(entry: Surveyed, row: number, cell: unknown): void {
  if (entry.column.type !== "categorical") throw unreadableCell(entry.column, row, cell);
  entry.strays++;
}

/** Takes in one column of some rows, and turns its values outside the declared bounds into gaps. */
export function survey(entry: Surveyed, table: Table): void {
  const { columns, values } = table;
  if (entry.bounds) entry.strays += blankOutside(table, entry.position, entry.bounds);
  let { observed, least, greatest } = entry;
  for (let at = entry.position; at < values.length; at += columns.length) {
    const x = values[at];
    if (!Number.isNaN(x)) observed++;
    if (x < least) least = x;
    if (x > greatest) greatest = x;
  }
  Object.assign(entry, { observed, least, greatest });
}

export function warnOfStrays(surveyed: readonly Surveyed[], context: Context): void {
  const totals = new Map<string, { cells: number; domain: string }>();
  for (const { column, bounds, strays } of surveyed.filter(({ strays }) => strays > 0)) {
    const name = shownName(column);
    totals.set(name, { cells: strays + (totals.get(name)?.cells ?? 0), domain: bounds ? "bounds" : "categories" });
  }
  for (const [name, { cells, domain }] of totals) {
    context.warn(`Column ${quote(name)} has ${counted(cells, "cell")} outside its declared ${domain}, read as gaps.`);
  }
}

function shownName(column: Column): string {
  return isElement(column) ? withoutIndex(column.name) : column.name;
}

/** Fills in the categories of columns that the request made categorical without listing any. */
export async function collectCategories(
  source: FrameSource,
  planned: readonly PlannedColumn[],
  limits: Limits,
  onProgress: (fraction: number) => void,
): Promise<readonly PlannedColumn[]> {
  const open = planned.filter(({ column }) => column.type === "categorical" && column.categories.length === 0);
  if (open.length === 0) return planned;
  const found = new Map(open.map(({ column }) => [column.name, new Set<string>()]));
  for await (const { cells, offset, rows } of source.frames()) {
    for (const [name, labels] of found) {
      for (const label of cells.get(name)?.values.map(textOf) ?? []) if (label) labels.add(label);
      if (labels.size <= limits.storedCategories) continue;
      throw new Fault(
        "limit-exceeded",
        `Column ${quote(name)} has too many values to be categorical: the limit storedCategories is ${limits.storedCategories}.`,
      );
    }
    onProgress((offset + rows) / source.rows);
  }
  return planned.map(({ column, declared }) => {
    const labels = found.get(column.name);
    return { column: labels ? { ...column, categories: sortCategories(labels) } : column, declared };
  });
}

function unreadableCell(column: Column, row: number, cell: unknown): Fault {
  return new Fault(
    "invalid-value",
    `Row ${row}: ${unreadable(column, cell).error.message} Give the column another type in "columns", ` +
      'or upload the dataset again with that value among the "missing" markers.',
  );
}

function declaredBounds({ column, declared }: PlannedColumn): Bounds | undefined {
  if (!declared || column.type === "categorical" || isOpaque(column)) return undefined;
  const { min, max } = column;
  if (min === undefined && max === undefined) return undefined;
  const read = valueReader(column);
  return { ...(min !== undefined && { low: read(min) }), ...(max !== undefined && { high: read(max) }) };
}

/** Turns a column's values outside the bounds into gaps, and counts them. */
export function blankOutside(
  { columns, values }: Table,
  position: number,
  { low = -Infinity, high = Infinity }: Bounds,
): number {
  let count = 0;
  for (let at = position; at < values.length; at += columns.length) {
    if (!(values[at] < low || values[at] > high)) continue;
    values[at] = NaN;
    count++;
  }
  return count;
}
