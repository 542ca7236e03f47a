import { CompiledCircuit } from "../circuit/compiled/compiled-circuit.js";
import type { Leaf } from "../circuit/leaves/leaf.js";
import { isRough } from "../circuit/normalisation.js";
import type { Evidence } from "../data/evidence/evidence.js";
import { cellOf, type EvidenceRow, meet, rowOf, stackRows, withCells } from "../data/evidence/evidence-rows.js";
import type { RowResult } from "../errors.js";
import { markingQuadrature } from "./distributions/quadrature.js";
import { type Probability, probabilityFrom } from "./marginal.js";
import { hasDensity, impossibleEvidence } from "./rows.js";

/** The circuit with the leaves of the event's columns made to add up to 1, as the event's probabilities must. */
export function scaledFor(circuit: CompiledCircuit, event: EvidenceRow): CompiledCircuit {
  const { source } = circuit;
  const needsScaling = (leaf: Leaf) => leaf.normalised && cellOf(event, leaf.column) !== undefined && isRough(leaf);
  if (!source.leaves.some(needsScaling)) return circuit;
  const leaves = source.leaves.map((leaf) => (needsScaling(leaf) && leaf.normalised?.()) || leaf);
  return new CompiledCircuit({ ...source, leaves });
}

/** P(event | row) for each row, as a ratio of two marginals. Both come from one batch, so they share the tiles. */
export function eventProbabilities(
  circuit: CompiledCircuit,
  evidence: Evidence,
  event: EvidenceRow,
): RowResult<Probability>[] {
  const claims = circuit.columns.flatMap((_, column) => {
    const cell = cellOf(event, column);
    return cell === undefined ? [] : { column, cell };
  });
  const rows = Array.from({ length: evidence.rows }, (_, row) => rowOf(evidence, row));
  const withEvent = (row: EvidenceRow) =>
    withCells(
      row,
      claims.map(({ column, cell }) => [column, meet(cellOf(row, column), cell)]),
    );
  const both = stackRows(circuit.columns, [...rows, ...rows.map(withEvent)]);
  const logs = circuit.logMarginals(both);
  const results = rows.map((_, row) => {
    // Conditioning on a zero would give NaN, which no caller can act on.
    if (logs[row] === -Infinity) return impossibleEvidence;
    const joint = rows.length + row;
    const isDensity = claims.some(({ column }) => hasDensity(both, joint, column) && !hasDensity(both, row, column));
    return probabilityFrom(circuit.logRatio(both, logs, joint, row), isDensity);
  });
  return circuit.hasJoints
    ? markingQuadrature(
        circuit,
        stackRows(circuit.columns, rows.map(withEvent)),
        markingQuadrature(circuit, evidence, results),
      )
    : results;
}
