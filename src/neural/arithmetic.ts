// Arithmetic on tensors, and moving their numbers about.

import { addTo } from "../numeric/arrays.js";
import { elementwise } from "./operations.js";
import type { Tensor } from "./tape.js";

function checkSameShape([{ value: first }, ...rest]: readonly Tensor[]): void {
  const other = rest.find(({ value }) => value.rows !== first.rows || value.columns !== first.columns)?.value;
  if (other) throw new RangeError(`${first.rows} x ${first.columns} is not ${other.rows} x ${other.columns}.`);
}

/** Of tensors of one shape. */
export function weightedSum(terms: readonly Tensor[], weights: readonly number[]): Tensor {
  checkSameShape(terms);
  const [{ tape, value }] = terms;
  return tape.record({
    inputs: terms,
    shape: [value.rows, value.columns],
    forward({ numbers: out }) {
      for (const [i, term] of terms.entries()) addTo(out, term.value.numbers, weights[i]);
    },
    backward({ numbers: from }) {
      for (const [i, { gradient }] of terms.entries()) if (gradient) addTo(gradient.numbers, from, weights[i]);
    },
  });
}

export function add(...terms: Tensor[]): Tensor {
  return weightedSum(terms, Array(terms.length).fill(1));
}

export function scale(x: Tensor, factor: number): Tensor {
  return weightedSum([x], [factor]);
}

/** Number by number. */
export function multiply(a: Tensor, b: Tensor): Tensor {
  checkSameShape([a, b]);
  const addProducts = (into: Float64Array, xs: Float64Array, ys: Float64Array) => {
    for (let i = 0; i < into.length; i++) into[i] += xs[i] * ys[i];
  };
  return a.tape.record({
    inputs: [a, b],
    shape: [a.value.rows, a.value.columns],
    forward: ({ numbers }) => addProducts(numbers, a.value.numbers, b.value.numbers),
    backward({ numbers: from }) {
      if (a.gradient) addProducts(a.gradient.numbers, from, b.value.numbers);
      if (b.gradient) addProducts(b.gradient.numbers, from, a.value.numbers);
    },
  });
}

export const exp = elementwise(Math.exp, (y) => y);

/** The same values, through which no gradient passes. */
export function detach({ tape, value }: Tensor): Tensor {
  return { tape, value };
}

/** One column, with each row's total. */
export function rowSums(x: Tensor): Tensor {
  const { rows, columns } = x.value;
  return x.tape.record({
    inputs: [x],
    shape: [rows, 1],
    forward({ numbers: out }) {
      const xs = x.value.numbers;
      for (let row = 0, at = 0; row < rows; row++) for (let i = 0; i < columns; i++) out[row] += xs[at++];
    },
    backward({ numbers: from }) {
      if (!x.gradient) return;
      const into = x.gradient.numbers;
      for (let row = 0, at = 0; row < rows; row++) for (let i = 0; i < columns; i++) into[at++] += from[row];
    },
  });
}

/** These columns of x, in this order. One may come more than once. */
export function pickColumns(x: Tensor, picked: ArrayLike<number>): Tensor {
  const { rows, columns } = x.value;
  const count = picked.length;
  return x.tape.record({
    inputs: [x],
    shape: [rows, count],
    forward({ numbers: out }) {
      const xs = x.value.numbers;
      for (let row = 0, at = 0; row < rows; row++) {
        for (let i = 0; i < count; i++) out[at++] = xs[row * columns + picked[i]];
      }
    },
    backward({ numbers: from }) {
      if (!x.gradient) return;
      const into = x.gradient.numbers;
      for (let row = 0, at = 0; row < rows; row++) {
        for (let i = 0; i < count; i++) into[row * columns + picked[i]] += from[at++];
      }
    },
  });
}

/** Tensors with the same rows, side by side. */
export function joinColumns(parts: readonly Tensor[]): Tensor {
  const { rows } = parts[0].value;
  const firsts = [0];
  for (const { value } of parts) firsts.push(firsts[firsts.length - 1] + value.columns);
  const width = firsts[parts.length];
  return parts[0].tape.record({
    inputs: parts,
    shape: [rows, width],
    forward({ numbers: out }) {
      for (const [p, { value }] of parts.entries()) {
        const { numbers, columns } = value;
        for (let row = 0, at = 0; row < rows; row++) {
          for (let i = 0, to = row * width + firsts[p]; i < columns; i++) out[to++] = numbers[at++];
        }
      }
    },
    backward({ numbers: from }) {
      for (const [p, { gradient }] of parts.entries()) {
        if (!gradient) continue;
        const { numbers, columns } = gradient;
        for (let row = 0, at = 0; row < rows; row++) {
          for (let i = 0, to = row * width + firsts[p]; i < columns; i++) numbers[at++] += from[to++];
        }
      }
    },
  });
}

/** The reverse of picking: column i of x is added to column `places[i]` of the result, unless that is negative. */
export function spreadColumns(x: Tensor, places: ArrayLike<number>, width: number): Tensor {
  const { rows, columns } = x.value;
  return x.tape.record({
    inputs: [x],
    shape: [rows, width],
    forward({ numbers: out }) {
      const xs = x.value.numbers;
      for (let row = 0, at = 0; row < rows; row++) {
        for (let i = 0; i < columns; i++, at++) if (places[i] >= 0) out[row * width + places[i]] += xs[at];
      }
    },
    backward({ numbers: from }) {
      if (!x.gradient) return;
      const into = x.gradient.numbers;
      for (let row = 0, at = 0; row < rows; row++) {
        for (let i = 0; i < columns; i++, at++) if (places[i] >= 0) into[at] += from[row * width + places[i]];
      }
    },
  });
}

/** The sum of each pair's matrix product. */
export function sumOfProducts(pairs: readonly (readonly Tensor[])[]): Tensor {
  const [[left, right]] = pairs;
  return left.tape.record({
    inputs: pairs.flat(),
    shape: [left.value.rows, right.value.columns],
    forward(value) {
      for (const [a, b] of pairs) value.addProduct(a.value, b.value);
    },
    backward(gradient) {
      for (const [a, b] of pairs) {
        a.gradient?.addProduct(gradient, b.value.transposed);
        b.gradient?.addProduct(a.value.transposed, gradient);
      }
    },
  });
}

export function timesTransposed(a: Tensor, b: Tensor): Tensor {
  return a.tape.record({
    inputs: [a, b],
    shape: [a.value.rows, b.value.rows],
    forward: (value) => value.addProduct(a.value, b.value.transposed),
    backward(gradient) {
      a.gradient?.addProduct(gradient, b.value);
      b.gradient?.addProduct(gradient.transposed, a.value);
    },
  });
}
