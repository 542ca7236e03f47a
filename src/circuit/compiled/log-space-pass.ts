import type { Evidence } from "../../data/evidence/evidence.js";
import { EVERYTHING } from "../../data/evidence/region.js";
import { argMax, sum } from "../../numeric/arrays.js";
import { logAdd, lowerByLargest, toShares } from "../../numeric/log-space.js";
import type { Random } from "../../numeric/random.js";
import { type Circuit, childOf, isProduct, isSum, Layer, leafIndexOf, unitCount } from "../circuit.js";
import type { ColumnLeaves } from "../column-leaves.js";
import { flooredRow } from "../joint/joint-given.js";
import { jointsOf } from "../joint/joints.js";
import type { Leaf } from "../leaves/leaf.js";
import { logMassIn, logPeakIn } from "../leaves/on-region.js";
import type { Flows, RowPass, Semiring } from "./row-pass.js";

/** The passes in logs, for a row that the kernel reports it could not keep in range. Slow, and safe from underflow. */
export class LogSpacePass implements RowPass {
  readonly logValue: number;
  /** Each column's largest leaf log. It is kept out of `logs`, where a far outlier's would round all else away. */
  private readonly offsets: Float64Array;
  private readonly logs: Float64Array;
  /** The log of the root's derivative in each unit. */
  private derivatives?: Float64Array;

  constructor(
    private readonly circuit: Circuit,
    readonly leavesOf: (column: number) => ColumnLeaves,
    private readonly evidence: Evidence,
    readonly row: number,
    semiring: Semiring,
  ) {
    this.logs = new Float64Array(unitCount(circuit));
    const members = new Map<Leaf, number>();
    for (const placed of jointsOf(circuit)) {
      for (const [axis, member] of placed.members.entries())
        members.set(member, placed.logOfMember(axis, flooredRow(evidence, row), semiring));
    }
    this.offsets = Float64Array.from(circuit.columns, (_, column) => this.fillLeaves(column, semiring, members));
    for (let layer = 0; layer < circuit.layers; layer++) {
      if (circuit.kinds[layer] === Layer.leaf) continue;
      const terms = new Float64Array(circuit.arities[layer]);
      for (let unit = 0; unit < circuit.widths[layer]; unit++) {
        let log = 0;
        if (isProduct(circuit.kinds[layer])) {
          for (let edge = 0; edge < terms.length; edge++) log += this.logs[childOf(circuit, layer, unit, edge)];
        } else {
          this.fillTerms(layer, unit, terms);
          log = semiring === "sum" ? toShares(terms) : terms[argMax(terms)];
        }
        this.logs[circuit.firstUnit[layer] + unit] = log;
      }
    }
    this.logValue = this.root + sum(this.offsets);
  }

  private get root(): number {
    return this.logs[this.logs.length - 1];
  }

  /** This pass's `logValue` less the other's, which keeps its precision however low the cells that they share put both. */
  logRatioTo(other: LogSpacePass): number {
    return this.root - other.root + sum(this.offsets.map((offset, column) => offset - other.offsets[column]));
  }

  /** Returns the column's offset. */
  private fillLeaves(column: number, semiring: Semiring, members: ReadonlyMap<Leaf, number>): number {
    const { units, leafOf, unitOf } = this.leavesOf(column);
    const logs = new Float64Array(units.length).map((_, i) => this.leafValue(leafOf[i], unitOf[i], semiring));
    const floor = this.evidence.floors?.[this.row * this.circuit.columns.length + column];
    if (floor) for (const [i, log] of logs.entries()) logs[i] = logAdd(log, Math.log(floor));
    if (members.size > 0) for (const [i, leaf] of leafOf.entries()) logs[i] = members.get(leaf) ?? logs[i];
    const offset = lowerByLargest(logs);
    for (let i = 0; i < units.length; i++) this.logs[units[i]] = logs[i];
    return offset;
  }

  private cell(column: number): number {
    return this.evidence.values[this.row * this.circuit.columns.length + column];
  }

  private leafValue(leaf: Leaf, unit: number, semiring: Semiring): number {
    const value = this.cell(leaf.column);
    if (!Number.isNaN(value)) return leaf.logPoint(unit, value);
    const region = this.evidence.regions?.[this.row]?.[leaf.column];
    if (semiring === "max") return logPeakIn(leaf, unit, region ?? EVERYTHING);
    return region ? logMassIn(leaf, unit, region) : 0;
  }

  private logWeight(layer: number, unit: number, edge: number): number {
    const { weights, firstWeight, arities } = this.circuit;
    return Math.log(weights[firstWeight[layer] + unit * arities[layer] + edge]);
  }

  private fillTerms(layer: number, unit: number, terms: Float64Array): void {
    for (let edge = 0; edge < terms.length; edge++) {
      terms[edge] = this.logWeight(layer, unit, edge) + this.logs[childOf(this.circuit, layer, unit, edge)];
    }
  }

  private down(): Float64Array {
    if (this.derivatives) return this.derivatives;
    const { circuit, logs } = this;
    const derivatives = new Float64Array(logs.length).fill(-Infinity, 0, -1);
    for (let layer = circuit.layers - 1; layer >= 0; layer--) {
      const arity = circuit.arities[layer];
      const partials = new Float64Array(arity);
      for (let unit = 0; arity > 0 && unit < circuit.widths[layer]; unit++) {
        if (isSum(circuit.kinds[layer])) {
          for (let edge = 0; edge < arity; edge++) partials[edge] = this.logWeight(layer, unit, edge);
        } else {
          // The product of the other factors: those before, then those after.
          for (let edge = 0, before = 0; edge < arity; edge++) {
            partials[edge] = before;
            before += logs[childOf(circuit, layer, unit, edge)];
          }
          for (let edge = arity - 1, after = 0; edge >= 0; edge--) {
            partials[edge] += after;
            after += logs[childOf(circuit, layer, unit, edge)];
          }
        }
        const own = derivatives[circuit.firstUnit[layer] + unit];
        for (let edge = 0; edge < arity; edge++) {
          const child = childOf(circuit, layer, unit, edge);
          derivatives[child] = logAdd(derivatives[child], own + partials[edge]);
        }
      }
    }
    this.derivatives = derivatives;
    return derivatives;
  }

  leaveOut(column: number, weights: Float64Array, logFactors?: Float64Array): number {
    const derivatives = this.down();
    const { units } = this.leavesOf(column);
    for (let i = 0; i < units.length; i++) weights[i] = derivatives[units[i]] + (logFactors?.[i] ?? 0);
    return toShares(weights) + sum(this.offsets.with(column, 0));
  }

  logWithout(column: number): number {
    return this.leaveOut(column, new Float64Array(this.leavesOf(column).count));
  }

  leaveOutCategory(column: number, probabilities: number[]): number {
    const leaves = this.leavesOf(column);
    const weights = new Float64Array(leaves.count);
    const log = this.leaveOut(column, weights);
    for (const [category, probability] of leaves.mixAtListed(weights).entries()) probabilities[category] = probability;
    return log;
  }

  addWeights(column: number, factor: number, totals: Float64Array): void {
    const weights = new Float64Array(totals.length);
    this.leaveOut(column, weights);
    for (let i = 0; i < weights.length; i++) totals[i] += factor * weights[i];
  }

  descend(random?: Random): Int32Array {
    const { circuit } = this;
    const chosen = new Int32Array(2 * circuit.columns.length);
    const pending = [this.logs.length - 1];
    for (let id = pending.pop(); id !== undefined; id = pending.pop()) {
      const layer = circuit.layerOfUnit[id];
      const unit = id - circuit.firstUnit[layer];
      if (circuit.kinds[layer] === Layer.leaf) {
        const leaf = leafIndexOf(circuit, layer);
        chosen.set([leaf, unit], 2 * circuit.leaves[leaf].column);
      } else if (isProduct(circuit.kinds[layer])) {
        for (let edge = 0; edge < circuit.arities[layer]; edge++) pending.push(childOf(circuit, layer, unit, edge));
      } else {
        const terms = new Float64Array(circuit.arities[layer]);
        this.fillTerms(layer, unit, terms);
        toShares(terms);
        pending.push(childOf(circuit, layer, unit, random ? random.pick(terms) : argMax(terms)));
      }
    }
    return chosen;
  }

  /** An impossible row has no flows, and leaves the log-likelihood at the log of 0. */
  addFlowsTo(flows: Flows, count = 1): void {
    flows.logLikelihood += count * this.logValue;
    if (this.logValue === -Infinity) return;
    const { circuit } = this;
    const derivatives = this.down();
    for (let layer = 0; layer < circuit.layers; layer++) {
      if (isProduct(circuit.kinds[layer])) continue;
      const terms = new Float64Array(circuit.arities[layer]);
      for (let unit = 0; unit < circuit.widths[layer]; unit++) {
        const id = circuit.firstUnit[layer] + unit;
        const relative = derivatives[id] - this.root + Math.log(count);
        if (circuit.kinds[layer] === Layer.leaf) {
          const index = leafIndexOf(circuit, layer);
          const value = this.cell(circuit.leaves[index].column);
          if (Number.isNaN(value)) continue;
          circuit.leaves[index].addStatistics(flows.leaves[index], unit, value, Math.exp(relative + this.logs[id]));
        } else {
          this.fillTerms(layer, unit, terms);
          const first = circuit.firstWeight[layer] + unit * terms.length;
          for (let edge = 0; edge < terms.length; edge++) flows.edges[first + edge] += Math.exp(relative + terms[edge]);
        }
      }
    }
  }
}
