import { distinctRows } from "../../data/evidence/distinct-rows.js";
import { columnValues, type Table } from "../../data/table.js";
import { argMax, countBelow, tallyOf } from "../../numeric/arrays.js";

/** A column with more distinct values than this has its leaves worked out afresh for each cell. */
const MOST_CODES = 512;
export const GAP = 0;
/** The code of every value of such a column. */
export const UNCODED = 1;

/** A table made ready for many sweeps: each distinct row once, with a small code for each cell. */
export interface Cells {
  readonly table: Table;
  /** How many times each distinct row occurs, and their total. */
  readonly counts: ArrayLike<number>;
  readonly rows: number;
  /** For each column, the value of each code. */
  readonly levels: readonly Float64Array[];
  readonly codes: Uint16Array;
  /** Each column's commonest code. A row is scored by how it differs from these, which is quick on sparse tables. */
  readonly usual: Uint16Array;
  /** In a sweep: the cells that differ from the usual, and the values whose leaves must be worked out. */
  readonly unusualCells: number;
  readonly valuesToScore: Float64Array;
}

export function cellsOf(whole: Table): Cells {
  const table = distinctRows(whole);
  const width = table.columns.length;
  const codes = new Uint16Array(table.rows * width);
  const usual = new Uint16Array(width);
  const valuesToScore = new Float64Array(width);
  let unusualCells = 0;
  const levels = table.columns.map((_, column) => {
    const cells = columnValues(table, column);
    const observed = cells.filter((cell) => !Number.isNaN(cell)).sort();
    const { values, counts } = tallyOf(observed);
    const isCoded = values.length <= MOST_CODES;
    const tally = [cells.length - observed.length, 0, ...(isCoded ? counts : [])];
    cells.forEach((cell, row) => {
      codes[row * width + column] = Number.isNaN(cell) ? GAP : isCoded ? 2 + countBelow(values, cell) : UNCODED;
    });
    usual[column] = argMax(tally);
    unusualCells += cells.length - tally[usual[column]];
    valuesToScore[column] = isCoded ? values.length : observed.length;
    return Float64Array.from([Number.NaN, Number.NaN, ...(isCoded ? values : [])]);
  });
  const counts = table.counts ?? new Int32Array(table.rows).fill(1);
  return { table, counts, rows: whole.rows, levels, codes, usual, unusualCells, valuesToScore };
}
