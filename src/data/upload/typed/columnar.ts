// What Parquet and Arrow have in common: typed columns, of which a few bytes can stand for millions of rows.
import { Fault } from "../../../errors.js";
import { batchRanges } from "../grid.js";
import { usableNames } from "../header.js";
import { checkTableSize, overLimit, type RecordBatch, type Upload } from "../upload.js";

export type CellReader = (row: number) => string;

/** Text is handed on once there is this much, however few rows that is. */
const BATCH_CHARACTERS = 2 ** 20;

/** What pandas calls an index without a name, which it also leaves out of the frame's columns. */
export function isUnnamedIndex(name: string): boolean {
  return /^__index_level_\d+__$/.test(name);
}

/** Turns runs of rows, given column by column, into records. */
export class ColumnarTable {
  private readonly names: readonly string[];
  private rows = 0;
  private characters = 0;

  constructor(
    names: readonly string[],
    private readonly upload: Upload,
  ) {
    if (names.length === 0) throw new Fault("invalid-dataset", "The file has no columns.");
    checkTableSize("The table", 0, names.length, upload.limits);
    this.names = usableNames(
      names.map((name) => name.trim()),
      upload,
    );
  }

  *batches(rows: number, columns: readonly CellReader[]): Generator<RecordBatch> {
    const { names } = this;
    const { limits } = this.upload;
    this.rows += rows;
    checkTableSize("The table", this.rows, names.length, limits);
    for (const [from, to] of batchRanges(rows, names.length)) {
      for (let row = from; row < to; ) {
        const records: string[][] = [];
        for (const full = this.characters + BATCH_CHARACTERS; row < to && this.characters < full; row++) {
          records.push(this.record(row, columns));
        }
        if (this.characters > limits.decompressedBytes) {
          throw overLimit("The table is too large once written out", "decompressedBytes", limits);
        }
        yield { names, records };
      }
    }
  }

  private record(row: number, columns: readonly CellReader[]): string[] {
    const { limits } = this.upload;
    const most = this.characters + limits.rowBytes;
    return columns.map((read) => {
      const cell = read(row);
      this.characters += cell.length;
      if (this.characters > most) throw overLimit("A row is too long", "rowBytes", limits);
      return cell;
    });
  }

  end(): void {
    if (this.rows === 0) throw new Fault("invalid-dataset", "The file has columns but no rows.");
  }
}
