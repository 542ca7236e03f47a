// Differentiable sampling at a layer of sums (Section 3.2, Algorithm 3). A selection has a 1 at the unit that a row
// reaches, if any. Its gradient at each unit is then what the objective would gain from the leaves below that unit.
import type { Tensor } from "../../../neural/tape.js";
import { argMax, normalise } from "../../../numeric/arrays.js";
import type { Random } from "../../../numeric/random.js";
import type { Mixed } from "./layers.js";

export type Estimator = "simple" | "gumbel-softmax" | "none";

export interface Chooser {
  readonly estimator: Estimator;
  /** Each row's stream. Without it, the likeliest child is taken. */
  readonly randomOf?: (row: number) => Random;
}

/** The selection of children that follows from a selection of units. */
export function choose({ childLogs, children, weights, totals }: Mixed, units: Tensor, chooser: Chooser): Tensor {
  const { estimator, randomOf } = chooser;
  const { tape } = units;
  const [{ rows, columns: width }, count] = [units.value, children.value.columns];
  const [reached, chosen] = [new Int32Array(rows), new Int32Array(rows)];
  /** What each row's choice stands in for, going backward: the posterior, or for Gumbel-softmax the perturbed one. */
  const soft = new Float64Array(rows * count);
  const scratch = units.gradient && [count, width].map((columns) => tape.constant(rows, columns, () => {}).value);

  function pick(shares: Float64Array, random?: Random): number {
    // Adding Gumbel noise to a log is dividing by an exponential variable.
    const isPerturbed = random && estimator === "gumbel-softmax";
    if (isPerturbed) for (let child = 0; child < count; child++) shares[child] /= random.gamma(1) + 1e-100;
    normalise(shares);
    return random && !isPerturbed ? random.pick(shares) : argMax(shares);
  }

  /**
   * The paper draws at every unit, and reads the gain of one that was not reached from its own draw. This takes the
   * mean over that draw instead, which is one matrix product and has less variance.
   */
  function passUp(gains: Float64Array): void {
    if (!scratch || !units.gradient) return;
    const [weighted, sums] = scratch;
    const [out, xs] = [weighted.numbers, children.value.numbers];
    for (let at = 0; at < out.length; at++) out[at] = gains[at] * xs[at];
    sums.addProduct(weighted, weights.value);
    const [into, above, below] = [units.gradient.numbers, sums.numbers, totals.value.numbers];
    for (let row = 0, at = 0; row < rows; row++) {
      for (let unit = 0; unit < width; unit++, at++) {
        into[at] += unit === reached[row] ? gains[row * count + chosen[row]] : above[at] / below[at];
      }
    }
  }

  return tape.record({
    inputs: estimator === "none" ? [] : [childLogs, weights, units],
    shape: [rows, count],
    forward({ numbers: out }) {
      const [selected, xs, ws] = [units.value.numbers, children.value.numbers, weights.value.numbers];
      for (let row = 0, first = 0; row < rows; row++, first += count) {
        let unit = width - 1;
        while (unit >= 0 && selected[row * width + unit] === 0) unit--;
        reached[row] = unit;
        if (unit < 0) continue;
        for (let child = 0; child < count; child++) soft[first + child] = xs[first + child] * ws[child * width + unit];
        chosen[row] = pick(soft.subarray(first, first + count), randomOf?.(row));
        out[first + chosen[row]] = 1;
      }
    },
    backward({ numbers: gains }) {
      passUp(gains);
      const [byLog, byWeight, ws] = [childLogs.gradient?.numbers, weights.gradient?.numbers, weights.value.numbers];
      for (let row = 0, first = 0; row < rows; row++, first += count) {
        if (reached[row] < 0) continue;
        let mean = 0;
        for (let at = first; at < first + count; at++) mean += soft[at] * gains[at];
        for (let at = first, edge = reached[row]; at < first + count; at++, edge += width) {
          const slope = soft[at] * (gains[at] - mean);
          if (byLog) byLog[at] += slope;
          if (byWeight) byWeight[edge] += slope / ws[edge];
        }
      }
    },
  });
}
