import { type Column, isDiscrete } from "../data/column.js";
import { EVERYTHING } from "../data/evidence/region.js";
import { type Circuit, Layer } from "./circuit.js";
import { categorical } from "./leaves/categorical.js";
import type { Leaf } from "./leaves/leaf.js";
import { meanAndVarianceIn } from "./leaves/on-region.js";
import { isRough } from "./normalisation.js";
import { PointTable } from "./point-table.js";

/** An integer column with at most this many values is answered value by value. */
export const FEW_VALUES = 64;

function declaredValues(column: Column): Iterable<number> {
  if (column.type === "categorical") return column.categories.keys();
  if (column.type !== "integer") return [];
  const { min = -Infinity, max = Infinity } = column;
  return max - min < FEW_VALUES ? Array.from({ length: max - min + 1 }, (_, i) => min + i) : [];
}

/**
 * All the leaf units of one column, in a row. A circuit is linear in them, so whatever is known of the other
 * columns, this column's distribution is a mixture of these components.
 */
export class ColumnLeaves {
  readonly count: number;
  readonly discrete: boolean;
  /** Each component's leaf layer, and its place in that layer. */
  readonly leafOf: readonly Leaf[];
  readonly unitOf: Int32Array;
  /** What each component's points add up to, where a file left some at other than 1. */
  readonly areas?: Float64Array;
  /** Whether the column is categorical, and its leaves are all plain tables. */
  readonly tabled: boolean;
  private cachedListed?: Float64Array;
  private cachedHeavy?: boolean;
  private table?: PointTable;
  private cachedSpreads?: { means: Float64Array; variances: Float64Array };

  /** `units` are the components' numbers in the circuit. */
  constructor(
    readonly column: Column,
    readonly leaves: readonly Leaf[],
    readonly units: Int32Array,
  ) {
    this.count = units.length;
    this.discrete = isDiscrete(column);
    this.leafOf = leaves.flatMap((leaf) => new Array<Leaf>(leaf.width).fill(leaf));
    this.unitOf = Int32Array.from(leaves.flatMap((leaf) => Array.from({ length: leaf.width }, (_, unit) => unit)));
    this.tabled = column.type === "categorical" && leaves.every(({ family }) => family === categorical.name);
    if (leaves.some(isRough))
      this.areas = Float64Array.from(this.leafOf, (leaf, i) => leaf.areaOf?.(this.unitOf[i]) ?? 1);
  }

  /** In rising order: every category, or a number column's spikes and, if it has few, all its whole numbers. */
  get listed(): Float64Array {
    if (!this.cachedListed) {
      const values = new Set(declaredValues(this.column));
      for (const { atoms } of this.leaves) for (const atom of atoms ?? []) values.add(atom);
      this.cachedListed = Float64Array.from(values).sort();
    }
    return this.cachedListed;
  }

  /** The probability or density of each listed value under a mixture of the components. */
  mixAtListed(weights: Float64Array): Float64Array {
    this.table ??= new PointTable(this.leaves, this.listed);
    return this.table.mix(weights);
  }

  /** Whether some component has no variance. */
  get isHeavy(): boolean {
    this.cachedHeavy ??= this.leaves.some(({ isFixed }) => isFixed) && this.spreads.variances.some(Number.isNaN);
    return this.cachedHeavy;
  }

  get spreads(): { readonly means: Float64Array; readonly variances: Float64Array } {
    if (!this.cachedSpreads) {
      const means = new Float64Array(this.count);
      const variances = new Float64Array(this.count);
      for (const [i, leaf] of this.leafOf.entries()) {
        [means[i], variances[i]] = meanAndVarianceIn(leaf, this.unitOf[i], EVERYTHING);
      }
      this.cachedSpreads = { means, variances };
    }
    return this.cachedSpreads;
  }
}

export function leavesByColumn(circuit: Circuit): ColumnLeaves[] {
  const leaves = circuit.columns.map((): Leaf[] => []);
  const units = circuit.columns.map((): number[] => []);
  let next = 0;
  for (let layer = 0; layer < circuit.layers; layer++) {
    if (circuit.kinds[layer] !== Layer.leaf) continue;
    const leaf = circuit.leaves[next++];
    leaves[leaf.column].push(leaf);
    for (let unit = 0; unit < leaf.width; unit++) units[leaf.column].push(circuit.firstUnit[layer] + unit);
  }
  return circuit.columns.map((column, i) => new ColumnLeaves(column, leaves[i], Int32Array.from(units[i])));
}
