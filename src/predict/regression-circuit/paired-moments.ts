import { logMassIn } from "../../circuit/leaves/on-region.js";
import { cellOf, type EvidenceRow } from "../../data/evidence/evidence-rows.js";
import { contains, intersect, isEmpty } from "../../data/evidence/region.js";
import { toShares } from "../../numeric/log-space.js";
import { addPowers, shiftMoments } from "../../numeric/moments.js";
import type { ScoreMoments } from "../score.js";
import type { RegressionCircuit } from "./gates.js";
import { type LeafStep, logMassInAll, NEVER, NO_GATE, type PairGraph, Step } from "./pair-graph.js";

function logLeaf({ leaf, unit, regions, logMass }: LeafStep, row: EvidenceRow): number {
  const cell = cellOf(row, leaf.column);
  if (cell === undefined) return logMass;
  if (typeof cell === "number") {
    return !regions || regions.some((region) => contains(region, cell)) ? leaf.logPoint(unit, cell) : -Infinity;
  }
  if (!regions) return logMassIn(leaf, unit, cell);
  const parts = regions.map((region) => intersect(region, cell)).filter((part) => !isEmpty(part));
  return logMassInAll(leaf, unit, parts);
}

/**
 * Runs a pair graph on rows: algorithms EC2 and MC2. The thesis carries raw moments times a probability, which underflow
 * on wide rows and cancel in a variance. Here a step carries its log-probability, its mean and its central moments.
 */
export class PairedMoments {
  private readonly logs: Float64Array;
  /** Each edge's part of its sum's probability. */
  private readonly shares: Float64Array;
  private readonly means: Float64Array;
  private readonly central: Float64Array;
  private readonly scratch: Float64Array;

  constructor(
    private readonly graph: PairGraph,
    private readonly predictor: RegressionCircuit,
    private readonly order: number,
  ) {
    const steps = graph.kinds.length;
    this.logs = new Float64Array(steps);
    this.shares = new Float64Array(graph.children.length);
    this.means = new Float64Array(steps);
    this.central = new Float64Array(order > 1 ? steps * (order + 1) : 0);
    this.scratch = new Float64Array(order + 1);
  }

  /** `logEvidence` is the row's marginal. Leave it out if every row satisfies the root gate. */
  given(row: EvidenceRow, logEvidence?: number): ScoreMoments {
    const { root } = this.graph;
    const { order } = this;
    this.weigh(row);
    const logRoot = root === NEVER ? -Infinity : this.logs[root];
    const satisfied = logEvidence === undefined ? 1 : Math.min(Math.exp(logRoot - logEvidence), 1);
    const means = Float64Array.from(this.predictor.biases);
    const central = Array.from(means, (_, output) => {
      const moments = new Float64Array(order + 1);
      if (satisfied > 0) {
        this.score(output);
        const mean = satisfied * this.means[root];
        means[output] += mean;
        if (order > 1) this.addShifted(moments, 0, root, satisfied, mean);
        // The rows that fail the root score the bias alone.
        if (satisfied < 1) addPowers(moments, -mean, 1 - satisfied);
      }
      moments.set([1, 0]);
      return moments;
    });
    return { means, central, isSettled: false };
  }

  private weigh(row: EvidenceRow): void {
    const { kinds, firstEdge, children, logWeights, leaves } = this.graph;
    const { logs, shares } = this;
    for (const leaf of leaves) logs[leaf.step] = logLeaf(leaf, row);
    for (let step = 0; step < kinds.length; step++) {
      const first = firstEdge[step];
      const end = firstEdge[step + 1];
      if (kinds[step] === Step.product) {
        logs[step] = 0;
        for (let edge = first; edge < end; edge++) logs[step] += logs[children[edge]];
      } else if (kinds[step] === Step.sum) {
        for (let edge = first; edge < end; edge++) shares[edge] = logs[children[edge]] + logWeights[edge];
        logs[step] = toShares(shares, first, end);
      }
    }
  }

  private score(output: number): void {
    const { kinds, gates, firstEdge, children } = this.graph;
    const { logs, shares, means } = this;
    for (let step = 0; step < kinds.length; step++) {
      if (logs[step] === -Infinity) continue;
      let mean = 0;
      for (let edge = firstEdge[step]; edge < firstEdge[step + 1]; edge++) {
        if (kinds[step] === Step.product) mean += means[children[edge]];
        else if (shares[edge] > 0) mean += shares[edge] * means[children[edge]];
      }
      if (this.order > 1) this.spread(step, mean);
      means[step] = gates[step] === NO_GATE ? mean : mean + this.predictor.gates[gates[step]].weights[output];
    }
  }

  /** A step's central moments, which its gate's weight does not move. */
  private spread(step: number, mean: number): void {
    const { kinds, firstEdge, children } = this.graph;
    const { central, shares, order } = this;
    const at = step * (order + 1);
    for (let k = 1; k <= order; k++) central[at + k] = 0;
    central[at] = kinds[step] === Step.sum ? 0 : 1;
    for (let edge = firstEdge[step]; edge < firstEdge[step + 1]; edge++) {
      if (kinds[step] === Step.product) this.addIndependent(at, children[edge] * (order + 1));
      else if (shares[edge] > 0) this.addShifted(central, at, children[edge], shares[edge], mean);
    }
  }

  /** Proposition 3.3: adds a share of a step's moments about `centre`. */
  private addShifted(totals: Float64Array, at: number, step: number, share: number, centre: number): void {
    const { scratch, central, order } = this;
    for (let k = 0; k <= order; k++) scratch[k] = central[step * (order + 1) + k];
    shiftMoments(scratch, this.means[step] - centre);
    for (let k = 0; k <= order; k++) totals[at + k] += share * scratch[k];
  }

  /** Proposition 3.4: the moments at `to` become those of its sum with the independent one at `from`. */
  private addIndependent(to: number, from: number): void {
    const { central } = this;
    for (let k = this.order; k >= 2; k--) {
      for (let l = 2, binomial = k; l <= k; l++) {
        binomial *= (k - l + 1) / l;
        central[to + k] += binomial * central[from + l] * central[to + k - l];
      }
    }
  }
}
