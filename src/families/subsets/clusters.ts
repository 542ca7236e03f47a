// What both searches for a hierarchy work on: sets of items, each with its number of picks in every row.

import { nLogNTable } from "../../numeric/distributions.js";
import type { Basket } from "./baskets.js";

/** What a join costs before it has seen a row. */
export const JOIN_STEPS = 60;

export interface Cluster {
  /** By row. */
  readonly picks: Uint16Array;
  /** No row has more picks. */
  most: number;
  /** Of the join that made it: minus the log-likelihood of its splits, over all the rows. */
  loss: number;
}

/** Scores joins on baskets without gaps. By the thesis's theorem 2, a tree's loss is the sum of its joins'. */
export class Joiner {
  readonly items: readonly Cluster[];
  readonly rows: number;
  /** The work done so far, as an `Effort` counts it. */
  steps = 0;
  private readonly pairs: Int32Array;
  private readonly totals: Int32Array;
  private readonly nLogN: Float64Array;

  constructor(baskets: readonly Basket[], k: number) {
    this.rows = baskets.length;
    this.items = Array.from(baskets[0], (_, item) => {
      const picks = new Uint16Array(this.rows).map((_, row) => baskets[row][item]);
      return { picks, most: picks.includes(1) ? 1 : 0, loss: 0 };
    });
    this.pairs = new Int32Array((k + 1) ** 2);
    this.totals = new Int32Array(2 * k + 1);
    this.nLogN = nLogNTable(this.rows);
  }

  blank(): Cluster {
    return { picks: new Uint16Array(this.rows), most: 0, loss: 0 };
  }

  /** Overwrites `into`. Its loss is rows × H(left's picks | both's picks). */
  join(left: Cluster, right: Cluster, into = this.blank()): Cluster {
    const { pairs, totals, nLogN, rows } = this;
    const [a, b, both, stride] = [left.picks, right.picks, into.picks, right.most + 1];
    for (let row = 0; row < rows; row++) {
      both[row] = a[row] + b[row];
      pairs[a[row] * stride + b[row]]++;
    }
    let loss = 0;
    for (let onLeft = 0, at = 0; onLeft <= left.most; onLeft++) {
      for (let onRight = 0; onRight < stride; onRight++, at++) {
        loss -= nLogN[pairs[at]];
        totals[onLeft + onRight] += pairs[at];
        pairs[at] = 0;
      }
    }
    for (let picks = 0; picks <= left.most + right.most; picks++) {
      if (totals[picks] > 0) into.most = picks;
      loss += nLogN[totals[picks]];
      totals[picks] = 0;
    }
    into.loss = loss;
    this.steps += rows + (left.most + 1) * stride + JOIN_STEPS;
    return into;
  }
}
