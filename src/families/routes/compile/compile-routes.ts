import { Fault } from "../../../errors.js";
import type { Allowance } from "../../../logic/budget.js";
import { type Hierarchy, isBinary } from "../map/hierarchy.js";
import type { RoadMap } from "../map/road-map.js";
import { binaryMapPsdd } from "./binary-map.js";
import { MapNetwork } from "./map-network.js";
import { mapBudget } from "./region-budget.js";
import { RouteCounts } from "./route-counts.js";
import { fitted, type RouteSpace } from "./route-space.js";

export type { RoutePsdd, RouteSpace } from "./route-space.js";

function binarySpace(map: RoadMap, hierarchy: Hierarchy, allowance: Allowance): RouteSpace {
  const budget = mapBudget(allowance);
  const { psdds, routes } = binaryMapPsdd(map, hierarchy, budget);
  budget.close();
  return {
    learn(trips, learning) {
      const counts = new RouteCounts(psdds);
      const impossible = [...trips.keys()].filter((trip) => {
        allowance.checkCancelled?.();
        const elements = counts.elementsOf(routes.node, trips[trip]);
        if (elements) counts.add(elements, learning.weights?.[trip] ?? 1);
        return !elements;
      });
      const learned = fitted(psdds, [routes.node], counts, learning);
      return { psdds: learned.psdds, root: learned.roots[0], impossible };
    },
  };
}

/**
 * The valid routes of a map: simple paths of one edge or more that use each region in one stretch.
 * Past the allowance it throws a `limit-exceeded` fault that names a region, as `learn` can if a region has more than two parts.
 */
export function compileRoutes(map: RoadMap, hierarchy: Hierarchy, allowance: Allowance = {}): RouteSpace {
  if (map.edges.every(({ from, to }) => from === to)) {
    throw new Fault("invalid-request", "The map has no routes. It needs an edge between two different nodes.");
  }
  return isBinary(hierarchy) ? binarySpace(map, hierarchy, allowance) : new MapNetwork(map, hierarchy, allowance);
}
