import { Fault } from "../errors.js";
import { quote, quoteAll } from "../wording.js";
import type { Column } from "./column.js";
import { firstRepeat, shownNames, unknownColumn } from "./column-names.js";
import type { Frame } from "./frame.js";
import { isRecord } from "./records.js";
import { placeOf, tensorsOf, withoutIndex } from "./tensors/tensor.js";
import { shapeText } from "./tensors/tensor-cells.js";

interface ModelColumns {
  readonly columns: readonly Column[];
  readonly leftOut: readonly string[];
}

/** Rows of a request, as objects or as arrays beside a header. `offset` is the position of the first. */
export function frameFromRows(rows: readonly unknown[], header: readonly string[] | undefined, offset = 0): Frame {
  checkHeader(header);
  const cells = new Map<string, { values: unknown[] }>();
  const valuesOf = (name: string) => {
    const known = cells.get(name);
    if (known) return known.values;
    const values = new Array<unknown>(rows.length);
    cells.set(name, { values });
    return values;
  };
  const headed = header?.map(valuesOf) ?? [];
  for (const [index, row] of rows.entries()) {
    checkShape(row, header, offset + index);
    if (Array.isArray(row)) for (let at = 0; at < row.length; at++) headed[at][index] = row[at];
    // Rows with gaps each have a shape of their own, in which only `for in` finds a value without a search.
    else for (const name in row) valuesOf(name)[index] = row[name];
  }
  return { rows: rows.length, offset, cells };
}

/** Checks the shape of every row, and that each name in them means something to the model or is kept. */
export function checkRowKeys(
  rows: readonly unknown[],
  header: readonly string[] | undefined,
  model: ModelColumns,
  keep: readonly string[] = [],
  rowKeys: readonly string[] = [],
): void {
  checkHeader(header);
  const scalars = [...rowKeys, ...model.columns.map(({ name }) => name), ...model.leftOut];
  const known = new Set([...scalars, ...tensorsOf(model.columns).map(({ name }) => name), ...keep]);
  const check = (name: string) => {
    if (known.has(name)) return;
    if (model.leftOut.some((element) => withoutIndex(element) === name)) known.add(name);
    else throw unknownColumn(name, [...rowKeys, ...shownNames(model.columns)]);
  };
  header?.forEach(check);
  for (const [index, row] of rows.entries()) {
    checkShape(row, header, index);
    if (!Array.isArray(row)) for (const name in row) check(name);
  }
}

function checkHeader(header: readonly string[] = []): void {
  const repeat = firstRepeat(header);
  if (repeat !== undefined) throw new Fault("invalid-request", `"header" names the column ${quote(repeat)} twice.`);
}

function checkShape(
  row: unknown,
  header: readonly string[] | undefined,
  index: number,
): asserts row is unknown[] | Record<string, unknown> {
  if (isRecord(row) || (Array.isArray(row) && row.length === header?.length)) return;
  let complaint = `must be an object keyed by column name, not ${quote(row)}`;
  if (Array.isArray(row)) {
    complaint = header
      ? `has ${row.length} values, but "header" names ${header.length} columns`
      : 'is a list, so the request needs a "header" that names its columns';
  }
  throw new Fault("invalid-request", `Row ${index} ${complaint}.`);
}

/** Checks that a model can read a dataset. Columns that only the dataset has are ignored, as are those `unread`. */
export function checkDatasetColumns(
  datasetColumns: readonly Column[],
  model: ModelColumns,
  keep: readonly string[],
  warn: (message: string) => void,
  unread: readonly number[] = [],
): void {
  checkShapes(datasetColumns, model.columns);
  const names = shownNames(datasetColumns);
  const present = new Set(datasetColumns.map(({ name }) => name));
  const stray = keep.find((name) => !present.has(name) && !names.includes(name));
  if (stray !== undefined) throw unknownColumn(stray, names);
  // A column of lists can stand for a tensor.
  const lacking = model.columns.filter(
    (column) => !present.has(column.name) && !present.has(placeOf(column)?.name ?? ""),
  );
  const skipped = new Set(lacking.length < model.columns.length ? unread.map((at) => model.columns[at]) : []);
  const absent = shownNames(lacking.filter((column) => !skipped.has(column)));
  if (absent.length === 0) return;
  const wanted = new Set(absent.map((name) => name.toLowerCase()));
  const recased = names.filter((name) => wanted.has(name.toLowerCase()));
  const hint = recased.length > 0 ? ` Letter case counts in names, so rename ${quoteAll(recased)}.` : "";
  if (lacking.length < model.columns.length) {
    warn(`The dataset lacks these columns of the model, so they are unobserved: ${quoteAll(absent)}.${hint}`);
    return;
  }
  throw new Fault(
    "invalid-dataset",
    `The dataset has none of the model's columns. It has ${quoteAll(names)}, and the model ${quoteAll(absent)}.` +
      (hint || ' If its first row was misread, upload it again with the "header" option.'),
  );
}

function checkShapes(datasetColumns: readonly Column[], modelColumns: readonly Column[]): void {
  for (const { name, shape } of tensorsOf(modelColumns)) {
    const found = tensorsOf(datasetColumns).find((tensor) => tensor.name === name)?.shape ?? shape;
    if (shapeText(found) === shapeText(shape)) continue;
    throw new Fault(
      "invalid-dataset",
      `The model takes ${quote(name)} in the shape ${shapeText(shape)}, but the dataset has it in ${shapeText(found)}.`,
    );
  }
}
