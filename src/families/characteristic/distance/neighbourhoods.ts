import type { Leaf } from "../../../circuit/leaves/leaf.js";
import { type EvidenceRow, withCells } from "../../../data/evidence/evidence-rows.js";
import { clamp, concatenate, countBelow } from "../../../numeric/arrays.js";

/**
 * An empirical leaf has no density, so nothing can be conditioned on one value of its column. The function returned puts
 * a range in place of each such value: that of its nearest atoms, the root of their number on either side.
 */
export function neighbourhoodsFor(leaves: readonly Leaf[]): (row: EvidenceRow) => EvidenceRow {
  const bare = leaves.filter(({ hasNoDensity }) => hasNoDensity);
  const columns = [...new Set(bare.map(({ column }) => column))].map((column) => {
    const lists = bare.flatMap((leaf) => (leaf.column === column && leaf.atoms ? [leaf.atoms] : []));
    return { column, atoms: Float64Array.from(new Set(concatenate(lists))).sort() };
  });
  return (row) =>
    withCells(
      row,
      columns
        .filter(({ column }) => !Number.isNaN(row.values[column]))
        .map(({ column, atoms }) => {
          const place = countBelow(atoms, row.values[column]);
          const reach = Math.floor(Math.sqrt(atoms.length));
          const [low, high] = [-reach, reach].map((step) => atoms[clamp(place + step, 0, atoms.length - 1)]);
          return [column, { low, high }];
        }),
    );
}
