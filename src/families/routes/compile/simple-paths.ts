import { type Weighted, ZERO } from "../../../logic/psdd/psdds.js";
import type { Link } from "./edge-order.js";
import { CLOSED, DEAD, type Frontier, forgetNode, type Outcome, opening, withEdge } from "./frontier.js";
import { type Pieces, UNIT } from "./pieces.js";
import type { Stretch } from "./stretches.js";

/** A state of the search takes about as much memory as this many nodes and elements of a diagram. */
const NODES_A_STATE = 8;

/** What is left to choose, from one link on. */
interface Rest {
  paths: Weighted;
}

/**
 * Compiles the simple paths over some links, whose variables are a chain of the vtree in this order. Each result is 1 on its
 * paths. States that were met for one stretch are not searched again for the next.
 */
export function pathCompiler(pieces: Pieces, links: readonly Link[]): (stretch: Stretch) => Weighted {
  const { psdds } = pieces;
  const { vtree, budget } = psdds;
  const last = links.length - 1;
  const places = links.map(({ variable }, i) =>
    i < last ? vtree.parents[vtree.leaves[variable]] : vtree.leaves[variable],
  );
  const lastLinks = new Map<number, number>();
  for (const [i, { from, to }] of links.entries()) if (from !== to) lastLinks.set(from, i).set(to, i);
  const leavers = links.map(({ from, to }, i) => [from, to].filter((node) => lastLinks.get(node) === i));
  const known = links.map(() => new Map<string, Rest>());
  let states = 0;

  function decide(level: number, skip: Weighted, take: Weighted): Weighted {
    const { variable } = links[level];
    if (level === last) return psdds.terminal(variable, [Math.exp(skip.logConstant), Math.exp(take.logConstant)]);
    return psdds.decision(
      places[level],
      [skip, take].map(({ node, logConstant: logWeight }, state) => ({
        prime: psdds.literal(variable, state),
        sub: node,
        logWeight,
      })),
    );
  }

  return (stretch) => {
    const found: { level: number; mates?: Frontier; rest: Rest; next?: Rest[] }[] = [];
    function restOf(outcome: Outcome, level: number): Rest {
      if (outcome === CLOSED) return { paths: level > last ? UNIT : pieces.none(places[level]) };
      if (outcome === DEAD || level > last) return { paths: ZERO };
      const key = outcome.join();
      let rest = known[level].get(key);
      if (!rest) {
        budget.hold(NODES_A_STATE * ++states);
        rest = { paths: ZERO };
        known[level].set(key, rest);
        found.push({ level, mates: outcome, rest });
      }
      return rest;
    }

    const stranded = stretch.filter((node) => !lastLinks.has(node));
    const root = restOf(stranded.reduce<Outcome>(forgetNode, opening(stretch)), 0);
    for (const state of found) {
      const { level, mates = [] } = state;
      budget.step(mates.length);
      const outcomes = [mates, withEdge(mates, links[level].from, links[level].to)];
      state.next = outcomes.map((outcome) => restOf(leavers[level].reduce<Outcome>(forgetNode, outcome), level + 1));
      state.mates = undefined;
    }
    for (const { level, rest, next: [skip, take] = [] } of found.reverse()) {
      if (skip.paths !== ZERO || take.paths !== ZERO) rest.paths = decide(level, skip.paths, take.paths);
    }
    return root.paths;
  };
}
