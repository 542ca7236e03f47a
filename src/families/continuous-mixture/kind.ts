import { type CircuitModel, circuitKind } from "../../circuit/kind.js";
import type { CodingModel } from "../../model/capabilities/coder.js";
import type { ModelKind } from "../../model/model.js";
import { Tape } from "../../neural/tape.js";
import { latentCoder } from "./coder.js";
import { tablesAt } from "./decoder.js";
import { type Recipe, restoreRecipe } from "./stored-decoder.js";
import type { Tables } from "./tables.js";

export interface MixtureModel extends CircuitModel, CodingModel {
  readonly recipe: Recipe;
}

const NO_UPDATE =
  "Its components must stay those of its decoder. Send the new rows to compile, which moves its points, or train it again.";

/** A circuit that keeps the decoder of its components. */
export const continuousMixtureKind: ModelKind = {
  inspect(stored) {
    const { capabilities, properties, size } = circuitKind.inspect(stored);
    const { decoder, points } = restoreRecipe(stored);
    return {
      capabilities: [...capabilities, "coder", "continuous-mixture"],
      properties,
      size: { ...size, points: points.length / decoder.latentSize, embeddingDim: decoder.latentSize },
    };
  },

  open(stored, facts): MixtureModel {
    const model = circuitKind.open(stored, facts) as CircuitModel;
    const recipe = restoreRecipe(stored);
    const tape = new Tape();
    model.extras.push(tape);
    let tables: Tables | undefined;
    function components(): Tables {
      tables ??= tablesAt(tape, recipe.decoder, recipe.points);
      return tables;
    }
    return {
      ...model,
      recipe,
      whyNot: (capability) => (capability === "update" ? NO_UPDATE : model.whyNot?.(capability)),
      codeKinds: ["latent"],
      coder: (_kind, _options, context) => latentCoder(recipe, tape, components, context),
    };
  },
};
