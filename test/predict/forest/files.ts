// Small XGBoost and LightGBM files, built by hand.
import { expect } from "vitest";
import { valueReader } from "../../../src/data/values.js";
import { restoreForest } from "../../../src/predict/forest/stored-forest.js";
import { restoreHead } from "../../../src/predict/head.js";
import { scoreRow } from "./score-row.js";

export const xgboostStump = (threshold, left = 1, right = 2, more = {}) => ({
  left_children: [1, -1, -1],
  right_children: [2, -1, -1],
  split_indices: [0, 0, 0],
  split_conditions: [threshold, left, right],
  default_left: [0, 0, 0],
  ...more,
});

export const xgboostLeaf = (value) => ({
  left_children: [-1],
  right_children: [-1],
  split_indices: [0],
  split_conditions: [value],
});

export const xgboostFile = (
  trees,
  { objective = "reg:squarederror", parameters = {}, model = {}, learner = {} } = {},
) => ({
  learner: {
    feature_names: ["f"],
    gradient_booster: { name: "gbtree", model: { trees, tree_info: trees.map(() => 0), ...model } },
    learner_model_param: { base_score: "0", num_class: "0", num_feature: "1", ...parameters },
    objective: { name: objective },
    ...learner,
  },
  version: [3, 1, 0],
});

/** As XGBoost writes it: lengths in 64 bits, and lists of numbers under one marker. */
export function ubjsonOf(value) {
  const number = (width, write, x) => {
    const bytes = Buffer.alloc(width);
    bytes[write](x);
    return bytes;
  };
  const long = (x) => ["L", number(8, "writeBigInt64BE", BigInt(x))];
  const text = (string) => [long(Buffer.byteLength(string)), string];
  const parts = (x) => {
    if (typeof x === "string") return ["S", text(x)];
    if (typeof x === "number") return long(x);
    if (!Array.isArray(x)) return ["{", Object.entries(x).map(([key, item]) => [text(key), parts(item)]), "}"];
    if (x.every(Number.isInteger)) return ["[$l#", long(x.length), x.map((item) => number(4, "writeInt32BE", item))];
    if (typeof x[0] === "number") return ["[$d#", long(x.length), x.map((item) => number(4, "writeFloatBE", item))];
    return ["[#", long(x.length), x.map(parts)];
  };
  return Buffer.concat(
    parts(value)
      .flat(Infinity)
      .map((part) => Buffer.from(part)),
  );
}

export const lightgbmStump = (threshold, more = {}) => ({
  num_leaves: 2,
  num_cat: 0,
  split_feature: 0,
  threshold,
  decision_type: 2,
  left_child: -1,
  right_child: -2,
  leaf_value: "1 2",
  ...more,
});

export function lightgbmFile(trees, header = {}, trailer = "pandas_categorical:null") {
  const lines = (fields) => Object.entries(fields).map(([key, value]) => (value === true ? key : `${key}=${value}`));
  const usual = { version: "v4", num_class: 1, max_feature_idx: 0, objective: "regression", feature_names: "f" };
  const blocks = trees.flatMap((tree, i) => ["", `Tree=${i}`, ...lines(tree)]);
  return ["tree", ...lines({ ...usual, ...header }), ...blocks, "", "end of trees", "", trailer, ""].join("\n");
}

export const filesOf = (file) => [{ bytes: Buffer.from(file.constructor === Object ? JSON.stringify(file) : file) }];

/** `scores` takes a row's values in order, with categories by their labels. An unknown label is no category. */
export function opened(stored) {
  const [head, forest] = [restoreHead(stored), restoreForest(stored)];
  function scores(...cells) {
    const values = Float64Array.from(cells, (cell, i) => valueReader(head.features[i])(cell));
    const result = new Float64Array(head.outputs.length);
    scoreRow(
      forest,
      { columns: head.features, rows: 1, values: values.map((x) => (Number.isNaN(x) ? -1 : x)) },
      0,
      result,
    );
    return [...result];
  }
  return { head, forest, scores, score: (...cells) => scores(...cells)[0] };
}

export const importer =
  (format) =>
  (file, metadata = {}) => {
    const warnings = [];
    return {
      ...opened(format.read({ files: filesOf(file), metadata, warn: (text) => warnings.push(text) })),
      warnings,
    };
  };

/** What `toThrow` should meet. */
export const refusal = (pattern) =>
  expect.objectContaining({ code: "invalid-model", message: expect.stringMatching(pattern) });
