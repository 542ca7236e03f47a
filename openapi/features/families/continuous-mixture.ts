import { Type } from "typebox";
import type { MixtureModel } from "../../../src/families/continuous-mixture/kind.js";
import { defineLearner, type Family } from "../../define.js";
import { shared } from "../options/shared-options.js";
import { count, ReadingOptions, Seed } from "../options/values.js";

declare module "../../define.js" {
  interface Capabilities {
    /** A circuit that keeps the decoder of its components. */
    "continuous-mixture": MixtureModel;
  }
}

const MOST_POINTS = 65_536;

const steps = {
  epochs: shared.epochs("By default, as time allows."),
  batchSize: shared.batchSize("By default 128 to 512.", { maximum: 8192 }),
  learningRate: shared.learningRate("Adam's highest. By default 0.01 for a decoder, and 0.03 for points.", {
    maximum: 10,
  }),
};

const learner = defineLearner({
  name: "continuous-mixture",
  summary:
    "A mixture whose components a network makes from latent points. Strong on wide tables, and gives embeddings.",
  options: Type.Object({
    component: Type.Optional(
      Type.Enum(["factorised", "chow-liu"], {
        default: "factorised",
        description: "Independent columns, or a tree that all components share.",
      }),
    ),
    embeddingDim: shared.embeddingDim("A code is a latent point. By default 4, or 16 with a `target`.", {
      maximum: 64,
    }),
    points: count(1, MOST_POINTS, "Components of the circuit. By default up to 2,048. `compile` changes it later."),
    trainingPoints: count(8, 16_384, "Points drawn afresh for each step. By default 16 to 1,024, as time allows."),
    optimisePoints: Type.Optional(
      Type.Boolean({ default: false, description: "After training, move the circuit's points to fit the rows." }),
    ),
    decoder: Type.Optional(
      Type.Enum(["mlp", "deconvolutional"], {
        default: "mlp",
        description: "The second serves the largest image column.",
      }),
    ),
    hiddenLayers: shared.hiddenLayers("By default three of 32 to 128."),
    lambda: Type.Optional(
      Type.Number({
        minimum: 0,
        maximum: 1,
        description: "With a `target`: 0 fits whole rows, and 1 only the target given the rest. By default 0.2.",
      }),
    ),
    targetCoding: Type.Optional(
      Type.Enum(["categorical", "bits"], {
        default: "categorical",
        description: "The decoder gives a logit for each class of the `target`, or for each bit of its number.",
      }),
    ),
    ...steps,
    weightDecay: Type.Optional(
      Type.Number({
        minimum: 0,
        maximum: 10,
        description: "The share of each weight that a step removes, over its rate. By default 0.1.",
      }),
    ),
    baseline: Type.Optional(
      Type.Enum(["equal-weights", "learned-weights", "em"], {
        description: "For comparison: `points` free components with no decoder, fitted by Adam or by EM.",
      }),
    ),
  }),
  async check(options, plan) {
    const columns = plan.columns.map(({ column }) => column);
    const target = columns.find(({ name }) => name === plan.target);
    (await import("../../../src/families/continuous-mixture/learn/options.js")).checkOptions(options, columns, target);
  },
  load: async () => (await import("../../../src/families/continuous-mixture/learn/learner.js")).continuousMixture,
});

export const continuousMixtures: Family = {
  learners: [learner],
  guest: async () => (await import("../../../src/families/continuous-mixture/learn/guest.js")).continuousGuest,
  kinds: [
    {
      name: "circuit",
      part: "mixture-decoder",
      load: async () => (await import("../../../src/families/continuous-mixture/kind.js")).continuousMixtureKind,
    },
  ],
  variants: [
    {
      operation: "compile",
      needs: "continuous-mixture",
      description:
        "A continuous mixture is made again with any number of `points`, which are optimised if rows are sent.",
      options: {
        points: count(1, MOST_POINTS, "Components of the new circuit. By default, as many as it has."),
        ...steps,
        seed: Type.Optional(Seed),
        ...ReadingOptions,
      },
      result: {
        points: Type.Optional(Type.Integer()),
        rows: Type.Optional(Type.Integer({ description: "Those that the points were optimised on." })),
      },
      load: async () => (await import("../../../src/families/continuous-mixture/compile.js")).compileMixture,
    },
  ],
};
