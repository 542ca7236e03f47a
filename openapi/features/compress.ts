import { Type } from "typebox";
import { defineOperation } from "../define.js";
import { LogValue, ReadingOptions, Seed } from "./options/values.js";

const Count = (description: string) => Type.Integer({ minimum: 0, description });

export const compress = defineOperation({
  name: "compress",
  summary: "Prune a circuit to a size or to a loss of likelihood",
  description:
    "A job that adds to `saveAs` the circuit without the edges that fewest rows take. " +
    "Without `rows` or `dataset`, it goes by the rows that the circuit itself expects. " +
    "Send one of `share`, `maxEdges` and `maxLoss`.",
  needs: "fittable",
  input: "optional-rows",
  options: Type.Object({
    share: Type.Optional(
      Type.Number({ exclusiveMinimum: 0, maximum: 1, description: "Keep at most this share of the edges." }),
    ),
    maxEdges: Type.Optional(Count("Keep at most this many edges.")),
    maxLoss: Type.Optional(
      Type.Number({ minimum: 0, description: "Lose at most this much mean log-likelihood, in nats a row." }),
    ),
    keepSupport: Type.Optional(
      Type.Boolean({ default: true, description: "Keep the edges without which a row could become impossible." }),
    ),
    seed: Type.Optional(Seed),
    ...ReadingOptions,
  }),
  output: "model",
  result: Type.Object({
    edgesBefore: Count("Edges of the model that was named."),
    edges: Count("Edges of the new one."),
    nodesBefore: Count("Nodes of the model that was named."),
    nodes: Count("Nodes of the new one."),
    scoredOn: Type.Enum(["rows", "draws"], { description: "The rows that were sent, or draws from the old model." }),
    scoredRows: Count("The rows that both log-likelihoods are means over."),
    failedRows: Count("Rows that could not be read."),
    impossibleRows: Count("Scored rows that the new model rules out."),
    logLikelihoodBefore: LogValue,
    logLikelihood: LogValue,
  }),
  example: { dataset: "penguins", maxLoss: 0.05, saveAs: "penguins-small" },
  load: async () => (await import("../../src/learn/compress/compress.js")).compress,
});
