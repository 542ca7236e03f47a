import type { Context } from "../../context.js";
import { type EvidenceRow, stackRows } from "../../data/evidence/evidence-rows.js";
import { Fault } from "../../errors.js";
import { argMax, clamp, dot, sum } from "../../numeric/arrays.js";
import type { Random } from "../../numeric/random.js";
import { drawCompletions } from "../../predict/expectation/completions.js";
import { undoLink } from "../../predict/link.js";
import type { ScoreMoments } from "../../predict/score.js";
import { priorMeans, type Subject } from "./subject.js";

/** One thing that a decision needs: the weighted scores must stay above `least`. */
interface Margin {
  readonly weights: Float64Array;
  readonly least: number;
}

export interface Decision {
  readonly label: string;
  readonly margins: readonly Margin[];
  holdsAt(scores: Float64Array): boolean;
}

function rawCutoff(subject: Subject, cutoff: number | undefined, context: Context): number {
  const { name, scale = 1 } = subject.link;
  if (cutoff === undefined) {
    if (name === "logistic") return 0;
    return priorMeans(subject, context)[0];
  }
  const raw = undoLink(name, cutoff);
  if (Number.isFinite(raw)) return raw / scale;
  throw new Fault(
    "invalid-request",
    `"cutoff" is a prediction, so it must lie ${name === "log" ? "above 0" : "between 0 and 1"}.`,
  );
}

/** Checks that the subject makes decisions, and returns how: the top class, or which side of the cutoff. */
export function decider(
  subject: Subject,
  cutoff: number | undefined,
  context: Context,
): (scores: Float64Array) => Decision {
  const { classes, outputs } = subject;
  if (outputs > 1) {
    if (!classes)
      throw new Fault("unsupported-operation", `The predictor has ${outputs} targets, so it makes no one decision.`);
    if (cutoff !== undefined)
      throw new Fault("invalid-request", '"cutoff" is for one output. Among several classes the top one wins.');
    return (scores) => {
      const top = argMax(scores);
      const against = (rival: number) => scores.map((_, i) => Number(i === top) - Number(i === rival));
      const margins = [...scores.keys()]
        .filter((rival) => rival !== top)
        .map((rival) => ({ weights: against(rival), least: 0 }));
      return { label: classes[top], margins, holdsAt: (others) => argMax(others) === top };
    };
  }
  const line = rawCutoff(subject, cutoff, context);
  return ([score]) => {
    const sign = score > line ? 1 : -1;
    const label = classes ? `${sign > 0 ? "" : "not "}${classes[0]}` : sign > 0 ? "above" : "below";
    return {
      label,
      margins: [{ weights: Float64Array.of(sign), least: sign * line }],
      holdsAt: ([other]) => other > line === score > line,
    };
  };
}

/** By how much the scores clear the decision's narrowest margin. */
export function strengthOf({ margins }: Decision, scores: Float64Array): number {
  return margins.reduce((least, margin) => Math.min(least, dot(margin.weights, scores) - margin.least), Infinity);
}

/** The share of drawn completions of the row on which the decision stands. */
export function sameDecisionShare(
  subject: Subject,
  decision: Decision,
  row: EvidenceRow,
  samples: number,
  random: Random,
): number {
  const { circuit, inputs } = subject;
  const [pass] = circuit.passes(stackRows(circuit.columns, [row]));
  const scores = subject.scoresAt(drawCompletions(circuit, pass, row, inputs, samples, random));
  return scores.filter((drawn) => decision.holdsAt(drawn)).length / scores.length;
}

/**
 * A lower bound on the same-decision probability. A margin with mean m that cannot pass u is positive with
 * probability at least m / u (Theorem 7 of Khosravi, 2023). Where it has no such limit, Cantelli's inequality serves.
 */
export function sameDecisionBound(
  { score }: Subject,
  decision: Decision,
  row: EvidenceRow,
  means: Float64Array,
  context: Context,
): number {
  let variances: number[] | undefined;
  const risks = decision.margins.map(({ weights, least }) => {
    const mean = dot(weights, means) - least;
    if (!(mean > 0)) return 1;
    const most = score.upperBound(row, weights) - least;
    if (Number.isFinite(most)) return 1 - mean / most;
    variances ??= (score.moments([row], 2, context)[0] as ScoreMoments).central.map((moments) => moments[2]);
    // Whatever the outputs' correlation, their deviations at worst add up.
    const variance = dot(weights.map(Math.abs), variances.map(Math.sqrt)) ** 2;
    const risk = variance / (variance + mean * mean);
    // A variance that has overflowed, or does not exist, bounds nothing.
    return Number.isNaN(risk) ? 1 : risk;
  });
  return clamp(1 - sum(risks), 0, 1);
}
