import type { Context } from "../../context.js";
import { stackRows } from "../../data/evidence/evidence-rows.js";
import { clamp } from "../../numeric/arrays.js";
import { Random } from "../../numeric/random.js";
import { drawCompletions } from "../expectation/completions.js";
import type { BoundForest } from "../forest/bound-forest.js";
import type { Pairing } from "../pairing.js";
import { losses } from "../supervised/loss.js";
import { type Fitter, type LabelledRow, LEAST_FLOW, type RefitPlan } from "./fitter.js";

const DRAWS = 16;
const MOST_ENTRIES = 2 ** 26;
/** Newton steps on one tree, or sweeps over them all. */
const ROUNDS = 20;

/** One completion of a row, and the leaf that it reaches in each tree. */
interface Completion {
  readonly truth: number;
  readonly weight: number;
  readonly leaves: Int32Array;
}

/** Behind a link the expected loss has no closed form, so it is averaged over drawn completions. */
export class SampledLossFitter implements Fitter {
  private readonly completions: Completion[] = [];

  constructor(
    private readonly pairing: Pairing,
    private readonly bound: BoundForest,
    private readonly plan: RefitPlan,
    private readonly context: Context,
  ) {}

  add(rows: readonly LabelledRow[]): number {
    const { circuit, score } = this.pairing;
    const { roots } = this.bound;
    let used = 0;
    for (const pass of circuit.passes(
      stackRows(
        circuit.columns,
        rows.map(({ row }) => row),
      ),
    )) {
      if (this.completions.length * (roots.length + 64) > MOST_ENTRIES) {
        this.context.warn("The later rows did not fit in memory, and were not used.");
        break;
      }
      if (pass.logValue === -Infinity) continue;
      const { row, truth, index } = rows[pass.row];
      const drawn = drawCompletions(circuit, pass, row, score.columns, DRAWS, new Random(this.context.seed, index));
      for (const { values } of drawn) {
        const leaves = Int32Array.from(roots, (root) => this.bound.follow(root, values));
        this.completions.push({ truth, weight: 1 / drawn.length, leaves });
      }
      used++;
    }
    return used;
  }

  solve(): Float64Array {
    const { nodes, forest } = this.bound;
    const { method, learningRate } = this.plan;
    const trees = [...forest.trees.keys()];
    const values = new Float64Array(nodes.length);
    const fromBases = () => this.completions.map(() => Float64Array.from(forest.bases));

    if (method === "bagging") {
      // The n-th trees of all the outputs make one model, and those models are averaged.
      const byOutput = forest.bases.map((_, output) => trees.filter((tree) => forest.trees[tree].output === output));
      const models = Math.max(...byOutput.map((own) => own.length));
      for (let model = 0; model < models; model++) {
        const scores = fromBases();
        const group = byOutput.flatMap((own) => own[model] ?? []);
        for (let round = 0; round < ROUNDS; round++) for (const tree of group) this.step(tree, 1, values, scores);
      }
      for (const node of values.keys()) values[node] /= models;
    } else {
      const scores = fromBases();
      for (let round = 0; round < (method === "forest" ? ROUNDS : 1); round++) {
        for (const tree of trees) this.step(tree, round === 0 ? learningRate : 1, values, scores);
      }
    }
    const flows = new Float64Array(nodes.length);
    for (const { leaves, weight } of this.completions) for (const node of leaves) flows[node] += weight;
    return values.map((value, node) => (flows[node] < LEAST_FLOW ? nodes[node].value : value));
  }

  /** A Newton step on one tree's leaves, which moves `scores` along with them. */
  private step(tree: number, rate: number, values: Float64Array, scores: readonly Float64Array[]): void {
    this.context.checkCancelled();
    const { name, scale = 1 } = this.pairing.head.link;
    const { output, nodes } = this.bound.forest.trees[tree];
    const root = this.bound.roots[tree];
    const outputs = this.pairing.head.outputs.length;
    // Each of several sigmoids is a binary problem of its own.
    const isOwn = name === "logistic" && outputs > 1;
    const at = isOwn ? 0 : output;
    const [scaled, gradient, curvature] = [0, 1, 2].map(() => new Float64Array(isOwn ? 1 : outputs));
    const slopes = values.slice(root, root + nodes.length).map((value) => this.plan.l2 * value);
    const bends = slopes.map(() => this.plan.l2 + 1e-12);
    this.completions.forEach(({ truth, weight, leaves }, i) => {
      for (let j = 0; j < scaled.length; j++) scaled[j] = scale * scores[i][isOwn ? output : j];
      losses[name](scaled, isOwn ? Number(truth === output) : truth, gradient, curvature);
      slopes[leaves[tree] - root] += weight * scale * gradient[at];
      bends[leaves[tree] - root] += weight * scale * scale * curvature[at];
    });
    // Far from the minimum, a full step on these losses overshoots.
    const steps = slopes.map((slope, node) => rate * clamp(-slope / bends[node], -2 / scale, 2 / scale));
    for (const [node, step] of steps.entries()) values[root + node] += step;
    for (const [i, { leaves }] of this.completions.entries()) scores[i][output] += steps[leaves[tree] - root];
  }
}
