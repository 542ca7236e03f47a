import type { CircuitModel } from "../../circuit/kind.js";
import type { Context } from "../../context.js";
import type { Evidence } from "../../data/evidence/evidence.js";
import { type EvidenceRow, rowOf, stackRows } from "../../data/evidence/evidence-rows.js";
import { Fault, isFault, type RowFailure, type RowResult } from "../../errors.js";
import type { RowRun } from "../../model/operation.js";
import { shiftMoments } from "../../numeric/moments.js";
import { Random } from "../../numeric/random.js";
import { impossibleEvidence } from "../../query/rows.js";
import { quote } from "../../wording.js";
import { applyLink } from "../link.js";
import { type Pairing, type PredictorOptions, pair } from "../pairing.js";
import type { HeavyTail, ScoreMoments } from "../score.js";
import { bySampling, byTaylor, type Estimate } from "./after-link.js";
import { drawCompletions, scoresAt } from "./completions.js";

type Method = "sampling" | "taylor";

export interface EstimateOptions {
  variance?: boolean;
  moments?: number;
  approximation?: Method | { method: Method; order?: number; samples?: number };
  seed?: number;
}

export interface ExpectedPrediction {
  rawScore: number[];
  rawVariance?: number[];
  rawMoments?: number[][];
  prediction: number[];
  standardError?: number[];
  exact: boolean;
}

export const overflow: RowFailure = {
  error: { code: "invalid-value", message: "The score of this row, or a moment of it, is too large for a double." },
};

export function noSuchMoment(
  { column, order }: HeavyTail,
  what = `score's ${order === 1 ? "mean" : "variance"}`,
): RowFailure {
  const message =
    `The ${what} does not exist, because ${quote(column)} has too heavy a tail. ` +
    "Give that column a value or a range with two ends, or use a forest, whose scores are bounded.";
  return { error: { code: "unsupported-operation", column, message } };
}

function approximationOf({ approximation = "sampling" }: EstimateOptions, { head }: Pairing) {
  const stated = typeof approximation === "string" ? { method: approximation } : approximation;
  const isSoftmax = head.link.name === "softmax";
  const { method, order = isSoftmax ? 1 : 2, samples = 100 } = stated;
  if (method === "taylor" && isSoftmax && order > 1) {
    throw new Fault("invalid-request", 'A softmax has a Taylor estimate of order 1 only. Use "sampling".');
  }
  return { method, samples, order: method === "taylor" && head.link.name !== "identity" ? order : 1 };
}

/** Higher moments can be too much work for one row and not for the next, so they are asked for row by row. */
function momentsOf({ score }: Pairing, rows: readonly EvidenceRow[], order: number, context: Context) {
  if (order < 2) return score.moments(rows, order, context).map((moments) => moments ?? impossibleEvidence);
  return rows.map((row): RowResult<ScoreMoments> => {
    try {
      return score.moments([row], order, context)[0] ?? impossibleEvidence;
    } catch (error) {
      if (!isFault(error, "limit-exceeded")) throw error;
      return { error: { code: error.code, message: error.message } };
    }
  });
}

/** Draws would give a number even where a column's tail leaves the exponential of the score with no mean. */
function tailAgainstLink({ head: { link, outputs }, score }: Pairing, row: EvidenceRow): string | undefined {
  if (link.name !== "log") return undefined;
  const alone = (output: number) => new Float64Array(outputs.length).fill(link.scale ?? 1, output, output + 1);
  return outputs.map((_, output) => score.tailAgainstExp?.(row, alone(output))).find((name) => name !== undefined);
}

function present(moments: ScoreMoments, estimate: Estimate, exact: boolean, options: EstimateOptions) {
  const { means, central } = moments;
  const aboutZero = (output: number, order: number) => {
    const shifted = central[output].slice(0, order + 1);
    shiftMoments(shifted, means[output]);
    return Array.from(shifted.subarray(1));
  };
  const { variance, moments: order } = options;
  const result: ExpectedPrediction = {
    rawScore: Array.from(means),
    ...(variance && { rawVariance: central.map((moments) => moments[2]) }),
    ...(order && { rawMoments: central.map((_, output) => aboutZero(output, order)) }),
    prediction: Array.from(estimate.predictions),
    ...(estimate.standardErrors && { standardError: Array.from(estimate.standardErrors) }),
    exact: exact && !moments.isIntegrated,
  };
  const numbers = [
    result.rawScore,
    result.rawVariance ?? [],
    result.rawMoments?.flat() ?? [],
    result.prediction,
    result.standardError ?? [],
  ];
  return numbers.every((list) => list.every(Number.isFinite)) ? result : overflow;
}

/** Checks the options, and returns a function that answers for rows which have been read. */
export function predictor(
  pairing: Pairing,
  options: EstimateOptions,
  context: Context,
): (evidence: Evidence, failures: readonly (RowFailure | undefined)[]) => RowResult<ExpectedPrediction>[] {
  const { circuit, head, score } = pairing;
  const { link, outputs } = head;
  const approximation = approximationOf(options, pairing);
  const order = Math.max(approximation.order, options.moments ?? 1, options.variance ? 2 : 1);

  return (evidence, failures) => {
    const results = [...failures] as RowResult<ExpectedPrediction>[];
    const places = [...failures.keys()].filter((place) => !failures[place]);
    const rows = places.map((place) => rowOf(evidence, place));
    const toSample: { place: number; row: EvidenceRow; moments: ScoreMoments }[] = [];
    momentsOf(pairing, rows, order, context).forEach((moments, i) => {
      const place = places[i];
      const tail = "error" in moments ? undefined : tailAgainstLink(pairing, rows[i]);
      if ("error" in moments) {
        results[place] = moments;
      } else if (moments.heavyTail && moments.heavyTail.order <= order) {
        results[place] = noSuchMoment(moments.heavyTail);
      } else if (tail !== undefined) {
        results[place] = noSuchMoment({ column: tail, order: 1 }, "expected prediction");
      } else if (moments.isSettled || link.name === "identity") {
        results[place] = present(moments, { predictions: applyLink(link, moments.means.slice()) }, true, options);
      } else if (approximation.method === "taylor") {
        results[place] = present(moments, byTaylor(link, moments, approximation.order), false, options);
      } else {
        toSample.push({ place, row: rows[i], moments });
      }
    });
    for (const pass of circuit.passes(
      stackRows(
        circuit.columns,
        toSample.map(({ row }) => row),
      ),
    )) {
      context.checkCancelled();
      const { place, row, moments } = toSample[pass.row];
      // Every row starts the same stream, so that a row gets the same prediction wherever and whenever it is sent.
      const draws = drawCompletions(
        circuit,
        pass,
        row,
        score.columns,
        approximation.samples,
        new Random(options.seed ?? 0),
      );
      results[place] = present(
        moments,
        bySampling(link, moments.means, scoresAt(score, outputs.length, draws)),
        false,
        options,
      );
    }
    return results;
  };
}

export function expectedPrediction(
  model: CircuitModel,
  options: PredictorOptions & EstimateOptions,
  context: Context,
): RowRun<ExpectedPrediction> {
  const pairing = pair(model, options, context);
  const predict = predictor(pairing, options, context);
  return {
    unread: pairing.hidden,
    answer(frame) {
      const { evidence, failures } = pairing.read(frame);
      return predict(evidence, failures);
    },
  };
}
