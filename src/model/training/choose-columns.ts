// Which of the surveyed columns are modelled, and what the user is told of the rest.
import type { Context } from "../../context.js";
import type { Table } from "../../data/table.js";
import { isElement } from "../../data/tensors/tensor.js";
import type { TrainingPlan } from "../../data/training-plan.js";
import { Fault } from "../../errors.js";
import { quote, quoteAll } from "../../wording.js";
import type { Surveyed } from "./column-survey.js";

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

export function warnOfConstants(kept: readonly Surveyed[], context: Context): void {
  report(
    context,
    "Kept, though each holds a single value",
    namesOf(kept.filter(({ column, least, greatest }) => least === greatest && !isElement(column))),
    ' Every gap there would be filled with it, so put a column in "exclude" if its empty cells mean "no" or "none".',
  );
  report(context, "Kept, though no value was read", namesOf(kept.filter(({ observed }) => observed === 0)));
}

function namesOf(entries: Iterable<Surveyed>): string[] {
  return [...entries].map(({ column }) => column.name);
}

function report(context: Context, what: string, names: readonly string[], advice = ""): void {
  if (names.length > 0) context.warn(`${what}: ${quoteAll(names, 50)}.${advice}`);
}
