// Algorithms 2 to 4 of Hsu, Kalra and Poupart (2017): a product joins the children whose columns are correlated.
import { sum } from "../../numeric/arrays.js";
import { varianceOf } from "./leaf-shapes.js";
import { MOST_ENTRIES, type Settings } from "./settings.js";
import { factored, type Product, productsOf } from "./tree.js";

/**
 * The evidence needed: a correlation's standard score, and Jarque and Bera's statistic. The root is strict, since a
 * false tie there is for ever. A component is a local guess among columns that are already tied, so it is eager,
 * and its score is a setting.
 */
const NEEDED = { atRoot: { score: 3.5, misshape: 20 }, inComponent: { misshape: 5 } };
/** However many rows show it, a shape this close to a Gaussian's is left alone. */
const LEAST_MISSHAPE = 0.01;
/** A row pays for every component of a sum that it reaches. So a wide one gains more only where the fit is far off. */
const FAR_OFF = 2;

function childWith({ leaves, sums }: Product, column: number): readonly number[] {
  return (
    leaves.find((leaf) => leaf.includes(column)) ?? sums.find(([{ scope }]) => scope.includes(column))?.[0].scope ?? []
  );
}

/** Pairs of columns in different children whose correlation is both large and significant, strongest first. */
function ties(product: Product, threshold: number, leastScore: number): number[][] {
  const { scope, moments } = product;
  const children = scope.map((column) => childWith(product, column));
  const found: number[][] = [];
  for (let i = 1; i < scope.length; i++) {
    for (let j = 0; j < i; j++) {
      // Rounded, so that the order of equal correlations does not hang on the columns' units.
      const r = children[i] === children[j] ? 0 : Math.round(Math.abs(moments.correlation(i, j)) * 1e4) / 1e4;
      if (r > threshold && r * r * (moments.pairs(i, j) - 1.5) > leastScore ** 2) found.push([scope[i], scope[j], r]);
    }
  }
  return found.sort((a, b) => b[2] - a[2]);
}

function isMisshapen({ scope, moments }: Product, column: number, leastStatistic: number): boolean {
  const place = scope.indexOf(column);
  const measure = moments.misshape(place);
  return measure > LEAST_MISSHAPE && measure * moments.counts[place] > leastStatistic;
}

/** One round of growth, within the network's budget. */
export class Growth {
  private components: number;
  private entries: number;

  constructor(
    root: Product,
    private readonly settings: Settings,
    private readonly isJoinable: (column: number) => boolean,
  ) {
    const products = productsOf(root);
    this.components = products.length - 1;
    this.entries = sum(products.map(({ scope }) => scope.length ** 2));
  }

  /** `siblings` is the sum that the product belongs to. New components start at `row`. */
  grow(product: Product, siblings: Product[] | undefined, row: Float64Array): void {
    const { correlationThreshold, maxLeafColumns, minZScore } = this.settings;
    const needed = siblings ? NEEDED.inComponent : NEEDED.atRoot;
    // The largest of m standard normals is seldom much above the root of 2 ln m, and the root has many pairs.
    const leastScore = siblings
      ? minZScore
      : Math.sqrt(NEEDED.atRoot.score ** 2 + 4 * Math.log(product.scope.length / 2));
    product.due = product.moments.rows + this.patience(product.moments.rows);

    const mixed = new Set<number>();
    const mix = (scope: readonly number[]) => {
      if (!mixed.has(scope[0]) && this.mix(product, siblings, scope, row))
        for (const column of scope) mixed.add(column);
    };
    for (const [a, b] of ties(product, correlationThreshold, leastScore)) {
      if (mixed.has(a) || mixed.has(b)) continue;
      const [left, right] = [childWith(product, a), childWith(product, b)];
      if (left === right) continue;
      const scope = [...left, ...right].sort((x, y) => x - y);
      const others = product.leaves.filter((leaf) => leaf !== left && leaf !== right);
      const areLeaves = others.length === product.leaves.length - 2;
      if (areLeaves && scope.length <= maxLeafColumns && scope.every(this.isJoinable))
        product.leaves = [...others, scope];
      else mix(scope);
    }
    for (const leaf of product.leaves)
      if (leaf.some((column) => isMisshapen(product, column, needed.misshape))) mix(leaf);
  }

  /** The rows to wait. It grows as the budget is spent, so that a long stream's first rows do not take it all. */
  private patience(rows: number): number {
    const spent = this.components / Math.max(this.settings.maxComponents, 1);
    return Math.max(this.settings.minRows, rows * (0.02 + (8 * spent ** 2) / Math.max(1 - spent, 0.1)));
  }

  /** Algorithm 3, if there is room. A sum that would be a component's only child is merged into that component's sum. */
  private mix(product: Product, siblings: Product[] | undefined, scope: readonly number[], row: Float64Array): boolean {
    const host = scope.length === product.scope.length ? siblings : undefined;
    if (
      host &&
      host.length >= this.settings.wideComponents &&
      scope.every((_, i) => product.moments.misshape(i) < FAR_OFF)
    )
      return false;
    const added = host ? 1 : 2;
    const [components, entries] = [this.components + added, this.entries + added * scope.length ** 2];
    if (components > this.settings.maxComponents || entries > MOST_ENTRIES) return false;
    [this.components, this.entries] = [components, entries];

    const places = scope.map((column) => product.scope.indexOf(column));
    const leaves = product.leaves.filter(([column]) => scope.includes(column));
    const fresh = factored(
      scope,
      Float64Array.from(places, (place) => varianceOf(product, place)),
      this.settings.minRows,
    );
    fresh.moments.means.set(
      scope.map((column, i) => (Number.isNaN(row[column]) ? product.moments.means[places[i]] : row[column])),
    );
    // Its joint leaves start with no correlation, but need not be found again.
    fresh.leaves = [...leaves, ...fresh.leaves.filter(([column]) => !leaves.some((leaf) => leaf.includes(column)))];
    if (host) {
      host.push(fresh);
      return true;
    }
    const sums = product.sums.filter(([first]) => scope.includes(first.scope[0]));
    const prior = Float64Array.from(places, (place) => product.prior[place]);
    const old = { scope, moments: product.moments.select(places), prior, leaves, sums, due: product.due };
    product.leaves = product.leaves.filter((leaf) => !leaves.includes(leaf));
    product.sums = [...product.sums.filter((sum) => !sums.includes(sum)), [old, fresh]];
    return true;
  }
}
