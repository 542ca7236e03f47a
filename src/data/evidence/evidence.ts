import type { Context } from "../../context.js";
import type { Table } from "../table.js";
import type { Region } from "./region.js";

/**
 * What is known of each row. A cell is observed (a number in `values`), confined (NaN there, and a region
 * at `regions[row][column]`) or unobserved (NaN and no region). A plain table is evidence as it stands.
 */
export interface Evidence extends Table {
  readonly regions?: readonly (RowRegions | undefined)[];
  /**
   * Laid out as `values`: what each observed cell adds to every leaf's probability or density for it. That makes room
   * for the cell being wrong. Summing passes heed it; it is 0 at a cell that is not observed.
   */
  readonly floors?: Float64Array;
  /** How many rows each stands for in flows, if not 1. */
  readonly counts?: Float64Array;
}

export type RowRegions = readonly (Region | undefined)[];

/** For work that reads only `values`, where a confined cell looks like a gap. */
export function warnOfRegions({ regions }: Evidence, context: Context): void {
  if (regions) context.warn("Sets and ranges were read as gaps, since only single values can be used here.");
}
