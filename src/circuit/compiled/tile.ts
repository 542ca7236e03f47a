import type { Evidence, RowRegions } from "../../data/evidence/evidence.js";
import type { Kernel } from "../../kernels/kernel.js";
import { LANES, SLOT } from "../../kernels/layout.js";
import type { Circuit } from "../circuit.js";
import { isScaled, RegionValues } from "./region-values.js";
import type { Semiring } from "./row-pass.js";

/** The evidence that the kernel is working on, and how it differs from that of the pass before. */
export class Tile {
  /** Addresses of the cells, of where each confined cell's leaf values are, and of the running count of changes. */
  readonly rows: number;
  readonly confined: number;
  readonly changes: number;
  lanes = 0;
  /** The address of the floors, or 0 if the evidence has none. */
  floors = 0;
  private floorSlots?: number;
  private readonly columns: number;
  private semiring: Semiring = "sum";
  private readonly regions = new Array<RowRegions | undefined>(LANES);
  private regionValues?: RegionValues;
  /** The cells and addresses that the kept slots were worked out from, as words. */
  private kept?: { readonly rows: Int32Array; readonly confined: Int32Array; readonly semiring: Semiring };

  constructor(
    private readonly kernel: Kernel,
    private circuit: Circuit,
    private readonly logScales: Float64Array,
  ) {
    this.columns = circuit.columns.length;
    this.rows = kernel.reserve(SLOT * this.columns);
    this.confined = kernel.reserve(4 * LANES * this.columns);
    this.changes = kernel.reserve(4 * (circuit.leaves.length + 1));
  }

  replaceParameters(circuit: Circuit): void {
    this.circuit = circuit;
    this.regionValues = undefined;
    this.kept = undefined;
  }

  /** Takes the rows from `first` on. Spare lanes repeat the last, so that they do not count as a change. */
  load({ rows, values, regions, floors }: Evidence, first: number, semiring: Semiring): void {
    const { columns, kernel } = this;
    this.lanes = Math.min(LANES, rows - first);
    this.semiring = semiring;
    for (let lane = 0; lane < LANES; lane++) this.regions[lane] = regions?.[first + Math.min(lane, this.lanes - 1)];
    const start = this.rows / 8;
    const last = start + (this.lanes - 1) * columns;
    kernel.doubles.set(values.subarray(first * columns, (first + this.lanes) * columns), start);
    for (let lane = this.lanes; lane < LANES; lane++)
      kernel.doubles.copyWithin(start + lane * columns, last, last + columns);

    this.floors = floors ? this.loadFloors(floors, first) : 0;

    kernel.words.fill(0, this.confined / 4, this.confined / 4 + LANES * columns);
    if (!regions || !this.regions.some(Boolean)) return;
    this.regionValues ??= new RegionValues(kernel, this.circuit, this.logScales);
    if (this.regionValues.makeRoom()) this.kept = undefined;
    for (let lane = 0; lane < LANES; lane++) {
      const row = this.regions[lane];
      for (let column = 0; row && column < columns; column++) {
        const region = row[column];
        if (region)
          kernel.words[this.confined / 4 + column * LANES + lane] = this.regionValues.addressOf(
            column,
            region,
            semiring,
          );
      }
    }
  }

  private loadFloors(floors: Float64Array, first: number): number {
    const { columns } = this;
    this.floorSlots ??= this.kernel.reserve(SLOT * columns);
    const { doubles } = this.kernel;
    for (let column = 0, at = this.floorSlots / 8; column < columns; column++) {
      const factor = Math.exp(-this.logScales[column]);
      for (let lane = 0; lane < LANES; lane++)
        doubles[at++] = factor * floors[(first + Math.min(lane, this.lanes - 1)) * columns + column];
    }
    return this.floorSlots;
  }

  cell(lane: number, column: number): number {
    return this.kernel.doubles[this.rows / 8 + lane * this.columns + column];
  }

  /** What a lane's leaves on this column were divided by. */
  logScaleOf(lane: number, column: number): number {
    const region = this.regions[lane]?.[column];
    const isPoint = region
      ? isScaled(region, this.semiring)
      : this.semiring === "max" || !Number.isNaN(this.cell(lane, column));
    return isPoint ? this.logScales[column] : 0;
  }

  /**
   * Counts the leaf layers whose evidence is not what it was at the last call. A pass that keeps its slots can then
   * skip every step with no such leaf beneath it, so questions about a few columns of one row cost only those.
   */
  countChanges(): void {
    const { columns, semiring } = this;
    const { words } = this.kernel;
    const rows = words.subarray(this.rows / 4, this.rows / 4 + 2 * LANES * columns);
    const confined = words.subarray(this.confined / 4, this.confined / 4 + LANES * columns);
    const isChanged = new Uint8Array(columns).fill(1);
    const kept = this.kept?.semiring === semiring && !this.floors ? this.kept : undefined;
    for (let column = 0; kept && column < columns; column++) {
      let differs = 0;
      for (let lane = 0, at = 2 * column; lane < LANES && differs === 0; lane++, at += 2 * columns) {
        const address = column * LANES + lane;
        differs =
          (rows[at] ^ kept.rows[at]) |
          (rows[at + 1] ^ kept.rows[at + 1]) |
          (confined[address] ^ kept.confined[address]);
      }
      if (differs === 0) isChanged[column] = 0;
    }
    kept?.rows.set(rows);
    kept?.confined.set(confined);
    // Floors are not compared, so a pass that has them vouches for nothing.
    this.kept = this.floors ? undefined : (kept ?? { rows: rows.slice(), confined: confined.slice(), semiring });

    const { leaves } = this.circuit;
    for (let leaf = 0, at = this.changes / 4; leaf < leaves.length; leaf++, at++) {
      const { column, joint } = leaves[leaf];
      words[at + 1] = words[at] + (joint ? Number(joint.columns.some((own) => isChanged[own])) : isChanged[column]);
    }
  }
}
