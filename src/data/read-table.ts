import { Random } from "../numeric/random.js";
import type { Column } from "./column.js";
import type { Frame, FrameSource } from "./frame.js";
import type { Table } from "./table.js";
import { valueReader } from "./values.js";

/** Keeps the choice of rows apart from the other streams of the same seed. */
const SAMPLE_STREAM = 0x726f7773;

export interface TableReading {
  /** About this many cells are read, as a uniform sample of the rows if there are more. */
  readonly mostCells: number;
  readonly seed: number;
  /** Called for each cell that its column cannot read, which is then a gap. `row` is its position in the dataset. */
  onUnreadable?(position: number, row: number, cell: unknown): void;
  onProgress(fraction: number): void;
}

/** A dataset in memory, under the given columns. A column that it lacks is all gaps. A sample has its rows' `positions`. */
export async function readTable(
  source: FrameSource,
  columns: readonly Column[],
  reading: TableReading,
): Promise<Table & { positions?: Int32Array }> {
  const width = columns.length;
  const share = reading.mostCells / (source.rows * width);
  const chosen = (row: number) => share >= 1 || new Random(reading.seed, SAMPLE_STREAM, row).next() < share;
  let rows = 0;
  for (let row = 0; row < source.rows; row++) {
    if (row % 2 ** 20 === 0) reading.onProgress(0);
    if (chosen(row)) rows++;
  }

  const values = new Float64Array(rows * width).fill(NaN);
  const positions = share < 1 ? new Int32Array(rows) : undefined;
  let filled = 0;
  for await (const frame of source.frames()) {
    const picked = Array.from({ length: frame.rows }, (_, row) => row).filter((row) => chosen(frame.offset + row));
    readRows(frame, picked, columns, values.subarray(filled * width), reading.onUnreadable);
    positions?.set(
      picked.map((row) => frame.offset + row),
      filled,
    );
    filled += picked.length;
    reading.onProgress((frame.offset + frame.rows) / source.rows);
  }
  return { columns, rows, values, ...(positions && { positions }) };
}

/** Writes the `picked` rows of a frame to the start of `values`. */
export function readRows(
  frame: Frame,
  picked: ArrayLike<number>,
  columns: readonly Column[],
  values: Float64Array,
  onUnreadable: TableReading["onUnreadable"],
): void {
  const width = columns.length;
  for (const [position, column] of columns.entries()) {
    const { values: cells, codes } = frame.cells.get(column.name) ?? { values: [] };
    const read = valueReader(column);
    // The dictionary is read whole, unless the sample takes fewer cells than that.
    const numbers = codes && cells.length <= picked.length ? Float64Array.from(cells.map(read)) : undefined;
    for (let index = 0; index < picked.length; index++) {
      const code = codes ? codes[picked[index]] : picked[index];
      const x = numbers ? numbers[code] : read(cells[code]);
      values[index * width + position] = x;
      if (Number.isNaN(x) && cells[code] !== null && cells[code] !== undefined) {
        onUnreadable?.(position, frame.offset + picked[index], cells[code]);
      }
    }
  }
}
