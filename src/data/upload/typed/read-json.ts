import { Fault } from "../../../errors.js";
import { isRecord } from "../../records.js";
import { batchRanges, RowWidth } from "../grid.js";
import { nameColumns, usableNames } from "../header.js";
import { decodeText } from "../text.js";
import { type Content, checkTableSize, overLimit, type RecordBatch, type Records, type Upload } from "../upload.js";
import { cellText, isGraph } from "./cell-text.js";
import { unwrapTable } from "./json-tables.js";
import { JsonValues, keyName } from "./json-values.js";

type Rows = readonly { readonly value: unknown; readonly line: number }[];

/** Reads JSON and NDJSON. Objects take two passes, since any row may bring a new key. */
export async function* readJson({ blocks, again }: Content, upload: Upload): AsyncGenerator<RecordBatch> {
  const rows = rowsOf(blocks, upload);
  const { value: first, done } = await rows.next();
  if (done) throw new Fault("invalid-dataset", "The JSON file has no rows.");
  async function* all() {
    yield first as Rows;
    yield* rows;
  }
  if (Array.isArray(first[0].value)) return yield* nameColumns(listRecords(all(), upload), upload);

  const keys = upload.options.keys ?? (await findKeys(rowsOf(again(), { ...upload, warn() {} }), upload));
  if (keys.length === 0) throw new Fault("invalid-dataset", "The JSON file's rows have no keys.");
  checkTableSize("The table", 0, keys.length, upload.limits);
  const names = usableNames(
    keys.map((key) => cellText(key).trim()),
    upload,
  );
  const positions = new Map(keys.map((key, position) => [key, position]));
  for await (const batch of all()) {
    for (const [from, to] of batchRanges(batch.length, names.length)) {
      yield { names, records: batch.slice(from, to).map((row) => objectRecord(row, positions, names.length)) };
    }
  }
}

/** No batch is empty. */
async function* rowsOf(blocks: AsyncIterable<Buffer>, upload: Upload): AsyncGenerator<Rows, void> {
  const values = new JsonValues(upload);
  // The first row waits for a second, for alone it may be a whole table.
  let held: Rows | undefined = [];
  for await (const text of decodeText(blocks, upload)) {
    const rows: Rows = held ? held.concat(values.push(text)) : values.push(text);
    held = held && rows.length <= 1 ? rows : undefined;
    if (!held && rows.length > 0) yield rows;
  }
  values.end();
  if (!held?.length) return;
  const [{ value, line }] = held;
  const table = !values.isList && isRecord(value) ? unwrapTable(value) : undefined;
  if (table && upload.options.isPrivate && !upload.options.keys) throw needsKeys("is one object");
  if (table?.length !== 0) yield table?.map((row) => ({ value: row, line })) ?? held;
}

async function* listRecords(batches: AsyncIterable<Rows>, upload: Upload): AsyncGenerator<Records> {
  const width = new RowWidth(upload, "row");
  let place = 0;
  for await (const rows of batches) {
    const records: string[][] = [];
    for (const { value, line } of rows) {
      if (!Array.isArray(value)) throw mixedRows(line);
      if (++place <= (upload.options.skipRows ?? 0) || value.length === 0) continue;
      const record = width.fit(value.map(cellText), place);
      if (record) records.push(record);
    }
    yield records;
  }
  width.report();
}

/** Visits a row's cells. An object within it is spread over dotted keys, unless it `isCell` or is a graph. */
function visitCells(
  object: Record<string, unknown>,
  visit: (key: string, cell: unknown) => void,
  isCell?: (key: string) => boolean,
  prefix = "",
): void {
  for (const own of Object.keys(object)) {
    const [key, cell] = [prefix + keyName(own), object[own]];
    const isSpread = isRecord(cell) && !isGraph(Object.keys(cell), (name) => Array.isArray(cell[name]));
    if (!isSpread || isCell?.(key)) visit(key, cell);
    if (isSpread) visitCells(cell, visit, isCell, `${key}.`);
  }
}

/** Every key, in the order in which they first come. */
async function findKeys(batches: AsyncIterable<Rows>, { options, limits }: Upload): Promise<string[]> {
  const hasValue = new Map<string, boolean>();
  let [rows, cells, characters] = [0, 0, 0];
  const note = (key: string, cell: unknown) => {
    cells++;
    const known = hasValue.get(key);
    if (!known) hasValue.set(key, cell !== null);
    if (known !== undefined) return;
    if (options.isPrivate && rows > 1) throw needsKeys("has rows with different keys");
    characters += key.length;
    if (characters > limits.rowBytes) throw overLimit("The keys are too long", "rowBytes", limits);
    checkTableSize("The table", 0, hasValue.size, limits);
  };
  for await (const batch of batches) {
    for (const { value, line } of batch) {
      if (!isRecord(value)) throw mixedRows(line);
      [rows, cells] = [rows + 1, 0];
      visitCells(value, note);
      if (options.isPrivate && cells !== hasValue.size) throw needsKeys("has rows with different keys");
    }
    checkTableSize("The table", rows, hasValue.size, limits);
  }
  // A null in place of an object is a gap in each of that object's columns, and no column of its own.
  const keys = [...hasValue.keys()];
  const parents = new Set(keys.flatMap((key) => Array.from(key.matchAll(/\./g), ({ index }) => key.slice(0, index))));
  return keys.filter((key) => options.isPrivate || hasValue.get(key) || !parents.has(key));
}

function objectRecord({ value, line }: Rows[number], positions: ReadonlyMap<string, number>, width: number): string[] {
  if (!isRecord(value)) throw mixedRows(line);
  const record = new Array<string>(width).fill("");
  const place = (key: string, cell: unknown) => {
    const position = positions.get(key);
    if (position !== undefined) record[position] = cellText(cell);
  };
  visitCells(value, place, (key) => positions.has(key));
  return record;
}

function mixedRows(line: number): Fault {
  return new Fault(
    "malformed-file",
    `The row on line ${line} is unlike the first. Rows must be all objects or all lists.`,
  );
}

/** Column names are shown, so no one person's row may add to them. */
function needsKeys(complaint: string): Fault {
  return new Fault("invalid-dataset", `The private JSON file ${complaint}. List the keys to read in "keys".`);
}
