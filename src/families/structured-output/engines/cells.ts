// Quadrature points for one output. Bandwidths differ a hundredfold within a mixture, so even spacing would not do.
import type { Interval } from "../../../data/evidence/region.js";
import { clamp, normalise } from "../../../numeric/arrays.js";
import type { KernelMixture } from "../potentials.js";
import { type Belief, outOfReach } from "./posterior.js";

/** Rising values, each with the log of its weight in an integral over the output. */
export interface Points {
  readonly values: Float64Array;
  readonly logMeasures: Float64Array;
  /** For a grid: value t stands for the cell from edge t to edge t + 1. */
  readonly edges?: Float64Array;
}

export type Cells = Required<Points>;

/** An interval that asks for a share of the points. */
interface Box extends Interval {
  readonly share: number;
}

/** The two-point Gauss rule has its nodes this share of an interval from either end. */
export const GAUSS_NODE = 0.5 - Math.sqrt(1 / 12);
/** A belief with more mass than this in an outermost cell may go on beyond it. */
const SPILL = 1e-6;

/** One component for each kernel, with the weight, mean and deviation of all that stem from it. */
export function byKernel({ mixture, kernels }: Belief): KernelMixture {
  if (mixture.weights.length === kernels) return mixture;
  const [weights, centres, variances] = [0, 1, 2].map(() => new Float64Array(kernels));
  for (const [c, weight] of mixture.weights.entries()) {
    if (weight === 0) continue;
    const j = c % kernels;
    const offset = mixture.centres[c] - centres[j];
    weights[j] += weight;
    const share = weight / weights[j];
    centres[j] += share * offset;
    variances[j] += share * (mixture.bandwidths[c] ** 2 + (1 - share) * offset ** 2 - variances[j]);
  }
  return { shape: mixture.shape, weights, centres, bandwidths: variances.map((v) => Math.sqrt(v) || 1) };
}

/** Cells that give each box its share, in pairs that hold the nodes of a Gauss rule. */
function cellsOver(boxes: readonly Box[], count: number): Cells {
  if (boxes.length === 0) throw outOfReach();
  const knots = Float64Array.from(new Set(boxes.flatMap(({ low, high }) => [low, high]))).sort();
  const positions = new Map(Array.from(knots, (knot, k) => [knot, k]));
  const shares = new Float64Array(knots.length - 1);
  for (const { low, high, share } of boxes) {
    for (let k = positions.get(low) ?? 0; knots[k] < high; k++) {
      shares[k] += (share * (knots[k + 1] - knots[k])) / (high - low);
    }
  }
  normalise(shares);
  const pairs = Math.ceil(count / 2);
  const edges = new Float64Array(2 * pairs + 1).fill(knots[0]);
  const values = new Float64Array(2 * pairs);
  const logMeasures = new Float64Array(2 * pairs);
  for (let pair = 1, k = 0, before = 0; pair <= pairs; pair++) {
    while (k < shares.length - 1 && before + shares[k] < pair / pairs) before += shares[k++];
    const along = pair === pairs ? 1 : clamp((pair / pairs - before) / shares[k], 0, 1);
    const [from, to] = [edges[2 * pair - 2], knots[k] + along * (knots[k + 1] - knots[k])];
    edges.set([(from + to) / 2, to], 2 * pair - 1);
    values.set([from + GAUSS_NODE * (to - from), to - GAUSS_NODE * (to - from)], 2 * pair - 2);
    logMeasures.fill(Math.log((to - from) / 2), 2 * pair - 2, 2 * pair);
  }
  return { values, logMeasures, edges };
}

function within(boxes: readonly Box[], { low, high }: Interval): Box[] {
  return boxes
    .map((box) => ({ share: box.share, low: Math.max(box.low, low), high: Math.min(box.high, high) }))
    .filter((box) => box.low < box.high && box.share > 0);
}

/** Cells for a belief's mixture. Light kernels get more than their weight, since findings may favour them. */
export function cellsFor(belief: Belief, interval: Interval, count: number): Cells {
  const { shape, weights, centres, bandwidths } = byKernel(belief);
  const boxes: Box[] = [];
  let widest = 0;
  for (const [j, weight] of weights.entries()) {
    if (weight === 0) continue;
    // A kernel that is narrower than its centre's rounding would have no box.
    const width = Math.max(bandwidths[j], 1e-12 * Math.abs(centres[j]));
    widest = Math.max(widest, width);
    for (const reach of [3 * width, shape.reach * width]) {
      boxes.push({ low: centres[j] - reach, high: centres[j] + reach, share: Math.cbrt(weight) + 1e-3 });
    }
  }
  // The interval may lie beyond every kernel's reach, and then its mass is at its nearer end.
  for (const end of [interval.low, interval.high].filter(Number.isFinite)) {
    const reach = Math.max(3 * widest, 1e-9 * Math.abs(end));
    boxes.push({ low: end - reach, high: end + reach, share: 0.05 });
  }
  return cellsOver(within(boxes, interval), count);
}

/** Which of the two ends cut off some of the mass. */
export function cutsOffMass({ edges }: Cells, shares: Float64Array, { low, high }: Interval): [boolean, boolean] {
  const last = shares.length - 1;
  const slack = 1e-9 * (edges[last + 1] - edges[0]);
  return [shares[0] > SPILL && edges[0] > low + slack, shares[last] > SPILL && edges[last + 1] < high - slack];
}

/** As many cells again, drawn towards where these found the mass, and reaching further where it spills. */
export function refined(cells: Cells, shares: Float64Array, interval: Interval): Cells {
  const { edges } = cells;
  const count = shares.length;
  // A peak may hide between two points, so a cell borrows from its neighbours.
  const pull = shares.map((share, t) => Math.cbrt(Math.max(share, shares[t - 1] ?? 0, shares[t + 1] ?? 0)));
  normalise(pull);
  const boxes = Array.from(pull, (share, t) => ({ low: edges[t], high: edges[t + 1], share: share + 0.3 / count }));
  const [first, last] = [edges[0], edges[count]];
  const [below, above] = cutsOffMass(cells, shares, interval);
  if (below) boxes.push({ low: 2 * first - last, high: first, share: 0.5 });
  if (above) boxes.push({ low: last, high: 2 * last - first, share: 0.5 });
  return cellsOver(within(boxes, interval), count);
}
