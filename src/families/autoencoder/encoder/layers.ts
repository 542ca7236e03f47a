// A circuit's sums as operations on the tape. Their dense arithmetic is the kernel's matrix product.
import { sumOfProducts } from "../../../neural/arithmetic.js";
import type { Tensor } from "../../../neural/tape.js";

/** No share is smaller than the exp of this, so no sum is ever 0. */
const LEAST_LOG_SHARE = -200;

/** A softmax down each column, within each run of rows. By default all the rows are one run. */
export function softmaxDown(logits: Tensor, runs: readonly number[] = [logits.value.rows]): Tensor {
  const { rows, columns } = logits.value;
  function eachRun(visit: (first: number, end: number) => void): void {
    let start = 0;
    for (const length of runs) {
      for (let column = 0; column < columns; column++) visit(start + column, start + length * columns);
      start += length * columns;
    }
  }
  return logits.tape.record({
    inputs: [logits],
    shape: [rows, columns],
    forward({ numbers: ys }) {
      const xs = logits.value.numbers;
      eachRun((first, end) => {
        let [top, total] = [-Infinity, 0];
        for (let at = first; at < end; at += columns) top = Math.max(top, xs[at]);
        for (let at = first; at < end; at += columns) {
          ys[at] = Math.exp(Math.max(xs[at] - top, LEAST_LOG_SHARE));
          total += ys[at];
        }
        for (let at = first; at < end; at += columns) ys[at] /= total;
      });
    },
    backward({ numbers: from }, { numbers: ys }) {
      const into = logits.gradient?.numbers;
      if (!into) return;
      eachRun((first, end) => {
        let mean = 0;
        for (let at = first; at < end; at += columns) mean += ys[at] * from[at];
        for (let at = first; at < end; at += columns) into[at] += ys[at] * (from[at] - mean);
      });
    },
  });
}

/** A layer of sums after an upward pass. A child's posterior is its value times its weight, over the unit's total. */
export interface Mixed {
  /** The logs of the children's values, and those values over the largest in their row. */
  readonly childLogs: Tensor;
  readonly children: Tensor;
  /** A row for each child, and a column for each unit. */
  readonly weights: Tensor;
  readonly totals: Tensor;
  readonly logs: Tensor;
}

export function mix(childLogs: Tensor, weights: Tensor, semiring: "sum" | "max"): Mixed {
  const tops = new Float64Array(childLogs.value.rows).fill(-Infinity);
  const children = belowTops(childLogs, tops);
  const totals = sumOfProducts([[children, weights]]);
  const logs = logsAbove(semiring === "sum" ? totals : largestProducts(children, weights), tops);
  return { childLogs, children, weights, totals, logs };
}

/** Finds each row's largest log. It is added back later, so it needs no gradient. */
function belowTops(logs: Tensor, tops: Float64Array): Tensor {
  const { rows, columns } = logs.value;
  return logs.tape.record({
    inputs: [logs],
    shape: [rows, columns],
    forward({ numbers: ys }) {
      const xs = logs.value.numbers;
      for (let row = 0, first = 0; row < rows; row++, first += columns) {
        for (let at = first; at < first + columns; at++) if (xs[at] > tops[row]) tops[row] = xs[at];
        // Subnormal numbers would slow the kernel down.
        for (let at = first; at < first + columns; at++) {
          const gap = xs[at] - tops[row];
          ys[at] = gap < 2 * LEAST_LOG_SHARE ? 0 : Math.exp(gap);
        }
      }
    },
    backward({ numbers: from }, { numbers: ys }) {
      const into = logs.gradient?.numbers;
      for (let at = 0; into && at < into.length; at++) into[at] += from[at] * ys[at];
    },
  });
}

function logsAbove(values: Tensor, tops: Float64Array): Tensor {
  const { rows, columns } = values.value;
  return values.tape.record({
    inputs: [values],
    shape: [rows, columns],
    forward({ numbers: ys }) {
      const xs = values.value.numbers;
      for (let row = 0, at = 0; row < rows; row++) {
        for (let i = 0; i < columns; i++, at++) ys[at] = Math.log(xs[at]) + tops[row];
      }
    },
    backward({ numbers: from }) {
      const [into, xs] = [values.gradient?.numbers, values.value.numbers];
      for (let at = 0; into && at < into.length; at++) into[at] += from[at] / xs[at];
    },
  });
}

/** A matrix product with the maximum in place of the sum. */
function largestProducts(values: Tensor, weights: Tensor): Tensor {
  const [{ rows }, { rows: count, columns: units }] = [values.value, weights.value];
  const winners = new Int32Array(rows * units);
  return values.tape.record({
    inputs: [values, weights],
    shape: [rows, units],
    forward({ numbers: ys }) {
      const [xs, ws] = [values.value.numbers, weights.value.numbers];
      for (let row = 0; row < rows; row++) {
        for (let child = 0; child < count; child++) {
          const x = xs[row * count + child];
          for (let unit = 0, at = row * units; unit < units; unit++, at++) {
            const term = x * ws[child * units + unit];
            if (term <= ys[at]) continue;
            ys[at] = term;
            winners[at] = child;
          }
        }
      }
    },
    backward({ numbers: from }) {
      const [xs, ws] = [values.value.numbers, weights.value.numbers];
      const [byValue, byWeight] = [values.gradient?.numbers, weights.gradient?.numbers];
      for (let at = 0; at < from.length; at++) {
        const [x, w] = [Math.floor(at / units) * count + winners[at], winners[at] * units + (at % units)];
        if (byValue) byValue[x] += from[at] * ws[w];
        if (byWeight) byWeight[w] += from[at] * xs[x];
      }
    },
  });
}
