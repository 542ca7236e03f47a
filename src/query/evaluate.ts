import type { CircuitModel } from "../circuit/kind.js";
import type { Context } from "../context.js";
import type { Evidence } from "../data/evidence/evidence.js";
import type { FrameReading } from "../data/evidence/read-evidence.js";
import type { Frame } from "../data/frame.js";
import type { SummaryRun } from "../model/operation.js";
import { ClassificationScore, type ClassificationSummary, RegressionScore } from "../numeric/scores.js";
import { quote } from "../wording.js";
import { Mixture } from "./distributions/mixture.js";
import { priorsOf } from "./distributions/priors.js";
import { columnsNamed, type ReadingOptions, readerFor, warnOfFailures } from "./rows.js";

export interface EvaluateOptions extends ReadingOptions {
  target?: string;
}

interface TargetSummary extends ClassificationSummary {
  targetRows?: number;
  rmse?: number;
}

export interface Evaluation extends TargetSummary {
  rows: number;
  failedRows: number;
  impossibleRows: number;
  meanLogProbability?: number;
}

interface TargetScorer {
  /** Reads the frame, and scores the rows in which the target is observed. */
  score(frame: Frame): FrameReading;
  summary(): TargetSummary;
}

/** Scores the circuit's own prediction of a column from the rest of each row. */
function circuitScorer(
  { circuit }: CircuitModel,
  target: number,
  read: TargetScorer["score"],
  context: Context,
): TargetScorer {
  const prior = priorsOf(circuit)[target];
  const { column, listed } = prior.leaves;
  const isCategorical = column.type === "categorical";
  const hasClasses = isCategorical || (listed.length === 2 && prior.isListed(1e-6));
  const classes = hasClasses ? new ClassificationScore(listed.length) : undefined;
  let numbers = isCategorical ? undefined : new RegressionScore();
  let targetRows = 0;
  return {
    score(frame) {
      const { evidence, failures } = read(frame);
      for (const pass of circuit.passes(evidence)) {
        const truth = evidence.values[pass.row * circuit.columns.length + target];
        if (Number.isNaN(truth)) continue;
        const mixture = Mixture.of(pass, target);
        if (mixture.logEvidence === -Infinity) continue;
        targetRows++;
        classes?.add(mixture.listedPoints(), isCategorical ? truth : listed.indexOf(truth));
        if (!numbers) continue;
        const { mean } = mixture.spread();
        numbers.add(mean, truth);
        if (!Number.isNaN(mean)) continue;
        context.warn(`${quote(column.name)} has tails too heavy for a mean, so there is no "rmse".`);
        numbers = undefined;
      }
      return { evidence, failures };
    },
    summary: () => ({ targetRows, ...classes?.summary(), ...numbers?.summary() }),
  };
}

/** A circuit model, or whatever else can give rows their log-probabilities. */
interface Scored {
  readonly circuit: { logMarginals(evidence: Evidence): Float64Array };
  readonly logTotal: number;
}

/** The likelihood of the rows that `scorer` reads, beside whatever it has to say of them. */
export function summarise(model: Scored, context: Context, scorer: TargetScorer): SummaryRun<Evaluation> {
  const counts = { rows: 0, failedRows: 0, impossibleRows: 0 };
  let total = 0;
  return {
    add(frame) {
      const { evidence, failures } = scorer.score(frame);
      warnOfFailures(failures, frame, context);
      model.circuit.logMarginals(evidence).forEach((log, row) => {
        if (failures[row]) {
          counts.failedRows++;
          return;
        }
        counts.rows++;
        if (log === -Infinity) counts.impossibleRows++;
        total += log + model.logTotal;
      });
    },
    summary: () => ({
      ...counts,
      meanLogProbability: counts.rows > 0 ? total / counts.rows : undefined,
      ...scorer.summary(),
    }),
  };
}

export function evaluateCircuit(
  model: CircuitModel,
  options: EvaluateOptions,
  context: Context,
): SummaryRun<Evaluation> {
  const read = readerFor(model, options);
  if (options.target === undefined) return summarise(model, context, { score: read, summary: () => ({}) });
  return summarise(model, context, circuitScorer(model, columnsNamed(model, [options.target])[0], read, context));
}
