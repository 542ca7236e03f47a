import type { CompiledCircuit } from "../../circuit/compiled/compiled-circuit.js";
import { needsQuadrature } from "../../circuit/joint/joints.js";
import type { Evidence } from "../../data/evidence/evidence.js";
import { type EvidenceRow, rowOf } from "../../data/evidence/evidence-rows.js";

/** Adds `exact: false` to each row's result if a joint Gaussian was integrated numerically for it. */
export function markingQuadrature<Result extends object>(
  circuit: CompiledCircuit,
  evidence: Evidence,
  results: Result[],
  asked?: (row: EvidenceRow) => readonly number[],
): Result[] {
  if (!circuit.hasJoints) return results;
  return results.map((result, place) => {
    const row = rowOf(evidence, place);
    return !("error" in result) && needsQuadrature(circuit.source, row, asked?.(row))
      ? { ...result, exact: false }
      : result;
  });
}
