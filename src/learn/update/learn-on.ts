import type { Circuit } from "../../circuit/circuit.js";
import { CompiledCircuit } from "../../circuit/compiled/compiled-circuit.js";
import type { Crew } from "../../crew.js";
import type { Table } from "../../data/table.js";
import type { FitOptions } from "../../model/fit-options.js";
import { indices } from "../../numeric/arrays.js";
import { Random } from "../../numeric/random.js";
import { logLikelihoodOf, type Objective } from "../../train/circuit-optimiser.js";
import { NO_PRIOR } from "../../train/coordinates.js";
import { blendFlows } from "../../train/em-step.js";
import { ADAM_RATE, BATCH_SIZE, optimiserFor } from "../../train/settings.js";
import type { Sharpness } from "../../train/sharp-step.js";
import { batchesOf } from "../../train/training-loop.js";
import { evenCounts } from "./even-counts.js";
import { farTailsOf, withFarTails } from "./far-tails.js";
import { makeRoom } from "./make-room.js";
import { memoryOf, type Weights } from "./memory.js";
import type { Change } from "./survey.js";

/** Adam's rate has halved after so many steps. */
const ADAM_HALF_LIFE = 25;

/** Told the share of the passes that is spent. Learning ends once it returns false. */
export type CarryOn = (fraction: number) => boolean;

/** What the model and each of its judges learn on by. */
export interface Lesson {
  readonly changes: readonly Change[];
  readonly isDeterministic: boolean;
  readonly options: FitOptions;
  readonly seed: number;
  checkCancelled(): void;
  readonly crew?: Crew;
}

/** How far to learn, and how flat. */
export interface Course {
  readonly passes: number;
  readonly sharpness?: Sharpness;
  /** By pass, the adaptive mu that takes over after it. */
  readonly mus?: ReadonlyMap<number, number>;
}

interface LearnedOn {
  readonly circuit: Circuit;
  readonly epochs: number;
  /** Mean log-likelihoods of the rows. */
  readonly before: number;
  readonly after: number;
}

/** EM takes all the rows in each step, unless the request says. */
export function batchSizeOf({ optimiser, batchSize }: FitOptions, rows: number): number {
  return batchSize ?? (optimiser === "adam" ? BATCH_SIZE : Math.max(rows, 1));
}

/** It does not depend on the passes to come, so that a trial and the real run go the same way. */
function rateAt({ optimiser, learningRate, earlyStopping }: FitOptions, step: number, inEpoch: number): number {
  if (optimiser !== "adam") return learningRate ?? Math.max(1 / inEpoch, (1 + step) ** -0.7);
  if (learningRate && earlyStopping === false) return learningRate;
  return (learningRate ?? ADAM_RATE) / (1 + step / ADAM_HALF_LIFE);
}

/**
 * An optimiser of the rows' likelihood, with the old circuit's expected counts as the prior. It goes pass by pass and
 * not through `train`, whose rate follows its budget, because the real run must retrace the start of a longer trial.
 */
export function beginRun(old: Circuit, table: Table, weights: Weights, lesson: Lesson, sharpness?: Sharpness) {
  const { changes, isDeterministic, options, checkCancelled, crew } = lesson;
  const start = makeRoom(old, changes, isDeterministic);
  const remember = memoryOf(old, start, weights);
  const smoothing = options.pseudocount ? evenCounts(start, options.pseudocount) : undefined;
  const tails = farTailsOf(start);
  const objective: Objective = {
    pseudocount: 0,
    leafPriors: changes.map(({ leastSpread }) => ({ ...NO_PRIOR, leastSpread })),
    frozen: new Set(),
    sharpness,
    worth: weights.fresh,
    recall(current) {
      const counts = remember(current);
      if (smoothing) blendFlows(counts, 1, smoothing, 1);
      return counts;
    },
    mend: (stepped) => withFarTails(stepped, start, tails),
    checkCancelled,
    crew,
  };
  const optimiser = optimiserFor(options, start, table, objective);
  const batchSize = batchSizeOf(options, table.rows);
  const inEpoch = Math.ceil(table.rows / batchSize);
  const batches = batchesOf({ rows: indices(table.rows), batchSize, random: new Random(lesson.seed, 2) });
  let steps = 0;
  return {
    optimiser,
    objective,
    /** Makes one pass, or a part of it if time runs out. Returns the mean score of its rows, each from before its step. */
    pass(hasTime: () => boolean): number {
      let [total, rows] = [0, 0];
      for (let i = 0; i < inEpoch && (i === 0 || hasTime()); i++) {
        const batch = batches.next().value;
        total += optimiser.step(batch, rateAt(options, steps++, inEpoch));
        rows += batch.length;
      }
      return total / rows;
    },
  };
}

/** The circuit after the course, or after one step at least if time runs out. */
export function learnOn(
  old: Circuit,
  table: Table,
  weights: Weights,
  lesson: Lesson,
  { passes, sharpness, mus }: Course,
  carryOn: CarryOn,
): LearnedOn {
  const { optimiser, pass } = beginRun(old, table, weights, lesson, sharpness);
  let epochs = 0;
  do {
    pass(() => carryOn(epochs / passes));
    epochs++;
    const mu = mus?.get(epochs);
    if (mu !== undefined) optimiser.setMu(mu);
  } while (carryOn(epochs / passes) && epochs < passes);
  const unchanged = { ...old, columns: optimiser.compiled.columns };
  const [before, after] = [new CompiledCircuit(unchanged), optimiser.compiled].map(
    (circuit) => logLikelihoodOf(circuit, table, lesson.checkCancelled) / table.rows,
  );
  // Making room, fitting a bell that is cut off and Adam are not exact steps of EM, so a gain is checked and not
  // assumed. A request to smooth or to flatten may cost some likelihood.
  const mayCost = (lesson.options.pseudocount || sharpness?.mu || mus?.size) && after > -Infinity;
  return after < before && !mayCost
    ? { circuit: unchanged, epochs: 0, before, after: before }
    : { circuit: optimiser.snapshot(), epochs, before, after };
}
