import { Type } from "typebox";
import { defineLearner, defineOperation, type FormatDefinition, type KindDefinition } from "../define.js";
import { shared } from "./options/shared-options.js";
import { FeatureBindings, PredictorOption, ReadingOptions, Value } from "./options/values.js";

export const linear: KindDefinition = {
  name: "linear",
  load: async () => (await import("../../src/predict/linear/kind.js")).linearKind,
};

export const linearJson: FormatDefinition = {
  name: "linear-json",
  summary: "A linear or logistic regression, as its coefficients by name",
  mediaType: "application/json",
  extension: "json",
  load: async () => (await import("../../src/predict/linear/linear-json.js")).linearJsonFormat,
};

export const linearLearner = defineLearner({
  name: "linear",
  summary: "A predictor of `target`: linear, logistic or multinomial regression, by the target's type.",
  needsTarget: true,
  options: Type.Object({
    l2: shared.l2(
      "It is on half the squares of the standardised coefficients, beside the total loss. By default, chosen on validation rows.",
    ),
  }),
  check: async (_options, plan) => (await import("../../src/predict/supervised/target.js")).checkPlannedTarget(plan),
  load: async () => (await import("../../src/predict/linear/learn.js")).learnLinear,
});

export const conformantNaiveBayes = defineLearner({
  name: "conformant-naive-bayes",
  summary: "The most likely naive Bayes circuit that agrees with a logistic regression on every complete row.",
  options: Type.Object({ predictor: PredictorOption, features: Type.Optional(FeatureBindings) }),
  async check({ predictor }) {
    (await import("../../src/predict/conformant/learn.js")).asLogisticRegression(predictor);
  },
  load: async () => (await import("../../src/predict/conformant/learn.js")).learnConformant,
});

const Influences = (description: string) =>
  Type.Array(
    Type.Object({
      name: Type.String(),
      probabilityWithout: Type.Number({ description: "The prediction's probability with this value unobserved." }),
    }),
    { description },
  );

export const supportFeatures = defineOperation({
  name: "support-features",
  summary: "Which of a row's values speak for its likeliest class, and the fewest that outweigh the rest",
  description:
    "Probabilities are exact. `selected` is the smallest set of supporting values that gives the same class " +
    "beside all the opposing ones. It always suffices, and `exact` says whether it is proven smallest.",
  needs: "classes",
  input: "rows",
  options: Type.Object({
    target: Type.Optional(Type.String({ description: "The class column. A conformant model knows its own." })),
    ...ReadingOptions,
  }),
  output: "per-row",
  result: Type.Object({
    prediction: Value,
    probability: Type.Number(),
    supporting: Influences("Values without which the prediction is less likely, strongest first."),
    opposing: Influences("The row's other values, strongest first."),
    selected: Type.Array(Type.String()),
    selectedProbability: Type.Number({ description: "The prediction's probability given `selected` and `opposing`." }),
    exact: Type.Boolean({ description: "False when a smaller set than `selected` may exist." }),
  }),
  example: { rows: [{ island: "Dream", flipper_length_mm: 200, body_mass_g: 3700 }], target: "species" },
  load: async () => (await import("../../src/predict/conformant/support-features.js")).supportFeatures,
});
