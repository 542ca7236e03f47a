import { Type } from "typebox";
import { defineOperation } from "../define.js";
import { shared } from "./options/shared-options.js";
import {
  Approximation,
  ColumnNames,
  Exact,
  keysOfPredictor,
  LogValue,
  PairingOptions,
  PredictorOption,
  Seed,
  StableSeed,
} from "./options/values.js";

const ByOutput = (description: string) => Type.Array(Type.Number(), { description });

export const expectedPrediction = defineOperation({
  name: "expected-prediction",
  summary: "What a predictor would say, given only what each row knows",
  description:
    "The raw score's moments over all completions of the row are exact. Behind a link, `prediction` is an estimate.",
  needs: "circuit",
  input: "rows",
  options: Type.Object({
    predictor: PredictorOption,
    variance: Type.Optional(Type.Boolean()),
    moments: Type.Optional(Type.Integer({ minimum: 1, maximum: 12, description: "The highest order wanted." })),
    approximation: Type.Optional(Approximation),
    seed: Type.Optional(StableSeed),
    ...PairingOptions,
  }),
  alsoReads: keysOfPredictor,
  output: "per-row",
  result: Type.Object({
    rawScore: ByOutput("The exact expectation of the score before the link."),
    rawVariance: Type.Optional(ByOutput("Its exact variance.")),
    rawMoments: Type.Optional(Type.Array(ByOutput("One output's moments about 0, from order 1."))),
    prediction: ByOutput("The expectation of the linked score."),
    standardError: Type.Optional(ByOutput("Of a prediction that was sampled.")),
    exact: Exact,
  }),
  example: { predictor: "penguin-sex", rows: [{ species: "Adelie", body_mass_g: 4200 }], variance: true },
  load: async () => (await import("../../src/predict/expectation/expected-prediction.js")).expectedPrediction,
});

export const sufficientExplanation = defineOperation({
  name: "sufficient-explanation",
  summary: "A few known values that settle the decision",
  description:
    "A beam search for the cells of each row that, on their own, most strongly support the row's decision. " +
    "It explains a `predictor`, or else the model's own prediction of `target`.",
  needs: "circuit",
  input: "rows",
  options: Type.Object({
    predictor: Type.Optional(PredictorOption),
    k: Type.Optional(
      Type.Integer({ minimum: 0, description: "The most cells to select; 3 unless there is a `threshold`." }),
    ),
    threshold: Type.Optional(
      Type.Number({
        exclusiveMinimum: 0,
        maximum: 1,
        description: "Stop once the same-decision probability reaches this.",
      }),
    ),
    beam: Type.Optional(Type.Integer({ minimum: 1, maximum: 1000, default: 5 })),
    cutoff: Type.Optional(
      Type.Number({
        description: "The prediction at which the decision flips: 0.5, or for a regression its mean score.",
      }),
    ),
    samples: Type.Optional(Type.Integer({ minimum: 10, maximum: 20_000, default: 1000 })),
    seed: Type.Optional(StableSeed),
    ...PairingOptions,
  }),
  alsoReads: keysOfPredictor,
  output: "per-row",
  result: Type.Object({
    decision: Type.String(),
    selected: Type.Array(Type.String(), { description: "Column names, in the order chosen." }),
    rawScore: ByOutput("The exact expected score given the selected cells alone."),
    sameDecisionProbability: Type.Number({ description: "Estimated by sampling." }),
    sameDecisionBound: Type.Number({ description: "A lower bound on it that always holds." }),
    logProbability: LogValue,
    exact: Exact,
  }),
  example: {
    predictor: "penguin-sex",
    k: 2,
    rows: [{ species: "Gentoo", island: "Biscoe", culmen_depth_mm: 16.3, flipper_length_mm: 230, body_mass_g: 5700 }],
  },
  load: async () => (await import("../../src/explain/predictions/sufficient-explanation.js")).sufficientExplanation,
});

export const valueOfInformation = defineOperation({
  name: "value-of-information",
  summary: "Which gap is most worth filling",
  description:
    "How much observing each gap is expected to cut the variance of the `predictor`'s raw score, " +
    "or else the entropy of `target`, in nats. A column with many values is binned, which gives a lower bound.",
  needs: "circuit",
  input: "rows",
  options: Type.Object({
    predictor: Type.Optional(PredictorOption),
    candidates: Type.Optional(ColumnNames),
    ...PairingOptions,
  }),
  alsoReads: keysOfPredictor,
  output: "per-row",
  result: Type.Object({
    candidates: Type.Array(Type.Object({ name: Type.String(), value: Type.Number() }), { description: "Best first." }),
    exact: Exact,
  }),
  example: { predictor: "penguin-sex", rows: [{ species: "Adelie" }] },
  load: async () => (await import("../../src/explain/predictions/value-of-information.js")).valueOfInformation,
});

export const refit = defineOperation({
  name: "refit",
  summary: "Refit a forest's leaves to rows with gaps",
  description: "A job that adds to `saveAs` the same trees, with leaf values that minimise `loss` on the rows.",
  needs: "circuit",
  input: "rows",
  options: Type.Object({
    predictor: PredictorOption,
    loss: Type.Optional(
      Type.Enum(["expected", "of-expectation"], {
        description:
          "The loss expected over a row's completions, or the squared error of its expected prediction. " +
          "The second needs the identity link, and is then the default unless `method` or `learningRate` is given.",
      }),
    ),
    method: Type.Optional(
      Type.Enum(["bagging", "boosting", "forest"], {
        description:
          "For the expected loss: each tree on its own, each after the last, or all together. " +
          "By default, as the trees were grown.",
      }),
    ),
    l2: shared.l2("These are the leaf values."),
    learningRate: shared.learningRate("It shrinks each tree.", { maximum: 1 }),
    seed: Type.Optional(Seed),
    ...PairingOptions,
  }),
  alsoReads: keysOfPredictor,
  output: "model",
  result: Type.Object({
    rows: Type.Integer(),
    loss: Type.String(),
    method: Type.String(),
    l2: Type.Number(),
    learningRate: Type.Number(),
    exact: Exact,
  }),
  example: { predictor: "penguin-sex", dataset: "penguins", saveAs: "penguin-sex-refitted" },
  load: async () => (await import("../../src/predict/refit/refit.js")).refit,
});

export const calibrate = defineOperation({
  name: "calibrate",
  summary: "Make a predictor's expected predictions match what happens",
  description:
    "A job that adds to `saveAs` the same predictor, with its raw scores scaled and shifted to fit the rows.",
  needs: "circuit",
  input: "rows",
  options: Type.Object({ predictor: PredictorOption, seed: Type.Optional(Seed), ...PairingOptions }),
  alsoReads: keysOfPredictor,
  output: "model",
  result: Type.Object({
    rows: Type.Integer(),
    scale: Type.Number({ description: "Multiplies each raw score." }),
    shifts: Type.Array(Type.Number(), { description: "Then added, one for each output." }),
    lossBefore: Type.Number(),
    lossAfter: Type.Number(),
  }),
  example: { predictor: "penguin-sex", dataset: "penguins", target: "sex", saveAs: "penguin-sex-calibrated" },
  load: async () => (await import("../../src/predict/expectation/calibrate.js")).calibrate,
});
