// Frontier-based search for simple paths (Knuth's Simpath; Kawahara et al., 2017).
// An imagined edge joins a path's two ends, so every kind of path is one cycle, and all kinds share their states.
import type { Stretch } from "./stretches.js";

/** Stand-ins for the ends of a path that may stop anywhere. Real nodes are 0 or more. */
const LOOSE = -1;
const OTHER_LOOSE = -2;
/** The mate of a node that has two edges already. */
const FULL = -3;

/**
 * All that the edges so far mean to those to come: pairs of a node and its **mate**, in rising order of node. The mate of a
 * fragment's end is its other end. A node with no edge is not listed, nor is one with no edge to come.
 */
export type Frontier = readonly number[];

/** The path is whole, and no further edge may be used. */
export const CLOSED = "closed";
export const DEAD = "dead";
export type Outcome = Frontier | typeof CLOSED | typeof DEAD;

function placeIn(mates: Frontier, node: number): number {
  let at = 0;
  while (at < mates.length && mates[at] < node) at += 2;
  return at;
}

function mateOf(mates: Frontier, node: number): number {
  const at = placeIn(mates, node);
  return mates[at] === node ? mates[at + 1] : node;
}

function setMate(mates: number[], node: number, mate: number): void {
  const at = placeIn(mates, node);
  if (mates[at] === node) mates[at + 1] = mate;
  else mates.splice(at, 0, node, mate);
}

function without(mates: Frontier, node: number): Frontier {
  const at = placeIn(mates, node);
  return mates[at] === node ? [...mates.slice(0, at), ...mates.slice(at + 2)] : mates;
}

export function opening([first = OTHER_LOOSE, second = LOOSE]: Stretch): Outcome {
  return first === second ? CLOSED : withEdge([], first, second);
}

export function withEdge(before: Outcome, from: number, to: number): Outcome {
  if (typeof before === "string" || from === to) return DEAD;
  const [a, b] = [mateOf(before, from), mateOf(before, to)];
  if (a === FULL || b === FULL) return DEAD;
  if (a === to) {
    // The fragment with the imagined edge stays open to the last, so a cycle that leaves no other fragment is the right one.
    const isAlone = before.every((mate, at) => at % 2 === 0 || mate === FULL || mate === from || mate === to);
    return isAlone ? CLOSED : DEAD;
  }
  const mates = [...before];
  setMate(mates, from, FULL);
  setMate(mates, to, FULL);
  setMate(mates, a, b);
  setMate(mates, b, a);
  return mates;
}

/** Forgets a node that has no edge to come. A fragment that stops there uses up a loose end. */
export function forgetNode(before: Outcome, node: number): Outcome {
  if (typeof before === "string") return before;
  const mate = mateOf(before, node);
  if (mate === node || mate === FULL) return without(before, node);
  const [loose] = before;
  if (loose >= 0) return DEAD;
  const after = withEdge(before, node, loose);
  return typeof after === "string" ? after : without(without(after, node), loose);
}
