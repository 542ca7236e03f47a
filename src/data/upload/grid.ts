// What files of bare rows and cells have in common, whether they are CSV, a sheet or lists in JSON.
import { Fault } from "../../errors.js";
import { counted } from "../../wording.js";
import { Spans } from "./spans.js";
import { overLimit, type RecordBatch, type Upload } from "./upload.js";

const BATCH_CELLS = 2 ** 16;

export function isEmpty(record: readonly string[]): boolean {
  for (const cell of record) if (cell.trim() !== "") return false;
  return true;
}

/** Holds records to the width of the first, as the option `ragged` says. */
export class RowWidth {
  private first?: { readonly width: number; readonly place: number };
  private mended = 0;

  /** `unit` is what places are counted in, and `hint` ends the message about a record of the wrong width. */
  constructor(
    private readonly upload: Upload,
    private readonly unit: string,
    private readonly hint = "",
  ) {}

  get width(): number | undefined {
    return this.first?.width;
  }

  checkLimit(width: number, place: number): void {
    const { limits } = this.upload;
    if (width <= limits.tableColumns) return;
    throw overLimit(`${this.capitalised} ${place} has too many columns`, "tableColumns", limits);
  }

  /** The record at the table's width, or nothing if it is to be skipped. */
  fit(record: string[], place: number): string[] | undefined {
    this.checkLimit(record.length, place);
    this.first ??= { width: record.length, place };
    const { width } = this.first;
    if (record.length === width) return record;
    if (isEmpty(record)) return undefined;
    this.mended++;
    const { ragged } = this.upload.options;
    if (ragged === "skip") return undefined;
    const losesNothing = isEmpty(record.slice(width));
    if (ragged === "fill" && losesNothing)
      return Array.from({ length: width }, (_, position) => record[position] ?? "");
    throw new Fault(
      "malformed-file",
      `${this.capitalised} ${place} has ${counted(record.length, "cell")}, but ${this.unit} ${this.first.place} has ` +
        `${width}. Pass ${losesNothing ? "ragged=fill to even such rows out with gaps, or " : ""}ragged=skip to leave ` +
        `such rows out. If there are titles above the header, count them in "skipRows".${this.hint}`,
    );
  }

  report(): void {
    const done = this.upload.options.ragged === "skip" ? "Skipped" : "Evened out";
    if (this.mended > 0) this.upload.warn(`${done} ${counted(this.mended, "row")} of the wrong width.`);
  }

  private get capitalised(): string {
    return this.unit[0].toUpperCase() + this.unit.slice(1);
  }
}

/**
 * Applies the option `emptyRows`. Without it, the empty rows that spreadsheets leave below a table are dropped. Those
 * within it stay, so that results keep their rows' positions.
 */
export async function* withoutEmptyRows(
  batches: AsyncIterable<RecordBatch>,
  { options, warn }: Upload,
): AsyncGenerator<RecordBatch> {
  let [held, kept] = [0, 0];
  /** The empty rows that were held back turn out not to be at the end. */
  function* release(names: readonly string[]): Generator<RecordBatch> {
    yield* emptyBatches(names, held);
    [held, kept] = [0, kept + held];
  }
  for await (const batch of batches) {
    const { names, records } = batch;
    // Whether a row is at the end depends on other people's rows. In a lone column, an empty row is how a gap is written.
    const rule = options.emptyRows ?? (options.isPrivate || names.length === 1 ? "keep" : undefined);
    if (rule === "keep") {
      yield batch;
      continue;
    }
    if (records instanceof Spans) {
      if (rule !== "skip" && records.length > 0) yield* release(names);
      yield batch;
      continue;
    }
    const filled = records.filter((record) => !isEmpty(record));
    const end = rule === "skip" ? 0 : records.lastIndexOf(filled[filled.length - 1]) + 1;
    if (end > 0) {
      yield* release(names);
      kept += end - filled.length;
    }
    held += records.length - (rule === "skip" ? filled.length : end);
    yield { names, records: rule === "skip" ? filled : records.slice(0, end) };
  }
  if (kept > 0) warn(`Kept ${counted(kept, "row")} in which every cell is empty. To drop them, pass emptyRows=skip.`);
  if (held > 0)
    warn(`Skipped ${counted(held, "row")} in which every cell is empty. To keep them, pass emptyRows=keep.`);
}

export function* emptyBatches(names: readonly string[], rows: number): Generator<RecordBatch> {
  const record = names.map(() => "");
  for (const [from, to] of batchRanges(rows, names.length)) yield { names, records: new Array(to - from).fill(record) };
}

/** Cuts so many rows into runs that are small enough to hold as text. */
export function* batchRanges(rows: number, width: number): Generator<[from: number, to: number]> {
  const step = Math.ceil(BATCH_CELLS / Math.max(width, 1));
  for (let from = 0; from < rows; from += step) yield [from, Math.min(from + step, rows)];
}
