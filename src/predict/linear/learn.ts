import type { Context } from "../../context.js";
import { warnCutShort } from "../../learn/pace.js";
import type { Learned, TimeLimit, TrainingData } from "../../model/learner.js";
import { Random } from "../../numeric/random.js";
import { spreadOf } from "../../numeric/spread.js";
import { isClassifier } from "../link.js";
import { type Examples, supervisedMetrics, supervisedTask } from "../supervised/supervised.js";
import { designOf, type Encoding, encodingsFor, scoreRow } from "./design.js";
import { gapFiller } from "./fill-gaps.js";
import type { Linear } from "./linear.js";
import { fitRidge, type Regression, totalLoss, weightsOf } from "./ridge.js";
import { storeLinear } from "./stored-linear.js";

interface LinearOptions {
  readonly l2?: number;
}

/** Where there are no rows to choose by. It is also a classifier's least, which keeps separable data in bounds. */
const LIGHT_L2 = 0.01;
const LEAST_L2 = 1e-6;

/** What a standardised target is in the user's units. */
interface TargetScale {
  readonly mean: number;
  readonly std: number;
}

/** A `carryOn` that allows this share of the time that is now left. */
type Allowance = (share: number) => () => boolean;

/** Tries each power of ten from the strongest down, each fit starting from the last, while validation gains. */
export function chooseL2(training: Regression, validation: Regression, allow: Allowance, context: Context) {
  const strongest = Math.ceil(Math.log10(training.design.rows));
  const weakest = Math.round(Math.log10(training.link === "identity" ? LEAST_L2 : LIGHT_L2));
  let best: { l2: number; loss: number; parameters: Float64Array } | undefined;
  let parameters: Float64Array | undefined;
  for (let power = strongest; ; power--) {
    const l2 = Number(`1e${power}`);
    context.progress(0.1 + (0.6 * (strongest - power)) / (strongest - weakest), `Trying l2 = ${l2}`);
    parameters = fitRidge(training, l2, { steps: 100, carryOn: allow(1 / 6) }, parameters);
    const loss = totalLoss(validation, parameters);
    if (!best || loss < best.loss) best = { l2, loss, parameters };
    const isPastBest = l2 <= 1 && best.l2 > 50 * l2;
    if (power <= weakest || isPastBest || !allow(1)()) return best;
  }
}

/** Categories are stated about their mean, so that one which the model has never met adds the average. */
function inRawUnits(encodings: readonly Encoding[], weights: Float64Array, outputs: number, y: TargetScale): Linear {
  const rowAt = (slot: number) => Array.from(weights.subarray(slot * outputs, (slot + 1) * outputs), (w) => w * y.std);
  const intercepts = rowAt(weights.length / outputs - 1).map((intercept) => intercept + y.mean);
  const coefficients = encodings.map(({ first, means, scale }) => {
    if (scale) {
      const slopes = rowAt(first).map((weight) => weight / scale.unit);
      for (let output = 0; output < outputs; output++) intercepts[output] -= slopes[output] * scale.origin;
      return [slopes];
    }
    const average = rowAt(first + means.length);
    for (let output = 0; output < outputs; output++) intercepts[output] += average[output];
    return Array.from(means, (_, code) => rowAt(first + code).map((weight, output) => weight - average[output]));
  });
  return { intercepts, coefficients };
}

/** Linear, logistic or multinomial regression by the target, with an L2 penalty on standardised features. */
export function learnLinear(data: TrainingData, options: LinearOptions, limit: TimeLimit, context: Context): Learned {
  const { head, all, training, validation } = supervisedTask(data, context);
  const outputs = head.outputs.length;
  let wasCutShort = false;
  const allow: Allowance = (share) => {
    const reserve = Math.max(0, limit.secondsLeft() * (1 - share));
    return () => {
      context.checkCancelled();
      const hasTime = limit.secondsLeft() > reserve;
      wasCutShort ||= !hasTime;
      return hasTime;
    };
  };

  context.progress(0.05, "Preparing the features");
  const encodings = encodingsFor(all);
  const fill = gapFiller(all, encodings, new Random(context.seed, 1), allow(1 / 4));
  const y = isClassifier(head.link) ? { mean: 0, std: 1 } : spreadOf(all.targets);
  const regressionOn = (examples: Examples): Regression => ({
    design: designOf(fill(examples), encodings),
    targets: examples.targets.map((target) => (target - y.mean) / (y.std || 1)),
    link: head.link.name,
    outputs,
  });
  const metricsOf = (examples: Examples, { design }: Regression, parameters: Float64Array) => {
    const weights = weightsOf(encodings, parameters, outputs);
    return supervisedMetrics(head, examples, (row, scores) => {
      scoreRow(design, weights, row, scores);
      for (let output = 0; output < outputs; output++) scores[output] = y.mean + y.std * scores[output];
    });
  };

  const whole = regressionOn(all);
  const isHeldOut = training !== all;
  const checked = regressionOn(validation);
  const chosen =
    options.l2 === undefined && validation.rows > 0
      ? chooseL2(isHeldOut ? regressionOn(training) : whole, checked, allow, context)
      : undefined;
  const l2 = options.l2 ?? chosen?.l2 ?? LIGHT_L2;

  context.progress(0.75, `Fitting all rows with l2 = ${l2}`);
  const parameters = fitRidge(whole, l2, { steps: 1000, tolerance: 1e-9, carryOn: allow(1) }, chosen?.parameters);
  if (wasCutShort) warnCutShort(context);

  // Held-out rows are in the last fit, so only an earlier one can be judged by them.
  const judged = isHeldOut ? chosen?.parameters : validation.rows > 0 ? parameters : undefined;
  const linear = inRawUnits(encodings, weightsOf(encodings, parameters, outputs), outputs, y);
  return {
    model: storeLinear({ head, linear }, data.leftOut),
    metrics: {
      rows: all.rows,
      l2,
      train: metricsOf(all, whole, parameters),
      validation: judged && metricsOf(validation, checked, judged),
    },
  };
}
