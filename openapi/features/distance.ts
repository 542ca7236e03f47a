import { Type } from "typebox";
import { defineOperation } from "../define.js";
import { ModelOption } from "../model-options.js";
import { ByName, ColumnNames, Exact, ReadingOptions, StableSeed } from "./options/values.js";

const Measure = Type.Enum(["characteristic", "kl"], {
  description:
    "`characteristic`, the default, is the mean squared gap between two characteristic functions, from 0 to 2. " +
    "`kl` is the Kullback-Leibler divergence KL(model ‖ other) between two networks, in nats.",
});

const Scale = Type.Number({ minimum: 1e-6, maximum: 1e6 });

const atScale = {
  scale: Type.Number(),
  distance: Type.Number({ minimum: 0 }),
  exact: Exact,
  standardError: Type.Optional(Type.Number({ description: "Of an estimate, from its random draws." })),
  samplingError: Type.Optional(
    Type.Number({ description: "The distance to expect of as many rows from the model itself." }),
  ),
};

export const distance = defineOperation({
  name: "distance",
  summary: "How far the model is from some rows, or from another model",
  description:
    "Columns are matched by name, and categories by label. The distance between two compatible circuits is exact. " +
    "Any other is estimated at random frequencies.",
  needs: "circuit",
  input: "optional-rows",
  options: Type.Object({
    other: Type.Optional(ModelOption("circuit", "The model to compare with, in place of rows.", { or: "network" })),
    measure: Type.Optional(Measure),
    columns: Type.Optional({ ...ColumnNames, description: "The columns to compare. By default, all that are shared." }),
    columnUnits: Type.Optional(
      ByName(Type.Number({ minimum: 1e-100, maximum: 1e100 }), {
        description:
          "For number columns, the difference that counts as 1. By default, the column's spread in the models.",
      }),
    ),
    scale: Type.Optional({
      ...Scale,
      description: "The frequencies' deviation: the higher, the finer the detail. By default 1 / √columns.",
    }),
    sweep: Type.Optional(
      Type.Array(Scale, {
        minItems: 1,
        maxItems: 64,
        description: "More scales to measure at, and to find the maximum over.",
      }),
    ),
    samples: Type.Optional(
      Type.Integer({
        minimum: 2,
        maximum: 100_000,
        description:
          "Frequencies for an estimate, by default 200, or for `kl` rows, by default 10,000. If stated, no exact answer is tried.",
      }),
    ),
    seed: Type.Optional(StableSeed),
    ...ReadingOptions,
  }),
  output: "summary",
  result: Type.Object({
    measure: Measure,
    ...atScale,
    scale: Type.Optional(atScale.scale),
    distance: Type.Unsafe<number>({ type: ["number", "null"], description: "Null only when it is infinite." }),
    rows: Type.Optional(Type.Integer({ description: "Rows that were compared." })),
    columns: Type.Array(Type.String()),
    columnUnits: Type.Optional(ByName(Type.Number())),
    sweep: Type.Optional(Type.Array(Type.Object(atScale))),
    maximum: Type.Optional(Type.Object(atScale, { description: "The point of the sweep with the largest distance." })),
  }),
  example: {
    rows: [
      { species: "Adelie", culmen_length_mm: 38.2, flipper_length_mm: 188 },
      { species: "Gentoo", culmen_length_mm: 48.1, flipper_length_mm: 219 },
    ],
    samples: 20,
  },
  load: async () => (await import("../../src/families/characteristic/distance/distance.js")).distance,
});
