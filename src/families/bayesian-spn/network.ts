import { indices } from "../../numeric/arrays.js";
import { logAdd } from "../../numeric/log-space.js";
import type { Random } from "../../numeric/random.js";
import type { Region } from "./graph.js";
import { type Layout, sideAt, traceScopes } from "./layout.js";
import { drawShares } from "./likelihoods.js";

/**
 * One network's scopes and parameters, and the Gibbs steps that draw them given the routes of its rows.
 * Scopes change with every sweep, which a `Circuit`'s cannot, so only the kept draws become one.
 */
export class Network {
  readonly state: Float64Array;
  /** The bottom regions of each column in turn. */
  readonly reached: Int32Array;
  /** What the rows have added since `forget`: to each edge of a sum, and to each leaf. */
  readonly edgeCounts: Float64Array;
  readonly statistics: Float64Array;
  rows = 0;
  /** For each partition: how many columns go right, and the chance that the column in hand does. */
  private readonly onRight: Int32Array;
  private readonly rightChances: Float64Array;
  private readonly isUsed: Uint8Array;

  constructor(readonly layout: Layout) {
    const { graph, columns } = layout;
    this.state = new Float64Array(layout.stateLength);
    this.reached = new Int32Array(columns.length * graph.reach);
    this.edgeCounts = new Float64Array(graph.weights);
    this.statistics = new Float64Array(graph.bottoms * graph.shape.leaves * layout.leafStatistics);
    this.onRight = new Int32Array(graph.partitions);
    this.isUsed = new Uint8Array(graph.partitions);
    this.rightChances = new Float64Array(graph.partitions);
  }

  load(state: Float64Array): void {
    this.state.set(state);
    traceScopes(this.layout, this.state, this.reached);
  }

  forget(): void {
    this.rows = 0;
    this.edgeCounts.fill(0);
    this.statistics.fill(0);
  }

  drawFromPrior(random: Random): void {
    const { layout, state } = this;
    this.forget();
    for (let partition = 0; partition < layout.graph.partitions; partition++) {
      for (let column = 0, right = 0; column < layout.columns.length; column++) {
        const side = random.next() * (2 * layout.scopePrior + column) < layout.scopePrior + right ? 1 : 0;
        state[sideAt(layout, partition, column)] = side;
        right += side;
      }
    }
    traceScopes(layout, state, this.reached);
    this.drawParameters(random);
  }

  /** The evidence for a column's cells under a region, over all the ways in which it could go down from there. */
  private score({ partitions, firstUnit, width }: Region, column: number): number {
    const { layout, onRight } = this;
    const { columns, scopePrior, leafStatistics, statisticsAt } = layout;
    let log = 0;
    if (partitions.length === 0) {
      for (let leaf = firstUnit; leaf < firstUnit + width; leaf++) {
        log += columns[column].logEvidence(this.statistics, leaf * leafStatistics + statisticsAt[column]);
      }
    }
    for (const { index, children } of partitions) {
      const prior = (scopePrior + onRight[index]) / (2 * scopePrior + columns.length - 1);
      const right = Math.log(prior) + this.score(children[1], column);
      const either = logAdd(Math.log(1 - prior) + this.score(children[0], column), right);
      this.rightChances[index] = Math.exp(right - either);
      log += either;
    }
    return log;
  }

  /** Draws the column's sides from the top down, and counts those that changed where it matters. */
  private place({ partitions }: Region, column: number, isReached: boolean, random: Random): number {
    const { layout, state, onRight } = this;
    const { columns, scopePrior } = layout;
    let moves = 0;
    for (const { index, children } of partitions) {
      const prior = (scopePrior + onRight[index]) / (2 * scopePrior + columns.length - 1);
      const side = random.next() < (isReached ? this.rightChances[index] : prior) ? 1 : 0;
      const at = sideAt(layout, index, column);
      // A partition that no row uses follows its prior, and its moves would hide that the others have frozen.
      if (isReached && side !== state[at] && this.isUsed[index]) moves++;
      state[at] = side;
      onRight[index] += side;
      moves += this.place(children[side], column, isReached, random);
      this.place(children[1 - side], column, false, random);
    }
    return moves;
  }

  private markUsed(): void {
    this.isUsed.fill(0);
    for (const { partitions, firstWeight, arity, width } of this.layout.graph.regions) {
      const pairs = arity / partitions.length;
      for (let edge = 0; edge < width * arity; edge++) {
        if (this.edgeCounts[firstWeight + edge] > 0)
          this.isUsed[partitions[Math.floor((edge % arity) / pairs)].index] = 1;
      }
    }
  }

  /** Eqs. 7 and 8, with the leaves integrated out, so they must be drawn again afterwards. Returns the moves. */
  drawScopes(random: Random): number {
    const { layout, state, onRight } = this;
    const { graph, columns } = layout;
    const tally = (column: number, sign: number) => {
      for (let index = 0; index < onRight.length; index++)
        onRight[index] += sign * state[sideAt(layout, index, column)];
    };
    this.markUsed();
    onRight.fill(0);
    for (let column = 0; column < columns.length; column++) tally(column, 1);
    let moves = 0;
    for (const column of random.shuffle(indices(columns.length))) {
      tally(column, -1);
      this.score(graph.root, column);
      moves += this.place(graph.root, column, true, random);
    }
    traceScopes(layout, state, this.reached);
    return moves;
  }

  /** Leaves outside a column's scope are integrated out again before they matter, so they are never drawn. */
  drawParameters(random: Random, into = this.state, isMean = false): void {
    const { graph, columns, weightPrior, parametersAt, statisticsAt, leafStatistics } = this.layout;
    for (let edge = 0; edge < graph.weights; edge++) into[edge] = weightPrior + this.edgeCounts[edge];
    for (const { firstWeight, arity, width } of graph.regions) {
      for (let at = firstWeight; at < firstWeight + width * arity; at += arity) {
        drawShares(into, at, at + arity, random, isMean);
      }
    }
    const { leaves } = graph.shape;
    columns.forEach((model, column) => {
      for (let copy = 0, to = parametersAt[column]; copy < graph.reach; copy++) {
        const first = this.reached[column * graph.reach + copy] * leaves;
        for (let leaf = first; leaf < first + leaves; leaf++, to += model.parameters) {
          model.draw(this.statistics, leaf * leafStatistics + statisticsAt[column], into, to, random, isMean);
        }
      }
    });
  }

  /** The state with its weights and tables at their posterior means. A circuit is linear in each, so no bias comes of it. */
  averaged(random: Random): Float64Array {
    const state = this.state.slice();
    this.drawParameters(random, state, true);
    return state;
  }
}
