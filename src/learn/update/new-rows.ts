import type { Context } from "../../context.js";
import type { Column } from "../../data/column.js";
import { warnOfRegions } from "../../data/evidence/evidence.js";
import { rowOf } from "../../data/evidence/evidence-rows.js";
import { UNSEEN } from "../../data/evidence/read-cell.js";
import { cellAt, type Frame } from "../../data/frame.js";
import type { Table } from "../../data/table.js";
import { textOf } from "../../data/values.js";
import { Fault } from "../../errors.js";
import type { Model } from "../../model/model.js";
import { Random } from "../../numeric/random.js";
import { type ReadingOptions, readerFor, warnOfFailures } from "../../query/rows.js";
import { quote } from "../../wording.js";

/** Every leaf of a column grows by the values that it gains, and so many are more likely identifiers than labels. */
export const MOST_GAINED = 1000;
/** Squares of larger values would not fit a double. */
const LARGEST = 1e100;

/** Reads the rows of an update. It keeps a uniform sample of them, and the range and the new categories of them all. */
export class NewRows {
  rows = 0;
  failedRows = 0;
  firstFailure?: string;
  /** By column. */
  readonly ranges: { low: number; high: number }[];
  /** Where each row of the sample stood in the input. */
  readonly positions: number[] = [];
  private values = new Float64Array();
  private readonly columns: readonly Column[];
  /** By column, the code of each new category. They follow the old ones, which stored rows and fingerprints rely on. */
  private readonly gained: Map<string, number>[];
  private readonly read: ReturnType<typeof readerFor>;
  private readonly random: Random;

  constructor(
    model: Model,
    { unknownCategories = "unseen", recode }: ReadingOptions,
    private readonly mostRows: number,
    private readonly context: Context,
  ) {
    this.columns = model.stored.columns;
    this.read = readerFor(model, { unknownCategories, recode });
    this.ranges = this.columns.map(() => ({ low: Infinity, high: -Infinity }));
    this.gained = this.columns.map(() => new Map());
    this.random = new Random(context.seed);
  }

  add(frame: Frame): void {
    const { evidence, failures } = this.read(frame);
    warnOfFailures(failures, frame, this.context);
    warnOfRegions(evidence, this.context);
    for (let row = 0; row < frame.rows; row++) {
      if (failures[row]) {
        this.failedRows++;
        this.firstFailure ??= `Row ${frame.offset + row}: ${failures[row]?.error.message}`;
        continue;
      }
      const { values } = rowOf(evidence, row);
      for (let column = 0; column < values.length; column++)
        values[column] = this.note(values[column], column, frame, row);
      const place = this.random.reservoirPlace(this.rows, this.mostRows);
      if (place >= 0) this.keep(values, place, frame.offset + row);
      this.rows++;
    }
  }

  /** The rows that were kept, under columns that have gained the new categories. */
  sample(): Table {
    const columns = this.columns.map((column, i) =>
      column.type === "categorical"
        ? { ...column, categories: [...column.categories, ...this.gained[i].keys()] }
        : column,
    );
    const rows = this.positions.length;
    return { columns, rows, values: this.values.subarray(0, rows * columns.length) };
  }

  private note(value: number, position: number, frame: Frame, row: number): number {
    const column = this.columns[position];
    if (column.type === "categorical") {
      const cells = value === UNSEEN ? frame.cells.get(column.name) : undefined;
      return cells ? this.codeOf(textOf(cellAt(cells, row)), position, column.categories.length) : value;
    }
    if (Math.abs(value) > LARGEST) {
      const cell = `Row ${frame.offset + row}: column ${quote(column.name)} has a value beyond ±${LARGEST}`;
      throw new Fault("invalid-dataset", `${cell}. Correct it, or send null for a gap.`);
    }
    const range = this.ranges[position];
    if (value < range.low) range.low = value;
    if (value > range.high) range.high = value;
    return value;
  }

  private codeOf(label: string | undefined, position: number, known: number): number {
    if (!label) return Number.NaN;
    const codes = this.gained[position];
    const code = codes.get(label) ?? known + codes.size;
    if (codes.set(label, code).size <= MOST_GAINED) return code;
    throw new Fault(
      "invalid-dataset",
      `Column ${quote(this.columns[position].name)} has more than ${MOST_GAINED} new categories. ` +
        'Train again, or send "unknownCategories": "missing" to read them as gaps.',
    );
  }

  private keep(row: Float64Array, place: number, position: number): void {
    if ((place + 1) * row.length > this.values.length) {
      const grown = new Float64Array(Math.min(2 * place + 1, this.mostRows) * row.length);
      grown.set(this.values);
      this.values = grown;
    }
    this.values.set(row, place * row.length);
    this.positions[place] = position;
  }
}
