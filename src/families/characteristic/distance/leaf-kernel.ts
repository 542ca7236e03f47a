// The mean of exp(-scale² |x - y|² / 2) over a draw from each of two leaves, with every column in its own unit.
import { bellsOf } from "../../../circuit/leaves/gaussian.js";
import type { Joint, Leaf } from "../../../circuit/leaves/leaf.js";
import { densityOf } from "../../../numeric/normal/multinormal.js";
import { gaussLegendre } from "../../../numeric/quadrature.js";
import { ONE } from "../expectation.js";
import { massesOf } from "../wave.js";
import type { Axis } from "./comparison.js";

/** In terms of a sum over atoms. One value of a characteristic function counts as `EVALUATION` of them. */
const MOST_WORK = 20_000_000;
const EVALUATION = 30;
/** The normal density of frequencies is negligible beyond this many deviations. */
const REACH = 7.5;
const TOLERANCE = 1e-12;
/** The first panels shrink towards 0, where a wide leaf has all its weight and a stable one has a cusp. */
const GRADED_PANELS = 14;
const rule = gaussLegendre(10);

export interface SideLeaf {
  readonly side: number;
  readonly leaf: Leaf;
  readonly unit: number;
  readonly isWhole: boolean;
}

/** A plain normal leaf is a joint Gaussian of one column. */
function normalOf({ leaf, unit }: SideLeaf): Joint | undefined {
  const bell = bellsOf(leaf)?.[unit];
  if (!bell || bell.whole || bell.low > -Infinity || bell.high < Infinity) return leaf.joint;
  return { columns: [leaf.column], mean: Float64Array.of(bell.mean), covariance: Float64Array.of(bell.std ** 2) };
}

/** The leaf's marginal of one column as a mixture of normals with one variance, which is 0 for atoms. */
function termsOf(own: SideLeaf, column: number) {
  const { atoms } = own.leaf;
  if (atoms) return { means: atoms, weights: massesOf(own.leaf, own.unit), variance: 0 };
  const normal = normalOf(own);
  if (!normal) return undefined;
  const i = normal.columns.indexOf(column);
  return { means: [normal.mean[i]], weights: [1], variance: normal.covariance[i * (normal.columns.length + 1)] };
}

export class LeafKernel {
  private work = 0;
  /** For each side, the axis of each of its columns. */
  private readonly axisOf: readonly ReadonlyMap<number, Axis>[];

  constructor(
    axes: readonly Axis[],
    private readonly scale: number,
  ) {
    this.axisOf = [0, 1].map((side) => new Map(axes.map((axis) => [axis.positions[side], axis])));
  }

  /** Over the compared columns that both have. Nothing once the work is spent. */
  between(a: SideLeaf, b: SideLeaf): number | undefined {
    const [own, theirs] = [a, b].map(({ side, leaf }) =>
      (leaf.joint?.columns ?? [leaf.column]).flatMap((column) => this.axisOf[side].get(column) ?? []),
    );
    const axes = own.filter((axis) => theirs.includes(axis));
    const [{ labels }] = axes;
    let mean: number;
    if (a.leaf.joint && b.leaf.joint) mean = this.ofJoints([a.leaf.joint, b.leaf.joint], [a.side, b.side], axes);
    else mean = labels ? this.ofCategories(a, b, labels) : this.ofNumbers(a, b, axes[0]);
    return this.work > MOST_WORK || Number.isNaN(mean) ? undefined : mean;
  }

  private ofCategories(a: SideLeaf, b: SideLeaf, { count, places }: NonNullable<Axis["labels"]>): number {
    const [own, theirs] = [a, b].map(({ side, leaf, unit }) => {
      const byLabel = new Float64Array(count);
      for (const [i, mass] of massesOf(leaf, unit).entries()) byLabel[places[side][leaf.atoms?.[i] ?? i]] += mass;
      return byLabel;
    });
    this.work += 4 * count;
    const apart = Math.exp(-(this.scale ** 2) / 2);
    return apart + (1 - apart) * own.reduce((alike, mass, label) => alike + mass * theirs[label], 0);
  }

  /** The kernel is a normal density but for a constant, so its mean is one too, with the covariances added. */
  private ofJoints(joints: readonly Joint[], sides: readonly number[], axes: readonly Axis[]): number {
    const size = axes.length;
    const mean = new Float64Array(size);
    const covariance = new Float64Array(size * size).map((_, at) => Number(at % (size + 1) === 0));
    const rates = axes.map(({ unit }) => this.scale / unit);
    joints.forEach((joint, which) => {
      const places = axes.map(({ positions }) => joint.columns.indexOf(positions[sides[which]]));
      places.forEach((row, i) => {
        mean[i] += (which === 0 ? 1 : -1) * joint.mean[row];
        for (const [j, column] of places.entries()) {
          covariance[i * size + j] += rates[i] * rates[j] * joint.covariance[row * joint.columns.length + column];
        }
      });
    });
    this.work += EVALUATION * size ** 2;
    const logDensity = densityOf({ mean: mean.map((gap, i) => gap * rates[i]), covariance })(new Float64Array(size));
    return Math.exp(logDensity) * (2 * Math.PI) ** (size / 2);
  }

  private ofNumbers(a: SideLeaf, b: SideLeaf, { positions, unit }: Axis): number {
    const rate = this.scale / unit;
    const [own, theirs] = [a, b].map((leaf) => termsOf(leaf, positions[leaf.side]));
    if (!own || !theirs) return this.byQuadrature(a, b, positions, rate);
    this.work += own.means.length * theirs.means.length;
    const variance = 1 + rate ** 2 * (own.variance + theirs.variance);
    let total = 0;
    for (let i = 0; i < own.means.length && this.work <= MOST_WORK; i++) {
      for (let j = 0; j < theirs.means.length; j++) {
        const gap = rate * (own.means[i] - theirs.means[j]);
        total += own.weights[i] * theirs.weights[j] * Math.exp(-(gap * gap) / (2 * variance));
      }
    }
    return total / Math.sqrt(variance);
  }

  /** The integral of one characteristic function times the other's conjugate, under the density of frequencies. */
  private byQuadrature(a: SideLeaf, b: SideLeaf, positions: readonly number[], rate: number): number {
    const [own, theirs] = [a, b].map((one) => {
      const terms = one.leaf.joint && termsOf(one, positions[one.side]);
      if (!terms) return (t: number) => one.leaf.characteristic?.(one.unit, t) ?? ONE;
      return (t: number) =>
        [Math.cos, Math.sin].map((f) => f(t * terms.means[0]) * Math.exp((-terms.variance * t * t) / 2));
    });
    // On whole numbers both functions repeat every 2π, so the density is wrapped round one period.
    const isWrapped = a.isWhole && b.isWhole && REACH * rate > Math.PI;
    function density(t: number): number {
      if (!isWrapped) return (Math.sqrt(2 / Math.PI) / rate) * Math.exp(-((t / rate) ** 2) / 2);
      let total = 1;
      for (let k = 1; k * rate < REACH; k++) total += 2 * Math.exp(-((k * rate) ** 2) / 2) * Math.cos(k * t);
      return total / Math.PI;
    }
    const cost = 2 * EVALUATION + (a.leaf.atoms?.length ?? 0) + (b.leaf.atoms?.length ?? 0);
    const panel = (from: number, to: number) => {
      this.work += cost * rule.nodes.length;
      return rule.nodes.reduce((total, node, i) => {
        const t = from + (to - from) * node;
        const [x, y] = [own(t), theirs(t)];
        return total + (to - from) * rule.weights[i] * density(t) * (x[0] * y[0] + x[1] * y[1]);
      }, 0);
    };
    const refined = (from: number, to: number, whole: number): number => {
      const middle = (from + to) / 2;
      const [left, right] = [panel(from, middle), panel(middle, to)];
      if (!(Math.abs(left + right - whole) > TOLERANCE) || this.work > MOST_WORK) return left + right;
      return refined(from, middle, left) + refined(middle, to, right);
    };
    let total = 0;
    for (let i = 1, to = isWrapped ? Math.PI : REACH * rate; i <= GRADED_PANELS; i++, to /= 4) {
      const from = i < GRADED_PANELS ? to / 4 : 0;
      total += refined(from, to, panel(from, to));
    }
    return total;
  }
}
