import { Fault } from "../../../errors.js";
import { counted, quote, quoteAll } from "../../../wording.js";
import { gather } from "../bytes.js";
import { batchRanges } from "../grid.js";
import { nameColumns } from "../header.js";
import { countTitleRows, mayHaveTitle, TITLE_SAMPLE_ROWS, warnOfTitle } from "../title.js";
import { checkTableSize, type Records, type Upload } from "../upload.js";
import { blamingTheFile, ensure } from "./damage.js";
import { type SheetRow, SheetRows } from "./sheet-rows.js";
import { readWorkbook, type Sheet } from "./workbook.js";
import { WorkbookZip } from "./workbook-zip.js";

/** The widest of so many rows sets the table's width. */
const WIDTH_SAMPLE_ROWS = 1000;

/** Streams one sheet. Only the zip and its shared strings are held in memory. */
export const readXlsx = blamingTheFile("xlsx", async function* ({ blocks }, upload) {
  const { options, limits } = upload;
  if (options.isPrivate && !options.header) {
    const reason = "Without one, its widest row would decide how many columns are shown";
    throw new Fault("invalid-request", `A private workbook needs a header row, and header=true. ${reason}.`);
  }
  const zip = await WorkbookZip.open(
    await gather(blocks, "The workbook is too large", "workbookBytes", limits),
    limits,
  );
  const workbook = await readWorkbook(zip);
  const sheet = chooseSheet(workbook.sheets, upload);

  async function* records(): AsyncGenerator<Records> {
    const rows = new SheetRows(workbook, limits);
    const sample: SheetRow[] = [];
    let table: SheetTable | undefined;
    for await (const _ of zip.visitInSteps(sheet.path, rows, "decompressedBytes")) {
      const below = rows.take().filter(({ number }) => number > (options.skipRows ?? 0));
      if (table) yield* table.records(below);
      else if (sample.push(...below) >= WIDTH_SAMPLE_ROWS) {
        table = new SheetTable(sample, upload);
        yield* table.records(sample);
      }
    }
    if (sample.length === 0) {
      throw new Fault("invalid-dataset", `The sheet ${quote(sheet.name)} is empty. Pass another "sheet".`);
    }
    if (!table) {
      table = new SheetTable(sample, upload);
      yield* table.records(sample);
    }
    table.report();
  }
  yield* nameColumns(records(), upload);
});

function chooseSheet(sheets: readonly Sheet[], { options: { sheet, isPrivate }, warn }: Upload): Sheet {
  ensure(sheets.length > 0, "it has no sheets");
  const names = sheets.map(({ name }) => name);
  if (sheet === undefined) {
    const first = sheets.find(({ isHidden }) => !isHidden) ?? sheets[0];
    const others = names.filter((name) => name !== first.name);
    if (others.length > 0) warn(`Read the sheet ${quote(first.name)}. For ${quoteAll(others)}, pass "sheet".`);
    return first;
  }
  const chosen = sheets[names.indexOf(sheet)] ?? sheets[Number(sheet) - 1];
  if (chosen) return chosen;
  const choices = isPrivate ? "a sheet's name" : `one of ${quoteAll(names)}`;
  throw new Fault(
    "invalid-request",
    `There is no sheet ${quote(sheet)}. "sheet" takes ${choices}, or a position from 1.`,
  );
}

/** The rectangle of a sheet that is its table. An empty row there is what a blank line is to CSV. */
class SheetTable {
  private readonly width: number;
  /** The number of the last row that has been dealt with. */
  private last: number;
  private emptyRows = 0;
  private cellsBeside = 0;

  constructor(
    sample: readonly SheetRow[],
    private readonly upload: Upload,
  ) {
    // Columns are shown, so in a private file the header alone decides them.
    const measured = upload.options.isPrivate ? sample.slice(0, 1) : sample;
    this.width = measured.reduce((widest, { cells }) => Math.max(widest, cells[cells.length - 1][0] + 1), 0);
    checkTableSize("The sheet", 0, this.width, upload.limits);
    const top = mayHaveTitle(upload) ? sample.slice(0, TITLE_SAMPLE_ROWS).map((row) => this.record(row)) : [];
    const titles = countTitleRows(top);
    this.last = sample[titles].number - 1;
    if (titles > 0) warnOfTitle(top, this.last, upload);
  }

  *records(rows: readonly SheetRow[]): Generator<Records> {
    const { emptyRows, isPrivate } = this.upload.options;
    for (const [from, to] of batchRanges(rows.length, this.width)) {
      let records: string[][] = [];
      for (const row of rows.slice(from, to)) {
        if (row.number <= this.last) continue;
        const empty = row.number - this.last - 1;
        this.last = row.number;
        // An empty row exists only if a later row does, and one private row must not bring others in.
        if (empty > 0 && emptyRows === "keep" && !isPrivate) {
          const blank = this.record({ number: 0, cells: [] });
          yield records;
          for (const [start, end] of batchRanges(empty, this.width)) yield new Array(end - start).fill(blank);
          records = [];
        } else this.emptyRows += empty;
        records.push(this.record(row));
      }
      yield records;
    }
  }

  private record({ cells }: SheetRow): string[] {
    const record = new Array<string>(this.width).fill("");
    for (const [position, text] of cells) {
      if (position < this.width) record[position] = text;
      else this.cellsBeside++;
    }
    return record;
  }

  report(): void {
    const { warn } = this.upload;
    if (this.emptyRows > 0) warn(`Skipped ${counted(this.emptyRows, "empty row")}. To keep them, pass emptyRows=keep.`);
    if (this.cellsBeside === 0) return;
    warn(`Ignored ${counted(this.cellsBeside, "cell")} to the right of the table. To keep them, name their columns.`);
  }
}
