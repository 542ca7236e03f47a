import { toShares } from "../../numeric/log-space.js";
import type { Random } from "../../numeric/random.js";
import { type Basket, GAP } from "./baskets.js";
import type { Choices, Group } from "./hierarchy.js";

/** Expected counts over some baskets. */
export interface Tally {
  /** A split table. */
  readonly splits: Float64Array;
  /** How often each item is picked. */
  readonly picks: Float64Array;
  logLikelihood: number;
}

/**
 * Inference on one basket at a time, for learning: hierarchies come and go too quickly to compile each. A node visits
 * only the totals that the basket allows it, so a basket with few gaps costs little more than its length.
 */
export class BasketPass {
  private readonly fewest: Int32Array;
  private readonly most: Int32Array;
  /** Count tables: the log probability of a node's cells given its total, and that total's probability given the basket. */
  private readonly logs: Float64Array;
  private readonly flows: Float64Array;

  constructor(private readonly model: Choices) {
    const { hierarchy } = model;
    this.fewest = new Int32Array(hierarchy.root + 1);
    this.most = new Int32Array(hierarchy.root + 1);
    this.logs = hierarchy.countTable();
    this.flows = hierarchy.countTable();
  }

  /** The log probability of a basket that can have k picks. The other methods go on from the last one. */
  up(basket: Basket): number {
    const { fewest, most, logs } = this;
    const { hierarchy } = this.model;
    const { leaves } = hierarchy.vtree;
    for (let item = 0; item < leaves.length; item++) {
      fewest[leaves[item]] = basket[item] === 1 ? 1 : 0;
      most[leaves[item]] = basket[item] === 0 ? 0 : 1;
    }
    for (const group of hierarchy.groups) {
      const { node, left, right } = group;
      fewest[node] = fewest[left] + fewest[right];
      most[node] = Math.min(most[left] + most[right], hierarchy.k);
      for (let picks = fewest[node]; picks <= most[node]; picks++) {
        logs[hierarchy.countAt(node, picks)] = this.logTotal(group, picks);
      }
    }
    return logs[hierarchy.countAt(hierarchy.root, hierarchy.k)];
  }

  private firstSplit({ left, right }: Group, picks: number): number {
    return Math.max(this.fewest[left], picks - this.most[right]);
  }

  private lastSplit({ left, right }: Group, picks: number): number {
    return Math.min(this.most[left], picks - this.fewest[right]);
  }

  private logTerm(group: Group, picks: number, onLeft: number): number {
    const { hierarchy, logSplits } = this.model;
    return (
      logSplits[hierarchy.splitAt(group, onLeft, picks - onLeft)] +
      this.logs[hierarchy.countAt(group.left, onLeft)] +
      this.logs[hierarchy.countAt(group.right, picks - onLeft)]
    );
  }

  private logTotal(group: Group, picks: number): number {
    const first = this.firstSplit(group, picks);
    const last = this.lastSplit(group, picks);
    // `logSumExp` written out, since this runs for every count of every group and must not allocate.
    let high = -Infinity;
    for (let onLeft = first; onLeft <= last; onLeft++) high = Math.max(high, this.logTerm(group, picks, onLeft));
    if (first === last || high === -Infinity) return high;
    let total = 0;
    for (let onLeft = first; onLeft <= last; onLeft++) total += Math.exp(this.logTerm(group, picks, onLeft) - high);
    return high + Math.log(total);
  }

  /** The basket must be possible. It leaves `flows` all zero again. */
  addTo({ splits, picks: itemPicks }: Tally): void {
    const { flows, logs } = this;
    const { hierarchy } = this.model;
    flows[hierarchy.countAt(hierarchy.root, hierarchy.k)] = 1;
    for (let i = hierarchy.groups.length - 1; i >= 0; i--) {
      const group = hierarchy.groups[i];
      for (let picks = this.fewest[group.node]; picks <= this.most[group.node]; picks++) {
        const at = hierarchy.countAt(group.node, picks);
        const first = this.firstSplit(group, picks);
        const last = this.lastSplit(group, picks);
        for (let onLeft = first; onLeft <= last && flows[at] > 0; onLeft++) {
          const flow = flows[at] * (first === last ? 1 : Math.exp(this.logTerm(group, picks, onLeft) - logs[at]));
          splits[hierarchy.splitAt(group, onLeft, picks - onLeft)] += flow;
          flows[hierarchy.countAt(group.left, onLeft)] += flow;
          flows[hierarchy.countAt(group.right, picks - onLeft)] += flow;
        }
        flows[at] = 0;
      }
    }
    for (let item = 0; item < itemPicks.length; item++) {
      const at = hierarchy.countAt(hierarchy.vtree.leaves[item], 0);
      itemPicks[item] += flows[at + 1];
      flows[at] = flows[at + 1] = 0;
    }
  }

  /** A completion of the basket, which must be possible: the thesis's algorithm 1, given evidence. */
  draw(random: Random): Basket {
    const { groups, root, k, vtree } = this.model.hierarchy;
    const picks = new Int32Array(root + 1).fill(k, root);
    for (let i = groups.length - 1; i >= 0; i--) {
      const group = groups[i];
      const total = picks[group.node];
      const first = this.firstSplit(group, total);
      const shares = new Float64Array(this.lastSplit(group, total) - first + 1);
      for (let j = 0; j < shares.length; j++) shares[j] = this.logTerm(group, total, first + j);
      toShares(shares);
      picks[group.left] = first + random.pick(shares);
      picks[group.right] = total - picks[group.left];
    }
    return Uint8Array.from(vtree.leaves, (leaf) => picks[leaf]);
  }
}

/** Baskets that the model rules out count towards the likelihood alone. */
export function tallyOf(model: Choices, baskets: readonly Basket[], checkCancelled: () => void): Tally {
  const { hierarchy } = model;
  const picks = new Float64Array(hierarchy.vtree.leaves.length);
  const tally = { splits: hierarchy.splitTable(), picks, logLikelihood: 0 };
  const pass = new BasketPass(model);
  for (const basket of baskets) {
    checkCancelled();
    const log = pass.up(basket);
    tally.logLikelihood += log;
    if (log > -Infinity) pass.addTo(tally);
  }
  return tally;
}

export function logLikelihoodOf(model: Choices, baskets: readonly Basket[], checkCancelled: () => void): number {
  const pass = new BasketPass(model);
  let total = 0;
  for (const basket of baskets) {
    checkCancelled();
    total += pass.up(basket);
  }
  return total;
}

export function meanLogLikelihood(model: Choices, baskets: readonly Basket[], checkCancelled: () => void): number {
  return logLikelihoodOf(model, baskets, checkCancelled) / baskets.length;
}

/** The tally of one basket about which nothing is known: the model's own marginals. */
export function marginalsOf(model: Choices): Tally {
  return tallyOf(model, [new Uint8Array(model.hierarchy.vtree.leaves.length).fill(GAP)], () => {});
}
