import type { Region } from "../../data/evidence/region.js";
import type { Kernel } from "../../kernels/kernel.js";
import { SLOT } from "../../kernels/layout.js";
import type { Circuit } from "../circuit.js";
import type { Leaf } from "../leaves/leaf.js";
import { logMassIn, logPeakIn } from "../leaves/on-region.js";
import type { Semiring } from "./row-pass.js";

const MOST_BYTES = 2 ** 24;

/** Points are divided by their column's scale. Masses, being at most 1, are not. */
export function isScaled(region: Region, semiring: Semiring): boolean {
  return semiring === "max" || "points" in region;
}

/**
 * The values of a column's leaves on sets and ranges, in the kernel's memory. They are remembered by the region's
 * identity, since the questions of a batch often share their regions.
 */
export class RegionValues {
  private readonly leaves: Leaf[][];
  /** The most that one tile can add. */
  private readonly tileBytes: number;
  private known = new Map<Semiring, WeakMap<Region, number>[]>();
  private start = 0;
  private size = 0;
  private used = 0;

  constructor(
    private readonly kernel: Kernel,
    { columns, leaves }: Circuit,
    private readonly logScales: Float64Array,
  ) {
    this.leaves = columns.map(() => []);
    for (const leaf of leaves) this.leaves[leaf.column].push(leaf);
    this.tileBytes = SLOT * leaves.reduce((units, leaf) => units + leaf.width, 0);
  }

  /** Makes sure that one more tile fits. Returns whether earlier addresses were given up for that. */
  makeRoom(): boolean {
    if (this.used + this.tileBytes <= this.size) return false;
    if (this.size < Math.max(MOST_BYTES, this.tileBytes)) {
      this.size = Math.max(4 * this.size, 2 * this.tileBytes);
      this.start = this.kernel.reserve(this.size);
    }
    this.known = new Map();
    this.used = 0;
    return true;
  }

  addressOf(column: number, region: Region, semiring: Semiring): number {
    const byColumn = this.known.get(semiring) ?? [];
    const known = byColumn[column]?.get(region);
    if (known !== undefined) return known;

    const address = this.start + this.used;
    const measure = semiring === "max" ? logPeakIn : logMassIn;
    const logScale = isScaled(region, semiring) ? this.logScales[column] : 0;
    for (const leaf of this.leaves[column]) {
      for (let unit = 0; unit < leaf.width; unit++, this.used += 8) {
        this.kernel.doubles[(this.start + this.used) / 8] = Math.exp(measure(leaf, unit, region) - logScale);
      }
    }
    byColumn[column] ??= new WeakMap();
    byColumn[column].set(region, address);
    this.known.set(semiring, byColumn);
    return address;
  }
}
