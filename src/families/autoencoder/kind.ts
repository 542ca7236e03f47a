import { withoutFitting } from "../../circuit/capabilities.js";
import { edgeCount, unitCount } from "../../circuit/circuit.js";
import { type CircuitModel, circuitKind } from "../../circuit/kind.js";
import { restoreCircuit, storeCircuit } from "../../circuit/stored-circuit.js";
import { elementColumns, foldColumns } from "../../data/tensors/tensor.js";
import { Fault } from "../../errors.js";
import type { CodingModel } from "../../model/capabilities/coder.js";
import type { CompilableModel } from "../../model/capabilities/compile.js";
import type { Learned } from "../../model/learner.js";
import type { ModelKind, StoredModel } from "../../model/model.js";
import { positionsOf } from "../../query/codes/positions.js";
import { type Autoencoder, aritiesOf, METHODS } from "./autoencoder.js";
import { coderOf } from "./coder.js";
import { toCircuit } from "./encoder/to-circuit.js";
import { Inference } from "./inference.js";
import { restoreAutoencoder } from "./stored.js";

export interface AutoencoderModel extends CircuitModel, CodingModel, CompilableModel {
  readonly inference: Inference;
  /** The log densities of the codes of some ordinary rows, in rising order. */
  readonly references: Float64Array;
}

/** For CAT and ACT codes, the stored circuit must have the nodes that the decoder was trained on. */
function codeLengthOf({ method, encoder }: Autoencoder, stored: StoredModel): number {
  const { code } = METHODS[method];
  if (code === "gaussian") return encoder.codeLength;
  const arities = aritiesOf(encoder);
  const expected = encoder.widths.reduce((all, width, i) => all + (code === "act" || arities[i] > 0 ? width : 0), 0);
  if (positionsOf(restoreCircuit(stored), code).length === expected) return expected;
  throw new Fault("invalid-model", "The circuit does not have the nodes of the autoencoder's regions.");
}

/** The circuit over the columns and the code, which is a tensor named `code`. */
function jointOf(inference: Inference, { columns, leftOut, meta }: StoredModel): Learned {
  const taken = new Set([...columns, ...foldColumns(columns)].map(({ name }) => name.split("[")[0]).concat(leftOut));
  let name = "code";
  while (taken.has(name)) name = `_${name}`;
  const code = elementColumns({ name, type: "tensor", shape: [inference.model.encoder.codeLength], element: "real" });
  const joint = toCircuit(inference.circuit().circuit, code);
  const metrics = { nodes: unitCount(joint), edges: edgeCount(joint) };
  return { model: storeCircuit(joint, leftOut, { rows: meta.rows }), metrics };
}

/** A circuit with the code that it learned beside its columns, and a decoder. */
export const autoencoderKind: ModelKind = {
  inspect(stored) {
    const { capabilities, properties, size } = circuitKind.inspect(stored);
    const { model } = restoreAutoencoder(stored);
    const hasDensity = model.encoder.codeLength > 0;
    return {
      capabilities: [
        ...withoutFitting(capabilities),
        "coder",
        "autoencoder",
        ...(hasDensity ? ["code-density", "compile"] : []),
      ],
      properties: { ...properties, method: model.method },
      size: {
        ...size,
        embeddingDim: codeLengthOf(model, stored),
        decoderParameters: model.parameters.length - model.encoder.size,
      },
    };
  },

  open(stored, facts): AutoencoderModel {
    const circuit = circuitKind.open(stored, facts) as CircuitModel;
    const { model, references } = restoreAutoencoder(stored);
    const inference = new Inference(model);
    circuit.extras.push({ bytes: () => inference.tape.bytes() + model.parameters.byteLength });
    const opened: AutoencoderModel = {
      ...circuit,
      inference,
      references,
      codeKinds: ["learned"],
      coder: (_kind, options, context) => coderOf(opened, options, context),
      compile: () => jointOf(inference, stored),
      whyNot(capability) {
        if (["fittable", "update"].includes(capability))
          return "Its circuit and its decoder were fitted together, so neither can change alone. Train a new model.";
        if (!["code-density", "compile"].includes(capability)) return circuit.whyNot?.(capability);
        return `The method "${model.method}" has no distribution over codes. Train "apc" or "circuit-decoder".`;
      },
    };
    return opened;
  },
};
