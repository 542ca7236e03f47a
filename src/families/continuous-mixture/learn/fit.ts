// Training, of the decoder on fresh points or of the points under a fixed decoder.
import type { Table } from "../../../data/table.js";
import { weightedSum } from "../../../neural/arithmetic.js";
import { logMeanExp } from "../../../neural/mixing.js";
import { part } from "../../../neural/operations.js";
import { Tape, type Tensor } from "../../../neural/tape.js";
import { indices, sum } from "../../../numeric/arrays.js";
import type { Random } from "../../../numeric/random.js";
import { NetworkAdam } from "../../../train/network-adam.js";
import { type Pace, type Trained, train } from "../../../train/training-loop.js";
import {
  asRows,
  type Decoder,
  decodeInTraining,
  decodePoints,
  settle,
  tablesAt,
  trainedParameters,
} from "../decoder.js";
import { latticeOf } from "../lattice.js";
import type { Layout } from "../layout.js";
import { type Scorer, scorerOf } from "../score.js";

/** The hybrid loss, for a model that has a target. */
export interface Hybrid {
  readonly target: number;
  readonly lambda: number;
}

interface Run {
  readonly table: Table;
  readonly validation?: Table;
  readonly hybrid?: Hybrid;
  readonly batchSize: number;
  readonly learningRate: number;
  /** Rows to learn from, repeats included. */
  readonly budget: number;
  readonly random: Random;
  readonly pace: Pace;
}

export const ROUNDS = 24;
const SETTLING_POINTS = 2048;
/** Held-out rows are scored so many numbers at a time. */
const SCORED_TOGETHER = 2 ** 16;

/**
 * Each row's log p(x, y), or its hybrid (λ / b) log p(y | x) + ((1 - λ) / D) log p(x, y) for a label of b bits and D
 * features. That is multiplied by D, so that λ = 0 gives the log-likelihood.
 */
export function objectiveOf(layout: Layout, table: Table, hybrid?: Hybrid): Scorer {
  const whole = scorerOf(layout, table);
  if (!hybrid?.lambda) return (tables, rows) => logMeanExp(whole(tables, rows));
  const { target, lambda } = hybrid;
  const unlabelled = scorerOf(layout, table, target);
  const bits = Math.max(Math.ceil(Math.log2(layout.states[target])), 1);
  const weight = (lambda * Math.max(layout.states.length - 1, 1)) / bits;
  return (tables, rows) =>
    weightedSum(
      [whole, unlabelled].map((scorer) => logMeanExp(scorer(tables, rows))),
      [1 - lambda + weight, -weight],
    );
}

/** Returns a function that gives the total of the objective over the run's validation rows. */
function judgeOf(tape: Tape, layout: Layout, { table, validation = table, hybrid }: Run) {
  const objective = objectiveOf(layout, validation, hybrid);
  const rows = indices(validation.rows);
  return (decoder: Decoder, points: Float64Array): number => {
    const together = Math.ceil((SCORED_TOGETHER * decoder.latentSize) / points.length);
    tape.clear();
    const tables = tablesAt(tape, decoder, points);
    let total = 0;
    for (let first = 0; first < rows.length; first += together) {
      total += tape.briefly(() => sum(objective(tables, rows.subarray(first, first + together)).value.numbers));
    }
    return total;
  };
}

/** The rate rises briefly and then falls in a straight line. Scores are noisy until it is low, so rounds are few. */
function scheduleOf({ table, validation, batchSize, learningRate, budget, random, pace }: Run) {
  return {
    ...pace,
    rows: indices(table.rows),
    validation,
    batchSize,
    budget,
    random,
    firstRate: learningRate,
    lastRate: learningRate / 50,
    rateShape: (spent: number) => Math.min(0.1 + 30 * spent, 1.01 - spent),
    roundEpochs: Math.max(budget / ROUNDS, batchSize) / table.rows,
  };
}

/** Every step draws its own points, so the decoder learns the integral and not one mixture. Validation keeps one draw. */
export function fitDecoder(first: Decoder, points: number, weightDecay: number, run: Run): Trained<Decoder> {
  const { latentSize, layout } = first;
  const { table, hybrid, random } = run;
  const tape = new Tape();
  const draw = latticeOf(points, latentSize);
  const [judged, settling] = [draw(random), latticeOf(SETTLING_POINTS, latentSize)(random)];
  const parameters = trainedParameters(first);
  const [objective, judge] = [objectiveOf(layout, table, hybrid), judgeOf(tape, layout, run)];
  const record = (variable: Tensor, _table: Table, rows: Int32Array) =>
    objective(decodeInTraining(first, variable, asRows(tape, draw(random), latentSize)), rows);
  const adam = new NetworkAdam(tape, parameters, table, record, { weightDecay });
  let settled: Decoder | undefined;
  function snapshot(): Decoder {
    tape.clear();
    settled ??= settle(first, asRows(tape, parameters, 1), asRows(tape, settling, latentSize));
    return settled;
  }
  function step(rows: Int32Array, rate: number): number {
    settled = undefined;
    return adam.step(rows, rate);
  }
  return train({ step, snapshot, score: () => judge(snapshot(), judged) }, scheduleOf(run));
}

/** Latent optimisation (Correia et al., 2023). The weights stay equal. Drawn points that score better are kept. */
export function fitPoints(decoder: Decoder, drawn: Float64Array, run: Run): Trained<Float64Array> {
  const { latentSize, layout } = decoder;
  const { table, validation, hybrid } = run;
  const tape = new Tape();
  const points = drawn.slice();
  const [objective, judge] = [objectiveOf(layout, table, hybrid), judgeOf(tape, layout, run)];
  const adam = new NetworkAdam(tape, points, table, (variable, _table, rows) =>
    objective(decodePoints(decoder, part(variable, 0, points.length / latentSize, latentSize)), rows),
  );
  const score = () => judge(decoder, points);
  const before = validation ? score() / validation.rows : -Infinity;
  const trained = train(
    { step: (rows, rate) => adam.step(rows, rate), snapshot: () => adam.snapshot(), score },
    scheduleOf(run),
  );
  return before > (trained.validationScore ?? Infinity)
    ? { ...trained, best: drawn, validationScore: before }
    : trained;
}
