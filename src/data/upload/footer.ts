// The totals and notes that people put below a table.
import { counted, quote } from "../../wording.js";
import { emptyBatches, isEmpty } from "./grid.js";
import { Spans } from "./spans.js";
import { splitAmount } from "./spelling/amount.js";
import { looksLikeGap } from "./spelling/gaps.js";
import type { RecordBatch, Upload } from "./upload.js";

type Row = readonly string[];

/** The most rows that are taken for a footer without being told. */
const LONGEST_FOOTER = 20;
/** So many rows show whether "Total" is one of the table's own labels. */
const SAMPLE_ROWS = 200;

export const SUMMARY_LABEL =
  /^(?:(?:grand |sub-?)?totals?|sum|average|mean|gesamt|summe|total[ei]|totaal|razem|итого|всего|合計|合计|总计)\s*:?$/iu;
const NOTE = /^[*†©]|^(?:sources?|notes?)\s*:|^(?:\S+\s+){4}\S/i;

const filledCells = (row: Row) => row.map((cell) => cell.trim()).filter((cell) => cell !== "");
const isFigure = (cell: string) => /^[+−-]?[\d.]/.test(cell) || splitAmount(cell) !== undefined || looksLikeGap(cell);

/** The label of a row that has nothing else but figures. */
function totalsLabel(row: Row): string | undefined {
  const [label = "", ...rest] = filledCells(row);
  return SUMMARY_LABEL.test(label) && rest.length > 0 && rest.every(isFigure) ? label : undefined;
}

/** In a narrow table, a sentence beside a gap is an ordinary row. */
function isNote(row: Row): boolean {
  const cells = filledCells(row);
  return row.length > 2 && cells.length === 1 && NOTE.test(cells[0]);
}

/** Applies the option `skipFooter`. Without it, the footer is whatever last rows look like totals or notes. */
export async function* withoutFooter(batches: AsyncIterable<RecordBatch>, upload: Upload): AsyncGenerator<RecordBatch> {
  const { skipFooter, isPrivate } = upload.options;
  // Whether a row is at the end depends on other people's rows.
  if (skipFooter === 0 || (skipFooter === undefined && isPrivate)) return yield* batches;
  const footer = new Footer(upload);
  for await (const batch of batches) yield* footer.above(batch);
  yield* footer.end();
}

/** Holds back the rows that would be the footer if the file ended here. */
class Footer {
  private readonly held: { readonly row: Row; emptyBelow: number }[] = [];
  private names: readonly string[] = [];
  private rowsSeen = 0;
  private hasBody = false;
  /** The labels of totals that also head rows within the table. */
  private readonly ownLabels = new Set<string>();

  constructor(private readonly upload: Upload) {}

  *above({ names, records }: RecordBatch): Generator<RecordBatch> {
    const { held } = this;
    const { skipFooter } = this.upload.options;
    const most = skipFooter ?? LONGEST_FOOTER;
    const rowAt = (at: number) => (records instanceof Spans ? records.record(at) : records[at]);
    this.names = names;

    let [cut, at, found] = [records.length, records.length - 1, 0];
    for (; at >= 0 && found < most; at--) {
      const row = rowAt(at);
      if (isEmpty(row)) continue;
      if (skipFooter === undefined && !totalsLabel(row) && !isNote(row)) break;
      [cut, found] = [at, found + 1];
    }
    if (at >= 0) yield* this.release(held.length);
    else if (held.length > 0) cut = 0;
    this.hasBody ||= at >= 0;
    for (let row = 0; row < cut && this.rowsSeen < SAMPLE_ROWS; row++) this.sample(rowAt(row));

    // Spans do not outlast the next batch.
    const last = Array.from({ length: records.length - cut }, (_, row) => rowAt(cut + row));
    yield { names, records: records.slice(0, cut) };
    for (const row of last) {
      if (isEmpty(row)) held[held.length - 1].emptyBelow++;
      else held.push({ row, emptyBelow: 0 });
    }
    yield* this.release(held.length - most);
  }

  private sample(row: Row): void {
    this.rowsSeen++;
    const label = totalsLabel(row);
    if (label) this.ownLabels.add(label);
  }

  private *release(count: number): Generator<RecordBatch> {
    const { names } = this;
    for (const { row, emptyBelow } of this.held.splice(0, Math.max(count, 0))) {
      if (this.rowsSeen < SAMPLE_ROWS) this.sample(row);
      yield { names, records: [row] };
      yield* emptyBatches(names, emptyBelow);
    }
  }

  *end(): Generator<RecordBatch> {
    const { held, ownLabels, upload } = this;
    if (upload.options.skipFooter === undefined) {
      const lastOwn = held.findLastIndex(({ row }) => ownLabels.has(totalsLabel(row) ?? ""));
      yield* this.release(this.hasBody ? lastOwn + 1 : held.length);
    }
    if (held.length === 0) return;
    upload.noteFooter?.(held.map(({ row }) => row));
    const undo = upload.options.skipFooter === undefined ? " If that is wrong, pass skipFooter=0." : "";
    const first = quote(filledCells(held[0].row)[0]);
    upload.warn(`Skipped ${counted(held.length, "row")} below the table, starting with ${first}.${undo}`);
  }
}
