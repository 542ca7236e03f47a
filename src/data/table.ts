import type { Column } from "./column.js";

/**
 * Rows as numbers, row after row: a category's index, a number itself, or a date in days since 1970.
 * NaN marks a cell that holds no single value.
 */
export interface Table {
  readonly columns: readonly Column[];
  readonly rows: number;
  readonly values: Float64Array;
}

export function selectRows({ columns, values }: Table, rows: ArrayLike<number>): Table {
  const width = columns.length;
  const selected = new Float64Array(rows.length * width);
  for (let i = 0; i < rows.length; i++) {
    for (let column = 0, from = rows[i] * width; column < width; column++)
      selected[i * width + column] = values[from++];
  }
  return { columns, rows: rows.length, values: selected };
}

export function selectColumns({ columns, rows, values }: Table, picked: readonly number[]): Table {
  const selected = new Float64Array(rows * picked.length);
  for (let row = 0, at = 0; row < rows; row++) {
    for (const column of picked) selected[at++] = values[row * columns.length + column];
  }
  return { columns: picked.map((column) => columns[column]), rows, values: selected };
}

/** One column's cells, with NaN for gaps. */
export function columnValues({ columns, rows, values }: Table, column: number): Float64Array {
  const cells = new Float64Array(rows);
  for (let row = 0; row < rows; row++) cells[row] = values[row * columns.length + column];
  return cells;
}

/** A copy of the first rows, or of all if there are no more. */
export function firstRows({ columns, rows, values }: Table, most: number): Table {
  return { columns, rows: Math.min(rows, most), values: values.slice(0, Math.min(rows, most) * columns.length) };
}
