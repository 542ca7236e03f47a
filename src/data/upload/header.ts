import { Fault } from "../../errors.js";
import { counted, quoteAll } from "../../wording.js";
import { parseDate } from "../dates.js";
import { parseNumber } from "../numbers.js";
import { meaningOf } from "../values.js";
import { withoutFooter } from "./footer.js";
import { isEmpty, withoutEmptyRows } from "./grid.js";
import { asRecords, type Spans } from "./spans.js";
import { splitAmount } from "./spelling/amount.js";
import { gapMarkers } from "./spelling/gaps.js";
import { overLimit, type RecordBatch, type Records, type Upload } from "./upload.js";

const SAMPLE_ROWS = 200;
/** Bounds the sample when rows are long. */
const SAMPLE_BATCHES = 16;

/** Names the columns of a file whose first record may or may not be a header, and drops what is not part of its table. */
export function nameColumns(batches: AsyncIterable<Records | Spans>, upload: Upload): AsyncIterable<RecordBatch> {
  return withoutEmptyRows(withoutFooter(underNames(batches, upload), upload), upload);
}

async function* underNames(batches: AsyncIterable<Records | Spans>, upload: Upload): AsyncGenerator<RecordBatch> {
  let columns: NamedColumns | undefined;
  let sample: Records = [];
  let sampled = 0;
  for await (const records of batches) {
    if (columns) yield columns.of(records);
    else if (records.length > 0) {
      sample = sample.concat(asRecords(records));
      if (upload.options.header !== false) sample = fromFirstFilled(sample);
      if (sample.length === 0 || (sample.length <= SAMPLE_ROWS && ++sampled < SAMPLE_BATCHES)) continue;
      columns = new NamedColumns(sample, upload);
      yield columns.of(sample.slice(columns.headerRows));
      sample = [];
    }
  }
  if (sample.length > 0) {
    columns = new NamedColumns(sample, upload);
    yield columns.of(sample.slice(columns.headerRows));
  }
  columns?.report();
}

/** Spreadsheets save the empty rows above a table. */
function fromFirstFilled(records: Records): Records {
  const start = records.findIndex((record) => !isEmpty(record));
  return start < 0 ? [] : records.slice(start);
}

class NamedColumns {
  readonly headerRows: number;
  private readonly names: readonly string[];
  /** Columns with neither a name nor, at first, a value: a delimiter that ends each line, or a sheet's margin. */
  private readonly margins = new Set<number>();
  private lostCells = 0;

  constructor(
    sample: Records,
    private readonly upload: Upload,
  ) {
    const { header } = upload.options;
    const [first, ...body] = sample.slice(0, SAMPLE_ROWS + 1).map((record) => record.map((cell) => cell.trim()));
    this.headerRows = Number(header ?? detectHeader(first, body, upload));
    if (header && upload.options.isPrivate) refuseTitle(first, upload);
    if (this.headerRows > 0 && header === undefined) {
      for (const [position, name] of first.entries()) {
        if (name === "" && sample.every((record) => record[position].trim() === "")) this.margins.add(position);
      }
    }
    const written = first.filter((_, position) => !this.margins.has(position));
    this.names = this.headerRows > 0 ? usableNames(written, upload) : first.map((_, position) => `x${position}`);
  }

  of(rows: Records | Spans): RecordBatch {
    const { names, margins } = this;
    if (margins.size === 0) return { names, records: rows };
    const records = asRecords(rows);
    for (const record of records) for (const position of margins) if (record[position].trim() !== "") this.lostCells++;
    return { names, records: records.map((record) => record.filter((_, position) => !margins.has(position))) };
  }

  report(): void {
    if (this.lostCells === 0) return;
    const cells = counted(this.lostCells, "cell");
    this.upload.warn(`Ignored ${cells} far down in columns without a name. To keep those columns, pass header=true.`);
  }
}

/** A private name is written once, so a title must not become its columns. This looks only at the row that is shown. */
function refuseTitle(header: readonly string[], { options, hasTypedNumbers }: Upload): void {
  const named = header.filter((name) => name !== "").length;
  // A private sheet is only as wide as its first row.
  const isTitle = named < header.length / 2 || (header.length === 1 && hasTypedNumbers);
  if (!isTitle || options.skipRows !== undefined) return;
  throw new Fault(
    "invalid-request",
    `The first row has only ${counted(named, "name")}, as a title would. In a private file nothing is guessed, so ` +
      'count the rows above the header in "skipRows" (0 if there are none), and any totals below in "skipFooter".',
  );
}

function detectHeader(first: readonly string[], body: Records, { options, warn }: Upload): boolean {
  const gaps = gapMarkers(options);
  const others = body.filter((record) => record.some((cell, position) => cell !== first[position]));
  const signs = { nameOverValues: 0, value: 0, recurringLabel: 0, labelNeverSeenAgain: 0 };
  for (const [position, cell] of first.entries()) {
    if (gaps.has(cell)) continue;
    const below = body.map((record) => record[position]).filter((text) => !gaps.has(text));
    const overValues = below.filter(isValue).length > below.length / 2;
    if (isValue(cell)) signs.value++;
    // A copy of the whole first row shows nothing here: files that were joined repeat their header.
    else if (overValues && !others.some((record) => record[position] === cell)) signs.nameOverValues++;
    else if (below.includes(cell)) signs.recurringLabel++;
    else if (new Set(below).size <= below.length / 2) signs.labelNeverSeenAgain++;
  }

  const header =
    signs.nameOverValues > 0 ||
    (signs.value > 0 ? isNumbering(first, body) : signs.labelNeverSeenAgain >= signs.recurringLabel);
  if (!header) {
    warn(
      "The first row looks like data, so the columns are named x0, x1 and so on. If it names them, pass header=true.",
    );
  } else if (signs.value + signs.recurringLabel > signs.nameOverValues) {
    warn("The first row was read as the names of the columns. If it is data, pass header=false.");
  }
  return header;
}

const SPELLED_VALUE = /^[+−-]?\d[\d.,/:'’\s-]*$|^(?:\d\d?[ -][a-z]{3,9}[ -]|[a-z]{3,9} \d\d?,? )\d{4}$/i;

/** A number, date or truth value in any usual spelling. Columns are seldom named so. */
export function isValue(text: string): boolean {
  if (SPELLED_VALUE.test(text) || splitAmount(text)) return true;
  return meaningOf(text) !== undefined || !Number.isNaN(parseDate(text));
}

/** Whether the first row counts its columns (0, 1, 2, or 2023, 2024) in a way that the rows below do not. */
function isNumbering(first: readonly string[], body: Records): boolean {
  const counts = (record: readonly string[]) => {
    const numbers = record.map(parseNumber).filter((_, position) => isValue(first[position]));
    const enough = numbers.length >= (numbers[0] >= 1900 ? 2 : 3);
    return enough && Number.isInteger(numbers[0]) && numbers.every((x, step) => x === numbers[0] + step);
  };
  if (body.length === 0 || !counts(first) || body.some(counts)) return false;
  // Small whole numbers can fall in a row by chance, so the rows below must be of another sort.
  return first.some((cell, position) => {
    const near = (text: string) => /^-?\d+$/.test(text) && Math.abs(Number(text) - Number(cell)) <= 100;
    return isValue(cell) && !body.some((record) => near(record[position]));
  });
}

/** Gives blank names as x0, x1, ... by position, and repeated ones a suffix. */
export function usableNames(header: readonly string[], { limits, warn }: Upload): string[] {
  if (header.some((name) => Buffer.byteLength(name) > limits.cellBytes)) {
    throw overLimit("A column's name is too long", "cellBytes", limits);
  }
  const written = new Set(header);
  const lastSuffix = new Map<string, number>();
  const invented: string[] = [];
  const names = header.map((cell, position) => {
    if (cell !== "" && !lastSuffix.has(cell)) {
      lastSuffix.set(cell, 1);
      return cell;
    }
    const stem = cell || `x${position}`;
    let name = stem;
    let suffix = lastSuffix.get(stem) ?? 1;
    while (written.has(name)) name = `${stem}_${++suffix}`;
    if (cell !== "") lastSuffix.set(stem, suffix);
    written.add(name);
    invented.push(name);
    return name;
  });
  if (invented.length > 0) warn(`Columns with a blank or repeated name were named ${quoteAll(invented)}.`);
  return names;
}
