import type { Table } from "../../data/table.js";

/** The two tables that are compared. They have the same columns, their rows are in random order, and only `real` has gaps. */
export interface Sides {
  readonly real: Table;
  readonly synthetic: Table;
}
