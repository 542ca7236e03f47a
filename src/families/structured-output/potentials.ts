// What the network predicts for one row: a directed graph of kernel mixtures (Lehrmann and Sigal, 2017, Eqs. 1-4).
import { toShares } from "../../numeric/log-space.js";
import type { Random } from "../../numeric/random.js";
import type { KernelShape } from "./kernel-shapes.js";

/** Its nodes are the outputs, numbered from 0. */
export interface OutputGraph {
  readonly parents: readonly (readonly number[])[];
  /** Parents before their children. */
  readonly order: readonly number[];
}

/**
 * A mixture over some axes: a node's parents in the graph's order, and last the node. Neighbours need not agree on
 * the axis that they share, so only its conditional counts.
 */
export interface Potential {
  readonly shape: KernelShape;
  /** One for each kernel. They need not be normalised, and some may be -Infinity. */
  readonly logWeights: Float64Array;
  /** Kernel j's on axis a is at `a * kernels + j`. */
  readonly centres: Float64Array;
  /** Laid out as the centres. */
  readonly bandwidths: Float64Array;
  /**
   * Absent if bandwidths are diagonal. Kernel j's centre on axis a moves by the slope at `slopeRow(a, c) * kernels + j`
   * for each unit that an earlier axis c lies from its own. That is the Cholesky form of the inverse bandwidth.
   */
  readonly slopes?: Float64Array;
}

/** A distribution of one number. */
export interface KernelMixture {
  readonly shape: KernelShape;
  /** They add up to 1. */
  readonly weights: Float64Array;
  readonly centres: Float64Array;
  readonly bandwidths: Float64Array;
}

/** p(outputs | one row's inputs), in the columns' own units. */
export interface Prediction {
  readonly graph: OutputGraph;
  /** By node. */
  readonly potentials: readonly Potential[];
}

export function slopeRow(axis: number, earlier: number): number {
  return (axis * (axis - 1)) / 2 + earlier;
}

/** Where a kernel is centred on an axis, given the values of the axes before it. */
function centreGiven(potential: Potential, axis: number, kernel: number, values: ArrayLike<number>): number {
  const { logWeights, centres, slopes } = potential;
  const kernels = logWeights.length;
  let centre = centres[axis * kernels + kernel];
  for (let c = 0; slopes && c < axis; c++) {
    centre += slopes[slopeRow(axis, c) * kernels + kernel] * (values[c] - centres[c * kernels + kernel]);
  }
  return centre;
}

/** Further out than this, a square would overflow and leave no kernel with any weight. */
const FARTHEST = 1e100;

/** The node's distribution, given a value for each of its parents. */
export function conditionOn(potential: Potential, parentValues: ArrayLike<number>): KernelMixture {
  const { shape, logWeights, bandwidths } = potential;
  const [kernels, own] = [logWeights.length, parentValues.length];
  const weights = logWeights.slice();
  const centres = new Float64Array(kernels);
  for (let j = 0; j < kernels; j++) {
    for (let axis = 0; axis < own; axis++) {
      const bandwidth = bandwidths[axis * kernels + j];
      const u = (parentValues[axis] - centreGiven(potential, axis, j, parentValues)) / bandwidth;
      weights[j] += shape.logDensity(Math.abs(u) < FARTHEST ? u : FARTHEST) - Math.log(bandwidth);
    }
    centres[j] = centreGiven(potential, own, j, parentValues);
  }
  toShares(weights);
  return { shape, weights, centres, bandwidths: bandwidths.subarray(own * kernels, (own + 1) * kernels) };
}

export function logDensityAt({ shape, weights, centres, bandwidths }: KernelMixture, value: number): number {
  // `logSumExp` in one pass with no array, since every engine spends its time here.
  let [high, total] = [-Infinity, 0];
  for (let j = 0; j < weights.length; j++) {
    const log = Math.log(weights[j] / bandwidths[j]) + shape.logDensity((value - centres[j]) / bandwidths[j]);
    if (log > high) {
      total = total * Math.exp(high - log) + 1;
      high = log;
    } else if (log > -Infinity) total += Math.exp(log - high);
  }
  return high + Math.log(total);
}

export function drawValue({ shape, weights, centres, bandwidths }: KernelMixture, random: Random): number {
  const kernel = random.pick(weights);
  return centres[kernel] + bandwidths[kernel] * shape.draw(random);
}

/** A node's distribution, given its parents' values among those of all the outputs. */
export function conditionalOf({ graph, potentials }: Prediction, node: number, outputs: ArrayLike<number>) {
  return conditionOn(
    potentials[node],
    graph.parents[node].map((parent) => outputs[parent]),
  );
}

/** log p(output | its parents, inputs) for each output. Their sum is the joint log-density. */
export function logDensities(prediction: Prediction, outputs: ArrayLike<number>): Float64Array {
  return Float64Array.from(prediction.potentials, (_, node) =>
    logDensityAt(conditionalOf(prediction, node, outputs), outputs[node]),
  );
}

/** An ancestral draw. Outputs that are not NaN in `given` are kept, which is conditioning if their parents are given too. */
export function drawOutputs(prediction: Prediction, random: Random, given?: Float64Array): Float64Array {
  const outputs = given?.slice() ?? new Float64Array(prediction.potentials.length).fill(NaN);
  for (const node of prediction.graph.order) {
    if (Number.isNaN(outputs[node])) outputs[node] = drawValue(conditionalOf(prediction, node, outputs), random);
  }
  return outputs;
}
