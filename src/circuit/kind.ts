import type { Model, ModelKind } from "../model/model.js";
import { storedBytes } from "../model/stored-arrays.js";
import { capabilitiesOf, whyLacking } from "./capabilities.js";
import { edgeCount, unitCount } from "./circuit.js";
import { CompiledCircuit } from "./compiled/compiled-circuit.js";
import { isDeterministic } from "./determinism.js";
import { restoreFolds } from "./folds.js";
import { jointsOf } from "./joint/joints.js";
import { isNormalised, logTotalOf } from "./normalisation.js";
import { checkScopes, isStructuredDecomposable } from "./scopes.js";
import { restoreCircuit } from "./stored-circuit.js";

export interface CircuitModel extends Model {
  readonly circuit: CompiledCircuit;
  readonly deterministic: boolean;
  /** Whether its products all follow one tree of columns. */
  readonly structured: boolean;
  /** What turns the log of a marginal into the value that the circuit's file gave it. 0 if its weights add up to 1. */
  readonly logTotal: number;
  readonly normalised: boolean;
  /** Whatever queries keep for this model, such as other compiled circuits, lists itself here to be counted. */
  readonly extras: { bytes(): number }[];
}

export const circuitKind: ModelKind = {
  inspect(stored) {
    const circuit = restoreCircuit(stored);
    const scopes = checkScopes(circuit);
    jointsOf(circuit);
    for (const { judge } of restoreFolds(stored)) {
      checkScopes(judge);
      jointsOf(judge);
    }
    const properties = {
      smooth: true,
      decomposable: true,
      normalised: isNormalised(circuit, logTotalOf(stored)),
      structuredDecomposable: isStructuredDecomposable(circuit, scopes),
      deterministic: isDeterministic(circuit, scopes),
    };
    return {
      capabilities: capabilitiesOf(circuit, properties),
      properties,
      size: {
        layers: circuit.layers,
        nodes: unitCount(circuit),
        edges: edgeCount(circuit),
        parameters: circuit.leaves.reduce(
          (count, leaf) => count + (leaf.joint ? leaf.joint.columns.length + 1 : leaf.parameters.length),
          circuit.weights.length,
        ),
      },
    };
  },

  open(stored, facts): CircuitModel {
    const circuit = new CompiledCircuit(restoreCircuit(stored));
    const extras: CircuitModel["extras"] = [];
    return {
      stored,
      extras,
      circuit,
      logTotal: logTotalOf(stored),
      normalised: facts.properties.normalised !== false,
      structured: facts.properties.structuredDecomposable === true,
      deterministic: facts.properties.deterministic === true,
      whyNot: (capability) =>
        whyLacking(capability === "update" ? "fittable" : capability, circuit.source, facts.properties),
      bytes: () => extras.reduce((bytes, extra) => bytes + extra.bytes(), storedBytes(stored) + circuit.bytes()),
    };
  },
};
