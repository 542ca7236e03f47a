import { Type } from "typebox";
import type { FitOptions } from "../../../src/model/fit-options.js";
import { shared } from "./shared-options.js";

const Mu = Type.Number({ minimum: 0, maximum: 1e6 });

const Sharpness = Type.Object(
  {
    mu: Type.Union([Mu, Type.Enum(["validate", "adaptive", "layerwise"])], {
      description: "How hard to flatten the fit, or the way to choose that. 0 only measures the sharpness.",
    }),
    grid: Type.Optional(
      Type.Array(Mu, {
        minItems: 1,
        maxItems: 16,
        description: "For `validate`. By default 0, 0.01, 0.05, 0.1, 0.5 and 1.",
      }),
    ),
    step: Type.Optional(Type.Enum(["quadratic", "cubic"], { description: "EM's M step. By default `quadratic`." })),
    penalty: Type.Optional(
      Type.Enum(["raw", "logit"], {
        description: "Whether Adam penalises squared gradients in the weights (the default), or in their logits.",
      }),
    ),
  },
  { additionalProperties: false, description: "Sharpness-aware learning, which overfits less on few rows." },
);

/** The options that every learner of one circuit shares with `update`. */
export const fitOptions = {
  optimiser: Type.Optional(Type.Enum(["em", "adam"], { description: "By default `em`." })),
  epochs: shared.epochs("", { minimum: 0 }),
  batchSize: shared.batchSize(),
  learningRate: shared.learningRate(
    "Adam's first rate. For EM, the share of the way that the parameters move to each batch's fit.",
    { maximum: 1 },
  ),
  pseudocount: shared.pseudocount("For each unit."),
  earlyStopping: Type.Optional(
    Type.Boolean({ description: "`false` makes every pass, keeps the last state, and holds a stated rate steady." }),
  ),
  scoreEvery: Type.Optional(
    Type.Integer({ minimum: 1, maximum: 100_000, description: "Epochs between two scores of the validation rows." }),
  ),
  sharpness: Type.Optional(Sharpness),
};

export async function checkFit(options: FitOptions): Promise<void> {
  (await import("../../../src/train/settings.js")).checkFitOptions(options);
}
