import { LANES } from "../../kernels/layout.js";
import { toShares } from "../../numeric/log-space.js";
import type { Random } from "../../numeric/random.js";
import type { ColumnLeaves } from "../column-leaves.js";
import type { RowPass } from "./row-pass.js";
import type { TileRunner } from "./tile-runner.js";

/** One lane of the tile that the kernel has just run. The tile's down pass is made when first needed. */
export class LanePass implements RowPass {
  readonly logValue: number;

  constructor(
    private readonly runner: TileRunner,
    readonly leavesOf: (column: number) => ColumnLeaves,
    readonly row: number,
    private readonly lane: number,
  ) {
    this.logValue = runner.logValues[lane];
  }

  leaveOut(column: number, weights: Float64Array, logFactors?: Float64Array): number {
    this.addWeights(column, 1, weights.fill(0));
    const { count } = this.leavesOf(column);
    let total = 0;
    for (let i = 0; i < count; i++) total += weights[i];
    for (let i = 0; i < count; i++) weights[i] /= total;
    const log = this.logValue + Math.log(total) - this.runner.tile.logScaleOf(this.lane, column);
    if (!logFactors) return log;
    for (let i = 0; i < weights.length; i++) weights[i] = Math.log(weights[i]) + logFactors[i];
    return log + toShares(weights);
  }

  logWithout(column: number): number {
    const { units } = this.leavesOf(column);
    const { addresses, toGradient } = this.runner.gradients();
    const { layerOfUnit, widths } = this.runner.circuit;
    const { doubles } = this.runner.kernel;
    let total = 0;
    for (let i = 0; i < units.length; ) {
      const layer = layerOfUnit[units[i]];
      let at = ((addresses[layer] + toGradient) >> 3) + this.lane;
      for (const end = i + widths[layer]; i < end; i++, at += LANES) total += doubles[at];
    }
    return this.logValue + Math.log(total) - this.runner.tile.logScaleOf(this.lane, column);
  }

  leaveOutCategory(column: number, probabilities: number[]): number {
    const { length } = probabilities;
    const first = this.runner.categorySlots(column, length) / 8 + this.lane;
    const { doubles } = this.runner.kernel;
    let total = 0;
    for (let i = 0; i < length; i++) total += doubles[first + i * LANES];
    for (let i = 0; i < length; i++) probabilities[i] = doubles[first + i * LANES] / total;
    return this.logValue + Math.log(total);
  }

  addWeights(column: number, factor: number, totals: Float64Array): void {
    const { units } = this.leavesOf(column);
    const { addresses, toGradient } = this.runner.gradients();
    const { layerOfUnit, widths } = this.runner.circuit;
    const { doubles } = this.runner.kernel;
    for (let i = 0; i < units.length; ) {
      const layer = layerOfUnit[units[i]];
      let at = ((addresses[layer] + toGradient) >> 3) + this.lane;
      for (const end = i + widths[layer]; i < end; i++, at += LANES) totals[i] += factor * doubles[at];
    }
  }

  descend(random?: Random): Int32Array {
    return this.runner.descend(this.lane, random);
  }
}
