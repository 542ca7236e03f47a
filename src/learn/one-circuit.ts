// What the learners of a single circuit share: all but the structure.
import type { Circuit } from "../circuit/circuit.js";
import { storeFolds } from "../circuit/folds.js";
import { storeCircuit } from "../circuit/stored-circuit.js";
import type { Context } from "../context.js";
import { selectRows, type Table } from "../data/table.js";
import type { Learned, TimeLimit, TrainingData } from "../model/learner.js";
import type { JsonObject } from "../model/model.js";
import { Random } from "../numeric/random.js";
import { type Choice, type FitOptions, type Fitted, fitParameters } from "../train/fit.js";
import { checkFitOptions } from "../train/settings.js";
import { thinCurve } from "../train/training-loop.js";
import { chooseEmissions } from "./emissions/choose.js";
import type { Emission } from "./emissions/emission.js";
import { holdOut } from "./hold-out.js";
import { makeFold, rowsToKeep } from "./make-fold.js";
import { isLastStepWorthwhile, lastStep, objectiveFor } from "./objective.js";
import { PLANNED_SHARE, paceOf, warnCutShort } from "./pace.js";

const MOST_EPOCHS = 200;
const MOST_PROFILED_ROWS = 200_000;

/** What a structure is made from. */
export interface Materials {
  /** The rows to learn from, in a random order. Those that are held out are not among them. */
  readonly table: Table;
  /** Rows for choosing settings. A very small table has none. */
  readonly validation?: Table;
  readonly target?: number;
  readonly emissions: readonly Emission[];
  readonly random: Random;
  readonly limit: TimeLimit;
  readonly context: Context;
}

/** A structure with its first parameters. */
export interface Start {
  readonly circuit: Circuit;
  /** Layers that keep their parameters. */
  readonly frozen: ReadonlySet<number>;
  /** The passes to make unless the request says. 0 keeps the parameters, unless it names an optimiser or a mu. */
  readonly epochs?: number;
  /** Counting has found its best parameters, so one step is enough to count more rows. */
  readonly isSettled?: boolean;
  /** How to fit it, where the request does not say. */
  readonly defaults?: Omit<FitOptions, "epochs" | "optimiser" | "sharpness">;
  readonly metrics?: JsonObject;
}

/** Also says which rows were held out of the table, and which rows of what table are the validation rows. */
export function gatherMaterials(data: TrainingData, limit: TimeLimit, context: Context) {
  const random = new Random(context.seed);
  const { order, heldOut, table, judged, validation } = holdOut(data, random);
  const emissions = chooseEmissions(data, selectRows(data.table, order.subarray(0, MOST_PROFILED_ROWS)));
  const materials: Materials = { table, validation, target: data.target, emissions, random, limit, context };
  return { materials, heldOut, judged };
}

export function learnOneCircuit(
  data: TrainingData,
  requested: FitOptions,
  limit: TimeLimit,
  context: Context,
  start: (materials: Materials) => Start,
): Learned {
  checkFitOptions(requested);
  const { materials, heldOut, judged } = gatherMaterials(data, limit, context);
  const { table, validation, emissions, random } = materials;
  const { circuit, frozen, ...begun } = start(materials);
  const options = { ...begun.defaults, ...requested };
  const asksToFit = options.optimiser || options.sharpness;
  const { epochs = (asksToFit ? begun.epochs || undefined : begun.epochs) ?? MOST_EPOCHS } = options;
  const objectiveOf = (choice: Choice) => objectiveFor(emissions, frozen, choice, context);
  const fitted = fitParameters(circuit, options, {
    table,
    validation,
    epochs,
    seconds: PLANNED_SHARE * limit.seconds,
    seed: context.seed,
    objectiveOf,
    pace: paceOf(limit, context, (fraction, curve) =>
      context.progress(0.5 + 0.48 * fraction, "Fitting the parameters", curve),
    ),
  });
  if (fitted.interrupted) warnCutShort(context);

  const folds = validation
    ? [makeFold(fitted.best, judged.table, judged.rows, rowsToKeep(emissions.length), random)]
    : [];
  const isStepwise = options.optimiser !== "adam" && !options.learningRate;
  const isWorthwhile = isLastStepWorthwhile(table.rows, begun.isSettled ? Infinity : fitted.rowsSeen);
  const hasLastStep = heldOut.length > 0 && isStepwise && !fitted.interrupted && isWorthwhile;
  const final = hasLastStep ? lastStep(fitted.best, data.table, objectiveOf(fitted.choice)) : fitted.best;
  const { rows } = hasLastStep ? data.table : table;
  return {
    model: { ...storeCircuit(final, data.leftOut, { rows }), parts: storeFolds(folds) },
    metrics: {
      rows,
      ...begun.metrics,
      epochs: fitted.rowsSeen / table.rows,
      validationLogLikelihood: fitted.validationScore,
      ...sharpnessMetrics(options, fitted),
      curve: thinCurve(fitted.curve),
    },
  };
}

function sharpnessMetrics({ sharpness }: FitOptions, { choice, trials }: Fitted): JsonObject {
  if (!sharpness) return {};
  const spell = ({ sharpness, pseudocount }: Choice) => ({ mu: sharpness?.mu, pseudocount });
  const tried = trials.map((trial) => ({ ...spell(trial), validationLogLikelihood: trial.validationScore }));
  return { ...spell(choice), ...(sharpness.mu === "validate" && { trials: tried }) };
}
