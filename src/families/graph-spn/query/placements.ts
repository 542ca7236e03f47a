// A sorted graph seldom starts with a given fragment, so draws that put it in the first slots are mostly malformed.
// A beam search finds the slots where the circuit expects it.
import { clamp, indices } from "../../../numeric/arrays.js";
import { canonicalOrder } from "../canonical.js";
import { extend, reorder } from "../encoding.js";
import type { View } from "../views.js";
import { weigh } from "../weigh.js";
import type { Asked, GraphScorer } from "./scorer.js";

/** The beam is as wide as this many cells of evidence allow. */
const BUDGET = 500_000;
const [NARROWEST, WIDEST] = [4, 256];

interface Placement {
  readonly size: number;
  /** The slot of each node that has been placed. */
  readonly slots: readonly number[];
}

/** The node in each slot, given the nodes that were placed. The further nodes fill the other slots. */
function orderOf({ size, slots }: Placement, placed: readonly number[]): number[] {
  let further = slots.length;
  return Array.from(indices(size), (slot) => (slots.includes(slot) ? placed[slots.indexOf(slot)] : further++));
}

/** For `sort` and `none`: the fragment in each of its likeliest placements. A graph that holds it twice counts twice. */
export function placeAnywhere({ model: { circuit, design }, context }: GraphScorer, asked: Asked): Asked {
  const fragment = asked.graph;
  const width = clamp(Math.floor(BUDGET / (circuit.columns.length * design.slots * fragment.size)), NARROWEST, WIDEST);
  // Along a walk, each node but the first is tied to one that has its slot already.
  const walk = canonicalOrder(fragment, "breadth-first").order;

  function weighAll(placements: readonly Placement[], begun: typeof fragment, placed: readonly number[]) {
    const views = placements.map(
      (placement): View => ({ graph: extend(begun, placement.size), order: orderOf(placement, placed), logWeight: 0 }),
    );
    return weigh(circuit, [{ views, meaning: "slots", exact: false }], context.checkCancelled)[0];
  }

  const sizes = [...indices(design.slots + 1).subarray(fragment.size)];
  let beam: Placement[] = sizes.map((size) => ({ size, slots: [] }));
  for (let count = 1; count <= fragment.size; count++) {
    const longer = beam.flatMap(({ size, slots }) =>
      [...indices(size)].flatMap((slot) => (slots.includes(slot) ? [] : { size, slots: [...slots, slot] })),
    );
    const { shares } = weighAll(longer, reorder(fragment, walk.slice(0, count)), [...indices(count)]);
    const likeliestFirst = [...longer.keys()].sort((a, b) => shares[b] - shares[a]);
    beam = likeliestFirst.slice(0, width).map((at) => longer[at]);
  }
  const found = weighAll(beam, fragment, walk);
  return found.logMass > -Infinity ? { ...asked, ...found } : asked;
}
