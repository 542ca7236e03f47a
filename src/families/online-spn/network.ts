import { CircuitBuilder, type Units } from "../../circuit/builder.js";
import type { Circuit } from "../../circuit/circuit.js";
import { gaussianLeaf } from "../../circuit/leaves/gaussian.js";
import { jointGaussian } from "../../circuit/leaves/joint-gaussian.js";
import { type Column, isDiscrete } from "../../data/column.js";
import type { Bounds } from "../../model/learner.js";
import { Growth } from "./growth.js";
import { type Axis, bellOf, covarianceOf } from "./leaf-shapes.js";
import { ProductRouter } from "./router.js";
import type { Settings } from "./settings.js";
import { factored, type Product, weightsOf } from "./tree.js";

/** A column with less variance has no scale to speak of, and is given the floor of one with variance 1. */
const LEAST_VARIANCE = 1e-200;
/** The variance of rounding, which keeps some probability on the neighbours of a whole number. */
const ROUNDING = 1 / 12;
const LARGEST_BATCH = 4096;
/** After so many rows, components are settled enough to be judged by their outlines. */
export const LONG_STREAM = 2 ** 16;

/** All that has been learned. Between batches, nothing else is needed to carry on. */
export interface State {
  readonly settings: Settings;
  /** Chooses the rows to hold back. */
  readonly seed: number;
  readonly root: Product;
  /** Each column's first value. Rows are measured from it, so that a large offset costs no precision. */
  readonly origins: Float64Array;
  /** Declared bounds, infinite where there are none. */
  readonly lows: Float64Array;
  readonly highs: Float64Array;
  /** Rows gone by, which forgetting does not change. */
  position: number;
}

export function blankState(
  width: number,
  settings: Settings,
  seed: number,
  boundsOf: (column: number) => Bounds | undefined,
): State {
  const scope = Array.from({ length: width }, (_, column) => column);
  return {
    settings,
    seed,
    root: factored(scope, new Float64Array(width), settings.minRows),
    origins: new Float64Array(width),
    lows: Float64Array.from(scope, (column) => boundsOf(column)?.low ?? -Infinity),
    highs: Float64Array.from(scope, (column) => boundsOf(column)?.high ?? Infinity),
    position: 0,
  };
}

/** A joint leaf is a plain Gaussian: it has no grid of whole numbers, and no bounds. */
export function isJoinable(column: Column, low: number, high: number): boolean {
  return !isDiscrete(column) && low === -Infinity && high === Infinity;
}

/**
 * A sum-product network that learns from one row at a time. Its parameters and structure change between batches.
 * A `Circuit` cannot grow in place, so one is made only when this is stored.
 */
export class Network {
  private router: ProductRouter;
  private readonly row: Float64Array;
  /** The products that will look for correlations when the batch ends, each with its latest row. */
  private readonly due = new Map<ProductRouter, Float64Array>();

  constructor(
    readonly columns: readonly Column[],
    readonly state: State,
  ) {
    this.row = new Float64Array(columns.length);
    this.router = new ProductRouter(state.root, this.axes());
  }

  /** Moves out any bound that the row passes, as an update's rows may. */
  makeRoomFor(values: Float64Array): void {
    const { lows, highs } = this.state;
    for (let column = 0; column < values.length; column++) {
      if (values[column] < lows[column]) lows[column] = values[column];
      if (values[column] > highs[column]) highs[column] = values[column];
    }
  }

  /** Returns the row's log probability from before it was learned, or NaN if that is not wanted and would cost extra. */
  learn(values: Float64Array, wantsScore = true): number {
    const { row, router } = this;
    const { root, origins } = this.state;
    let hasGaps = false;
    for (let column = 0; column < row.length; column++) {
      const x = values[column];
      if (Number.isNaN(x)) hasGaps = true;
      else if (root.moments.counts[column] === 0) origins[column] = x;
      row[column] = x - origins[column];
    }
    const isHasty = !hasGaps && this.state.position >= LONG_STREAM;
    let log = Number.NaN;
    if (hasGaps) log = router.scoreWithGaps(row);
    else if (wantsScore || !isHasty) log = router.score(row, -Infinity);
    if (isHasty) router.route(row);
    this.descend(router);
    return log;
  }

  private descend(router: ProductRouter): void {
    const { row } = this;
    const { scope, moments, due } = router.product;
    // A row that says nothing of these columns would go to the first component of every sum.
    let first = 0;
    while (first < scope.length && Number.isNaN(row[scope[first]])) first++;
    if (first === scope.length) return;
    moments.add(row, scope);
    if (moments.rows >= due && this.isGrowing) {
      const latest = this.due.get(router);
      if (latest) latest.set(row);
      else this.due.set(router, row.slice());
    }
    for (const { winner } of router.sums) this.descend(winner);
  }

  private get isGrowing(): boolean {
    return this.state.position < this.state.settings.structureRows;
  }

  /** Counts a row of the stream, learned or not. By default batches start at one row and double as rows go by. */
  advance(): void {
    const position = ++this.state.position;
    const doubling = position >= 128 * LARGEST_BATCH ? LARGEST_BATCH : 1 << Math.max(24 - Math.clz32(position), 0);
    if (position % (this.state.settings.batchSize || doubling) !== 0) return;
    if (this.due.size > 0) this.grow();
    this.router = new ProductRouter(this.state.root, this.axes());
  }

  private grow(): void {
    const { settings, root, lows, highs } = this.state;
    const growth = new Growth(root, settings, (i) => isJoinable(this.columns[i], lows[i], highs[i]));
    for (const [{ product, siblings }, row] of this.due) growth.grow(product, siblings, row);
    this.due.clear();
  }

  private axes(): Axis[] {
    const { settings, root, origins, lows, highs } = this.state;
    return this.columns.map((column, i) => {
      const variance = root.moments.variance(i);
      const whole = isDiscrete(column);
      const floor = whole ? ROUNDING : settings.varianceFloor * (variance > LEAST_VARIANCE ? variance : 1);
      return { whole, floor, low: lows[i] - origins[i], high: highs[i] - origins[i] };
    });
  }

  /** In the user's units. A product of one child is just that child. */
  circuit(columns = this.columns): Circuit {
    const { root, origins, lows, highs } = this.state;
    const axes = this.axes();
    const builder = new CircuitBuilder(columns);
    const addLeaf = (product: Product, leaf: readonly number[]): Units => {
      const bells = leaf.map((column) => bellOf(product, column, axes[column]));
      const mean = leaf.map((column, i) => origins[column] + bells[i].mean);
      if (leaf.length > 1) {
        const covariance = Float64Array.from(covarianceOf(product, leaf, axes));
        return jointGaussian(builder, { columns: leaf, mean: Float64Array.from(mean), covariance });
      }
      const [column] = leaf;
      return builder.leaf(
        gaussianLeaf(columns, column, [{ mean: mean[0], std: bells[0].std, low: lows[column], high: highs[column] }]),
      );
    };
    const add = (product: Product): Units => {
      const children = [
        ...product.leaves.map((leaf) => addLeaf(product, leaf)),
        ...product.sums.map((sum) => builder.sum(sum.map(add), weightsOf(sum))),
      ];
      return children.length > 1 ? builder.product(children) : children[0];
    };
    add(root);
    return builder.build();
  }
}
