import type { Random } from "../../../numeric/random.js";
import { type Hierarchy, hierarchyOf, type RegionTree } from "./hierarchy.js";
import { extentOf, fitsLeaf, limitsOf, type PartitionOptions } from "./partition.js";
import { otherEnd, type RoadMap } from "./road-map.js";

/** How often a region is halved afresh, in search of halves with short enough boundaries. */
const ATTEMPTS = 16;

/** Halves the map again and again, each time around two random nodes (Shen, 2020, section 6.7). */
export function randomPartition(map: RoadMap, random: Random, options: PartitionOptions = {}): Hierarchy {
  const limits = limitsOf(options);
  const split = (nodes: number[]): RegionTree => {
    if (nodes.length === 1 || fitsLeaf(extentOf(map, nodes), limits)) return { nodes };
    let best = { halves: [nodes], boundary: Infinity };
    for (let attempt = 0; attempt < ATTEMPTS && best.boundary > limits.boundaryEdges; attempt++) {
      options.checkCancelled?.();
      const halves = growHalves(map, nodes, random);
      const boundary = Math.max(...halves.map((half) => extentOf(map, half).boundary));
      if (boundary < best.boundary) best = { halves, boundary };
    }
    return { children: best.halves.map(split) };
  };
  return hierarchyOf(map, split([...map.nodes.keys()]));
}

/** Two sides take turns to absorb their nearest free neighbour. */
function growHalves(map: RoadMap, nodes: readonly number[], random: Random): number[][] {
  const seeds = random.shuffled(nodes);
  const free = new Set(nodes);
  const sides = [0, 1].map(() => ({ own: [] as number[], queue: [] as number[], next: 0 }));
  const hasNeighbour = (side: (typeof sides)[number]) => {
    while (side.next < side.queue.length && !free.has(side.queue[side.next])) side.next++;
    return side.next < side.queue.length;
  };

  for (let turn = 0, seed = 0; free.size > 0; turn ^= 1) {
    const [side, rival] = [sides[turn], sides[turn ^ 1]];
    if (!hasNeighbour(side)) {
      // A side that is shut in starts again elsewhere only to reach an island, or to keep the tree shallow.
      const isNeeded = !hasNeighbour(rival) && side.own.length <= rival.own.length;
      if (!isNeeded && side.own.length * 16 >= nodes.length) continue;
      while (!free.has(seeds[seed])) seed++;
      side.queue.push(seeds[seed]);
    }
    const node = side.queue[side.next];
    free.delete(node);
    side.own.push(node);
    for (const edge of map.incident[node]) side.queue.push(otherEnd(map, edge, node));
  }
  return sides.map(({ own }) => own);
}
