import type { Circuit } from "../../circuit/circuit.js";
import { type Fold, restoreFolds, storeFolds, withoutFolds } from "../../circuit/folds.js";
import type { CircuitModel } from "../../circuit/kind.js";
import { warnOfNormalising, withNormalisedLeaves } from "../../circuit/normalisation.js";
import { storeCircuit } from "../../circuit/stored-circuit.js";
import type { Context } from "../../context.js";
import { selectRows, type Table } from "../../data/table.js";
import { spell } from "../../data/values.js";
import { Fault } from "../../errors.js";
import type { UpdateOptions } from "../../model/capabilities/update.js";
import type { Learned } from "../../model/learner.js";
import type { StoredModel } from "../../model/model.js";
import type { ModelRun } from "../../model/operation.js";
import { indices, sum } from "../../numeric/arrays.js";
import { Random } from "../../numeric/random.js";
import { logMarginalsOf } from "../../train/circuit-optimiser.js";
import { checkFitOptions, secondsPerRow, sharpnessChoices } from "../../train/settings.js";
import { counted, quote, quoteAll } from "../../wording.js";
import { warnCutShort } from "../pace.js";
import { carryFolds, firstFolds, firstJudgeCount } from "./carry-folds.js";
import { batchSizeOf, learnOn } from "./learn-on.js";
import { makeRoom } from "./make-room.js";
import { NewRows } from "./new-rows.js";
import { type Change, survey } from "./survey.js";
import { chooseCourse, PASSES } from "./trial.js";

const PLANNED_SHARE = 0.65;
const SAMPLE = { leastRows: 256, mostCells: 2 ** 22 };
/** Fewer rows than this cannot be shared out among folds. */
const LEAST_ROWS_FOR_FOLDS = 32;
/** Fewer kept rows than this cannot show what a false-alarm rate of 1% looks like. */
const LEAST_ROWS_TO_CALIBRATE = 100;
const MOST_NAMED_ROWS = 10;
/** What a circuit is worth when it does not say how many rows it was learned from. */
const UNKNOWN_ROWS = 100;

function rememberedRows({ meta: { rows } }: StoredModel): number {
  return typeof rows === "number" && rows > 0 && rows < Infinity ? rows : UNKNOWN_ROWS;
}

/** How many rows the trials, the circuit and its judges can each learn from in the time, repeats included. */
function budgetOf({ circuit: { source }, stored }: CircuitModel, options: UpdateOptions, seconds: number): number {
  const hasFolds = Object.keys(withoutFolds(stored).parts).length < Object.keys(stored.parts).length;
  // The judges of a learned circuit are its own members, so together they cost as much as it does.
  const copies = sharpnessChoices(options).length + 1 + (hasFolds ? 1 : firstJudgeCount(source));
  const batchSize = batchSizeOf(options, Infinity);
  return (PLANNED_SHARE * seconds) / (copies * secondsPerRow(source, { ...options, batchSize }, Infinity));
}

/** The rows that the circuit does not rule out. The others are named, by their `positions` in the input. */
function possibleRows(start: Circuit, table: Table, positions: readonly number[], context: Context): Table {
  const logs = logMarginalsOf(start, table, context);
  const ruledOut = positions.filter((_, row) => logs[row] === -Infinity).sort((a, b) => a - b);
  if (ruledOut.length === 0) return table;
  const named = ruledOut.slice(0, MOST_NAMED_ROWS).join(", ") + (ruledOut.length > MOST_NAMED_ROWS ? ", ..." : "");
  const message = `The model gives probability 0 to ${counted(ruledOut.length, "row")}, and an update keeps its zeros: ${named}.`;
  if (ruledOut.length === table.rows)
    throw new Fault("impossible-evidence", `${message} No row is left to learn from.`);
  context.warn(`${message} They were passed over.`);
  return selectRows(
    table,
    indices(table.rows).filter((row) => logs[row] > -Infinity),
  );
}

function warnOfGains(changes: readonly Change[], context: Context): void {
  for (const { column, gained, isClosed } of changes) {
    const labels = gained.map((value) => String(spell(column, value)));
    const caveat = isClosed
      ? " Rules speak of that column, so new values have probability 0 until you train again."
      : "";
    if (labels.length > 0) context.warn(`Column ${quote(column.name)} gained ${quoteAll(labels)}.${caveat}`);
  }
}

/** A part of the job's progress. What it returns is told how far that part has come, and says whether to go on. */
type Stage = (from: number, to: number, message: string) => (fraction: number) => boolean;

/** The rows to learn from, their weight beside the earlier ones, and the room that the leaves must make for them. */
function prepare({ circuit, deterministic, stored }: CircuitModel, input: NewRows, earlier: number, context: Context) {
  const sample = input.sample();
  if (sample.rows === 0) {
    throw new Fault("invalid-request", `There is no row to learn from. ${input.firstFailure ?? "Send at least one."}`);
  }
  if (sample.rows < input.rows) {
    context.warn(`A random ${sample.rows} of the ${input.rows} rows stand in for them all, to bound time and memory.`);
  }
  const closed = new Set(Array.isArray(stored.meta.closedColumns) ? stored.meta.closedColumns : []);
  const changes = survey(circuit.source, sample, input.ranges, { earlier, fresh: input.rows }).map((change) => ({
    ...change,
    isClosed: closed.has(change.column.name),
  }));
  warnOfGains(changes, context);
  const table = possibleRows(makeRoom(circuit.source, changes, deterministic), sample, input.positions, context);
  return {
    table,
    weights: { earlier, fresh: Math.round((input.rows * table.rows) / sample.rows) },
    changes,
  };
}

function foldsToCarry({ stored, circuit }: CircuitModel, rows: number, random: Random): Fold[] {
  if (rows < LEAST_ROWS_FOR_FOLDS) return [];
  const folds = restoreFolds(stored);
  return folds.length > 0 ? folds : firstFolds(circuit, random);
}

function warnOfCalibration(rows: number, context: Context): void {
  if (rows >= LEAST_ROWS_TO_CALIBRATE) return;
  const basis = rows > 0 ? `only ${counted(rows, "row")}` : "the model's own draws, as rows are so few";
  context.warn(`Outlier and drift p-values now rest on ${basis}. Send more rows, or forget less.`);
}

function nextVersion(
  model: CircuitModel,
  options: UpdateOptions,
  input: NewRows,
  earlier: number,
  budget: number,
  stage: Stage,
  context: Context,
): Learned {
  const { stored } = model;
  const source = withNormalisedLeaves(model.circuit.source);
  const random = new Random(context.seed, 1);
  const { table, weights, changes } = prepare(model, input, earlier, context);
  const { seed, checkCancelled, crew } = context;
  const lesson = { changes, isDeterministic: model.deterministic, options, seed, checkCancelled, crew };
  const rows = earlier + weights.fresh;
  const trying = stage(0.1, 0.4, "Trying how far to learn");
  const course = chooseCourse(source, table, weights, lesson, budget / table.rows, random, trying);
  const { circuit, epochs, before, after } = learnOn(
    source,
    table,
    weights,
    lesson,
    course,
    stage(0.4, 0.65, "Learning from the new rows"),
  );
  warnOfNormalising(model, context);
  if (after < before) {
    context.warn(
      'The new rows are less likely than they were. Use less "pseudocount" or "sharpness", or more "epochs".',
    );
  }

  const old = foldsToCarry(model, rows, random);
  const folds = carryFolds(old, table, weights, random, (judge, others, theirs, index) => {
    const [from, to] = [index, index + 1].map((done) => 0.65 + (0.33 * done) / old.length);
    return learnOn(
      withNormalisedLeaves(judge),
      others,
      theirs,
      lesson,
      course,
      stage(from, to, `Updating fold ${index + 1} of ${old.length}`),
    ).circuit;
  });
  const calibrationRows = sum(folds.map((fold) => fold.rows.rows));
  warnOfCalibration(calibrationRows, context);

  return {
    model: {
      ...storeCircuit(circuit, stored.leftOut, { ...stored.meta, rows }),
      parts: { ...withoutFolds(stored).parts, ...storeFolds(folds) },
    },
    metrics: {
      rows,
      newRows: weights.fresh,
      failedRows: input.failedRows,
      impossibleRows: input.rows - weights.fresh,
      calibrationRows,
      epochs,
      logLikelihoodBefore: before,
      logLikelihood: after,
      ...course.metrics,
    },
  };
}

/** Learns a circuit's parameters on from new rows, and carries its folds along. Its shape stays as it is. */
export function updateCircuit(model: CircuitModel, options: UpdateOptions, context: Context): ModelRun {
  checkFitOptions(options);
  const { forget = 0, priorRows = rememberedRows(model.stored), timeLimitSeconds = 60 } = options;
  const deadline = performance.now() + 1000 * timeLimitSeconds;
  const stage: Stage = (from, to, message) => (fraction) => {
    context.progress(from + fraction * (to - from), message);
    if (performance.now() < deadline) return true;
    warnCutShort(context);
    return false;
  };
  const budget = budgetOf(model, options, timeLimitSeconds);
  const affordable = Math.min(budget / PASSES.least, SAMPLE.mostCells / model.stored.columns.length);
  const input = new NewRows(model, options, Math.max(Math.floor(affordable), SAMPLE.leastRows), context);
  return {
    add: (frame) => input.add(frame),
    finish: () => nextVersion(model, options, input, (1 - forget) * priorRows, budget, stage, context),
  };
}
