import type { CircuitModel } from "../../circuit/kind.js";
import type { Context } from "../../context.js";
import { rowOf, stackRows } from "../../data/evidence/evidence-rows.js";
import { Fault } from "../../errors.js";
import type { ModelRun } from "../../model/operation.js";
import { concatenate, sum } from "../../numeric/arrays.js";
import { toShares } from "../../numeric/log-space.js";
import { minimise } from "../../numeric/optimise/minimise.js";
import { Random } from "../../numeric/random.js";
import { withHead } from "../head.js";
import type { Link } from "../link.js";
import { headFor, type Pairing, type PredictorOptions, pair } from "../pairing.js";
import { LARGEST_FITTED, labelledReader, noUsableRows, usableRows } from "../supervised/labelled-rows.js";
import { losses } from "../supervised/loss.js";
import { drawCompletions, scoresAt } from "./completions.js";
import { noSuchMoment } from "./expected-prediction.js";

const DRAWS = 64;
/** A few parameters are pinned down long before this many rows. */
const MOST_ROWS = 20_000;

/** A row's target, and raw scores for its completions, one after another. */
interface Example {
  readonly truth: number;
  readonly draws: Float64Array;
}

/**
 * The loss of the expected prediction under the calibration [scale, ...shifts], and its gradient. A class's expected
 * probability is the mean of its likelihood over the draws, and an expected rate is the mean of the rates.
 */
function lossOf(link: Link, examples: readonly Example[], parameters: Float64Array, gradient: Float64Array): number {
  const outputs = parameters.length - 1;
  const { scale = 1 } = link;
  const scores = new Float64Array(outputs);
  let total = 0;
  for (const { truth, draws } of examples) {
    const count = draws.length / outputs;
    const shares = new Float64Array(count);
    const slopes = new Float64Array(draws.length);
    for (let draw = 0; draw < count; draw++) {
      for (let i = 0; i < outputs; i++)
        scores[i] = scale * (parameters[0] * draws[draw * outputs + i] + parameters[1 + i]);
      shares[draw] =
        link.name === "log"
          ? scores[0]
          : -losses[link.name](scores, truth, slopes.subarray(draw * outputs, (draw + 1) * outputs));
    }
    const logMean = toShares(shares) - Math.log(count);
    total += link.name === "log" ? Math.exp(logMean) - truth * logMean : -logMean;
    if (link.name === "log") slopes.fill(Math.exp(logMean) - truth);
    for (let at = 0; at < draws.length; at++) {
      const slope = (scale * shares[Math.floor(at / outputs)] * slopes[at]) / examples.length;
      gradient[0] += slope * draws[at];
      gradient[1 + (at % outputs)] += slope;
    }
  }
  return total / examples.length;
}

/** With the identity link each example holds its exact mean, and the answer is a straight line through them. */
function leastSquares({ scale = 1 }: Link, examples: readonly Example[]): Float64Array {
  const meanOf = (pick: (example: Example) => number) => sum(examples.map(pick)) / examples.length;
  const [x, y] = [meanOf(({ draws }) => draws[0]), meanOf(({ truth }) => truth / scale)];
  const variance = meanOf(({ draws }) => (draws[0] - x) ** 2);
  const slope =
    variance > 1e-20 * x * x ? meanOf(({ draws, truth }) => (draws[0] - x) * (truth / scale - y)) / variance : 1;
  return Float64Array.of(slope, y - slope * x);
}

function fitCalibration({ head: { link, outputs } }: Pairing, examples: readonly Example[], context: Context) {
  const start = Float64Array.of(1, ...outputs.map(() => 0));
  const objective = (parameters: Float64Array, gradient: Float64Array) => {
    context.checkCancelled();
    // A weak pull towards no change keeps the answer finite when the rows can be separated.
    const pull = 0.1 / examples.length;
    for (const [i, value] of parameters.entries()) gradient[i] = 2 * pull * (value - start[i]);
    return (
      lossOf(link, examples, parameters, gradient) + pull * sum(parameters.map((value, i) => (value - start[i]) ** 2))
    );
  };
  const parameters =
    link.name === "identity" ? leastSquares(link, examples) : minimise(objective, start, { steps: 60 });
  const [lossBefore, lossAfter] = [start, parameters].map((at) =>
    lossOf(link, examples, at, new Float64Array(at.length)),
  );
  return { scale: parameters[0], shifts: Array.from(parameters.subarray(1)), lossBefore, lossAfter };
}

/** Platt scaling, fitted to the expected predictions of rows with the gaps that they really have. */
export function calibrate(model: CircuitModel, options: PredictorOptions, context: Context): ModelRun {
  const pairing = pair(model, options, context);
  const { circuit, head, score } = pairing;
  if (head.link.name === "logistic" && head.outputs.length > 1) {
    throw new Fault(
      "unsupported-operation",
      "A predictor with a sigmoid for each class cannot be calibrated. Use a softmax.",
    );
  }
  const { read, checkLabels } = labelledReader(pairing, options, context);
  const examples: Example[] = [];
  const { name, scale: linkScale = 1 } = head.link;
  const highest = name === "log" ? Math.log(LARGEST_FITTED) / linkScale : LARGEST_FITTED;
  let tooLarge = 0;
  return {
    add(frame) {
      if (examples.length >= MOST_ROWS) return context.warn(`Calibration read the first ${MOST_ROWS} or so rows.`);
      const reading = read(frame);
      const places = usableRows(reading, head.link, frame, context);
      const rows = places.map((place) => rowOf(reading.evidence, place));
      const add = (i: number, draws: Float64Array) => {
        if (draws.every((raw) => raw >= -LARGEST_FITTED && raw <= highest))
          examples.push({ truth: reading.truths[places[i]], draws });
        else tooLarge++;
      };
      if (head.link.name === "identity") {
        for (const [i, moments] of score.moments(rows, 1, context).entries()) {
          if (moments?.heavyTail?.order === 1) {
            context.warn(`Some rows were passed over. ${noSuchMoment(moments.heavyTail).error.message}`);
          } else if (moments) add(i, moments.means);
        }
        return;
      }
      for (const pass of circuit.passes(stackRows(circuit.columns, rows))) {
        if (pass.logValue === -Infinity) continue;
        const random = new Random(context.seed, frame.offset + places[pass.row]);
        const completions = drawCompletions(circuit, pass, rows[pass.row], score.columns, DRAWS, random);
        add(pass.row, concatenate(scoresAt(score, head.outputs.length, completions)));
      }
    },
    finish() {
      checkLabels();
      if (tooLarge > 0) context.warn(`Rows whose scores are too large to fit were passed over: ${tooLarge}.`);
      if (examples.length === 0) throw noUsableRows();
      const { scale, shifts, ...loss } = fitCalibration(pairing, examples, context);
      const earlier = head.calibration ?? { scale: 1, shifts: shifts.map(() => 0) };
      const calibration = {
        scale: scale * earlier.scale,
        shifts: shifts.map((shift, i) => scale * earlier.shifts[i] + shift),
      };
      return {
        model: withHead(options.predictor.stored, { ...headFor(options), calibration }),
        metrics: { rows: examples.length, scale, shifts, ...loss },
      };
    },
  };
}
