// What a column must be like to be predicted. It is checked at submission, and again once the rows have been read.
import type { Column } from "../../data/column.js";
import type { TrainingPlan } from "../../data/training-plan.js";
import { Fault } from "../../errors.js";
import { quote } from "../../wording.js";

const MOST_CLASSES = 1000;
const LEARNER_FOR = { classes: "logistic-circuit", numbers: "regression-circuit" };

/** For a learner that predicts only one of these. */
export type TargetSort = keyof typeof LEARNER_FOR;

function unusable(name: string | undefined, reason: string): Fault {
  return new Fault("invalid-request", `The target ${quote(name)} ${reason}`);
}

/** A column's `categories` are empty until they have been collected. */
export function checkTarget(column: Column, columnCount: number): void {
  const { name } = column;
  if (columnCount === 1) throw unusable(name, "is the only column left. Keep another to predict it from.");
  if (column.type === "date") throw unusable(name, "holds dates. Predict a number of days instead.");
  const classes = column.type === "categorical" ? column.categories.length : 0;
  if (classes === 1) throw unusable(name, "has one category, so there is nothing to tell apart.");
  if (classes > MOST_CLASSES) {
    throw unusable(name, `has ${classes} categories. Group them into at most ${MOST_CLASSES}.`);
  }
}

export function checkSort(name: string | undefined, held: TargetSort, wanted: TargetSort): void {
  if (held !== wanted) throw unusable(name, `holds ${held}. Use the learner ${quote(LEARNER_FOR[held])}.`);
}

export function checkPlannedTarget({ columns, target }: TrainingPlan, wanted?: TargetSort): void {
  const column = columns.find(({ column }) => column.name === target)?.column;
  if (!column) return;
  checkTarget(column, columns.length);
  // Whole numbers are classes if they turn out to be 0 and 1, which only the rows can tell.
  if (wanted && column.type !== "integer") checkSort(target, column.type === "real" ? "numbers" : "classes", wanted);
}
