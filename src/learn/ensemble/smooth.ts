// On a few thousand rows, a tree learns their accidents before it has learned their trends, and so stops early.
// Blurred copies of the rows keep the trends, and never repeat.
import type { Circuit } from "../../circuit/circuit.js";
import { selectRows, type Table } from "../../data/table.js";
import { clamp } from "../../numeric/arrays.js";
import { type Likelihood, logLikelihoodOf, type Objective } from "../../train/circuit-optimiser.js";
import { StepwiseEm } from "../../train/stepwise-em.js";
import { type Schedule, type Trained, train } from "../../train/training-loop.js";
import { blurOf } from "../copula/blur.js";
import type { Copula } from "../copula/copula.js";

/** Tried in turn, for as long as each does better than the last. */
const WIDTHS = [0.3, 0.45, 0.6];
/** A stage takes about this many rows, within these numbers of passes. */
const STAGE = { rows: 20_000, epochs: { least: 3, usual: 6, most: 40 } };
/** Noise now does part of the priors' work, so a row counts as this many beside them. */
const WORTH = 4;
const LAST_RATE = 0.05;

export interface Smoothed extends Trained<Circuit> {
  /** The width that was kept, or 0. */
  readonly blur: number;
}

/** Spends what early stopping left of the budget on blurred rows, and keeps only what the validation rows prefer. */
export function smoothed(
  trained: Trained<Circuit>,
  copula: Copula | undefined,
  table: Table,
  objective: Objective,
  schedule: Schedule,
): Smoothed {
  const { rows, budget, firstRate, random } = schedule;
  const { least, usual, most } = STAGE.epochs;
  let kept: Smoothed = { ...trained, blur: 0 };
  const canGoOn = () => !kept.interrupted && budget - kept.rowsSeen >= least * rows.length;
  if (!copula || !schedule.validation || !canGoOn()) return kept;

  const blur = blurOf(copula, selectRows(table, rows));
  for (const width of WIDTHS) {
    const before = kept.rowsSeen;
    const stageRows = Math.min(clamp(STAGE.rows, usual * rows.length, most * rows.length), budget - before);
    const likelihood: Likelihood = {
      flows: (circuit, batch) => circuit.flows(blur(batch, width, random)),
      score: (circuit, held) => logLikelihoodOf(circuit, held, objective.checkCancelled),
    };
    const stage = train(new StepwiseEm(kept.best, table, { ...objective, likelihood, worth: WORTH * table.rows }), {
      ...schedule,
      budget: stageRows,
      lastRate: LAST_RATE,
      rateShape: (spent) => (LAST_RATE / firstRate) ** (spent ** 2),
      carryOn: (fraction) => schedule.carryOn((before + fraction * stageRows) / budget),
    });
    const { best, validationScore = -Infinity, interrupted } = stage;
    kept = { ...kept, rowsSeen: before + stage.rowsSeen, interrupted };
    if (!(validationScore > (kept.validationScore ?? Infinity))) break;
    kept = { ...kept, best, validationScore, blur: width };
    if (!canGoOn()) break;
  }
  return kept;
}
