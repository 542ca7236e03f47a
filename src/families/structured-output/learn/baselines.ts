// The two baselines without a network (Sec. 5.2). Each is a joint density of inputs and outputs, whose conditional is
// a joint mixture that is linear in the inputs.
import { layersOf, type Mlp } from "../../../neural/mlp.js";
import { Tape } from "../../../neural/tape.js";
import { dot, indices } from "../../../numeric/arrays.js";
import { type Inputs, inputBatch } from "../../../predict/supervised/network-inputs.js";
import type { Layout } from "../layout.js";
import { slopeRow } from "../potentials.js";
import type { Examples } from "./examples.js";

/** Keeps columns that repeat each other solvable. */
const RIDGE = 1e-6;
const MOST_CELLS = 2e7;

function blankMlp({ width }: Layout, { means }: Inputs) {
  const parameters = new Float64Array((means.length + 1) * width);
  const mlp: Mlp = { widths: [means.length, width], activation: "relu", parameters };
  return { mlp, ...layersOf(mlp)[0] };
}

/** The first rows, each as its scaled inputs and then its outputs. */
function pointsOf(inputs: Inputs, examples: Examples, rows: number): Float64Array[] {
  const [width, count] = [inputs.means.length, examples.steps.length];
  const { numbers } = inputBatch(new Tape(), inputs, examples, indices(rows)).value;
  return Array.from({ length: rows }, (_, row) => {
    const point = new Float64Array(width + count);
    point.set(numbers.subarray(row * width, (row + 1) * width));
    point.set(examples.targets.subarray(row * count, (row + 1) * count), width);
    return point;
  });
}

/** The sweep operator (Goodnight, 1979): afterwards row `pivot` holds the coefficients of the others' regressions. */
function sweep(moments: Float64Array[], pivot: number): void {
  const own = moments[pivot];
  const scale = own[pivot];
  for (let i = pivot; i < own.length; i++) own[i] /= scale;
  for (const row of moments) {
    const factor = row[pivot];
    if (row !== own) for (let i = pivot; i < own.length; i++) row[i] -= factor * own[i];
  }
}

/** The Gaussian of greatest likelihood, on as many rows as `carryOn` allows. */
export function gaussianMlp(layout: Layout, inputs: Inputs, examples: Examples, carryOn: () => boolean): Mlp {
  const { mlp, weights, biases } = blankMlp(layout, inputs);
  const { head } = layout.factors[0];
  // A constant comes first, then the inputs, then the outputs.
  const first = 1 + inputs.means.length;
  const size = first + layout.outputs.length;
  const moments = Array.from({ length: size }, () => new Float64Array(size));
  const point = new Float64Array(size).fill(1);
  let rows = 0;
  for (const own of pointsOf(inputs, examples, Math.min(examples.rows, Math.ceil(MOST_CELLS / size)))) {
    point.set(own, 1);
    for (let a = 0; a < size; a++) for (let b = 0; b < size; b++) moments[a][b] += point[a] * point[b];
    if (++rows % 256 === 0 && !carryOn()) break;
  }
  for (let a = 0; a < size; a++) moments[a][a] += rows * (RIDGE + (examples.steps[a - first] ?? 0) ** 2 / 12);

  for (let pivot = 0; pivot < first; pivot++) {
    carryOn();
    sweep(moments, pivot);
  }
  for (const node of layout.outputs.keys()) {
    biases[head.centresAt + node] = moments[0][first + node];
    for (let a = 1; a < first; a++) weights[(a - 1) * head.width + head.centresAt + node] = moments[a][first + node];
  }
  for (const [node, { floor }] of layout.outputs.entries()) {
    const own = first + node;
    biases[head.bandwidthsAt + node] = logAbove(Math.sqrt(moments[own][own] / rows), floor);
    for (let c = 0; c < node; c++) biases[head.slopesAt + slopeRow(node, c)] = moments[first + c][own];
    sweep(moments, own);
  }
  return mlp;
}

/** What a head reads as this bandwidth, or as its floor. */
function logAbove(bandwidth: number, floor: number): number {
  return Math.log(bandwidth > floor ? bandwidth - floor : 1e-9 * floor);
}

/** A Gaussian kernel on each of the first rows, with Scott's bandwidths. */
export function kernelEstimateMlp(layout: Layout, inputs: Inputs, examples: Examples): Mlp {
  const { mlp, weights, biases } = blankMlp(layout, inputs);
  const { head } = layout.factors[0];
  const { kernels } = layout.design;
  const width = inputs.means.length;
  const points = pointsOf(inputs, examples, kernels);
  const bandwidth = kernels ** (-1 / (points[0].length + 4));
  for (const [j, point] of points.entries()) {
    // Of -|x - own|^2 / 2h^2, the part that is the same for every kernel cancels in the softmax.
    const own = point.subarray(0, width);
    biases[j] = -dot(own, own) / (2 * bandwidth ** 2);
    for (const [input, x] of own.entries()) weights[input * head.width + j] = x / bandwidth ** 2;
    for (const [node, { floor }] of layout.outputs.entries()) {
      biases[head.centresAt + node * kernels + j] = point[width + node];
      biases[head.bandwidthsAt + node * kernels + j] = logAbove(bandwidth, floor);
    }
  }
  return mlp;
}
