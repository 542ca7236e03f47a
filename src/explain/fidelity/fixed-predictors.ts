// Predictors with fixed settings, so that their scores measure the rows they were trained on and nothing else.
import type { Context } from "../../context.js";
import { selectRows, type Table } from "../../data/table.js";
import { indices } from "../../numeric/arrays.js";
import { settingsFor } from "../../predict/forest/learn/boosted-trees.js";
import { Booster } from "../../predict/forest/learn/booster.js";
import { addTree } from "../../predict/forest/learn/grow-tree.js";
import type { PredictorHead } from "../../predict/head.js";
import { designOf, encodingsFor, scoreRow } from "../../predict/linear/design.js";
import { fitRidge, weightsOf } from "../../predict/linear/ridge.js";
import type { Examples } from "../../predict/supervised/supervised.js";

const ONE_OUTPUT = { rounds: 100, learningRate: 0.1 };
/** A round grows a tree for each class. */
const MANY_CLASSES = { rounds: 40, learningRate: 0.25 };
const L2 = 1;
const FOLDS = 5;

/** Learns from `training`, and returns the raw scores of `test`, output by output. */
export type Yardstick = (head: PredictorHead, training: Examples, test: Table, context: Context) => Float64Array[];

export const trees: Yardstick = (head, training, test, context) => {
  const { rounds, learningRate } = head.outputs.length > 1 ? MANY_CLASSES : ONE_OUTPUT;
  const settings = settingsFor({ head, all: training }, { learningRate });
  const booster = new Booster(head, training, settings, context);
  const scores = booster.bases.map((base) => new Float64Array(test.rows).fill(base));
  for (let round = 0; round < rounds; round++) {
    context.checkCancelled();
    for (const [output, tree] of booster.addRound().entries()) addTree(tree, test, scores[output]);
  }
  return scores;
};

/** One fit, which can then score any number of tables. */
export function fitLinear(
  head: PredictorHead,
  training: Examples,
  context: Context,
  l2 = L2,
): (test: Table) => Float64Array[] {
  const outputs = head.outputs.length;
  const encodings = encodingsFor(training);
  const regression = {
    design: designOf(training, encodings),
    targets: training.targets,
    link: head.link.name,
    outputs,
  };
  const carryOn = () => {
    context.checkCancelled();
    return true;
  };
  const weights = weightsOf(encodings, fitRidge(regression, l2, { steps: 200, tolerance: 1e-7, carryOn }), outputs);
  return (test) => {
    const design = designOf(test, encodings);
    const scores = head.outputs.map(() => new Float64Array(test.rows));
    const ofRow = new Float64Array(outputs);
    for (let row = 0; row < test.rows; row++) {
      scoreRow(design, weights, row, ofRow);
      for (let output = 0; output < outputs; output++) scores[output][row] = ofRow[output];
    }
    return scores;
  };
}

export const linear: Yardstick = (head, training, test, context) => fitLinear(head, training, context)(test);

/** Each example's raw scores from a fit that left its fold out. */
export function crossFit(learn: Yardstick, head: PredictorHead, examples: Examples, context: Context): Float64Array[] {
  const { targets } = examples;
  // Dealing in order of target gives every fold the same mix. Else a fit would lean away from the fold that it scores.
  const order = indices(examples.rows).sort((a, b) => targets[a] - targets[b]);
  const scores = head.outputs.map(() => new Float64Array(examples.rows));
  for (let fold = 0; fold < FOLDS; fold++) {
    const held = order.filter((_, place) => place % FOLDS === fold);
    const kept = order.filter((_, place) => place % FOLDS !== fold);
    const training = { ...selectRows(examples, kept), targets: Float64Array.from(kept, (row) => targets[row]) };
    for (const [output, ofFold] of learn(head, training, selectRows(examples, held), context).entries()) {
      for (const [i, row] of held.entries()) scores[output][row] = ofFold[i];
    }
  }
  return scores;
}
