import { toShares } from "../numeric/log-space.js";
import { sigmoid } from "../numeric/special/logistic.js";
import type { Tensor } from "./tape.js";

/** Some of a tensor's numbers in a shape of their own. It shares their memory, so nothing is recorded. */
export function part({ tape, value, gradient }: Tensor, start: number, rows: number, columns: number): Tensor {
  return { tape, value: value.part(start, rows, columns), gradient: gradient?.part(start, rows, columns) };
}

/** x times the weights, plus the one row of biases in every row. */
export function affine(x: Tensor, weights: Tensor, biases: Tensor): Tensor {
  const { columns } = weights.value;
  return x.tape.record({
    inputs: [x, weights, biases],
    shape: [x.value.rows, columns],
    forward(value) {
      const [out, row] = [value.numbers, biases.value.numbers];
      for (let at = 0; at < out.length; at += columns) out.set(row, at);
      value.addProduct(x.value, weights.value);
    },
    backward(gradient) {
      x.gradient?.addProduct(gradient, weights.value.transposed);
      weights.gradient?.addProduct(x.value.transposed, gradient);
      if (!biases.gradient) return;
      const [into, from] = [biases.gradient.numbers, gradient.numbers];
      for (let at = 0; at < from.length; ) for (let column = 0; column < columns; column++) into[column] += from[at++];
    },
  });
}

/** The operation that applies f to each number. `slope` is f's derivative, given its result y and its argument x. */
export function elementwise(f: (x: number) => number, slope: (y: number, x: number) => number): (x: Tensor) => Tensor {
  return (x) =>
    x.tape.record({
      inputs: [x],
      shape: [x.value.rows, x.value.columns],
      forward({ numbers: ys }) {
        const xs = x.value.numbers;
        for (let i = 0; i < xs.length; i++) ys[i] = f(xs[i]);
      },
      backward({ numbers: from }, { numbers: ys }) {
        if (!x.gradient) return;
        const [into, xs] = [x.gradient.numbers, x.value.numbers];
        for (let i = 0; i < xs.length; i++) into[i] += from[i] * slope(ys[i], xs[i]);
      },
    });
}

export const activations = {
  relu: elementwise(
    (x) => (x + Math.abs(x)) / 2,
    (y) => Number(y > 0),
  ),
  leakyRelu: elementwise(
    (x) => 0.505 * x + 0.495 * Math.abs(x),
    (y) => 0.01 + 0.99 * Number(y > 0),
  ),
  sigmoid: elementwise(sigmoid, (y) => y * (1 - y)),
  /** Flat, so training leaves the layers before it as they are. */
  step: elementwise(
    (x) => Number(x >= 0),
    () => 0,
  ),
};

export type Activation = keyof typeof activations;

/** Each row's log-probability of its class, under a softmax. A lone column is the logit of class 1 against class 0. */
export function logProbabilityOfClass(logits: Tensor, classes: ArrayLike<number>): Tensor {
  const { rows, columns } = logits.value;
  const first = columns === 1 ? 1 : 0;
  const residuals = new Float64Array(rows * columns);
  return logits.tape.record({
    inputs: [logits],
    shape: [rows, 1],
    forward({ numbers: out }) {
      const xs = logits.value.numbers;
      const shares = new Float64Array(first + columns);
      for (let row = 0, at = 0; row < rows; row++, at += columns) {
        shares[0] = 0;
        for (let i = 0; i < columns; i++) shares[first + i] = xs[at + i];
        out[row] = shares[classes[row]] - toShares(shares);
        for (let i = 0; i < columns; i++) residuals[at + i] = Number(first + i === classes[row]) - shares[first + i];
      }
    },
    backward({ numbers: from }) {
      if (!logits.gradient) return;
      const into = logits.gradient.numbers;
      for (let at = 0; at < into.length; at++) into[at] += from[Math.floor(at / columns)] * residuals[at];
    },
  });
}
