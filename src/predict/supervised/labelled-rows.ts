import type { Context } from "../../context.js";
import type { Column } from "../../data/column.js";
import { evidenceReader, type FrameReading } from "../../data/evidence/read-evidence.js";
import { cellAt, type Frame } from "../../data/frame.js";
import { invalidValue, textOf, valueReader } from "../../data/values.js";
import { Fault } from "../../errors.js";
import { warnOfFailures } from "../../query/rows.js";
import { quote, quoteAll } from "../../wording.js";
import type { PredictorHead } from "../head.js";
import { isClassifier, type Link } from "../link.js";
import type { Pairing, PredictorOptions } from "../pairing.js";

interface LabelledReading extends FrameReading {
  /** Each row's target, as a number or as its class's place; NaN where the row has none. */
  readonly truths: Float64Array;
  readonly target: Column;
}

interface LabelledReader {
  read(frame: Frame): LabelledReading;
  /** Call it after the last frame. It refuses labels that turned out not to be the predictor's. */
  checkLabels(): void;
}

/** Losses add up the squares of targets and scores, which larger numbers would overflow. */
export const LARGEST_FITTED = 1e100;

function targetName({ target }: PredictorOptions, head: PredictorHead): string {
  const name = target ?? head.target;
  if (name === undefined) throw new Fault("invalid-request", 'The predictor does not name its target. Send "target".');
  return name;
}

/** The circuit's own column knows every label. Without one, the predictor's outputs have to do. */
function targetColumn({ circuit, head }: Pairing, name: string): Column {
  const modelled = circuit.columns.find((column) => column.name === name);
  if (!isClassifier(head.link)) return modelled?.type === "date" ? modelled : { name, type: "real" };
  if (modelled?.type === "categorical") return modelled;
  return { name, type: "categorical", categories: head.outputs };
}

/** The class of each category: by its label, or else by its place, as a label encoder numbers them. */
function classesOf(
  { outputs }: PredictorHead,
  categories: readonly string[],
  name: string,
  context: Context,
): number[] {
  const classOf = valueReader({ name, type: "categorical", categories: outputs });
  const byLabel = categories.map(classOf);
  const advice = `Import it with its labels in "metadata.outputs".`;
  // An unlabelled class 1 is also called "1", and a label encoder would have given that place to "2".
  if (outputs.length === 1 && outputs[0] === "1" && categories.join() === "1,2")
    context.warn(
      `The predictor's class 1 is taken to be "1" in ${quote(name)}, which is wrong if it is "2". ${advice}`,
    );
  if (outputs.length === 1 && byLabel.includes(0)) return byLabel.map((place) => (place === 0 ? 1 : 0));
  if (outputs.length > 1 && !byLabel.some(Number.isNaN)) return byLabel;
  if (categories.length !== Math.max(outputs.length, 2)) {
    throw new Fault(
      "invalid-request",
      `The predictor's outputs ${quoteAll(outputs)} do not match the categories of ${quote(name)}. ${advice}`,
    );
  }
  context.warn(
    `The predictor's classes have no labels, and are taken to be ${quoteAll(categories)} in that order. ${advice}`,
  );
  return [...categories.keys()];
}

/** Reads rows as the pairing does, and their targets apart from them. A target that cannot be read fails its row. */
export function labelledReader(pairing: Pairing, options: PredictorOptions, context: Context): LabelledReader {
  const { head } = pairing;
  const name = targetName(options, head);
  if (head.outputs.length > 1 && !isClassifier(head.link)) {
    throw new Fault(
      "unsupported-operation",
      `The predictor has ${head.outputs.length} targets, and this needs it to have one.`,
    );
  }
  const column = targetColumn(pairing, name);
  const classes = column.type === "categorical" ? classesOf(head, column.categories, name, context) : undefined;
  const recode = options.recode && Object.hasOwn(options.recode, name) ? { [name]: options.recode[name] } : undefined;
  const readTarget = evidenceReader([column], { recode });

  const otherLabels = new Set<string | undefined>();
  let hasClassOne = false;

  function read(frame: Frame): LabelledReading {
    const cells = frame.cells.get(name);
    const reading = pairing.read(frame);
    const target = readTarget(frame);
    const truths = target.evidence.values.map((cell, row) => {
      const failure = target.failures[row];
      // All that is known of a binary classifier's class 0 is that it is not class 1.
      if (classes?.length === 1 && failure?.error.code === "unknown-category") {
        if (cells && otherLabels.size < 2) otherLabels.add(textOf(cellAt(cells, row)));
        return 0;
      }
      hasClassOne ||= !Number.isNaN(cell);
      reading.failures[row] ??= failure;
      return reading.failures[row] ? Number.NaN : classes && !Number.isNaN(cell) ? classes[cell] : cell;
    });
    return { ...reading, truths, target: column };
  }

  function checkLabels(): void {
    if (hasClassOne || otherLabels.size < 2) return;
    const [first, second] = [...otherLabels].map(quote);
    throw new Fault(
      "invalid-dataset",
      `The predictor's class 1 is ${quote(head.outputs[0])}, but ${quote(name)} holds ${first} and ${second}, and never that. Use "recode", or import it with its label in "metadata.outputs".`,
    );
  }

  return { read, checkLabels };
}

/** The rows of a frame that can be learned from. It warns of the first that cannot be read. */
export function usableRows(reading: LabelledReading, link: Link, frame: Frame, context: Context): number[] {
  const { truths, target } = reading;
  // A rate's loss falls without end on a negative target.
  const least = link.name === "log" ? 0 : -LARGEST_FITTED;
  const unfit = invalidValue(
    target,
    `must lie between ${least} and ${LARGEST_FITTED} for this predictor to be fitted.`,
  );
  const failures = reading.failures.map(
    (failure, row) => failure ?? (truths[row] < least || truths[row] > LARGEST_FITTED ? unfit : undefined),
  );
  warnOfFailures(failures, frame, context);
  return [...truths.keys()].filter((row) => !failures[row] && !Number.isNaN(truths[row]));
}

export function noUsableRows(): Fault {
  return new Fault(
    "invalid-dataset",
    'No row could be read and had a target. Check "target", and "recode" its labels if need be.',
  );
}
