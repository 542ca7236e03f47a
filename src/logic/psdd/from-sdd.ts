import { type PairSteps, pairFold } from "../../circuit/pair-fold.js";
import { FALSE, type Sdds, TRUE } from "../sdd/sdds.js";
import { type Element, NO_SUB, type Psdds, type Weighted, ZERO } from "./psdds.js";

/**
 * Turns nodes of `sdds`, which has the same vtree, into functions at a place that covers them. Each is uniform over
 * its models and 0 elsewhere, and its constant is their number (Shen, 2020, Lemma 1).
 */
export function normaliser(psdds: Psdds, sdds: Sdds): (sdd: number, place: number) => Weighted {
  function* steps(sdd: number, place: number): PairSteps<Weighted> {
    if (sdd === FALSE) return ZERO;
    if (sdd === TRUE) return psdds.one(place);
    const own = psdds.vtree.nodes[place];
    const elements: Element[] = [];
    if ("variable" in own) {
      for (const state of sdds.statesOf(sdd, own.variable)) {
        elements.push({ prime: state, sub: NO_SUB, logWeight: 0 });
      }
    } else {
      for (const element of sdds.elementsOf(sdd, place)) {
        if (element[1] === FALSE) continue;
        const prime = yield [element[0], own.left];
        const sub = yield [element[1], own.right];
        elements.push({ prime: prime.node, sub: sub.node, logWeight: prime.logConstant + sub.logConstant });
      }
    }
    return psdds.decision(place, elements);
  }
  return pairFold(steps, Infinity) as (sdd: number, place: number) => Weighted;
}

/** One node by `normaliser`, over all the variables. */
export function fromSdd(psdds: Psdds, sdds: Sdds, sdd: number): Weighted {
  return normaliser(psdds, sdds)(sdd, psdds.top);
}
