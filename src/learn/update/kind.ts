import { type CircuitModel, circuitKind } from "../../circuit/kind.js";
import type { UpdatableModel } from "../../model/capabilities/update.js";
import type { ModelKind } from "../../model/model.js";
import { updateCircuit } from "./update.js";

/** The circuit kind with the capability `update`, which is added here because circuits know nothing of learning. */
export const updatableCircuitKind: ModelKind = {
  inspect(stored) {
    const facts = circuitKind.inspect(stored);
    return facts.capabilities.includes("fittable")
      ? { ...facts, capabilities: [...facts.capabilities, "update"] }
      : facts;
  },

  open(stored, facts): CircuitModel & UpdatableModel {
    const model = circuitKind.open(stored, facts) as CircuitModel;
    return { ...model, update: (options, context) => updateCircuit(model, options, context) };
  },
};
