import { Type } from "typebox";
import type { FlowModel } from "../../../src/families/real-nvp/kind.js";
import { defineLearner, defineOperation, type Family, type Variant } from "../../define.js";
import { shared } from "../options/shared-options.js";
import { count, Exact, ReadingOptions, Row, Seed } from "../options/values.js";

declare module "../../define.js" {
  interface Capabilities {
    flow: FlowModel;
  }
}

const queries = () => import("../../../src/families/real-nvp/queries.js");
const explore = () => import("../../../src/families/real-nvp/explore.js");
const coding = () => import("../../../src/query/codes/coding.js");

const learner = defineLearner({
  name: "real-nvp",
  summary: "A normalising flow for complete rows of numbers, or for images, with exact densities and invertible codes",
  options: Type.Object({
    couplings: count(2, 64, "For vectors. By default 6."),
    hiddenLayers: shared.hiddenLayers("For vectors, in each coupling. By default 64 and 64."),
    scales: count(1, 6, "For images. By default the sides are halved while they are even, down to 4."),
    blocks: count(1, 8, "For images: the residual blocks of each coupling. By default 1."),
    channels: count(1, 256, "For images: those blocks' width, which doubles at each squeeze. By default 8."),
    flips: Type.Optional(Type.Boolean({ description: "For images: also learn from their mirror images." })),
    normalisation: Type.Optional(
      Type.Enum(["batch", "moving-average", "none"], {
        description: "By default `batch`, or `moving-average` for batches of fewer than 16 rows.",
      }),
    ),
    lag: Type.Optional(
      Type.Number({
        minimum: 0,
        exclusiveMaximum: 1,
        description: "The past's share in that average. By default 0.9.",
      }),
    ),
    epochs: shared.epochs("By default what the time limit allows, up to 100."),
    batchSize: shared.batchSize("By default 128, or 32 on images, or as many as fit.", { minimum: 2, maximum: 4096 }),
    learningRate: shared.learningRate("By default 0.005."),
  }),
  async check(options, plan) {
    const columns = plan.columns.map(({ column }) => column);
    (await import("../../../src/families/real-nvp/design.js")).planFlow(options, columns);
  },
  load: async () => (await import("../../../src/families/real-nvp/learner.js")).learnFlow,
});

const exampleTraining = {
  dataset: "penguins",
  learner: learner.name,
  exclude: ["species", "island", "sex"],
  options: { hiddenLayers: [8], epochs: 10 },
};

const penguins = [
  [39.1, 18.7, 181, 3750],
  [46.1, 13.2, 211, 4500],
  [50, 19.5, 196, 3900],
  [49.2, 15.2, 221, 6300],
].map(([culmen_length_mm, culmen_depth_mm, flipper_length_mm, body_mass_g]) => ({
  culmen_length_mm,
  culmen_depth_mm,
  flipper_length_mm,
  body_mass_g,
}));

const blend = defineOperation({
  name: "blend",
  summary: "A grid of blends of four rows",
  description:
    "Decodes cos p (cos q z1 + sin q z2) + sin p (cos q z3 + sin q z4), for the four rows' codes, as both angles go " +
    "round. The rows themselves come back where each angle is 0 or a right angle.",
  needs: "flow",
  input: "rows",
  options: Type.Object({ points: count(1, 64, "In each angle's full turn. By default 8."), ...ReadingOptions }),
  output: "list",
  result: Type.Object({ angles: Type.Array(Type.Number(), { description: "p and q, in radians." }), row: Row }),
  example: { rows: penguins, points: 4 },
  exampleTraining,
  load: async () => (await explore()).blend,
});

const vary = defineOperation({
  name: "vary",
  summary: "Variations on each row",
  description: "Conceptual compression: keeps the end of the row's code, its coarse scales, and draws the rest again.",
  needs: "flow",
  input: "rows",
  options: Type.Object({
    share: Type.Optional(
      Type.Number({
        minimum: 0,
        maximum: 1,
        description: "Of the code, to keep. An image keeps whole scales, by default the coarsest. A vector keeps half.",
      }),
    ),
    count: count(1, 64, "For each row. By default 1."),
    seed: Type.Optional(Seed),
    ...ReadingOptions,
  }),
  output: "per-row",
  result: Type.Object({ variations: Type.Array(Type.Object({ row: Row })) }),
  example: { rows: [penguins[0]], count: 2, seed: 1 },
  exampleTraining,
  load: async () => (await explore()).vary,
});

const Side = Type.Integer({ minimum: 1, maximum: 4096 });
const Scale = Type.Object({ start: Type.Integer(), length: Type.Integer(), shape: Type.Array(Type.Integer()) });

const variants: Omit<Variant, "needs">[] = [
  {
    operation: "marginal",
    description: "A flow takes complete rows only, and is not exact if it has whole numbers, which it jitters.",
    load: async () => (await queries()).marginal,
  },
  {
    operation: "evaluate",
    description: "A flow takes complete rows only, and no `target`.",
    result: {
      bitsPerDimension: Type.Optional(Type.Number({ description: "Of a flow over images of whole numbers." })),
      exact: Type.Optional(Exact),
    },
    load: async () => (await queries()).evaluate,
  },
  {
    operation: "outlier-score",
    description: "A flow takes complete rows only.",
    result: { exact: Type.Optional(Exact) },
    load: async () => (await queries()).outlierScore,
  },
  {
    operation: "sample",
    description: "A flow takes no `given`, and can draw images on a `canvas` of another size.",
    options: { canvas: Type.Optional(Type.Object({ height: Side, width: Side }, { additionalProperties: false })) },
    load: async () => (await import("../../../src/families/real-nvp/sample.js")).sample,
  },
  {
    operation: "encode",
    description: "A flow's code needs a complete row, and loses nothing of it.",
    result: { scales: Type.Optional(Type.Array(Scale, { description: "The runs of a flow's code, finest first." })) },
    load: async () => (await coding()).encode,
  },
  {
    operation: "decode",
    description: "A flow rounds whole numbers, and clips pixels to their range.",
    load: async () => (await coding()).decode,
  },
];

export const realNvp: Family = {
  learners: [learner],
  operations: [blend, vary],
  variants: variants.map((variant) => ({ ...variant, needs: "flow" })),
  kinds: [{ name: "flow", load: async () => (await import("../../../src/families/real-nvp/kind.js")).flowKind }],
};
