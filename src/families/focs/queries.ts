// `conditional` and `evaluate` for a model of one column given the others.
import type { Context } from "../../context.js";
import type { Frame } from "../../data/frame.js";
import { record } from "../../data/records.js";
import { Fault, type RowFailure } from "../../errors.js";
import type { RowRun, SummaryRun } from "../../model/operation.js";
import { indices } from "../../numeric/arrays.js";
import { ClassificationScore } from "../../numeric/scores.js";
import { examplesOf } from "../../predict/supervised/supervised.js";
import type { ConditionalOptions } from "../../query/conditional.js";
import { describe } from "../../query/distributions/belief.js";
import type { EvaluateOptions } from "../../query/evaluate.js";
import { columnsNamed, type ReadingOptions, readerFor, warnOfFailures } from "../../query/rows.js";
import { quote } from "../../wording.js";
import type { ChildModel } from "./kind.js";

const NOT_SINGLE_VALUES: RowFailure = {
  error: {
    code: "unsupported-operation",
    message: "This model takes one value or a gap for each column, and no set or range. Send a value, or leave it out.",
  },
};

const GAPS_WARNING =
  'This model cannot sum out a missing parent, so its answer for a row with gaps may be too sure. The learner "auto" can.';

const childOf = ({ stored }: ChildModel) => stored.columns[stored.columns.length - 1];

/** Refuses a question about anything but the child. */
function checkQuestion(model: ChildModel, targets: readonly string[], options: object): void {
  const own = `This model gives only the distribution of ${quote(childOf(model).name)} given its other columns`;
  const stray = ["event", "bins", "credible", "predictor"].find((option) => Reflect.get(options, option) !== undefined);
  if (stray) throw new Fault("unsupported-operation", `${own}, so it takes no \`${stray}\`.`);
  if (columnsNamed(model, targets).every((column) => column === model.stored.columns.length - 1)) return;
  throw new Fault("unsupported-operation", `${own}. For the others, train with the learner "auto".`);
}

function framePredictor(model: ChildModel, options: ReadingOptions, readsChild: boolean, context: Context) {
  const child = model.stored.columns.length - 1;
  const read = readerFor(model, options, readsChild ? [] : [child]);
  return (frame: Frame) => {
    context.checkCancelled();
    const { evidence, failures } = read(frame);
    const examples = examplesOf(evidence, child, indices(evidence.rows));
    return {
      ...model.predict(examples),
      truths: examples.targets,
      hasGap: (row: number) => examples.values.subarray(row * child, (row + 1) * child).some(Number.isNaN),
      failures: Array.from(
        failures,
        (failure, row) => failure ?? (evidence.regions?.[row]?.some(Boolean) ? NOT_SINGLE_VALUES : undefined),
      ),
    };
  };
}

export function conditional(model: ChildModel, options: ConditionalOptions, context: Context): RowRun<object> {
  checkQuestion(model, options.targets ?? [], options);
  const child = childOf(model);
  const predict = framePredictor(model, options, false, context);
  return {
    answer(frame) {
      const { probabilities, contexts, hasGap, failures } = predict(frame);
      return failures.map((failure, row) => {
        if (failure) return failure;
        const exact = !hasGap(row);
        if (!exact) context.warn(GAPS_WARNING);
        const belief = Float64Array.of(1 - probabilities[row], probabilities[row]);
        const targets = record([[child.name, describe(child, belief, options.quantiles)]]);
        return { targets, context: contexts?.[row], exact };
      });
    },
  };
}

export function evaluate(model: ChildModel, options: EvaluateOptions, context: Context): SummaryRun<object> {
  checkQuestion(model, options.target === undefined ? [] : [options.target], options);
  const predict = framePredictor(model, options, true, context);
  const classes = new ClassificationScore(2);
  const counts = { rows: 0, failedRows: 0, impossibleRows: 0, targetRows: 0 };
  let loss = 0;
  return {
    add(frame) {
      const { probabilities, truths, failures } = predict(frame);
      warnOfFailures(failures, frame, context);
      for (const [row, truth] of truths.entries()) {
        counts[failures[row] ? "failedRows" : "rows"]++;
        if (failures[row] || Number.isNaN(truth)) continue;
        const isClass = truth === 0 || truth === 1;
        counts[isClass ? "targetRows" : "impossibleRows"]++;
        if (!isClass) continue;
        const belief = [1 - probabilities[row], probabilities[row]];
        classes.add(belief, truth);
        loss -= Math.log(belief[truth]);
      }
    },
    summary: () => ({
      ...counts,
      logLoss: counts.targetRows > 0 ? loss / counts.targetRows : undefined,
      ...classes.summary(),
    }),
  };
}
