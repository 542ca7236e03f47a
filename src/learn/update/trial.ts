// Settles an update's course on rows that a trial run has not seen. With little else to hold it, a run memorises.
import type { Circuit } from "../../circuit/circuit.js";
import { selectRows, type Table } from "../../data/table.js";
import type { FitOptions } from "../../model/fit-options.js";
import type { JsonObject } from "../../model/model.js";
import { clamp, indices } from "../../numeric/arrays.js";
import type { Random } from "../../numeric/random.js";
import { checkNeedsNoValidation, sharpnessChoices } from "../../train/settings.js";
import type { Sharpness } from "../../train/sharp-step.js";
import { SharpnessWatch } from "../../train/sharpness-watch.js";
import { type CurvePoint, thinCurve } from "../../train/training-loop.js";
import { ONE_FOLD, rowsToHoldOut } from "../hold-out.js";
import { batchSizeOf, beginRun, type CarryOn, type Course, type Lesson } from "./learn-on.js";
import type { Weights } from "./memory.js";

export const PASSES = { least: 6, most: 40 };
/** A trial ends after so many scores in a row that do not raise the mean log-likelihood by the least gain. */
const PATIENCE = 2;
const LEAST_GAIN = 1e-3;
const SPARING = { ...ONE_FOLD, most: Infinity };
const PASSES_WITHOUT_TRIAL = 3;
/** Until then Adam swings about the balance of old and new rows, and a trial would stop it at the far end of a swing. */
const ADAM_STEPS = 100;

/** The passes that do what one step of plain EM does. */
function strideOf(options: FitOptions, rows: number): number {
  const steps = options.optimiser === "adam" ? ADAM_STEPS / PASSES_WITHOUT_TRIAL : 1 / (options.learningRate ?? 1);
  return Math.ceil(steps / Math.ceil(rows / batchSizeOf(options, rows)));
}

/** The range of passes to choose from, and how often to score. `affordable` is how many the time allows. */
function rangeOf(options: FitOptions, rows: number, affordable: number) {
  const stride = strideOf(options, rows);
  const planned = clamp(Math.floor(affordable), PASSES.least, PASSES.most * stride);
  const most = options.epochs ?? planned;
  const settled = Math.min(PASSES_WITHOUT_TRIAL * stride, most);
  const least = options.earlyStopping === false ? most : options.optimiser === "adam" ? settled : 1;
  return { least, most, untried: options.epochs ?? Math.max(settled, least), every: options.scoreEvery ?? stride };
}

interface Plan extends Course {
  readonly metrics: JsonObject;
}

export function chooseCourse(
  old: Circuit,
  table: Table,
  weights: Weights,
  lesson: Lesson,
  affordable: number,
  random: Random,
  carryOn: CarryOn,
): Plan {
  const { options } = lesson;
  const { least, most, untried, every } = rangeOf(options, table.rows, affordable);
  const choices = sharpnessChoices(options);
  const held = rowsToHoldOut(table.rows, SPARING);
  if (held === 0) {
    checkNeedsNoValidation(options, `Send at least ${SPARING.leastRows} rows`);
    return { passes: untried, sharpness: choices[0], metrics: choices[0] ? { mu: choices[0].mu } : {} };
  }
  if (least === most && !options.sharpness) return { passes: most, metrics: {} };
  const order = random.shuffle(indices(table.rows));
  const [validation, others] = [order.subarray(0, held), order.subarray(held)].map((rows) => selectRows(table, rows));

  function attempt(sharpness: Sharpness | undefined, index: number) {
    const { optimiser, objective, pass } = beginRun(old, others, weights, lesson, sharpness);
    const watch = sharpness && new SharpnessWatch(optimiser, others, objective, options.sharpness?.mu === "adaptive");
    const curve: CurvePoint[] = [];
    let best = { passes: least, score: -Infinity };
    for (let epoch = 1, isOver = false; !isOver; epoch++) {
      const hasTime = () => carryOn((index + epoch / most) / choices.length);
      const train = pass(hasTime);
      isOver = !hasTime() || epoch >= most;
      if (epoch % every > 0 && !isOver) continue;
      const point = { epoch, train, validation: optimiser.score(validation) / validation.rows };
      curve.push(watch?.review(point) ?? point);
      if (epoch >= least && point.validation > best.score + LEAST_GAIN)
        best = { passes: epoch, score: point.validation };
      isOver ||= epoch >= best.passes + PATIENCE * every;
    }
    return { ...best, sharpness, curve };
  }

  const trials = [attempt(choices[0], 0)];
  while (trials.length < choices.length && carryOn(trials.length / choices.length)) {
    trials.push(attempt(choices[trials.length], trials.length));
  }
  const { passes, sharpness, curve } = trials.reduce((best, trial) => (trial.score > best.score ? trial : best));
  const mus = new Map(curve.flatMap(({ epoch, mu }) => (mu === undefined || epoch >= passes ? [] : [[epoch, mu]])));
  const tried = trials.map((trial) => ({ mu: trial.sharpness?.mu, validationLogLikelihood: trial.score }));
  const metrics = sharpness && {
    mu: [...mus.values()].at(-1) ?? sharpness.mu,
    ...(options.sharpness?.mu === "validate" && { trials: tried }),
    curve: thinCurve(curve),
  };
  return { passes, sharpness, mus, metrics: metrics ?? {} };
}
