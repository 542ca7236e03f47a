import type { Circuit } from "../circuit/circuit.js";
import type { Table } from "../data/table.js";
import type { FitOptions } from "../model/fit-options.js";
import { clamp, indices } from "../numeric/arrays.js";
import { Random } from "../numeric/random.js";
import type { Objective } from "./circuit-optimiser.js";
import {
  ADAM_RATE,
  BATCH_SIZE,
  checkNeedsNoValidation,
  optimiserFor,
  secondsPerRow,
  sharpnessChoices,
} from "./settings.js";
import type { Sharpness } from "./sharp-step.js";
import { SharpnessWatch } from "./sharpness-watch.js";
import { type Pace, type Schedule, type Trained, train } from "./training-loop.js";

export type { FitOptions };

export const PSEUDOCOUNT = 0.3;
/** Smoothing often does more than any mu, so `validate` also tries next to none and a lot, unless the request says. */
const OTHER_PSEUDOCOUNTS = [0.01, 2];

/** The settings of one run. */
export type Choice = { readonly sharpness?: Sharpness; readonly pseudocount: number };

interface FitTask {
  /** In a random order. */
  readonly table: Table;
  readonly validation?: Table;
  /** The most passes of each run, and the time that all the runs are planned to take. */
  readonly epochs: number;
  readonly seconds: number;
  readonly seed: number;
  objectiveOf(choice: Choice): Objective;
  /** Of all the runs together. */
  readonly pace: Pace;
}

export interface Fitted extends Trained<Circuit> {
  readonly choice: Choice;
  /** Every run that was made, in order. */
  readonly trials: readonly (Choice & { readonly validationScore?: number })[];
}

function choicesOf(options: FitOptions): Choice[] {
  const { pseudocount = PSEUDOCOUNT, sharpness } = options;
  const others = sharpness?.mu === "validate" && options.pseudocount === undefined ? OTHER_PSEUDOCOUNTS : [];
  return [
    ...sharpnessChoices(options).map((own) => ({ sharpness: own, pseudocount })),
    ...others.map((own) => ({ sharpness: { mu: 0 }, pseudocount: own })),
  ];
}

export function ratesOf(
  options: FitOptions,
  batchSize: number,
  rows: number,
): Pick<Schedule, "firstRate" | "lastRate"> {
  const { optimiser, learningRate, earlyStopping = true } = options;
  if (learningRate) return { firstRate: learningRate, lastRate: earlyStopping ? learningRate / 10 : learningRate };
  if (optimiser === "adam") return { firstRate: ADAM_RATE, lastRate: ADAM_RATE / 20 };
  return { firstRate: rows <= batchSize ? 1 : 0.7, lastRate: clamp(batchSize / rows, 0.005, 0.08) };
}

function runOnce(
  circuit: Circuit,
  options: FitOptions,
  { table, validation, seed }: FitTask,
  objective: Objective,
  limits: Pace & Pick<Schedule, "budget">,
): Trained<Circuit> {
  const { sharpness, earlyStopping, scoreEvery } = options;
  const trainee = optimiserFor(options, circuit, table, objective);
  const watch = sharpness && new SharpnessWatch(trainee, table, objective, sharpness.mu === "adaptive");
  const batchSize = clamp(limits.budget, 1, options.batchSize ?? BATCH_SIZE);
  const trained = train(trainee, {
    ...limits,
    ...ratesOf(options, batchSize, table.rows),
    rows: indices(table.rows),
    validation,
    batchSize,
    // Every run meets the same batches, so that runs differ by their settings alone.
    random: new Random(seed, 1),
    runsToEnd: earlyStopping === false,
    roundEpochs: scoreEvery,
    review: watch && ((point) => watch.review(point)),
  });
  if (trained.rowsSeen > 0 || !validation) return trained;
  return { ...trained, validationScore: trainee.score(validation) / validation.rows };
}

/** The choice, with the adaptive mu that the state which was kept was trained under. */
function settled(choice: Choice, { curve, validationScore }: Trained<Circuit>): Choice {
  const mu = curve[curve.findLastIndex(({ validation }) => validation === validationScore) - 1]?.mu;
  return mu === undefined ? choice : { ...choice, sharpness: { ...choice.sharpness, mu } };
}

/** Fits a circuit's parameters once for each choice of settings, and keeps the run that validation likes best. */
export function fitParameters(circuit: Circuit, options: FitOptions, task: FitTask): Fitted {
  const { table, validation, epochs, seconds, pace } = task;
  if (!validation) checkNeedsNoValidation(options, 'Name a "validation" dataset');
  const choices = choicesOf(options);
  const affordable = seconds / choices.length / secondsPerRow(circuit, options, table.rows);
  const budget = Math.ceil(Math.min(epochs * table.rows, affordable));
  const trials: Fitted["trials"][number][] = [];
  const attempt = (choice: Choice) => {
    const carryOn: Pace["carryOn"] = (fraction, curve) =>
      pace.carryOn((trials.length + fraction) / choices.length, curve);
    // A run that was hurried could not be compared with the others.
    const lateness = choices.length === 1 ? pace.lateness : undefined;
    const trained = runOnce(circuit, options, task, task.objectiveOf(choice), { ...pace, budget, carryOn, lateness });
    trials.push({ ...choice, validationScore: trained.validationScore });
    return { ...trained, choice: settled(choice, trained) };
  };

  let best = attempt(choices[0]);
  let { interrupted } = best;
  while (trials.length < choices.length && !interrupted) {
    const run = attempt(choices[trials.length]);
    interrupted = run.interrupted;
    if ((run.validationScore ?? -Infinity) > (best.validationScore ?? -Infinity)) best = run;
  }
  return { ...best, interrupted, trials };
}
