import { sum } from "../../numeric/arrays.js";
import { type MinimiseOptions, minimise } from "../../numeric/optimise/minimise.js";
import type { LinkName } from "../link.js";
import { losses } from "../supervised/loss.js";
import { addRow, type Design, type Encoding, scoreRow } from "./design.js";

export interface Regression {
  readonly design: Design;
  readonly targets: Float64Array;
  /** What each row weighs, if not 1. A row of weight 0 is never read. */
  readonly counts?: Float64Array;
  readonly link: LinkName;
  readonly outputs: number;
}

/** About the curvature of a classifier's loss near its optimum. It steers the search, and changes no answer. */
const CLASSIFIER_CURVATURE = 0.1;

/**
 * The weights for `scoreRow`. Parameters are laid out like them, but are those of centred features, which keeps them
 * apart from the intercept. A gap scores its feature's mean.
 */
export function weightsOf(encodings: readonly Encoding[], parameters: Float64Array, outputs: number): Float64Array {
  const weights = parameters.slice();
  for (const { first, means } of encodings) {
    for (let output = 0; output < outputs; output++) {
      let mean = 0;
      for (let i = 0; i < means.length; i++) mean += means[i] * parameters[(first + i) * outputs + output];
      weights[(first + means.length) * outputs + output] = mean;
      weights[weights.length - outputs + output] -= mean;
    }
  }
  return weights;
}

/** The transpose of `weightsOf`, in place: from derivatives by the weights to those by the parameters. */
function pullBack(encodings: readonly Encoding[], gradient: Float64Array, outputs: number): void {
  for (const { first, means } of encodings) {
    for (let output = 0; output < outputs; output++) {
      const gap = (first + means.length) * outputs + output;
      const byMean = gradient[gap] - gradient[gradient.length - outputs + output];
      for (let i = 0; i < means.length; i++) gradient[(first + i) * outputs + output] += means[i] * byMean;
      gradient[gap] = 0;
    }
  }
}

/** The loss of all the rows. If asked, it adds up their derivatives by the parameters in a zeroed `gradient`. */
export function totalLoss(regression: Regression, parameters: Float64Array, gradient?: Float64Array): number {
  const { design, targets, counts, link, outputs } = regression;
  const loss = losses[link];
  const weights = weightsOf(design.encodings, parameters, outputs);
  const scores = new Float64Array(outputs);
  const byScore = new Float64Array(outputs);
  let total = 0;
  for (let row = 0; row < design.rows; row++) {
    const count = counts ? counts[row] : 1;
    if (count === 0) continue;
    scoreRow(design, weights, row, scores);
    total += count * loss(scores, targets[row], byScore);
    for (let output = 0; output < outputs; output++) byScore[output] *= count;
    if (gradient) addRow(design, gradient, row, byScore);
  }
  if (gradient) pullBack(design.encodings, gradient, outputs);
  return total;
}

/** Units in which the loss bends about equally along every parameter. Without them rare categories would crawl. */
function searchUnits({ design, link, outputs }: Regression, rows: number, l2: number): Float64Array {
  const curvature = link === "identity" ? 1 : CLASSIFIER_CURVATURE;
  const units = new Float64Array((design.slotCount + 1) * outputs).fill(1 / Math.sqrt(curvature));
  for (const { first, means, scale } of design.encodings) {
    means.forEach((share, i) => {
      const bend = curvature * (scale ? 1 : Math.max(share, 1 / rows)) + l2 / rows;
      units.fill(1 / Math.sqrt(bend), (first + i) * outputs, (first + i + 1) * outputs);
    });
  }
  return units;
}

/** The parameters that minimise the total loss plus `l2` times half their squares, the intercepts' excepted. */
export function fitRidge(
  regression: Regression,
  l2: number,
  options: MinimiseOptions,
  start?: Float64Array,
): Float64Array {
  const { slotCount } = regression.design;
  const rows = regression.counts ? sum(regression.counts) : regression.design.rows;
  const units = searchUnits(regression, rows, l2);
  const toParameters = (x: Float64Array) => x.map((value, i) => value * units[i]);
  const objective = (x: Float64Array, gradient: Float64Array) => {
    const parameters = toParameters(x);
    let total = totalLoss(regression, parameters, gradient);
    for (let i = 0; i < slotCount * regression.outputs; i++) {
      total += (l2 * parameters[i] ** 2) / 2;
      gradient[i] += l2 * parameters[i];
    }
    for (let i = 0; i < gradient.length; i++) gradient[i] *= units[i] / rows;
    return total / rows;
  };
  const from = units.map((unit, i) => (start?.[i] ?? 0) / unit);
  return toParameters(minimise(objective, from, options));
}
