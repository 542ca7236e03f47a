import { type Circuit, childOf, isProduct, isSum, Layer, unitCount } from "../../circuit/circuit.js";
import { type ColumnLeaves, FEW_VALUES, leavesByColumn } from "../../circuit/column-leaves.js";
import { jointsOf } from "../../circuit/joint/joints.js";
import type { Leaf } from "../../circuit/leaves/leaf.js";
import { logPeakIn } from "../../circuit/leaves/on-region.js";
import { blankRow, cellOf, type EvidenceRow } from "../../data/evidence/evidence-rows.js";
import { EVERYTHING, type Region } from "../../data/evidence/region.js";

export function logOfLeaf(leaf: Leaf, unit: number, cell: number | Region = EVERYTHING): number {
  if (typeof cell !== "number") return logPeakIn(leaf, unit, cell);
  return leaf.hasNoDensity ? leaf.logMass(unit, { low: cell, high: cell }) : leaf.logPoint(unit, cell);
}

/**
 * A circuit with a maximum in place of each sum, in plain logs. The kernel's max pass is scaled, and rounds otherwise
 * than a decoder that has only these logs can. Here both do the same arithmetic, so they break every tie alike.
 */
export class MaxNetwork {
  readonly root: number;
  readonly columns: readonly ColumnLeaves[];
  /** Every unit's log with no evidence, which stands in for what a code lacks. */
  readonly blank: Float64Array;
  /** For a leaf unit: its column, its place among that column's leaves, and its mode. */
  readonly columnOf: Int32Array;
  readonly placeOf: Int32Array;
  readonly modes: Float64Array;
  private readonly logWeights: Float64Array;
  /** By column: its leaves' logs for a gap, and for the first few values that it has met. */
  private readonly known: Map<number | undefined, Float64Array>[];

  constructor(readonly circuit: Circuit) {
    const units = unitCount(circuit);
    this.root = units - 1;
    this.logWeights = circuit.weights.map(Math.log);
    this.columns = leavesByColumn(circuit);
    this.known = this.columns.map(() => new Map());
    this.columnOf = new Int32Array(units).fill(-1);
    this.placeOf = new Int32Array(units);
    this.modes = new Float64Array(units);
    for (const [column, { units, leafOf, unitOf }] of this.columns.entries()) {
      for (const [place, node] of units.entries()) {
        this.columnOf[node] = column;
        this.placeOf[node] = place;
        this.modes[node] = leafOf[place].mode(unitOf[place], EVERYTHING);
      }
    }
    this.blank = this.up(blankRow(circuit.columns), new Float64Array(units));
  }

  bytes(): number {
    const remembered = this.known.reduce((all, { size }, column) => all + size * this.columns[column].count, 0);
    return this.logWeights.byteLength + 3 * this.blank.byteLength + 8 * remembered;
  }

  kindOf(node: number): number {
    return this.circuit.kinds[this.circuit.layerOfUnit[node]];
  }

  arityOf(node: number): number {
    return this.circuit.arities[this.circuit.layerOfUnit[node]];
  }

  child(node: number, edge: number): number {
    const layer = this.circuit.layerOfUnit[node];
    return childOf(this.circuit, layer, node - this.circuit.firstUnit[layer], edge);
  }

  logWeight(node: number, edge: number): number {
    const { layerOfUnit, firstUnit, firstWeight, arities } = this.circuit;
    const layer = layerOfUnit[node];
    return this.logWeights[firstWeight[layer] + (node - firstUnit[layer]) * arities[layer] + edge];
  }

  /** Fills `logs` with every unit's value. A gap counts as its leaf's mode, and a region as the best value in it. */
  up(row: EvidenceRow, logs: Float64Array): Float64Array {
    const { circuit, columns } = this;
    for (let column = 0; column < columns.length; column++) {
      const { units } = columns[column];
      const own = this.leafLogs(column, cellOf(row, column));
      // In a circuit of single nodes, a column's leaves are one run.
      if (units[units.length - 1] - units[0] === units.length - 1) logs.set(own, units[0]);
      else for (let i = 0; i < units.length; i++) logs[units[i]] = own[i];
    }
    for (const placed of jointsOf(circuit)) {
      for (const [axis, member] of placed.members.entries()) {
        const { units, leafOf } = columns[member.column];
        logs[units[leafOf.indexOf(member)]] = placed.logOfMember(axis, row, "max");
      }
    }
    for (let layer = 0; layer < circuit.layers; layer++) {
      if (circuit.kinds[layer] === Layer.leaf) continue;
      for (let node = circuit.firstUnit[layer]; node < circuit.firstUnit[layer + 1]; node++)
        logs[node] = this.fromChildren(node, logs);
    }
    return logs;
  }

  private leafLogs(column: number, cell: number | Region | undefined): Float64Array {
    const known = this.known[column];
    let logs = typeof cell === "object" ? undefined : known.get(cell);
    if (logs) return logs;
    const { count, leafOf, unitOf, discrete } = this.columns[column];
    logs = new Float64Array(count);
    for (let i = 0; i < count; i++) logs[i] = logOfLeaf(leafOf[i], unitOf[i], cell);
    if (cell === undefined || (typeof cell === "number" && discrete && known.size < FEW_VALUES)) known.set(cell, logs);
    return logs;
  }

  fromChildren(node: number, logs: Float64Array): number {
    const { circuit } = this;
    const layer = circuit.layerOfUnit[node];
    if (isSum(circuit.kinds[layer])) {
      const edge = this.bestEdge(node, logs);
      return edge < 0 ? -Infinity : this.logWeight(node, edge) + logs[this.child(node, edge)];
    }
    const unit = node - circuit.firstUnit[layer];
    if (circuit.kinds[layer] === Layer.outer) return logs[this.child(node, 0)] + logs[this.child(node, 1)];
    const { inputs, firstInput } = circuit;
    let log = 0;
    for (let at = firstInput[layer], end = firstInput[layer + 1]; at < end; at++) log += logs[inputs[at] + unit];
    return log;
  }

  /** A sum's first edge with the largest weighted child, or -1 if all are 0. */
  bestEdge(node: number, logs: Float64Array): number {
    const { layerOfUnit, firstUnit, firstInput, firstWeight, arities, kinds, inputs } = this.circuit;
    const { logWeights } = this;
    const layer = layerOfUnit[node];
    const arity = arities[layer];
    const start = (node - firstUnit[layer]) * arity;
    const weights = firstWeight[layer] + start;
    const isDense = kinds[layer] === Layer.denseSum;
    const children = isDense ? inputs[firstInput[layer]] : firstInput[layer] + start;
    let best = -1;
    let largest = -Infinity;
    for (let edge = 0; edge < arity; edge++) {
      const term = logWeights[weights + edge] + logs[isDense ? children + edge : inputs[children + edge]];
      if (term > largest) {
        largest = term;
        best = edge;
      }
    }
    return best;
  }

  /** The leaf units of the induced tree below `from` that takes the edge `choose` gives at each sum. */
  descend(choose: (sum: number) => number, from = this.root): number[] {
    const leaves: number[] = [];
    const pending = [from];
    for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
      const kind = this.kindOf(node);
      if (kind === Layer.leaf) leaves.push(node);
      else if (!isProduct(kind)) pending.push(this.child(node, choose(node)));
      else for (let edge = this.arityOf(node) - 1; edge >= 0; edge--) pending.push(this.child(node, edge));
    }
    return leaves;
  }

  /** The edge that a sum takes when nothing is known. */
  readonly usualEdge = (sum: number): number => Math.max(0, this.bestEdge(sum, this.blank));

  /** A row with a value from each of these leaves, and gaps in the other columns. */
  emit(leaves: readonly number[], valueAt = (leaf: number) => this.modes[leaf]): Float64Array {
    const { values } = blankRow(this.circuit.columns);
    for (const leaf of leaves) values[this.columnOf[leaf]] = valueAt(leaf);
    return values;
  }
}
