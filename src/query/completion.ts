import type { CompiledCircuit } from "../circuit/compiled/compiled-circuit.js";
import type { RowPass } from "../circuit/compiled/row-pass.js";
import { sampleIn } from "../circuit/leaves/on-region.js";
import type { Column } from "../data/column.js";
import { roundToMillisecond } from "../data/dates.js";
import { type EvidenceRow, withCells } from "../data/evidence/evidence-rows.js";
import { contains, EVERYTHING } from "../data/evidence/region.js";
import type { Random } from "../numeric/random.js";

/** Fills the row's `gaps` with a joint draw from their conditional distribution, by a descent from the pass over it. */
export function completeByDescent(
  circuit: CompiledCircuit,
  pass: RowPass,
  row: EvidenceRow,
  gaps: readonly number[],
  random: Random,
): EvidenceRow {
  const chosen = pass.descend(random);
  // By the first of each joint's columns.
  const points: number[][] = [];
  return withCells(
    row,
    gaps.map((column) => {
      const leaf = circuit.source.leaves[chosen[2 * column]];
      if (leaf.joint && pass.given) {
        const { columns } = leaf.joint;
        points[columns[0]] ??= pass.given(leaf.joint).draw(random);
        return [column, points[columns[0]][columns.indexOf(column)]];
      }
      const unit = chosen[2 * column + 1];
      const region = row.regions?.[column] ?? EVERYTHING;
      return [column, sampleIn(leaf, unit, region, random)];
    }),
  );
}

/** Moves each time that completes `row` to a whole millisecond, since spelling might round it out of its range. */
export function withWholeTimes(columns: readonly Column[], row: EvidenceRow, completed: EvidenceRow): EvidenceRow {
  const times: [number, number][] = [];
  columns.forEach((column, position) => {
    const value = completed.values[position];
    if (column.type !== "date" || !column.time || Number.isNaN(value)) return;
    const nearby = [0, 1, -1].map((later) => roundToMillisecond(value, later));
    times.push([position, nearby.find((time) => contains(row.regions?.[position] ?? EVERYTHING, time)) ?? value]);
  });
  return times.length > 0 ? withCells(completed, times) : completed;
}
