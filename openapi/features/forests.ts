import { Type } from "typebox";
import { defineLearner, type FormatDefinition, type KindDefinition } from "../define.js";
import { shared } from "./options/shared-options.js";
import { count } from "./options/values.js";

export const forest: KindDefinition = {
  name: "forest",
  load: async () => (await import("../../src/predict/forest/kind.js")).forestKind,
};

export const xgboost: FormatDefinition = {
  name: "xgboost",
  summary: "A forest from XGBoost's `save_model`, as JSON or UBJSON",
  mediaType: "application/json",
  extension: "json",
  load: async () => (await import("../../src/predict/forest/formats/xgboost.js")).xgboostFormat,
};

export const lightgbm: FormatDefinition = {
  name: "lightgbm",
  summary: "A forest from LightGBM's `save_model`, as text",
  mediaType: "text/plain",
  extension: "txt",
  load: async () => (await import("../../src/predict/forest/formats/lightgbm.js")).lightgbmFormat,
};

export const boostedTrees = defineLearner({
  name: "boosted-trees",
  summary: "Gradient-boosted trees that predict `target`: a regression or a classifier, by its type.",
  needsTarget: true,
  options: Type.Object({
    trees: count(1, 10_000, "At most this many trees for each output. By default, up to about 2,000 leaves in all."),
    depth: count(1, 32, "The most splits on the way to a leaf. By default 6."),
    maxLeaves: count(2, 65_536, "The most leaves in a tree. By default 8, or all that a stated `depth` allows."),
    learningRate: shared.learningRate("It shrinks each tree. By default 0.2, or 0.25 for more than two classes.", {
      maximum: 1,
    }),
    l2: shared.l2("These are the leaf values. By default 1."),
    minLeafRows: count(1, 1e9, "The fewest rows in a leaf. By default 20, or fewer for a small table."),
    earlyStopping: Type.Optional(
      Type.Boolean({
        description: "Whether to keep only the trees that help on the validation rows. By default true.",
      }),
    ),
  }),
  check: async (_options, plan) => (await import("../../src/predict/supervised/target.js")).checkPlannedTarget(plan),
  load: async () => (await import("../../src/predict/forest/learn/boosted-trees.js")).boostedTrees,
});
