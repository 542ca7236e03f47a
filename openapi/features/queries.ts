import { Type } from "typebox";
import { defineOperation } from "../define.js";
import { ModelOption } from "../model-options.js";
import { CredibleOption, loadCredible, MeanInterval, ProbabilityInterval } from "./options/credible.js";
import { Hide, mechanismInReply } from "./options/hiding.js";
import {
  Approximation,
  ByName,
  ColumnNames,
  Exact,
  keysOfPredictor,
  LogValue,
  PairingOptions,
  ReadingOptions,
  Row,
  Seed,
  StableSeed,
  Value,
} from "./options/values.js";

const Integrated = Type.Optional(
  Type.Literal(false, { description: "Set when ranges made it integrate a joint Gaussian numerically." }),
);

const probabilityFields = {
  logProbability: LogValue,
  probability: Type.Number({ minimum: 0 }),
  density: Type.Optional(Type.Literal(true, { description: "Set when this is a density, which may be above 1." })),
  exact: Integrated,
  ...ProbabilityInterval,
};

export const Given = Type.Optional({ ...Row, description: "A row to condition on." });

export const marginal = defineOperation({
  name: "marginal",
  summary: "Probability of each row",
  description: "Exact. Gaps are summed out, and sets and ranges are summed over.",
  needs: "circuit",
  input: "rows",
  options: Type.Object({ ...CredibleOption, ...ReadingOptions }),
  output: "per-row",
  isQuick: true,
  result: Type.Object(probabilityFields),
  example: { rows: [{ species: "Adelie", body_mass_g: { gte: 4000 } }] },
  load: async () => (await loadCredible())((await import("../../src/query/marginal.js")).marginal),
});

const NoMoment = Type.Enum(["mean", "variance"], {
  description: "The first moment that the tails are too heavy for. There is then no `std`, and perhaps no `mean`.",
});

export const ColumnDescription = Type.Object({
  distribution: Type.Optional(
    Type.Array(Type.Object({ value: Value, probability: Type.Number(), ...ProbabilityInterval }), {
      description: "For categories, and for integers with at most 64 values.",
    }),
  ),
  mode: Value,
  mean: Type.Optional(Value),
  ...MeanInterval,
  std: Type.Optional(Type.Number({ description: "In days, for a date." })),
  noMoment: Type.Optional(NoMoment),
  quantiles: Type.Optional(Type.Array(Type.Object({ p: Type.Number(), value: Value }))),
  histogram: Type.Optional(
    Type.Object({
      edges: Type.Array(Value),
      probabilities: Type.Array(Type.Number()),
      below: Type.Number(),
      above: Type.Number(),
    }),
  ),
});

export const conditional = defineOperation({
  name: "conditional",
  summary: "Distribution of columns, or probability of an event, given each row",
  description:
    "Exact. The targets' own values in the row are ignored: all together, or with `leaveOneOut` each on its own.",
  needs: "circuit",
  input: "rows",
  options: Type.Object({
    targets: Type.Optional(ColumnNames),
    event: Type.Optional({ ...Row, description: "A row whose probability is wanted." }),
    quantiles: Type.Optional(Type.Array(Type.Number({ exclusiveMinimum: 0, exclusiveMaximum: 1 }), { maxItems: 1000 })),
    bins: Type.Optional(
      Type.Union([Type.Integer({ minimum: 1, maximum: 1000 }), ByName(Type.Array(Value, { maxItems: 1001 }))], {
        description: "Asks for histograms: a number of bins, or the edges by column.",
      }),
    ),
    leaveOneOut: Type.Optional(Type.Boolean()),
    ...CredibleOption,
    ...ReadingOptions,
  }),
  output: "per-row",
  isQuick: true,
  result: Type.Partial(Type.Object({ targets: ByName(ColumnDescription), ...probabilityFields })),
  example: { rows: [{ flipper_length_mm: 217 }], targets: ["species", "body_mass_g"], quantiles: [0.05, 0.95] },
  load: async () => (await loadCredible())((await import("../../src/query/conditional.js")).conditional),
});

export const mpe = defineOperation({
  name: "mpe",
  summary: "Most probable completion of each row",
  description:
    "Exact on deterministic circuits, and where the completions are few enough to search. " +
    "Elsewhere it is the best that local search finds. With `targets`, the other gaps are summed out.",
  needs: "circuit",
  input: "rows",
  options: Type.Object({
    targets: Type.Optional(ColumnNames),
    method: Type.Optional(
      Type.Enum(["search", "max-product"], {
        default: "search",
        description: "`max-product` skips the search: far quicker, and exact only on deterministic circuits",
      }),
    ),
    ...ReadingOptions,
  }),
  output: "per-row",
  result: Type.Object({ row: Row, logProbability: LogValue, exact: Exact }),
  example: { rows: [{ body_mass_g: { gte: 5500 } }], targets: ["species", "island", "sex"] },
  load: async () => (await import("../../src/query/mpe/mpe.js")).mpe,
});

export const impute = defineOperation({
  name: "impute",
  summary: "Fill each row's gaps",
  description:
    "Each gap gets the mean, median or mode of its own conditional distribution; a category always gets its mode. " +
    "The median stands in for a mean that does not exist. `sample` draws all the gaps of a row together.",
  needs: "circuit",
  input: "rows",
  options: Type.Object({
    strategy: Type.Optional(Type.Enum(["mean", "median", "mode", "sample"], { default: "mean" })),
    seed: Type.Optional(Seed),
    ...ReadingOptions,
  }),
  output: "per-row",
  isQuick: true,
  result: Type.Object({
    row: Row,
    filled: ByName(Type.Partial(Type.Object({ probability: Type.Number(), std: Type.Number(), noMoment: NoMoment }))),
    exact: Integrated,
  }),
  example: { rows: [{ species: "Gentoo", culmen_length_mm: 49.5, sex: null }] },
  load: async () => (await import("../../src/query/impute.js")).impute,
});

export const sample = defineOperation({
  name: "sample",
  summary: "Draw new rows",
  description: "Exact draws from the model, or from its conditional distribution under `given`.",
  needs: "circuit",
  input: "none",
  options: Type.Object({
    count: Type.Integer({ minimum: 1 }),
    given: Given,
    withinRange: Type.Optional(
      Type.Boolean({
        description:
          "Keep each column that `given` leaves open between its `min` and `max`. " +
          "By default, if the model learned from at least 1,000 rows.",
      }),
    ),
    hide: Hide,
    seed: Type.Optional(Seed),
    ...ReadingOptions,
  }),
  output: "list",
  result: Type.Object({ row: Row }),
  remarks: mechanismInReply,
  csvField: "row",
  example: { count: 3, given: { island: "Dream" }, seed: 1 },
  loadWrapper: async () => (await import("../../src/query/hiding/hide.js")).withHiding,
  load: async () => (await import("../../src/query/sample.js")).sample,
});

export const mutualInformation = defineOperation({
  name: "mutual-information",
  summary: "How much each column says about another",
  description:
    "For every pair of columns, or ranked against a `target`. A column whose values cannot all be listed " +
    "is cut into 64 bins, which gives a lower bound.",
  needs: "circuit",
  input: "none",
  options: Type.Object({ target: Type.Optional(Type.String()), given: Given, ...ReadingOptions }),
  output: "list",
  result: Type.Object({
    columns: Type.Array(Type.String(), { minItems: 2, maxItems: 2 }),
    nats: Type.Number({ minimum: 0 }),
    exact: Exact,
  }),
  example: { target: "species" },
  load: async () => (await import("../../src/query/mutual-information.js")).mutualInformation,
});

export const evaluate = defineOperation({
  name: "evaluate",
  summary: "How well the model fits these rows",
  description: "With a `target`, also how well it predicts that column from the rest of each row.",
  needs: "circuit",
  input: "rows",
  options: Type.Object({
    predictor: Type.Optional(
      ModelOption(
        "predictor",
        "Scores its expected predictions of the target. By default, the one that the alias pins.",
        {
          fromAlias: "always",
        },
      ),
    ),
    approximation: Type.Optional(Approximation),
    seed: Type.Optional(StableSeed),
    ...PairingOptions,
  }),
  alsoReads: keysOfPredictor,
  output: "summary",
  result: Type.Object({
    rows: Type.Integer({ description: "Rows that were scored." }),
    failedRows: Type.Integer({ description: "Rows that could not be read." }),
    impossibleRows: Type.Integer(),
    meanLogProbability: Type.Optional(LogValue),
    targetRows: Type.Optional(Type.Integer({ description: "Rows in which the target was observed and predicted." })),
    accuracy: Type.Optional(Type.Number()),
    auroc: Type.Optional(Type.Number()),
    brier: Type.Optional(Type.Number()),
    reliability: Type.Optional(
      Type.Array(
        Type.Object({
          from: Type.Number(),
          to: Type.Number(),
          rows: Type.Integer(),
          meanProbability: Type.Number(),
          frequency: Type.Number(),
        }),
      ),
    ),
    rmse: Type.Optional(Type.Number()),
  }),
  example: {
    target: "species",
    rows: [
      { species: "Adelie", culmen_length_mm: 38.2, flipper_length_mm: 188 },
      { species: "Gentoo", culmen_length_mm: 48.1, flipper_length_mm: 219 },
    ],
  },
  load: async () => (await import("../../src/predict/expectation/evaluate.js")).evaluate,
});
