// The sharpness penalties of gradient training (Suresh et al., 2026). Each is a row's squared gradient, so its own
// gradient is twice the Hessian times that gradient: one tangent pass.
import type { Circuit } from "../circuit/circuit.js";
import type { Flows } from "../circuit/compiled/row-pass.js";
import { TangentPass } from "../circuit/curvature/tangent-pass.js";
import { rowOf } from "../data/evidence/evidence-rows.js";
import type { Table } from "../data/table.js";
import { noFlows } from "./em-step.js";

/** Whether gradients are taken in the weights, which gives the Hessian's trace, or in their softmax logits. */
type PenaltyKind = "raw" | "logit";

interface Penalised {
  /** Summed over the rows. */
  readonly value: number;
  /** Signed counts, which `Coordinates` turns into the penalty's gradient as it turns flows into the likelihood's. */
  readonly flows: Flows;
}

export class Penalty {
  private readonly pass: TangentPass;
  private readonly direction: Float64Array;

  constructor(
    shape: Circuit,
    private readonly kind: PenaltyKind = "raw",
    private readonly checkCancelled?: () => void,
  ) {
    this.pass = new TangentPass(shape);
    this.direction = new Float64Array(shape.weights.length);
  }

  /** Each layer's squares count `strengths[layer]` times. Impossible rows add nothing. */
  of(circuit: Circuit, table: Table, strengths: Float64Array): Penalised {
    const { pass } = this;
    pass.replaceParameters(circuit);
    const flows = noFlows(circuit);
    let value = 0;
    for (let row = 0; row < table.rows; row++) {
      this.checkCancelled?.();
      const cells = rowOf(table, row).values;
      if (!pass.load(cells)) continue;
      value += this.kind === "raw" ? this.aimRaw(circuit, strengths) : this.aimLogits(circuit, strengths);
      pass.push(this.direction);
      this.addEdges(circuit, flows.edges);
      pass.addLeafTangents(cells, flows.leaves);
    }
    return { value, flows };
  }

  /** Points the direction along twice the gradient, and returns the row's penalty. */
  private aimRaw({ layers, firstWeight }: Circuit, strengths: Float64Array): number {
    const { direction } = this;
    const { gradient } = this.pass;
    let value = 0;
    for (let layer = 0; layer < layers; layer++) {
      const factor = 2 * strengths[layer];
      for (let edge = firstWeight[layer], end = firstWeight[layer + 1]; edge < end; edge++) {
        const slope = gradient[edge];
        direction[edge] = factor * slope;
        value += factor * slope * slope;
      }
    }
    return value / 2;
  }

  /** The same for the logits, whose gradient is w(g - F). The softmax turns their change into one of the weights. */
  private aimLogits({ layers, arities, firstUnit, firstWeight, weights }: Circuit, strengths: Float64Array): number {
    const { direction, pass } = this;
    const { gradient } = pass;
    let value = 0;
    for (let layer = 0; layer < layers; layer++) {
      const arity = arities[layer];
      for (let first = firstWeight[layer], unit = firstUnit[layer]; first < firstWeight[layer + 1]; first += arity) {
        const flow = pass.flowOf(unit++);
        let mean = 0;
        for (let edge = first; edge < first + arity; edge++) {
          const slope = weights[edge] * (gradient[edge] - flow);
          direction[edge] = 2 * strengths[layer] * slope;
          value += direction[edge] * slope;
          mean += weights[edge] * direction[edge];
        }
        for (let edge = first; edge < first + arity; edge++) direction[edge] = weights[edge] * (direction[edge] - mean);
      }
    }
    return value / 2;
  }

  private addEdges({ layers, arities, firstUnit, firstWeight, weights }: Circuit, edges: Float64Array): void {
    const { direction, pass } = this;
    const { gradient, curvature } = pass;
    for (let edge = 0; edge < edges.length; edge++) edges[edge] += weights[edge] * curvature[edge];
    if (this.kind === "raw") return;
    // The softmax has a curvature of its own.
    for (let layer = 0; layer < layers; layer++) {
      for (let edge = firstWeight[layer], unit = firstUnit[layer]; edge < firstWeight[layer + 1]; unit++) {
        const flow = pass.flowOf(unit);
        for (const end = edge + arities[layer]; edge < end; edge++) {
          edges[edge] += direction[edge] * (gradient[edge] - flow);
        }
      }
    }
  }
}

/** Strengths that penalise every layer alike, except those that cannot change. */
export function evenStrengths({ layers }: Circuit, frozen: ReadonlySet<number>, mu: number): Float64Array {
  return new Float64Array(layers).map((_, layer) => (frozen.has(layer) ? 0 : mu));
}
