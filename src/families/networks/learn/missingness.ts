// Missingness graphs (Mohan, Pearl and Tian, 2013), and the one kind of MNAR graph that is estimated here.

import { Fault } from "../../../errors.js";
import { sum } from "../../../numeric/arrays.js";
import { quote, quoteAll } from "../../../wording.js";
import { type GappyRows, groupRows, groupTotals, weightsIfObserved } from "./gappy-rows.js";
import { directMcar, type FamilyEstimate } from "./mcar.js";

export type Assumption = "mcar" | "mar" | "mnar";

/** Each variable that can be missing, with the variables whose states decide whether it is. */
export type Missingness = ReadonlyMap<number, readonly number[]>;

function hiddenCauses(graph: Missingness, variable: number): number[] {
  return graph.get(variable)?.filter((cause) => graph.has(cause)) ?? [];
}

export function classify(graph: Missingness): Assumption {
  const causes = [...graph.values()].flat();
  if (causes.length === 0) return "mcar";
  return causes.some((cause) => graph.has(cause)) ? "mnar" : "mar";
}

/** Refuses a graph in which a cause can itself be missing, unless it is one of two variables that each hide the other. */
export function checkRecoverable(graph: Missingness, names: readonly string[]): void {
  for (const variable of graph.keys()) {
    const causes = hiddenCauses(graph, variable);
    if (causes.length === 0) continue;
    const name = quote(names[variable]);
    if (causes.includes(variable)) {
      const message = `In \`missingness\`, ${name} hides itself. The rows that are left cannot tell how often it takes each state.`;
      throw new Fault("invalid-request", message);
    }
    if (causes.length === 1 && hiddenCauses(graph, causes[0]).includes(variable)) continue;
    throw new Fault(
      "invalid-request",
      `In \`missingness\`, the gaps of ${name} depend on ${quoteAll(causes.map((cause) => names[cause]))}, which can be ` +
        "missing too. That is MNAR, which is served only for pairs of variables that each hide the other.",
    );
  }
}

/**
 * The estimator of the paper's figure 4, for a family of any size: a row that has the family and its members' partners
 * stands for 1 / (the chance of having them) rows. The chance that X is observed given its partner Y can be counted
 * where Y is observed, because X's gaps and Y's are independent once Y is known.
 */
export function mnarEstimator(
  rows: GappyRows,
  graph: Missingness,
  checkCancelled: () => void,
): (family: readonly number[]) => FamilyEstimate {
  return (family) => {
    const needed = new Set(
      family.flatMap((member) => (graph.has(member) ? [member, ...hiddenCauses(graph, member)] : [])),
    );
    const weights = weightsIfObserved(rows, needed);
    const rowsUsed = sum(weights);
    let strata = 1;
    for (const variable of needed) {
      const groups = groupRows(rows, graph.get(variable) ?? [], checkCancelled);
      const [all, seen] = [rows.weights, weightsIfObserved(rows, [variable])].map((each) => groupTotals(groups, each));
      strata = Math.max(strata, all.length);
      for (let group = 0; group < all.length; group++) {
        if (seen[group] === 0) continue;
        for (let at = groups.starts[group]; at < groups.starts[group + 1]; at++) {
          weights[groups.order[at]] *= all[group] / seen[group];
        }
      }
    }
    return { ...directMcar(rows, family, weights), rowsUsed, strata };
  };
}
