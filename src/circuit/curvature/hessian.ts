// The Hessian of the rows' mean negative log-likelihood in the sums' weights, each taken as free of the others.
import { rowOf } from "../../data/evidence/evidence-rows.js";
import type { Table } from "../../data/table.js";
import { countBelow } from "../../numeric/arrays.js";
import { type Circuit, childOf, isSum, type Topology, unitCount } from "../circuit.js";
import { TangentPass } from "./tangent-pass.js";

/** A weight's place in the circuit, and the numbers of the units that it joins. */
export interface Edge {
  readonly edge: number;
  readonly layer: number;
  readonly parent: number;
  readonly child: number;
}

export function edgeAt(topology: Topology, edge: number): Edge {
  const layer = countBelow(topology.firstWeight, edge + 1) - 1;
  const place = edge - topology.firstWeight[layer];
  const arity = topology.arities[layer];
  const unit = Math.floor(place / arity);
  return {
    edge,
    layer,
    parent: topology.firstUnit[layer] + unit,
    child: childOf(topology, layer, unit, place % arity),
  };
}

/** Each unit's parent, or -1; nothing if a weight lies on several paths from the root. Leaves may be shared. */
function parentsInTree(topology: Topology): Int32Array | undefined {
  const { layers, kinds, widths, arities, firstUnit } = topology;
  const parents = new Int32Array(unitCount(topology)).fill(-1);
  const holdsWeights = new Uint8Array(parents.length);
  for (let layer = 0; layer < layers; layer++) {
    for (let unit = 0, id = firstUnit[layer]; unit < widths[layer]; unit++, id++) {
      if (isSum(kinds[layer])) holdsWeights[id] = 1;
      for (let edge = 0; edge < arities[layer]; edge++) {
        const child = childOf(topology, layer, unit, edge);
        if (!holdsWeights[child]) continue;
        if (parents[child] >= 0) return undefined;
        parents[child] = id;
        holdsWeights[id] = 1;
      }
    }
  }
  return parents;
}

export class Hessian {
  private readonly pass: TangentPass;

  /** The circuit must give every row some probability. */
  constructor(
    private readonly circuit: Circuit,
    private readonly table: Table,
    private readonly checkCancelled: () => void,
  ) {
    this.pass = new TangentPass(circuit);
  }

  private forEachRow(visit: () => void): void {
    for (let row = 0; row < this.table.rows; row++) {
      this.checkCancelled();
      if (this.pass.load(rowOf(this.table, row).values)) visit();
    }
  }

  times(direction: Float64Array): Float64Array {
    const { pass } = this;
    const product = new Float64Array(direction.length);
    this.forEachRow(() => {
      pass.push(direction);
      for (let edge = 0; edge < product.length; edge++) product[edge] -= pass.curvature[edge];
    });
    return product.map((total) => total / this.table.rows);
  }

  /** For any circuit: a tangent pass for each column. */
  blockByTangents(edges: readonly number[]): Float64Array[] {
    const { pass } = this;
    const block = edges.map(() => new Float64Array(edges.length));
    const direction = new Float64Array(this.circuit.weights.length);
    this.forEachRow(() => {
      for (const [i, edge] of edges.entries()) {
        this.checkCancelled();
        direction[edge] = 1;
        pass.push(direction);
        direction[edge] = 0;
        for (let j = 0; j < edges.length; j++) block[i][j] -= pass.curvature[edges[j]] / this.table.rows;
      }
    });
    return block;
  }

  /**
   * The closed form for a tree (Suresh et al., 2026, Theorem 1), which needs only each row's gradient. It divides by
   * weights and flows, so there is none where a weight is 0.
   */
  blockOfTree(edges: readonly number[]): Float64Array[] | undefined {
    const parents = this.circuit.weights.includes(0) ? undefined : parentsInTree(this.circuit);
    if (!parents) return undefined;
    const { gradient } = this.pass;
    const paths = edges.map((edge) => {
      const { parent, child } = edgeAt(this.circuit, edge);
      const path = [child];
      for (let unit = parent; unit >= 0; unit = parents[unit]) path.push(unit);
      return path.reverse();
    });
    const ties = edges.map((e, i) => edges.map((f, j) => this.tieOf(e, paths[i], f, paths[j])));
    const block = edges.map(() => new Float64Array(edges.length));
    this.forEachRow(() => {
      for (let i = 0; i < edges.length; i++) {
        for (let j = 0; j < edges.length; j++) {
          block[i][j] += (gradient[edges[i]] * gradient[edges[j]] - (ties[i][j]?.() ?? 0)) / this.table.rows;
        }
      }
    });
    return block;
  }

  /** The circuit's own second derivative in two edges, over its value. It is 0 where their paths part at a sum. */
  private tieOf(e: number, toE: readonly number[], f: number, toF: readonly number[]): (() => number) | undefined {
    const { pass } = this;
    const { weights, kinds, layerOfUnit } = this.circuit;
    let shared = 0;
    while (shared < toE.length && toE[shared] === toF[shared]) shared++;
    if (shared === 0 || (shared === toE.length && shared === toF.length)) return undefined;
    if (shared === toE.length) return () => pass.gradient[f] / weights[e];
    if (shared === toF.length) return () => pass.gradient[e] / weights[f];
    const fork = toE[shared - 1];
    if (isSum(kinds[layerOfUnit[fork]])) return undefined;
    return () => (pass.flowOf(fork) > 0 ? pass.gradient[e] * (pass.gradient[f] / pass.flowOf(fork)) : 0);
  }
}
