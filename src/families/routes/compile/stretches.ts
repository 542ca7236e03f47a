// The ways in which a route can use a region (Shen, 2020, Section 6.A).
import { contains, type Hierarchy, regionsEntered } from "../map/hierarchy.js";
import type { RoadMap } from "../map/road-map.js";

/**
 * The nodes at which a route comes into a region. With none, all of it lies inside (the thesis's `internal`). With one, it ends
 * inside (`terminal`). With two, which may be the same, it passes through. Edges that meet one node thus share their circuits.
 */
export type Stretch = readonly number[];

export function keyOf(stretch: Stretch): string {
  return [...stretch].sort((a, b) => a - b).join();
}

/** An edge out of a region. */
interface Port {
  readonly edge: number;
  /** Its end inside. */
  readonly node: number;
  /** The largest region that it enters. */
  readonly beyond: number;
}

export function portsOf(map: RoadMap, hierarchy: Hierarchy, region: number): Port[] {
  return hierarchy.regions[region].boundary.map((edge) => {
    const { from, to } = map.edges[edge];
    const [node, outside] = contains(hierarchy, region, from) ? [from, to] : [to, from];
    return { edge, node, beyond: regionsEntered(hierarchy, node, outside).at(-1) as number };
  });
}

/** The ports that one route may use together. Two into the same region would make it come back there. */
export function* passagesOf(ports: readonly Port[]): Generator<readonly Port[]> {
  for (const [i, port] of ports.entries()) {
    yield [port];
    for (let j = 0; j < i; j++) if (ports[j].beyond !== port.beyond) yield [ports[j], port];
  }
}

export function stretchOf(passage: readonly Port[]): Stretch {
  return passage.map(({ node }) => node);
}

/** The position among a region's children of the one that holds the node. */
export function sideOf(hierarchy: Hierarchy, region: number, node: number): number {
  return hierarchy.regions[region].children.findIndex((child) => contains(hierarchy, child, node));
}
