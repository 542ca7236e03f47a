import { Type } from "typebox";
import type { OutputModel } from "../../../src/families/structured-output/model.js";
import { defineLearner, type Family, type Variant } from "../../define.js";
import { shared } from "../options/shared-options.js";
import { ByName, ColumnNames, count, Exact } from "../options/values.js";
import { engine } from "./structured-output-engines.js";

declare module "../../define.js" {
  interface Capabilities {
    /** The distribution of some number columns given all the others. */
    outputs: OutputModel;
  }
}

const learner = defineLearner({
  name: "structured-output",
  summary: "Regression with many outputs: a network predicts their joint distribution, as a graph of kernel mixtures.",
  options: Type.Object({
    targets: Type.Optional(
      Type.Array(Type.String(), {
        minItems: 1,
        uniqueItems: true,
        description: "The outputs: columns of numbers or dates, or tensors. By default `target`. The rest are inputs.",
      }),
    ),
    method: Type.Optional(
      Type.Enum(["network", "gaussian", "kernel-estimate"], {
        description: "By default `network`. The baselines condition a joint density of the inputs and outputs.",
      }),
    ),
    graph: Type.Optional(
      Type.Enum(["learn", "chain", "independent", "joint"], {
        description:
          "By default `learn`: a tree, from mutual information. A `chain` follows `targets`. `joint` is one mixture over all outputs.",
      }),
    ),
    parents: Type.Optional(
      ByName(Type.Array(Type.String()), {
        description: "In place of `graph`: the parents of each output that has any.",
      }),
    ),
    sharedPotentials: Type.Optional(
      Type.Array(ColumnNames, { description: "Groups of outputs that have one potential between them." }),
    ),
    kernel: Type.Optional(Type.Enum(["gaussian", "logistic", "cosine"], { description: "By default `gaussian`." })),
    kernels: count(1, 5000, "In each mixture. By default 20, or 1,000 rows for a `kernel-estimate`."),
    weights: Type.Optional(
      Type.Enum(["softmax", "projection", "uniform"], {
        description: "By default `softmax`. A `projection` on the simplex can give 0. `uniform` ones are not learned.",
      }),
    ),
    bandwidths: Type.Optional(
      Type.Enum(["diagonal", "cholesky", "plug-in"], {
        description: "By default `diagonal`. `cholesky` lets kernels tilt. `plug-in` ones are not learned.",
      }),
    ),
    hiddenLayers: shared.hiddenLayers("By default 64 and 64."),
    inference: Type.Optional(
      Type.Array(Type.Enum(["marginals", "max-marginals"]), {
        uniqueItems: true,
        description: "What to train a recurrent inference network for. By default `marginals`.",
      }),
    ),
    messageUnits: count(1, 512, "The width of its messages. By default 32."),
    epochs: shared.epochs("By default what the time limit allows, up to 200."),
    batchSize: shared.batchSize("By default 128.", { maximum: 4096 }),
    learningRate: shared.learningRate("By default 0.003."),
  }),
  check: async (options, plan) =>
    (await import("../../../src/families/structured-output/learn/options.js")).checkOutputOptions(options, plan),
  load: async () => (await import("../../../src/families/structured-output/learn/learner.js")).learnStructuredOutput,
});

const loadScores = () => import("../../../src/families/structured-output/score.js");

const variants: Variant[] = [
  {
    operation: "marginal",
    needs: "outputs",
    description: "A `structured-output` model gives the density of its outputs given its inputs.",
    result: {
      byTarget: Type.Optional(
        ByName(Type.Unknown(), {
          description:
            "Each output's log-density given its parents. They add up to `logProbability`. Absent if an engine answers.",
        }),
      ),
      engine,
      exact: Type.Optional(Exact),
    },
    load: async () => (await loadScores()).marginal,
  },
  {
    operation: "evaluate",
    needs: "outputs",
    description: "A `structured-output` model is scored on its outputs given its inputs.",
    result: { exact: Type.Optional(Exact) },
    load: async () => (await loadScores()).evaluate,
  },
];

export const structuredOutput: Family = {
  learners: [learner],
  variants,
  kinds: [
    {
      name: "structured-output",
      load: async () => (await import("../../../src/families/structured-output/kind.js")).structuredOutputKind,
    },
  ],
};
