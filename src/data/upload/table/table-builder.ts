import { quote } from "../../../wording.js";
import { encodeChunk } from "../../chunk.js";
import type { Column } from "../../column.js";
import { SUMMARY_LABEL } from "../footer.js";
import { asSpans, type Spans } from "../spans.js";
import { Spelling } from "../spelling/spelling.js";
import { checkTableSize, type DeclaredColumn, overLimit, type RecordBatch, type Upload } from "../upload.js";
import { Digests } from "./digests.js";
import { HeldRows } from "./held-rows.js";
import { completeColumns, inferColumns } from "./infer.js";
import { ColumnProfile, shedLabels } from "./profile.js";

export interface Chunk {
  readonly bytes: Uint8Array;
  readonly rows: number;
}

/** A chunk ends at this much text, or at this many rows, since a job holds a chunk's results all at once. */
const CHUNK_BYTES = 2 ** 20;
const CHUNK_ROWS = 2 ** 15;

/** Turns the records of any type of file into stored chunks, and profiles its columns on the way. */
export class TableBuilder {
  rows = 0;
  private readonly sums = new Digests();
  private heldRows = 0;
  private heldBytes = 0;
  private lastLabel = "";
  private readonly held: HeldRows;
  private readonly profiles: ColumnProfile[];
  private readonly spelling: Spelling;

  constructor(
    private readonly names: readonly string[],
    private readonly upload: Upload,
    private readonly declared: readonly (DeclaredColumn | undefined)[] = [],
  ) {
    const { limits } = upload;
    checkTableSize("The table", 0, names.length, limits);
    this.held = new HeldRows(names);
    this.profiles = names.map((name) => new ColumnProfile(name, names.length, limits));
    for (const [position, column] of declared.entries()) if (column) this.profiles[position].forgetLabels();
    this.spelling = new Spelling(upload, (position) => declared[position] !== undefined);
  }

  /** Yields each chunk that these rows fill. */
  *add(records: RecordBatch["records"]): Generator<Chunk> {
    checkTableSize("The table", this.rows + records.length, this.names.length, this.upload.limits);
    for (const spans of asSpans(records, this.names.length)) {
      if (spans.length === 0) continue;
      for (let from = 0; from < spans.length; ) {
        const to = this.admit(spans, from);
        this.held.add(spans.slice(from, to));
        if (this.full) yield* this.flush();
        from = to;
      }
      const last = spans.bounds.length - 2 * spans.width;
      this.lastLabel = spans.bytes.toString("utf8", spans.bounds[last], spans.bounds[last + 1]) || this.lastLabel;
    }
  }

  private get full(): boolean {
    return this.heldRows === CHUNK_ROWS || this.heldBytes >= CHUNK_BYTES;
  }

  /** Takes rows until the chunk is full. Returns the first that it did not take. */
  private admit(spans: Spans, from: number): number {
    const { length } = spans;
    let row = from;
    for (; row < length && !this.full; row++) {
      const bytes = spans.rowBytes(row);
      if (bytes > this.upload.limits.cellBytes) this.checkCells(spans.record(row));
      this.rows++;
      this.heldRows++;
      this.heldBytes += bytes;
    }
    return row;
  }

  private checkCells(record: readonly string[]): void {
    const { limits, options } = this.upload;
    const position = record.findIndex((cell) => Buffer.byteLength(cell) > limits.cellBytes);
    if (position < 0) return;
    const row = options.isPrivate ? "a row" : `row ${this.rows}`;
    throw overLimit(`The ${quote(this.names[position])} cell of ${row} is too long`, "cellBytes", limits);
  }

  /** Yields the rows still held, if there are any. */
  *flush(): Generator<Chunk> {
    const rows = this.heldRows;
    if (rows === 0) return;
    const columns = this.held.take();
    this.spelling.read(columns);
    this.sums.add(columns, rows);
    if (!this.upload.options.isPrivate) for (const [at, cells] of columns.entries()) this.profiles[at].add(cells);
    shedLabels(this.profiles);
    this.heldRows = 0;
    this.heldBytes = 0;
    const stored = columns.map((cells) => cells.stored());
    yield { bytes: encodeChunk(stored, rows), rows };
  }

  /** Of the rows that have been flushed. */
  digests(): { rows: string; values: string } {
    return this.sums.digests();
  }

  /** The columns, once every row has been flushed. Warns of whatever may have been misread. */
  describe(): Column[] {
    if (this.upload.options.isPrivate) return this.names.map((name) => ({ name, type: "text" }));
    this.spelling.report();
    const { declared, profiles, upload } = this;
    const completed = completeColumns(
      declared.flatMap((column) => column ?? []),
      profiles.filter((_, at) => declared[at]),
      upload.warn,
    );
    const open = profiles.filter((_, at) => !declared[at]);
    if (open.length === 0) return completed;
    if (upload.options.skipFooter === undefined && SUMMARY_LABEL.test(this.lastLabel.trim())) {
      this.upload.warn(`The last row starts with ${quote(this.lastLabel)}. Remove the rows that sum up others.`);
    }
    const inferred = inferColumns(open, upload.warn);
    return profiles.map((_, at) => (declared[at] ? completed : inferred).shift() as Column);
  }
}
