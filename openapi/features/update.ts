import { Type } from "typebox";
import { defineOperation } from "../define.js";
import { fitOptions } from "./options/fitting.js";
import { shared } from "./options/shared-options.js";
import { LogValue, ReadingOptions, Seed } from "./options/values.js";

const Count = (description: string) => Type.Integer({ minimum: 0, description });
const Mu = Type.Union([Type.Number(), Type.Literal("layerwise")]);

export const update = defineOperation({
  name: "update",
  summary: "Learn on from new rows, and add the next version",
  description:
    "Earlier rows keep their weight unless `forget` discounts them. The version that is named stays as it is.",
  needs: "update",
  isAction: true,
  input: "rows",
  options: Type.Object({
    forget: Type.Optional(
      Type.Number({
        minimum: 0,
        maximum: 1,
        default: 0,
        description: "The share of the earlier rows' weight to drop.",
      }),
    ),
    priorRows: shared.priorRows(
      "This is what the model is worth: by default the rows that it learned from, or 100 if it does not say.",
      { maximum: 1e15 },
    ),
    ...fitOptions,
    epochs: shared.epochs(),
    seed: Type.Optional(Seed),
    timeLimitSeconds: shared.timeLimitSeconds("", { default: 60 }),
    ...ReadingOptions,
    unknownCategories: Type.Optional(
      Type.Enum(["error", "missing"], { description: "By default a column gains the categories that it lacks." }),
    ),
  }),
  output: "model",
  result: Type.Object({
    rows: Type.Number({ description: "How many rows the new version is worth." }),
    newRows: Count("The rows that it learned from."),
    failedRows: Count("Rows that could not be read."),
    impossibleRows: Count("Rows that the model rules out."),
    calibrationRows: Count("The rows that outlier and drift p-values rest on."),
    epochs: Count("Passes over the new rows."),
    logLikelihoodBefore: Type.Optional(LogValue),
    logLikelihood: Type.Optional(LogValue),
    prequentialLogLikelihood: Type.Optional(
      Type.Number({
        description: "For `online-spn`, in place of those two: the mean score of rows just before each is learned.",
      }),
    ),
    components: Type.Optional(Count("For `online-spn`: the components of all its mixtures.")),
    curveLabels: Type.Optional(Type.Object({ x: Type.String(), y: Type.String() })),
    mu: Type.Optional(Mu),
    trials: Type.Optional(Type.Array(Type.Object({ mu: Mu, validationLogLikelihood: LogValue }))),
    curve: Type.Optional(
      Type.Array(
        Type.Object({
          epoch: Type.Number(),
          train: LogValue,
          validation: Type.Optional(LogValue),
          sharpness: Type.Optional(Type.Number()),
          mu: Type.Optional(Type.Number()),
        }),
        {
          description:
            "With `sharpness`: the trial run's mean log-likelihoods and trace. For `online-spn`: scores as rows go by.",
        },
      ),
    ),
  }),
  example: { rows: [{ species: "Gentoo", flipper_length_mm: 236, body_mass_g: 6400 }] },
  load: async () => (model, options, context) => model.update(options, context),
});
