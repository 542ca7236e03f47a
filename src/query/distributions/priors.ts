import type { CompiledCircuit } from "../../circuit/compiled/compiled-circuit.js";
import { blankRow, stackRows } from "../../data/evidence/evidence-rows.js";
import { Mixture } from "./mixture.js";

const known = new WeakMap<CompiledCircuit, readonly Mixture[]>();

/** Each column's distribution when nothing is observed. */
export function priorsOf(circuit: CompiledCircuit): readonly Mixture[] {
  let priors = known.get(circuit);
  if (!priors) {
    const [pass] = circuit.passes(stackRows(circuit.columns, [blankRow(circuit.columns)]));
    priors = circuit.columns.map((_, column) => Mixture.of(pass, column));
    known.set(circuit, priors);
  }
  return priors;
}
