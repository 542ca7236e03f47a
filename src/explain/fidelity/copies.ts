import { rowOf } from "../../data/evidence/evidence-rows.js";
import type { Table } from "../../data/table.js";
import { sum } from "../../numeric/arrays.js";
import type { Sides } from "./sides.js";

export interface Copies {
  /** The share of synthetic rows that equal a real row. */
  synthetic: number;
  /** The share of real rows that equal another, which is about what fresh real rows would show. */
  real: number;
}

function completeRows(table: Table): string[] {
  const rows = Array.from({ length: table.rows }, (_, row) => rowOf(table, row).values);
  return rows.flatMap((values) => (values.some(Number.isNaN) ? [] : values.join()));
}

/** Only a row without gaps can be copied exactly. Undefined if there is none. */
export function copiesOf({ real, synthetic }: Sides): Copies | undefined {
  const originals = completeRows(real);
  if (originals.length === 0) return undefined;
  const uses = new Map<string, number>();
  for (const row of originals) uses.set(row, (uses.get(row) ?? 0) + 1);
  return {
    synthetic: completeRows(synthetic).filter((row) => uses.has(row)).length / synthetic.rows,
    real: sum([...uses.values()].filter((count) => count > 1)) / originals.length,
  };
}
