import { sigmoid } from "../../src/numeric/special/logistic.js";
import type { Sheet } from "../kit/sheet.js";

interface Tree {
  readonly left_children: number[];
  readonly right_children: number[];
  readonly default_left: number[];
  readonly split_indices: number[];
  /** A split's threshold, or a leaf's value. */
  readonly split_conditions: number[];
  readonly categories: number[];
  readonly categories_nodes: number[];
  readonly categories_segments: number[];
  readonly categories_sizes: number[];
}

/** A feature's labels, as UTF-8 bytes end to end. A number feature has none. */
interface Labels {
  readonly offsets: number[];
  readonly values: number[];
}

export interface XgboostFile {
  readonly learner: {
    readonly feature_names: string[];
    readonly learner_model_param: { readonly base_score: string };
    readonly gradient_booster: {
      readonly model: { readonly trees: Tree[]; readonly cats: { readonly enc: Labels[] } };
    };
  };
}

function encoderOf({ offsets, values }: Labels): (cell: string) => number {
  if (offsets.length === 0) return (cell) => Math.fround(Number(cell));
  const labels = offsets.slice(1).map((end, i) => Buffer.from(values.slice(offsets[i], end)).toString());
  return (cell) => labels.indexOf(cell);
}

function goesLeft(tree: Tree, node: number, value: number): boolean {
  if (Number.isNaN(value)) return tree.default_left[node] === 1;
  const list = tree.categories_nodes.indexOf(node);
  if (list < 0) return value < Math.fround(tree.split_conditions[node]);
  const start = tree.categories_segments[list];
  return !tree.categories.slice(start, start + tree.categories_sizes[list]).includes(value);
}

function leafValue(tree: Tree, features: readonly number[]): number {
  let node = 0;
  while (tree.left_children[node] >= 0) {
    node = (goesLeft(tree, node, features[tree.split_indices[node]]) ? tree.left_children : tree.right_children)[node];
  }
  return tree.split_conditions[node];
}

/** A binary classifier's probabilities as XGBoost gives them: a gap takes each split's default direction. */
export function xgboostProbabilities({ learner }: XgboostFile, { header, rows }: Sheet): number[] {
  const { trees, cats } = learner.gradient_booster.model;
  const [base] = JSON.parse(learner.learner_model_param.base_score);
  const columns = learner.feature_names.map((name) => header.indexOf(name));
  const encoders = cats.enc.map(encoderOf);
  return rows.map((row) => {
    const features = columns.map((column, i) => (row[column] === null ? Number.NaN : encoders[i](row[column])));
    return sigmoid(trees.reduce((score, tree) => score + leafValue(tree, features), Math.log(base / (1 - base))));
  });
}
