import { blankRow, stackRows } from "../../data/evidence/evidence-rows.js";
import { BeliefPropagation } from "./inference/belief-propagation.js";
import { Jointree } from "./inference/jointree.js";
import type { Network } from "./network.js";

export interface Estimate {
  readonly log: number;
  readonly exact: boolean;
}

/** log Z, the log of what the product of the tables adds up to: by a jointree, or else Bethe's estimate. */
export function logTotalOf(network: Network, checkCancelled?: () => void): Estimate {
  if (network.type === "bayesian") return { log: 0, exact: true };
  const nothing = stackRows(network.columns, [blankRow(network.columns)]);
  const jointree = Jointree.of(network, undefined, checkCancelled);
  if (jointree) return { log: jointree.logWeight(nothing, 0), exact: true };
  return { log: new BeliefPropagation(network, { checkCancelled }).infer(nothing, 0), exact: false };
}
