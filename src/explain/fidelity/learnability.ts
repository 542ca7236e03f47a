// What predictors make of the two sides: whether they can tell them apart, and whether one serves in place of the other.
import type { Context } from "../../context.js";
import type { Column } from "../../data/column.js";
import { columnValues, firstRows, selectColumns, type Table } from "../../data/table.js";
import { Fault } from "../../errors.js";
import { clamp, concatenate, sum } from "../../numeric/arrays.js";
import type { Random } from "../../numeric/random.js";
import { auprc, auroc, RegressionScore } from "../../numeric/scores.js";
import { spreadOf } from "../../numeric/spread.js";
import type { PredictorHead } from "../../predict/head.js";
import { applyLink, isClassifier } from "../../predict/link.js";
import { LARGEST_FITTED } from "../../predict/supervised/labelled-rows.js";
import { type Examples, examplesOf, headFor, labelledRows } from "../../predict/supervised/supervised.js";
import { quote } from "../../wording.js";
import { crossFit, linear, trees, type Yardstick } from "./fixed-predictors.js";
import type { Sides } from "./sides.js";

/** The most cells that a fit learns from. Many classes get fewer, and fewer features, as each has trees of its own. */
const FIT_CELLS = 2 ** 18;
const MOST_FEATURES = 200;
const MOST_FEATURES_BY_CLASSES = 600;
const MOST_CLASSES = 20;
const FEWEST_ROWS = 10;

interface Quality {
  auroc?: number;
  auprc?: number;
  rmse?: number;
}

interface Comparison {
  synthetic: Quality;
  real: Quality;
}

export interface Utility {
  target: string;
  positive?: string;
  rows: number;
  boostedTrees: Comparison;
  linear: Comparison;
}

/** Refuses a column that cannot be a target, whatever the rows. */
export function checkTarget(columns: readonly Column[], target: number): void {
  const { outputs } = headFor({ columns, rows: 0, values: new Float64Array() }, target);
  if (outputs.length <= MOST_CLASSES) return;
  throw new Fault(
    "invalid-request",
    `The target ${quote(columns[target].name)} has ${outputs.length} categories. Choose one with at most ${MOST_CLASSES}.`,
  );
}

function someFeatures(
  positions: readonly number[],
  outputs: number,
  random: Random,
  context: Context,
): readonly number[] {
  const most = Math.min(MOST_FEATURES, Math.floor(MOST_FEATURES_BY_CLASSES / outputs));
  if (positions.length <= most) return positions;
  context.warn(`Trees and regressions read a random ${most} of the columns.`);
  return random.shuffled(positions).slice(0, most);
}

/** The cross-fitted AUROC of trees that tell synthetic rows from as many real ones. */
export function discriminatorAuroc({ real, synthetic }: Sides, random: Random, context: Context): number | undefined {
  const features = someFeatures([...real.columns.keys()], 1, random, context);
  const rows = Math.min(real.rows, synthetic.rows, Math.floor(FIT_CELLS / 2 / features.length));
  if (rows < FEWEST_ROWS) return undefined;
  const [genuine, drawn] = [real, synthetic].map((table) => selectColumns(firstRows(table, rows), features));
  // Each synthetic row takes a real one's gaps, so that gaps give nothing away.
  const masked = drawn.values.map((value, at) => (Number.isNaN(genuine.values[at]) ? Number.NaN : value));
  const { columns } = genuine;
  const targets = new Float64Array(2 * rows).fill(1, rows);
  const examples = { columns, rows: 2 * rows, values: concatenate([genuine.values, masked]), targets };
  const head: PredictorHead = { features: columns, outputs: ["synthetic"], link: { name: "logistic" } };
  return auroc(crossFit(trees, head, examples, context)[0], (row) => row >= rows);
}

/** With more than two classes, the mean of each against the rest. */
function rankingQuality({ link }: PredictorHead, scores: Float64Array[], truths: Float64Array): Quality {
  const isBinary = link.name === "logistic";
  const ranked = (row: number) => {
    const raw = Float64Array.from(scores, (ofOutput) => ofOutput[row]);
    return isBinary ? raw : applyLink(link, raw);
  };
  const byRow = Array.from(truths, (_, row) => ranked(row));
  const meanOf = (area: typeof auroc) => {
    const areas = scores.flatMap((_, output) => {
      const ofClass = byRow.map((ofRow) => ofRow[output]);
      return area(ofClass, (row) => truths[row] === (isBinary ? 1 : output)) ?? [];
    });
    return areas.length > 0 ? sum(areas) / areas.length : undefined;
  };
  return { auroc: meanOf(auroc), auprc: meanOf(auprc) };
}

function rmseOf(predictions: Float64Array, truths: Float64Array, unit: number): Quality {
  const score = new RegressionScore();
  for (const [row, truth] of truths.entries()) score.add(unit * predictions[row], unit * truth);
  return score.summary();
}

/** Trains on the synthetic rows and scores on the real ones, beside the same predictors cross-fitted on the real ones. */
export function utilityOf(sides: Sides, column: Column, random: Random, context: Context): Utility | undefined {
  const others = [...sides.real.columns.keys()].filter((i) => sides.real.columns[i].name !== column.name);
  const position = sides.real.columns.findIndex(({ name }) => name === column.name);
  const giveUp = (reason: string) =>
    void context.warn(`Nothing was trained to predict ${quote(column.name)}: ${reason}.`);
  if (position < 0) return giveUp("no row holds it");
  if (others.length === 0) return giveUp("no row holds another column");

  const classes = column.type === "categorical" ? column.categories.length : undefined;
  const features = someFeatures(others, classes ?? 1, random, context);
  const target = features.length;
  const [real, synthetic] = [sides.real, sides.synthetic].map((side): Table => {
    const { columns, rows, values } = selectColumns(side, [...features, position]);
    const bounded = values.map((value) => clamp(value, -LARGEST_FITTED, LARGEST_FITTED));
    // The model's own column, since a label that it lacks is no class to predict.
    return { columns: columns.with(target, column), rows, values: bounded };
  });
  const head = headFor(real, target);
  const most = Math.floor(FIT_CELLS / features.length / Math.ceil(head.outputs.length / 3));
  const [tested, trained] = [real, synthetic].map((table) => {
    const labels = columnValues(table, target);
    const labelled = labelledRows(table, target, head).filter((row) => labels[row] !== classes);
    return examplesOf(table, target, labelled.subarray(0, most));
  });
  if (Math.min(tested.rows, trained.rows) < FEWEST_ROWS) {
    return giveUp(`that takes ${FEWEST_ROWS} real and ${FEWEST_ROWS} synthetic rows with a value that the model knows`);
  }

  const { mean, std } = isClassifier(head.link) ? { mean: 0, std: 1 } : spreadOf(tested.targets);
  const unit = std || 1;
  const [test, training] = [tested, trained].map(
    (examples): Examples => ({ ...examples, targets: examples.targets.map((y) => (y - mean) / unit) }),
  );
  const qualityOf = (scores: Float64Array[]) =>
    isClassifier(head.link) ? rankingQuality(head, scores, test.targets) : rmseOf(scores[0], test.targets, unit);
  const compare = (learn: Yardstick): Comparison => ({
    synthetic: qualityOf(learn(head, training, test, context)),
    real: qualityOf(crossFit(learn, head, test, context)),
  });
  return {
    target: column.name,
    positive: head.link.name === "logistic" ? head.outputs[0] : undefined,
    rows: test.rows,
    boostedTrees: compare(trees),
    linear: compare(linear),
  };
}
