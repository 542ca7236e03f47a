// Belief propagation by quadrature: the reference that the other engines are measured against.
import type { Prediction } from "../potentials.js";
import { type Cells, cellsFor, cutsOffMass, refined } from "./cells.js";
import { type Check, type Findings, intervalOf, isAncestral, LEAST_LOG, type Posterior } from "./posterior.js";
import { Propagation } from "./propagation.js";

/** Each round can double a grid's reach. */
export const MOST_ROUNDS = 8;

/** For a graph in which no output has two parents. `points` is the size of each output's grid. */
export function gridPosterior(prediction: Prediction, findings: Findings, points: number, check: Check): Posterior {
  const interval = (node: number) => intervalOf(findings[node]);
  const tree = new Propagation(prediction, findings, (node, belief) => cellsFor(belief, interval(node), points), check);
  if (isAncestral(prediction.graph, findings)) return tree;
  // The first grids knew nothing of the findings beneath them.
  const stateOf = (node: number) => [tree.pointsOf(node) as Cells, tree.sharesOf(node), interval(node)] as const;
  for (let round = 0, isSettled = false; round < MOST_ROUNDS && !isSettled && tree.logEvidence > LEAST_LOG; round++) {
    isSettled = !tree.open.some((node) => cutsOffMass(...stateOf(node)).includes(true));
    tree.move((node) => refined(...stateOf(node)));
  }
  return tree;
}
