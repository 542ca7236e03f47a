import type { Column } from "../column.js";
import type { Evidence, RowRegions } from "./evidence.js";
import { contains, intersect, type Region } from "./region.js";

/** One row of evidence on its own, for building a batch of questions around it. */
export interface EvidenceRow {
  readonly values: Float64Array;
  readonly regions?: RowRegions;
}

export function rowOf({ columns, values, regions }: Evidence, row: number): EvidenceRow {
  return { values: values.subarray(row * columns.length, (row + 1) * columns.length), regions: regions?.[row] };
}

export function blankRow(columns: readonly Column[]): EvidenceRow {
  return { values: new Float64Array(columns.length).fill(Number.NaN) };
}

export function stackRows(columns: readonly Column[], rows: readonly EvidenceRow[]): Evidence {
  const values = new Float64Array(rows.length * columns.length);
  for (let row = 0; row < rows.length; row++) values.set(rows[row].values, row * columns.length);
  return { columns, rows: rows.length, values, regions: rows.map((row) => row.regions) };
}

/** A copy with some cells replaced: by a value, by a region, or by NaN for a gap. */
export function withCells(row: EvidenceRow, cells: Iterable<readonly [number, number | Region]>): EvidenceRow {
  const values = row.values.slice();
  let regions = row.regions && [...row.regions];
  for (const [column, cell] of cells) {
    const isValue = typeof cell === "number";
    values[column] = isValue ? cell : Number.NaN;
    if (!isValue) regions ??= [];
    if (regions) regions[column] = isValue ? undefined : cell;
  }
  return { values, regions };
}

/** What a row says of one cell, if anything. */
export function cellOf({ values, regions }: EvidenceRow, column: number): number | Region | undefined {
  return Number.isNaN(values[column]) ? regions?.[column] : values[column];
}

/** Whether what a row says of a cell leaves this value open. */
export function allows(cell: number | Region | undefined, value: number): boolean {
  return cell === undefined || (typeof cell === "number" ? cell === value : contains(cell, value));
}

/** The columns that hold no single value: those that are unobserved or confined. */
export function gapsOf({ values }: EvidenceRow): number[] {
  const gaps: number[] = [];
  for (let column = 0; column < values.length; column++) if (Number.isNaN(values[column])) gaps.push(column);
  return gaps;
}

const nothing: Region = { points: [] };

/** What two statements about one cell say together. */
export function meet(a: number | Region | undefined, b: number | Region): number | Region {
  if (a === undefined) return b;
  if (typeof a === "number") return allows(b, a) ? a : nothing;
  return typeof b === "number" ? meet(b, a) : intersect(a, b);
}
