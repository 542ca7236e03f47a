import { Type } from "typebox";
import { defineOperation } from "../define.js";
import { LogValue, ReadingOptions, Seed } from "./options/values.js";

const Flag = (description: string) => Type.Optional(Type.Boolean({ description }));
const Size = (description: string) =>
  Type.Unsafe<number>({
    type: ["number", "null"],
    description: `${description} It is null if it has no finite value.`,
  });
const Sizes = (description: string) => Type.Array(Size(description));
const Loss = "A mean negative log-likelihood.";

export const sharpness = defineOperation({
  name: "sharpness",
  summary: "How sharply the likelihood of these rows curves in the circuit's weights",
  description:
    "Gives the exact trace of the Hessian of the negative log-likelihood, and the degree of overfitting. On request it " +
    "adds a block of that Hessian, its largest eigenvalues, and the loss along random directions.",
  needs: "fittable",
  input: "rows",
  options: Type.Object({
    perRow: Flag("Lists each row's trace."),
    validationLogLikelihood: Type.Optional(
      Type.Number({ description: "The mean on unseen rows. By default that of the rows which the model held out." }),
    ),
    hessian: Flag("Gives the Hessian's block for `edges`."),
    eigenvalues: Type.Optional(Type.Integer({ minimum: 1, maximum: 32, description: "How many to give." })),
    edges: Type.Optional(
      Type.Array(Type.Integer({ minimum: 0 }), {
        minItems: 1,
        maxItems: 256,
        uniqueItems: true,
        description: "The edges of sums that `hessian` and `eigenvalues` cover, counted from 0. By default all.",
      }),
    ),
    logitPenalty: Flag("Gives the mean squared gradient in the weights' logits."),
    landscape: Type.Optional(
      Type.Object(
        {
          dimensions: Type.Optional(Type.Integer({ minimum: 1, maximum: 2, default: 1 })),
          radius: Type.Optional(Type.Number({ exclusiveMinimum: 0, maximum: 100, default: 1 })),
          points: Type.Optional(Type.Integer({ minimum: 2, maximum: 101, default: 21, description: "On each axis." })),
        },
        { additionalProperties: false },
      ),
    ),
    sampledRows: Type.Optional(
      Type.Integer({
        minimum: 1,
        maximum: 100_000,
        description: "The most rows for `hessian`, `eigenvalues`, `logitPenalty` and `landscape`. By default 1,000.",
      }),
    ),
    seed: Type.Optional(Seed),
    ...ReadingOptions,
  }),
  output: "summary",
  result: Type.Object({
    rows: Type.Integer({ description: "The rows that were measured." }),
    failedRows: Type.Integer(),
    impossibleRows: Type.Integer(),
    trace: Size("Summed over the rows."),
    meanTrace: Size("The trace for one row."),
    layers: Type.Array(
      Type.Object({
        layer: Type.Integer(),
        firstEdge: Type.Integer(),
        edges: Type.Integer(),
        trace: Size("Its part."),
      }),
      { description: "Up to 1,000 layers of sums, sharpest first." },
    ),
    rowTraces: Type.Optional(
      Type.Array(Type.Union([Type.Number(), Type.Null()]), { description: "Null for a row that was not measured." }),
    ),
    meanLogProbability: Type.Number(),
    validationLogLikelihood: Type.Optional(LogValue),
    degreeOfOverfitting: Type.Optional(Size("The gap between those two, as a percentage of the first.")),
    sampledRows: Type.Optional(Type.Integer({ description: "The rows that all the rest is a mean over." })),
    logitPenalty: Type.Optional(Type.Number()),
    hessian: Type.Optional(
      Type.Object({
        method: Type.Enum(["tree", "tangent"], { description: "A tree's closed form, or a pass for each edge." }),
        edges: Type.Array(
          Type.Object({
            edge: Type.Integer(),
            layer: Type.Integer(),
            parent: Type.Integer(),
            child: Type.Integer(),
            weight: Type.Number(),
          }),
        ),
        matrix: Type.Array(Sizes("A second derivative.")),
      }),
    ),
    eigenvalues: Type.Optional(
      Type.Array(Type.Object({ value: Size("Signed."), errorBound: Size("An eigenvalue lies within this of it.") }), {
        description: "Largest in size first.",
      }),
    ),
    landscape: Type.Optional(
      Type.Object({
        offsets: Type.Array(Type.Number()),
        losses: Type.Union([Sizes(Loss), Type.Array(Sizes(Loss))], {
          description: "In two dimensions, a list for each offset along the first.",
        }),
      }),
    ),
  }),
  example: {
    rows: [{ species: "Gentoo", flipper_length_mm: 217, body_mass_g: 5000 }],
    perRow: true,
    hessian: true,
    eigenvalues: 2,
    edges: [0, 1, 2],
    landscape: { points: 5 },
    seed: 1,
  },
  load: async () => (await import("../../src/explain/sharpness/sharpness.js")).sharpness,
});
