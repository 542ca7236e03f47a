import type { CompiledCircuit } from "../../circuit/compiled/compiled-circuit.js";
import type { RowPass } from "../../circuit/compiled/row-pass.js";
import type { EvidenceRow } from "../../data/evidence/evidence-rows.js";
import type { Random } from "../../numeric/random.js";
import { completeByDescent } from "../../query/completion.js";
import type { Score } from "../score.js";

/** Draws of the row with those of `columns` that are gaps filled. With no such gap, the row itself, once. */
export function drawCompletions(
  circuit: CompiledCircuit,
  pass: RowPass,
  row: EvidenceRow,
  columns: readonly number[],
  count: number,
  random: Random,
): EvidenceRow[] {
  const gaps = columns.filter((column) => Number.isNaN(row.values[column]));
  if (gaps.length === 0) return [row];
  return Array.from({ length: count }, () => completeByDescent(circuit, pass, row, gaps, random));
}

export function scoresAt(score: Score, outputs: number, rows: readonly EvidenceRow[]): Float64Array[] {
  const all = new Float64Array(rows.length * outputs);
  return rows.map(({ values }, i) => {
    const scores = all.subarray(i * outputs, (i + 1) * outputs);
    score.evaluate(values, scores);
    return scores;
  });
}
