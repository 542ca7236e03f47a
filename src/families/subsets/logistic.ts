// The logistic n-choose-k model (Swersky and others, 2012) weighs a set of k items by exp(the sum of their weights).
import { dot } from "../../numeric/arrays.js";
import { toShares } from "../../numeric/log-space.js";
import { minimise } from "../../numeric/optimise/minimise.js";
import { logit } from "../../numeric/special/logistic.js";
import { marginalsOf } from "./basket-pass.js";
import type { Choices, Hierarchy } from "./hierarchy.js";

/** The same distribution as a recursive model, on any hierarchy (the thesis's proposition 1), and its normaliser. */
export function logisticChoices(hierarchy: Hierarchy, logWeights: ArrayLike<number>): Choices & { logTotal: number } {
  const logSplits = hierarchy.splitTable();
  // The weight of all the ways to take so many items from under a node.
  const logTotals = hierarchy.countTable();
  for (const [item, leaf] of hierarchy.vtree.leaves.entries()) logTotals[hierarchy.countAt(leaf, 1)] = logWeights[item];
  for (const group of hierarchy.groups) {
    for (let picks = 0; picks <= hierarchy.most[group.node]; picks++) {
      const splits = hierarchy.leftPicks(group, picks);
      const logs = splits.map(
        (onLeft) =>
          logTotals[hierarchy.countAt(group.left, onLeft)] + logTotals[hierarchy.countAt(group.right, picks - onLeft)],
      );
      const logTotal = toShares(Float64Array.from(logs));
      logTotals[hierarchy.countAt(group.node, picks)] = logTotal;
      for (const [i, onLeft] of splits.entries()) {
        logSplits[hierarchy.splitAt(group, onLeft, picks - onLeft)] = logs[i] - logTotal;
      }
    }
  }
  return { hierarchy, logSplits, logTotal: logTotals[hierarchy.countAt(hierarchy.root, hierarchy.k)] };
}

/**
 * The weights under which each item is picked as often as in the rows. One more row, spread evenly over the items,
 * keeps the weight of an item that is never or always picked finite.
 */
export function fitWeights(hierarchy: Hierarchy, picks: Float64Array, rows: number, carryOn: () => boolean) {
  const even = hierarchy.k / picks.length;
  if (even === 0 || even === 1) return new Float64Array(picks.length);
  const shares = picks.map((count) => (count + even) / (rows + 1));
  // In units of these, the curvature along each weight is about 1.
  const scales = shares.map((share) => (share * (1 - share)) ** -0.5);
  const weightsAt = (x: Float64Array) => x.map((own, i) => logit(shares[i]) + own * scales[i]);
  function loss(x: Float64Array, gradient: Float64Array): number {
    const logWeights = weightsAt(x);
    const model = logisticChoices(hierarchy, logWeights);
    gradient.set(marginalsOf(model).picks.map((share, i) => (share - shares[i]) * scales[i]));
    return model.logTotal - dot(shares, logWeights);
  }
  return weightsAt(minimise(loss, new Float64Array(picks.length), { carryOn }));
}
