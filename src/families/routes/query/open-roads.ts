// What the map itself allows, whatever the regions forbid.
import { allows, cellOf } from "../../../data/evidence/evidence-rows.js";
import { otherEnd, type RoadMap } from "../map/road-map.js";
import type { Trip } from "../map/trips.js";
import { startOf } from "./cases.js";
import type { Asked } from "./read-route.js";

/** The simple path that goes on from `begun` to `to` over the fewest open edges, if there is one. */
export function fewestRoads(
  map: RoadMap,
  begun: Trip,
  to: number,
  isOpen: (edge: number) => boolean,
): Trip | undefined {
  const passed = new Set(begun.nodes.slice(0, -1));
  const here = begun.nodes[begun.edges.length];
  if (passed.has(to)) return undefined;
  // Searching from the far end leaves each node with its next edge.
  const onward = new Map([[to, -1]]);
  for (const node of onward.keys()) {
    for (const edge of map.incident[node].filter(isOpen)) {
      const next = otherEnd(map, edge, node);
      if (!onward.has(next) && !passed.has(next)) onward.set(next, edge);
    }
  }
  if (!onward.has(here)) return undefined;
  const [nodes, edges] = [[...begun.nodes], [...begun.edges]];
  for (let node = here; node !== to; nodes.push(node)) {
    edges.push(onward.get(node) as number);
    node = otherEnd(map, edges[edges.length - 1], node);
  }
  return { nodes, edges };
}

export function isOpenIn({ edges }: Asked): (edge: number) => boolean {
  return (edge) => allows(cellOf(edges, edge), 1);
}

/** The trip so far, led on to one edge short of its end. Any hierarchy allows a route of one edge. */
export function bridged(asked: Asked, begun: Trip, map: RoadMap): Trip | undefined {
  const way = fewestRoads(map, begun, asked.to as number, isOpenIn(asked));
  return way && startOf(way, way.edges.length - 1);
}
