import { Type } from "typebox";
import { defineOperation } from "../define.js";
import { ReadingOptions, Seed } from "./options/values.js";

const Share = (description: string) => Type.Number({ minimum: 0, maximum: 1, description });

const samplingError = Type.Number({ description: "The mean error if both sides came from one distribution." });
const distance = { distance: Share("The total variation distance between the binned rows."), samplingError };
const overall = { mean: Share("The mean error."), worst: Share("The largest error."), samplingError };

const Quality = (description: string) =>
  Type.Object(
    { auroc: Type.Optional(Type.Number()), auprc: Type.Optional(Type.Number()), rmse: Type.Optional(Type.Number()) },
    { description },
  );

const Comparison = Type.Object({
  synthetic: Quality("Trained on the synthetic rows, and scored on the real ones."),
  real: Quality("Trained and scored on the real rows, in five folds."),
});

export const fidelity = defineOperation({
  name: "fidelity",
  summary: "How well the model's samples stand in for these rows",
  description:
    "Draws a synthetic table and compares it with the rows: by its marginals, by how well trees tell the two apart, " +
    "by its exact copies, and by the predictors of `target` that can be trained on it.",
  needs: "circuit",
  input: "rows",
  options: Type.Object({
    count: Type.Optional(
      Type.Integer({ minimum: 10, maximum: 100_000, description: "The rows to draw. By default 10,000." }),
    ),
    target: Type.Optional(Type.String({ description: "A column for predictors to learn from the others." })),
    seed: Type.Optional(Seed),
    ...ReadingOptions,
    unknownCategories: Type.Optional(
      Type.Enum(["error", "missing"], { description: "By default a category that the model lacks counts against it." }),
    ),
  }),
  output: "summary",
  result: Type.Object({
    rows: Type.Integer(),
    failedRows: Type.Integer(),
    sampledRows: Type.Integer({ description: "All the rows, or a random sample of very many." }),
    syntheticRows: Type.Integer(),
    oneWay: Type.Object({
      ...overall,
      columns: Type.Array(Type.Object({ name: Type.String(), ...distance }), { description: "Worst first." }),
    }),
    twoWay: Type.Optional(
      Type.Object({
        ...overall,
        pairs: Type.Integer({ description: "How many pairs of columns were compared." }),
        worstPairs: Type.Array(Type.Object({ columns: Type.Array(Type.String()), ...distance })),
      }),
    ),
    discriminatorAuroc: Type.Optional(Share("Of boosted trees that tell synthetic rows from real. 0.5 is a guess.")),
    copies: Type.Optional(
      Type.Object({
        synthetic: Share("The share of synthetic rows that equal a real row."),
        real: Share("The share of the real rows without gaps that equal another."),
      }),
    ),
    utility: Type.Optional(
      Type.Object({
        target: Type.String(),
        positive: Type.Optional(Type.String({ description: "Of two classes, the one that `auprc` is about." })),
        rows: Type.Integer({ description: "The real rows that were scored." }),
        boostedTrees: Comparison,
        linear: Comparison,
      }),
    ),
  }),
  example: {
    header: ["species", "island", "sex"],
    rows: [
      ["Adelie", "Dream", "MALE"],
      ["Gentoo", "Biscoe", "FEMALE"],
      ["Chinstrap", "Dream", null],
    ],
    count: 1000,
    seed: 1,
  },
  load: async () => (await import("../../src/explain/fidelity/fidelity.js")).fidelity,
});
