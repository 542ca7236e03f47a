import { Type } from "typebox";
import type { MultiLabelModel } from "../../../src/families/multi-label/kind.js";
import { defineLearner, defineOperation, type Family } from "../../define.js";
import { circuitCode, setScores } from "../codes.js";
import { shared } from "../options/shared-options.js";
import { ByName, ReadingOptions } from "../options/values.js";
import { slicingOptions } from "../structure-learners.js";

declare module "../../define.js" {
  interface Capabilities {
    /** Predicts a set of labels from the other columns. */
    labels: MultiLabelModel;
  }
}

const loadQueries = () => import("../../../src/families/multi-label/queries.js");

const learner = defineLearner({
  name: "multi-label",
  summary: "Predicts a set of labels by linear models, with a circuit's code in place of the labels or the features.",
  options: Type.Object({
    targets: Type.Array(Type.String(), {
      minItems: 1,
      uniqueItems: true,
      description: "Columns of 0 and 1, or of two categories. All the others are features.",
    }),
    pipeline: Type.Optional(
      Type.Enum(["baseline", "features", "labels", "both"], {
        description: "Which sides are coded, by default `labels`. `baseline` is a logistic regression for each label.",
      }),
    ),
    featureCode: circuitCode("By default `act`."),
    labelCode: circuitCode("By default `cat`."),
    decoder: Type.Optional(
      Type.Enum(["circuit", "neighbours"], {
        description: "What turns a predicted code into labels: by default the circuit, or else the nearest rows' vote.",
      }),
    ),
    neighbours: Type.Optional(
      Type.Integer({ minimum: 1, maximum: 1000, description: "Rows that vote. By default 5." }),
    ),
    balanced: Type.Optional(Type.Boolean({ description: "Gives both classes of each logistic model equal weight." })),
    l2: shared.l2("By default, chosen on validation rows.", { minimum: 1e-6 }),
    minRows: slicingOptions.minRows,
    significance: slicingOptions.significance,
    pseudocount: shared.pseudocount("For the leaves.", { minimum: 0.001 }),
  }),
  check: async (options, plan) =>
    (await import("../../../src/families/multi-label/options.js")).checkOptions(options, plan),
  load: async () => (await import("../../../src/families/multi-label/learner.js")).learnMultiLabel,
});

const predict = defineOperation({
  name: "predict",
  summary: "The labels of each row",
  description: "From the row's features, which may have gaps. Its own labels are ignored.",
  needs: "labels",
  otherwise: 'To predict a column, use conditional with "targets"; with your own model, expected-prediction.',
  input: "rows",
  options: Type.Object({ ...ReadingOptions }),
  output: "per-row",
  isQuick: true,
  result: Type.Object({
    labels: Type.Array(Type.String(), { description: "The label columns that are predicted to say yes." }),
    probabilities: Type.Optional(ByName(Type.Number(), { description: "Of each label, where labels are not coded." })),
    exact: Type.Optional(Type.Literal(false, { description: "Set when gaps in the features had to be filled." })),
  }),
  example: { rows: [{ species: "Gentoo", body_mass_g: 5600 }] },
  exampleTraining: { dataset: "penguins", learner: "multi-label", options: { targets: ["sex"], pipeline: "baseline" } },
  load: async () => (await loadQueries()).predict,
});

export const multiLabel: Family = {
  learners: [learner],
  operations: [predict],
  variants: [
    {
      operation: "evaluate",
      needs: "labels",
      description: "A `multi-label` model is scored on its label sets.",
      result: setScores,
      load: async () => (await loadQueries()).evaluate,
    },
  ],
  kinds: [
    {
      name: "multi-label",
      load: async () => (await import("../../../src/families/multi-label/kind.js")).multiLabelKind,
    },
  ],
};
