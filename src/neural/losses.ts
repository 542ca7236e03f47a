// Each loss is one column, with a total for each row. A target of NaN is a gap, and costs nothing.
import type { Random } from "../numeric/random.js";
import { sigmoid } from "../numeric/special/logistic.js";
import { add, exp, multiply, rowSums, scale } from "./arithmetic.js";
import { elementwise } from "./operations.js";
import type { Tensor } from "./tape.js";

type Pointwise = (output: number, target: number) => number;

/** `targets` holds a number for each output, and must not be a view of the tape's memory. */
function lossOf(cost: Pointwise, slope: Pointwise): (outputs: Tensor, targets: ArrayLike<number>) => Tensor {
  return (outputs, targets) => {
    const { rows, columns } = outputs.value;
    return outputs.tape.record({
      inputs: [outputs],
      shape: [rows, 1],
      forward({ numbers: out }) {
        const xs = outputs.value.numbers;
        for (let row = 0, at = 0; row < rows; row++) {
          for (let i = 0; i < columns; i++, at++) if (!Number.isNaN(targets[at])) out[row] += cost(xs[at], targets[at]);
        }
      },
      backward({ numbers: from }) {
        if (!outputs.gradient) return;
        const [into, xs] = [outputs.gradient.numbers, outputs.value.numbers];
        for (let row = 0, at = 0; row < rows; row++) {
          for (let i = 0; i < columns; i++, at++) {
            if (!Number.isNaN(targets[at])) into[at] += from[row] * slope(xs[at], targets[at]);
          }
        }
      },
    });
  };
}

export const squaredError = lossOf(
  (x, target) => (x - target) ** 2,
  (x, target) => 2 * (x - target),
);

/** Of logits, against targets from 0 to 1. */
export const binaryCrossEntropy = lossOf(
  (x, target) => Math.max(x, 0) - x * target + Math.log1p(Math.exp(-Math.abs(x))),
  (x, target) => sigmoid(x) - target,
);

/** Independent Gaussians, one for each number. */
export interface Gaussians {
  readonly means: Tensor;
  readonly logVariances: Tensor;
}

const excessOfVariance = elementwise(
  (x) => Math.expm1(x) - x,
  (y, x) => y + x,
);

/** The Kullback-Leibler divergence of each row's Gaussians from the standard normal. */
export function divergenceFromStandard({ means, logVariances }: Gaussians): Tensor {
  return scale(rowSums(add(multiply(means, means), excessOfVariance(logVariances))), 0.5);
}

/** A draw that gradients pass through (Kingma and Welling, 2014). */
export function drawFrom({ means, logVariances }: Gaussians, random: Random): Tensor {
  const noise = means.tape.constant(means.value.rows, means.value.columns, (numbers) => {
    for (let i = 0; i < numbers.length; i++) numbers[i] = random.normal();
  });
  return add(means, multiply(exp(scale(logVariances, 0.5)), noise));
}
