import type { Context } from "../../context.js";
import { columnValues, type Table } from "../../data/table.js";
import { Fault } from "../../errors.js";
import { ONE_FIFTH, rowsToHoldOut } from "../../learn/hold-out.js";
import type { TrainingData } from "../../model/learner.js";
import type { JsonObject } from "../../model/model.js";
import { indices } from "../../numeric/arrays.js";
import { Random } from "../../numeric/random.js";
import { ClassificationScore, RegressionScore } from "../../numeric/scores.js";
import { counted } from "../../wording.js";
import type { PredictorHead } from "../head.js";
import { applyLink, isClassifier } from "../link.js";
import { losses } from "./loss.js";
import { checkTarget } from "./target.js";

/** Rows under the head's features, gaps and all, each with its target as `losses` takes it. */
export interface Examples extends Table {
  readonly targets: Float64Array;
}

export interface SupervisedTask {
  readonly head: PredictorHead;
  /** Every row of the training dataset that has a target, for a last fit once settings are chosen. */
  readonly all: Examples;
  /** `all`, less any rows that were held out. */
  readonly training: Examples;
  /** The request's validation rows, or else rows held out of `all`. Empty if there are too few to spare. */
  readonly validation: Examples;
}

const SPARING = { ...ONE_FIFTH, most: 20_000 };

export function supervisedTask({ table, validation, target }: TrainingData, context: Context): SupervisedTask {
  if (target === undefined) throw new Fault("invalid-request", 'Name the column to predict in "target".');
  const head = headFor(table, target);
  const labelled = labelledRows(table, target, head);
  const unlabelled = table.rows - labelled.length;
  if (unlabelled > 0) context.warn(`Skipped for want of a target: ${counted(unlabelled, "row")}.`);
  const all = examplesOf(table, target, labelled);
  if (validation) {
    const given = examplesOf(validation, target, labelledRows(validation, target, head));
    if (given.rows > 0) return { head, all, training: all, validation: given };
    context.warn("Validation: no row has a target, so training rows were held out instead.");
  }
  const count = rowsToHoldOut(all.rows, SPARING);
  new Random(context.seed).shuffle(labelled);
  return {
    head,
    all,
    training: examplesOf(table, target, labelled.subarray(count).sort()),
    validation: examplesOf(table, target, labelled.subarray(0, count).sort()),
  };
}

/** Two categories, or integers that are all 0 or 1, get the logistic link. More get softmax, and numbers none. */
export function headFor(table: Table, position: number): PredictorHead {
  const column = table.columns[position];
  const target = column.name;
  const features = table.columns.filter((other) => other !== column);
  checkTarget(column, table.columns.length);
  if (column.type === "categorical") {
    const { categories } = column;
    return categories.length === 2
      ? { features, target, outputs: [categories[1]], link: { name: "logistic" } }
      : { features, target, outputs: categories, link: { name: "softmax" } };
  }
  const cells = columnValues(table, position);
  const isFlag =
    column.type === "integer" && cells.includes(0) && cells.includes(1) && !cells.some((y) => y < 0 || y > 1);
  return isFlag
    ? { features, target, outputs: ["1"], link: { name: "logistic" } }
    : { features, target, outputs: [target], link: { name: "identity" } };
}

export function labelledRows(table: Table, target: number, { link }: PredictorHead): Int32Array {
  const cells = columnValues(table, target);
  const isLabel = (y: number) => (link.name === "logistic" ? y === 0 || y === 1 : !Number.isNaN(y));
  return indices(table.rows).filter((row) => isLabel(cells[row]));
}

export function examplesOf(table: Table, target: number, rows: Int32Array): Examples {
  const width = table.columns.length;
  const values = new Float64Array(rows.length * (width - 1));
  const targets = new Float64Array(rows.length);
  for (let i = 0, to = 0; i < rows.length; i++) {
    const from = rows[i] * width;
    for (let column = 0; column < width; column++) if (column !== target) values[to++] = table.values[from + column];
    targets[i] = table.values[from + target];
  }
  return { columns: table.columns.filter((_, column) => column !== target), rows: rows.length, values, targets };
}

/** `rmse`, or else `logLoss`, `accuracy`, `auroc` and `brier`. `scoreRow` fills in the raw scores of one example. */
export function supervisedMetrics(
  { link, outputs }: PredictorHead,
  { rows, targets }: Examples,
  scoreRow: (row: number, scores: Float64Array) => void,
): JsonObject {
  if (rows === 0) return {};
  const scores = new Float64Array(outputs.length);
  const gradient = new Float64Array(outputs.length);
  const numbers = new RegressionScore();
  const classes = new ClassificationScore(Math.max(outputs.length, 2));
  let loss = 0;
  for (let row = 0; row < rows; row++) {
    scoreRow(row, scores);
    loss += losses[link.name](scores, targets[row], gradient);
    applyLink(link, scores);
    if (isClassifier(link)) classes.add(link.name === "logistic" ? [1 - scores[0], scores[0]] : scores, targets[row]);
    else numbers.add(scores[0], targets[row]);
  }
  if (!isClassifier(link)) return numbers.summary();
  const { accuracy, auroc, brier } = classes.summary();
  return { logLoss: loss / rows, accuracy, auroc, brier };
}
