// What the cells of a dataset say about its planned columns, whether they are read into one table or streamed.

import type { Context } from "../../context.js";
import { type Column, isOpaque } from "../../data/column.js";
import type { FrameSource } from "../../data/frame.js";
import { counted, quote, quoteAll } from "../../data/names.js";
import type { Table } from "../../data/table.js";
import { isElement, withoutIndex } from "../../data/tensors/tensor.js";
import type { PlannedColumn, TrainingPlan } from "../../data/training-plan.js";
import { sortCategories, textOf, unreadable, valueReader } from "../../data/values.js";
import { Fault } from "../../errors.js";
import type { Limits } from "../../limits.js";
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

export function warnOfConstants(kept: readonly Surveyed[], context: Context): void {
  report(
    context,
    "Kept, though each holds a single value",
    namesOf(kept.filter(({ column, least, greatest }) => least === greatest && !isElement(column))),
  );
  report(context, "Kept, though no value was read", namesOf(kept.filter(({ observed }) => observed === 0)));
}

function shownName(column: Column): string {
  return isElement(column) ? withoutIndex(column.name) : column.name;
}

function namesOf(entries: Iterable<Surveyed>): string[] {
  return [...entries].map(({ column }) => column.name);
}

function report(context: Context, what: string, names: readonly string[], advice = ""): void {
  if (names.length > 0) context.warn(`${what}: ${quoteAll(names, 50)}.${advice}`);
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

/** Leaves out the columns that hold nothing to learn. With `moreToCome`, one that is empty so far is kept. */
export function chooseColumns(
  surveyed: readonly Surveyed[],
  table: Table,
  datasetRows: number,
  plan: TrainingPlan,
  context: Context,
  moreToCome = false,
): Surveyed[] {
  const keepsEmpty = moreToCome || plan.keepsEmpty;
  const empty = keepsEmpty ? [] : namesOf(surveyed.filter(({ observed }) => observed === 0));
  if (plan.target !== undefined && empty.includes(plan.target)) {
    throw new Fault(
      "invalid-dataset",
      `The target ${quote(plan.target)} has no values. Check what "columns" says of it.`,
    );
  }
  const identifiers = new Set(
    surveyed.filter(
      (entry) => !entry.declared && entry.column.name !== plan.target && isIdentifier(entry, table, datasetRows),
    ),
  );
  const kept = surveyed.filter((entry) => (keepsEmpty || entry.observed > 0) && !identifiers.has(entry));
  const advice = ' To model one, give its type in "columns".';
  if (kept.length === 0) {
    throw new Fault(
      "invalid-dataset",
      `Nothing is left to model: ${quoteAll(namesOf(surveyed))} are empty or identifiers.${identifiers.size > 0 ? advice : ""}`,
    );
  }
  report(context, "Left out as text (identifiers or prose) or as empty", [...plan.textColumns, ...empty], advice);
  report(context, "Left out as identifiers", namesOf(identifiers), advice);
  return kept;
}

/** A shorter run of consecutive numbers could well be a measurement. */
const SHORTEST_RUN = 20;

/** Distinct values alone prove nothing: prices and populations seldom repeat either. */
function isIdentifier(
  { column, position, observed }: Surveyed,
  { columns, rows, values }: Table,
  datasetRows: number,
): boolean {
  if (column.type !== "integer" || isElement(column) || observed < 2) return false;
  const words = column.name.replace(/([a-z])([A-Z])/g, "$1 $2");
  const named = /(?:^|[^a-z])(?:id|uid|identifier)$|^id[^a-z]|^(?:index|key|row)$/i.test(words);
  const run = datasetRows >= SHORTEST_RUN && (column.max ?? NaN) - (column.min ?? NaN) + 1 === datasetRows;
  if (!named && !(run && observed === rows)) return false;
  // NaN sorts last and equals nothing.
  const sorted = Float64Array.from({ length: rows }, (_, row) => values[row * columns.length + position]).sort();
  return sorted.every((x, index) => x !== sorted[index - 1]);
}

/** Moves the kept columns together, in place, since the table may be large. */
export function keepColumns({ columns, rows, values }: Table, kept: readonly Surveyed[]): Table {
  if (kept.length < columns.length) {
    let to = 0;
    for (let row = 0; row < rows; row++) {
      for (const { position } of kept) values[to++] = values[row * columns.length + position];
    }
  }
  return { columns: kept.map(({ column }) => column), rows, values: values.subarray(0, rows * kept.length) };
}
