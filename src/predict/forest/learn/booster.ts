import type { Context } from "../../../context.js";
import type { JsonObject } from "../../../model/model.js";
import type { PredictorHead } from "../../head.js";
import { losses } from "../../supervised/loss.js";
import { type Examples, supervisedMetrics } from "../../supervised/supervised.js";
import type { Forest, Tree } from "../forest.js";
import { type BinnedTable, binTable } from "./bins.js";
import { addTree, type GrownTree, growTree, type TreeSettings } from "./grow-tree.js";

/** Keeps Newton steps finite where a classifier is already sure. */
const LEAST_CURVATURE = 1e-6;

/** The best constant scores. Each class gets half a row more, since one may have none. */
function baseScores({ link, outputs }: PredictorHead, { rows, targets }: Examples): number[] {
  if (link.name === "identity") return [targets.reduce((mean, target) => mean + target / rows, 0)];
  const counts = new Array<number>(Math.max(outputs.length, 2)).fill(0.5);
  for (const target of targets) counts[target]++;
  return link.name === "logistic" ? [Math.log(counts[1] / counts[0])] : counts.map((count) => Math.log(count / rows));
}

/** The raw scores of some examples, as trees are added. */
export class RunningScores {
  private readonly byOutput: Float64Array[];

  constructor(
    private readonly head: PredictorHead,
    private readonly examples: Examples,
    bases: readonly number[],
  ) {
    this.byOutput = bases.map((base) => new Float64Array(examples.rows).fill(base));
  }

  /** A round has a tree for each output. */
  add(round: readonly GrownTree[]): void {
    for (const [output, tree] of round.entries()) addTree(tree, this.examples, this.byOutput[output]);
  }

  /** The total loss. `visit` sees each row's derivatives. */
  loss(visit?: (row: number, gradient: Float64Array, curvature: Float64Array) => void): number {
    const [scores, gradient, curvature] = [0, 1, 2].map(() => new Float64Array(this.byOutput.length));
    const loss = losses[this.head.link.name];
    let total = 0;
    for (let row = 0; row < this.examples.rows; row++) {
      this.read(row, scores);
      total += loss(scores, this.examples.targets[row], gradient, curvature);
      visit?.(row, gradient, curvature);
    }
    return total;
  }

  metrics(): JsonObject {
    return supervisedMetrics(this.head, this.examples, (row, scores) => this.read(row, scores));
  }

  private read(row: number, scores: Float64Array): void {
    for (let output = 0; output < scores.length; output++) scores[output] = this.byOutput[output][row];
  }
}

/** Second-order gradient boosting (Chen and Guestrin 2016) under the identity, logistic or softmax link, a round at a time. */
export class Booster {
  readonly bases: readonly number[];
  readonly rounds: GrownTree[][] = [];
  private readonly table: BinnedTable;
  private readonly scores: RunningScores;
  private readonly gradients: Float64Array[];
  private readonly curvatures: Float64Array[];

  constructor(
    head: PredictorHead,
    examples: Examples,
    private readonly settings: TreeSettings,
    context: Pick<Context, "checkCancelled">,
  ) {
    this.bases = baseScores(head, examples);
    this.table = binTable(examples, context);
    this.scores = new RunningScores(head, examples, this.bases);
    this.gradients = this.bases.map(() => new Float64Array(examples.rows));
    this.curvatures = this.bases.map(() => new Float64Array(examples.rows));
  }

  /** Once `carryOn` says no, trees stop at their first split. */
  addRound(carryOn?: () => boolean): GrownTree[] {
    const { table, gradients, curvatures, settings } = this;
    this.scores.loss((row, gradient, curvature) => {
      for (let output = 0; output < gradient.length; output++) {
        gradients[output][row] = gradient[output];
        curvatures[output][row] = Math.max(curvature[output], LEAST_CURVATURE);
      }
    });
    const round = gradients.map((_, output) =>
      growTree(table, gradients[output], curvatures[output], settings, carryOn),
    );
    this.scores.add(round);
    this.rounds.push(round);
    return round;
  }

  /** The forest of the first so many rounds. */
  forest(rounds: number): Forest {
    const trees = this.rounds
      .slice(0, rounds)
      .flatMap((round) => round.map(({ nodes }, output): Tree => ({ output, nodes })));
    return { bases: this.bases, trees, averaged: false };
  }
}
