import type { Circuit } from "../../circuit/circuit.js";
import type { CompiledCircuit } from "../../circuit/compiled/compiled-circuit.js";
import { modeIn } from "../../circuit/leaves/on-region.js";
import type { Evidence } from "../../data/evidence/evidence.js";
import { EVERYTHING } from "../../data/evidence/region.js";

interface BestTrees {
  /** The evidence's cells, with every gap filled. An impossible row keeps its gaps. */
  readonly values: Float64Array;
  /** The log value of each row's best induced tree. */
  readonly logs: Float64Array;
}

const knownModes = new WeakMap<Circuit, Float64Array[]>();

/** By leaf layer and unit. */
function modesOf(circuit: Circuit): Float64Array[] {
  const modes =
    knownModes.get(circuit) ??
    circuit.leaves.map((leaf) => new Float64Array(leaf.width).map((_, unit) => leaf.mode(unit, EVERYTHING)));
  knownModes.set(circuit, modes);
  return modes;
}

/** Completes each row from its best induced tree (Poon and Domingos, 2011): its MPE, if the circuit is deterministic. */
export function maxProduct(circuit: CompiledCircuit, evidence: Evidence): BestTrees {
  const { leaves, columns } = circuit.source;
  const modes = modesOf(circuit.source);
  const values = evidence.values.slice();
  const logs = new Float64Array(evidence.rows);
  for (const pass of circuit.passes(evidence, "max")) {
    logs[pass.row] = pass.logValue;
    if (pass.logValue === -Infinity) continue;
    const chosen = pass.descend();
    const regions = evidence.regions?.[pass.row];
    for (let column = 0, at = pass.row * columns.length; column < columns.length; column++, at++) {
      if (!Number.isNaN(values[at])) continue;
      const leaf = chosen[2 * column];
      const unit = chosen[2 * column + 1];
      const region = regions?.[column];
      const { joint } = leaves[leaf];
      if (joint && pass.given) values[at] = pass.given(joint).peak().point[joint.columns.indexOf(column)];
      else values[at] = region ? modeIn(leaves[leaf], unit, region) : modes[leaf][unit];
    }
  }
  return { values, logs };
}
