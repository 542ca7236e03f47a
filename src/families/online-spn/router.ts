// Algorithm 1 of Hsu, Kalra and Poupart (2017): each row goes down the child of every sum that likes it best.
import { MOST_JOINT_COLUMNS } from "../../circuit/leaves/joint-gaussian.js";
import { indices, sum } from "../../numeric/arrays.js";
import { logArea } from "../../numeric/normal/bell.js";
import { factorise } from "../../numeric/normal/multinormal.js";
import { LOG_ROOT_TWO_PI } from "../../numeric/special/gamma.js";
import { type Axis, bellOf, covarianceOf } from "./leaf-shapes.js";
import { SCREENED, Screen } from "./screen.js";
import { type Product, weightsOf } from "./tree.js";

/** A component that falls this many nats behind is not worked out to the end. */
const NEGLIGIBLE_NATS = 12;
/** Only the impossible may have log 0, and a row's worst score must leave room to add others. */
const LOWEST_LOG = -1e290;
/** Components this close count as tied, so that rounding, and with it the units, does not choose between them. */
const TIE = 1e-6;
/** A component whose outline is this many nats behind the best one is not asked about a row. */
const CONTENDING_NATS = 3;
const whitened = new Float64Array(MOST_JOINT_COLUMNS);
const observed = new Int32Array(MOST_JOINT_COLUMNS);
const block = new Array<number>(MOST_JOINT_COLUMNS ** 2).fill(0);

/** A product's parameters as they stood at the start of a batch, laid out for scoring rows. */
export class ProductRouter {
  readonly sums: SumRouter[];
  /** The log density is nowhere above this. */
  readonly ceiling: number;
  /** For each leaf its size and then its columns. */
  private readonly layout: number[] = [];
  /** For each column in that order: its mean, then its row of the Cholesky factor with the diagonal inverted. */
  private readonly numbers: number[] = [];
  private readonly logPeaks: number[] = [];
  /** Of the joint leaves, by the leaf's place, for rows with gaps. */
  private readonly covariances: number[][] = [];

  constructor(
    readonly product: Product,
    axes: readonly Axis[],
    readonly siblings?: Product[],
  ) {
    for (const leaf of product.leaves) {
      this.layout.push(leaf.length, ...leaf);
      this.logPeaks.push(leaf.length === 1 ? this.addSingle(leaf[0], axes[leaf[0]]) : this.addJoint(leaf, axes));
    }
    this.sums = product.sums.map((sum) => new SumRouter(sum, axes));
    this.ceiling = this.sums.reduce((log, sum) => log + sum.ceiling, sum(this.logPeaks));
  }

  private addSingle(column: number, axis: Axis): number {
    const bell = bellOf(this.product, column, axis);
    this.numbers.push(bell.mean, 1 / bell.std);
    const isPlain = !bell.whole && bell.low === -Infinity && bell.high === Infinity;
    return isPlain ? -Math.log(bell.std) - LOG_ROOT_TWO_PI : -logArea(bell);
  }

  private addJoint(leaf: readonly number[], axes: readonly Axis[]): number {
    const { moments, scope } = this.product;
    const factor = covarianceOf(this.product, leaf, axes);
    this.covariances[this.logPeaks.length] = factor.slice();
    factorise(factor, leaf.length);
    let logPeak = 0;
    leaf.forEach((column, i) => {
      this.numbers.push(moments.means[scope.indexOf(column)]);
      for (let j = 0; j < i; j++) this.numbers.push(factor[i * leaf.length + j]);
      this.numbers.push(1 / factor[i * leaf.length + i]);
      logPeak -= Math.log(factor[i * leaf.length + i]) + LOG_ROOT_TWO_PI;
    });
    return logPeak;
  }

  addTo(screen: Screen, component: number): void {
    let next = 0;
    for (const leaf of this.product.leaves) {
      screen.addLeaf(component, leaf, this.numbers, next);
      next += (leaf.length * (leaf.length + 3)) / 2;
    }
  }

  /** The log density of a row with no gaps. Once it is known to be below `least`, any value below that will do. */
  score(row: Float64Array, least: number): number {
    const { layout, numbers, sums } = this;
    let log = this.ceiling;
    for (let at = 0, next = 0; at < layout.length && log >= least; ) {
      const size = layout[at++];
      for (let i = 0; i < size; i++) {
        let z = row[layout[at++]] - numbers[next++];
        for (let j = 0; j < i; j++) z -= numbers[next++] * whitened[j];
        z *= numbers[next++];
        whitened[i] = z;
        log -= 0.5 * z * z;
      }
    }
    for (let i = 0; i < sums.length && log >= least; i++) {
      log -= sums[i].ceiling;
      log += sums[i].score(row, least - log);
    }
    return Math.max(log, LOWEST_LOG);
  }

  /** Names the winners for a row with no gaps, without working out its density. */
  route(row: Float64Array): void {
    for (const sum of this.sums) sum.route(row);
  }

  /** The same as `score`, with the row's gaps summed out. */
  scoreWithGaps(row: Float64Array): number {
    const { layout, numbers } = this;
    let log = 0;
    for (let at = 0, next = 0, leaf = 0; at < layout.length; leaf++) {
      const size = layout[at++];
      if (size > 1) log += this.scoreJointWithGaps(row, this.covariances[leaf], size, at, next);
      else if (!Number.isNaN(row[layout[at]]))
        log += this.logPeaks[leaf] - 0.5 * ((row[layout[at]] - numbers[next]) * numbers[next + 1]) ** 2;
      at += size;
      next += (size * (size + 3)) / 2;
    }
    for (const sum of this.sums) log += sum.scoreWithGaps(row);
    return Math.max(log, LOWEST_LOG);
  }

  private scoreJointWithGaps(
    row: Float64Array,
    covariance: readonly number[],
    size: number,
    at: number,
    next: number,
  ): number {
    let count = 0;
    for (let i = 0; i < size; next += 2 + i++) {
      whitened[count] = row[this.layout[at + i]] - this.numbers[next];
      if (!Number.isNaN(whitened[count])) observed[count++] = i;
    }
    for (let i = 0; i < count; i++)
      for (let j = 0; j <= i; j++) block[i * count + j] = covariance[observed[i] * size + observed[j]];
    factorise(block, count);
    let log = 0;
    for (let i = 0; i < count; i++) {
      for (let j = 0; j < i; j++) whitened[i] -= block[i * count + j] * whitened[j];
      whitened[i] /= block[i * count + i];
      log -= 0.5 * whitened[i] ** 2 + Math.log(block[i * count + i]) + LOG_ROOT_TWO_PI;
    }
    return log;
  }
}

function screenOf(components: readonly ProductRouter[]): Screen {
  const screen = new Screen(
    components[0].product.scope,
    components.map(({ ceiling }) => ceiling),
  );
  for (const [i, component] of components.entries()) component.addTo(screen, i);
  return screen;
}

class SumRouter {
  readonly ceiling: number;
  /** The component that liked the last row best. */
  winner: ProductRouter;
  private readonly components: ProductRouter[];
  private readonly logWeights: Float64Array;
  /** The components that matter to the present row, and their log densities. */
  private readonly rivals: Int32Array;
  private readonly logs: Float64Array;
  private readonly screen: Screen;
  /** For each component, 1 if the screen sees all of it, so that its bound is its value. */
  private readonly isScreened: Uint8Array;

  private outlines?: Screen;

  constructor(
    private readonly sum: Product[],
    private readonly axes: readonly Axis[],
  ) {
    this.components = sum.map((component) => new ProductRouter(component, axes, sum));
    this.logWeights = Float64Array.from(weightsOf(sum), Math.log);
    this.ceiling = this.components.reduce((log, { ceiling }) => Math.max(log, ceiling), -Infinity);
    this.winner = this.components[0];
    this.rivals = indices(sum.length);
    this.logs = new Float64Array(sum.length);
    this.screen = screenOf(this.components);
    this.isScreened = Uint8Array.from(sum, ({ scope, sums }) => Number(scope.length <= SCREENED && sums.length === 0));
  }

  /** As a product's `score`. */
  score(row: Float64Array, least: number): number {
    const { components, logWeights, rivals, logs, isScreened, screen } = this;
    const { bounds } = screen;
    // The likeliest winner goes first, so that most others fall short at once.
    const leader = screen.fill(row);
    if (!isScreened[leader]) bounds[leader] = components[leader].score(row, least - NEGLIGIBLE_NATS);
    let best = Math.max(least, bounds[leader]);
    let largest = Math.max(least, bounds[leader] + logWeights[leader]);
    let count = 0;
    for (let i = 0; i < components.length; i++) {
      const toMatter = largest - logWeights[i] - NEGLIGIBLE_NATS;
      const needed = Math.min(toMatter, best - TIE);
      if (bounds[i] < needed) continue;
      const log = isScreened[i] || i === leader ? bounds[i] : components[i].score(row, needed);
      if (log < needed) continue;
      rivals[count] = i;
      logs[count++] = log;
      if (log > best) best = log;
      if (log + logWeights[i] > largest) largest = log + logWeights[i];
    }
    return this.settle(count);
  }

  /**
   * The screen cannot see into nested sums, so `score` opens nearly all of them. Here each component is first judged
   * by its outline, one Gaussian with its mean and covariance, and only close contenders are opened.
   */
  route(row: Float64Array): void {
    const { components, isScreened } = this;
    if (this.sum[0].scope.length > SCREENED) {
      this.score(row, -Infinity);
      return;
    }
    this.outlines ??= screenOf(components.map((component) => this.outlineOf(component)));
    const { bounds } = this.outlines;
    const leader = this.outlines.fill(row);
    const needed = bounds[leader] - CONTENDING_NATS;
    let first = 0;
    while (first < bounds.length && (bounds[first] < needed || first === leader)) first++;
    this.winner = components[leader];
    if (first >= components.length) {
      this.winner.route(row);
      return;
    }
    let best = isScreened[leader] ? bounds[leader] : this.winner.score(row, -Infinity);
    for (let i = first; i < components.length; i++) {
      if (bounds[i] < needed || i === leader) continue;
      const log = isScreened[i] ? bounds[i] : components[i].score(row, best);
      if (log > best + TIE) {
        best = log;
        this.winner = components[i];
      }
    }
  }

  private outlineOf(component: ProductRouter): ProductRouter {
    const { product, sums } = component;
    return sums.length === 0
      ? component
      : new ProductRouter({ ...product, leaves: [[...product.scope]], sums: [] }, this.axes);
  }

  scoreWithGaps(row: Float64Array): number {
    const { components, rivals, logs } = this;
    for (let i = 0; i < components.length; i++) {
      rivals[i] = i;
      logs[i] = components[i].scoreWithGaps(row);
    }
    return this.settle(components.length);
  }

  /** Names the winner among the rivals, and adds them up. */
  private settle(count: number): number {
    const { logWeights, rivals, logs } = this;
    let best = -Infinity;
    let largest = LOWEST_LOG;
    for (let k = 0; k < count; k++) {
      if (logs[k] > best + TIE) {
        best = logs[k];
        this.winner = this.components[rivals[k]];
      }
      logs[k] += logWeights[rivals[k]];
      if (logs[k] > largest) largest = logs[k];
    }
    // Not `logSumExp`: the largest is known already, and most rivals are too far below it to be worth an `exp`.
    let total = 1;
    for (let k = 0, isFirst = true; k < count; k++) {
      if (isFirst && logs[k] === largest) isFirst = false;
      else if (logs[k] > largest - NEGLIGIBLE_NATS) total += Math.exp(logs[k] - largest);
    }
    return total === 1 ? largest : largest + Math.log(total);
  }
}
