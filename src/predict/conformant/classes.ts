import type { Context } from "../../context.js";
import type { CategoricalColumn } from "../../data/column.js";
import { columnValues } from "../../data/table.js";
import { spell, valueReader } from "../../data/values.js";
import { Fault } from "../../errors.js";
import type { TrainingData } from "../../model/learner.js";
import { counted, quote, quoteAll } from "../../wording.js";
import type { PredictorHead } from "../head.js";

export interface Classes {
  /** Its categories are in the predictor's order. Of two, the second is the one that a binary predictor scores. */
  readonly column: CategoricalColumn;
  /** Each row's class, or NaN. */
  readonly labels: Float64Array;
}

const OPPOSITES = new Map([
  ["1", "0"],
  ["true", "false"],
  ["True", "False"],
  ["yes", "no"],
]);

/** The predictor's classes, spelt as the dataset's column spells those that it has. */
function nameClasses({ link, outputs }: PredictorHead, found: CategoricalColumn, context: Context): readonly string[] {
  const isBinary = link.name === "logistic";
  const named = outputs.map((output) => found.categories[valueReader(found)(output)] ?? output);
  const strays = found.categories.filter((category) => !named.includes(category));
  if (isBinary && strays.length <= 1) return [strays[0] ?? OPPOSITES.get(named[0]) ?? `not ${named[0]}`, named[0]];
  if (strays.length === 0) return named;

  const isNumbered = outputs.every((output, i) => output === String(isBinary ? 1 : i));
  if (isNumbered && found.categories.length === (isBinary ? 2 : outputs.length)) {
    context.warn(
      `The predictor only numbers its classes. They are taken to be ${quoteAll(found.categories)}, in order.`,
    );
    return found.categories;
  }
  const has = isBinary ? `tells ${quote(outputs[0])} from one other class` : `has the classes ${quoteAll(outputs)}`;
  throw new Fault(
    "invalid-request",
    `The predictor ${has}, but column ${quote(found.name)} holds ${counted(found.categories.length, "value")}: ` +
      `${quoteAll(found.categories)}. Name another "target", or import the predictor with its labels in "outputs".`,
  );
}

/** The class is the request's target, or else the predictor's, or else "class". The dataset need not have it. */
export function classesOf(
  { table, target }: TrainingData,
  head: PredictorHead,
  features: readonly string[],
  context: Context,
): Classes {
  const name = target === undefined ? (head.target ?? "class") : table.columns[target].name;
  if (features.includes(name)) {
    throw new Fault(
      "invalid-request",
      `The class ${quote(name)} is one of the predictor's features. Name another "target".`,
    );
  }
  const position = table.columns.findIndex((column) => column.name === name);
  const source = table.columns[position];
  const cells = source ? columnValues(table, position) : new Float64Array(table.rows).fill(Number.NaN);
  const seen = Array.from(Float64Array.from(new Set(cells)).sort()).filter((cell) => !Number.isNaN(cell));
  const spelt = (cell: number) => String(spell(source, cell));
  const found = source?.type === "categorical" ? source.categories : seen.map(spelt);
  const categories = nameClasses(head, { name, type: "categorical", categories: found }, context);
  const codes = new Map(seen.map((cell) => [cell, categories.indexOf(spelt(cell))]));
  return {
    column: { name, type: "categorical", categories },
    labels: cells.map((cell) => codes.get(cell) ?? Number.NaN),
  };
}
