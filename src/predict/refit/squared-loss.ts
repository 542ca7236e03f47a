import type { CompiledCircuit } from "../../circuit/compiled/compiled-circuit.js";
import type { Context } from "../../context.js";
import { stackRows } from "../../data/evidence/evidence-rows.js";
import { Fault } from "../../errors.js";
import { dot } from "../../numeric/arrays.js";
import { minimise } from "../../numeric/optimise/minimise.js";
import type { Box } from "../boxes/box-space.js";
import { boxProbabilities } from "../boxes/probabilities.js";
import type { BoundForest } from "../forest/bound-forest.js";
import { type Fitter, type LabelledRow, LEAST_FLOW, type RefitPlan } from "./fitter.js";

export const MOST_JOINT_LEAVES = 5000;

function placeIn<Key>(places: Map<Key, number>, key: Key): number {
  if (!places.has(key)) places.set(key, places.size);
  return places.get(key) as number;
}

/**
 * The exact minimum of the expected squared loss (Propositions 4.2, C.1 and C.2 of Khosravi, 2023). The squared loss
 * of the expectation has the same form, with the product of two leaves' probabilities in place of their joint one.
 */
export class SquaredLossFitter implements Fitter {
  /** The nodes that are leaves, in order, and each node's place among those. */
  private readonly leaves: number[];
  private readonly leafOf: Map<number, number>;
  /** Over all rows: the probability of each leaf, that times the target, and that of each pair of leaves. */
  private readonly flows: Float64Array;
  private readonly targets: Float64Array;
  private pairs?: Float64Array;

  constructor(
    private readonly circuit: CompiledCircuit,
    private readonly bound: BoundForest,
    private readonly plan: RefitPlan,
    private readonly context: Context,
  ) {
    this.leaves = [...bound.nodes.keys()].filter((node) => !bound.nodes[node].split);
    this.leafOf = new Map(this.leaves.map((node, leaf) => [node, leaf]));
    this.flows = new Float64Array(this.leaves.length);
    this.targets = new Float64Array(this.leaves.length);
    if (plan.method !== "bagging" && this.leaves.length > MOST_JOINT_LEAVES) {
      const message = `"${plan.method}" takes at most ${MOST_JOINT_LEAVES} leaves, and the forest has ${this.leaves.length}.`;
      throw new Fault("limit-exceeded", `${message} Use "bagging" with the "expected" loss, or a smaller forest.`);
    }
  }

  add(rows: readonly LabelledRow[]): number {
    const logs = this.circuit.logMarginals(
      stackRows(
        this.circuit.columns,
        rows.map(({ row }) => row),
      ),
    );
    const possible = [...rows.keys()].filter((i) => logs[i] > -Infinity);
    for (const i of possible) this.addRow(rows[i], logs[i]);
    return possible.length;
  }

  private addRow({ row, truth }: LabelledRow, logRow: number): void {
    const { space, forest } = this.bound;
    space.trim();
    const boxes = new Map<Box, number>();
    const reached = this.bound
      .reach(row)
      .map(({ node, box }) => ({ leaf: this.leafOf.get(node) as number, place: placeIn(boxes, box) }));
    const own = [...boxes.keys()];
    const isJoint = this.plan.method !== "bagging";
    const isExpected = this.plan.loss === "expected";
    const overlaps = (isJoint && isExpected ? own : []).map((a, i) =>
      Int32Array.from(own.slice(0, i + 1), (b) => {
        const overlap = space.meet(a, b);
        return overlap ? placeIn(boxes, overlap) : -1;
      }),
    );
    const probabilities = boxProbabilities(this.circuit, row, logRow, [...boxes.keys()], this.context);
    for (const { leaf, place } of reached) {
      this.flows[leaf] += probabilities[place];
      this.targets[leaf] += probabilities[place] * (truth - forest.bases[0]);
    }
    if (!isJoint) return;
    this.pairs ??= new Float64Array(this.leaves.length ** 2);
    const together = (a: number, b: number) => {
      if (!isExpected) return probabilities[a] * probabilities[b];
      const overlap = overlaps[Math.max(a, b)][Math.min(a, b)];
      return overlap < 0 ? 0 : probabilities[overlap];
    };
    for (const a of reached) {
      for (const b of reached) this.pairs[a.leaf * this.leaves.length + b.leaf] += together(a.place, b.place);
    }
  }

  private pairsWith(leaf: number): Float64Array {
    const { length } = this.leaves;
    return (this.pairs as Float64Array).subarray(leaf * length, (leaf + 1) * length);
  }

  solve(): Float64Array {
    const { leaves, flows, targets, bound } = this;
    const { loss, method, l2, learningRate } = this.plan;
    const values = new Float64Array(leaves.length);
    // A tree's own leaves exclude each other, so in this order each leaf answers to the trees before its own.
    for (const [leaf, node] of leaves.entries()) {
      if (flows[leaf] < LEAST_FLOW || loss === "of-expectation") values[leaf] = bound.nodes[node].value;
      else if (method === "bagging") values[leaf] = targets[leaf] / (flows[leaf] + l2) / bound.roots.length;
      else values[leaf] = (learningRate * (targets[leaf] - dot(this.pairsWith(leaf), values))) / (flows[leaf] + l2);
    }
    const fitted = method === "forest" ? this.solveTogether(values) : values;
    const byNode = new Float64Array(bound.nodes.length);
    for (const [leaf, node] of leaves.entries()) byNode[node] = fitted[leaf];
    return byNode;
  }

  /** Solves pairs values + l2 (values - centres) = targets, which may be singular, in units that make it about 1. */
  private solveTogether(start: Float64Array): Float64Array {
    const { flows, targets } = this;
    const { loss, l2 } = this.plan;
    // Expectations blur the leaves, so rows with gaps say too little of them to start again from 0.
    const centres = loss === "expected" ? new Float64Array(start.length) : start;
    const size =
      Math.sqrt(flows.reduce((total, flow, leaf) => total + (flow < LEAST_FLOW ? 0 : targets[leaf] ** 2 / flow), 0)) ||
      1;
    const units = flows.map((flow) => (flow < LEAST_FLOW ? 0 : size / Math.sqrt(flow + l2)));
    const valuesAt = (steps: Float64Array) => start.map((value, leaf) => value + units[leaf] * steps[leaf]);
    const objective = (steps: Float64Array, gradient: Float64Array) => {
      this.context.checkCancelled();
      const values = valuesAt(steps);
      return values.reduce((total, value, leaf) => {
        const pull = dot(this.pairsWith(leaf), values);
        const offset = value - centres[leaf];
        gradient[leaf] = (units[leaf] * (pull - targets[leaf] + l2 * offset)) / size ** 2;
        return total + (value * (pull / 2 - targets[leaf]) + (l2 * offset ** 2) / 2) / size ** 2;
      }, 0);
    };
    return valuesAt(minimise(objective, new Float64Array(start.length), { steps: 1000, tolerance: 1e-10 }));
  }
}
