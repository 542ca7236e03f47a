import { distanceBetween, edgeLength, type RoadMap } from "../../../src/families/routes/map/road-map.js";
import type { Trip } from "../../../src/families/routes/map/trips.js";

/** How far a predicted route is from the true one (Shen, 2020, section 6.8). Each is 0 for the same route. */
export interface RouteErrors {
  /** Dissimilarity in segment number: the share of both routes' edges that the other route lacks. */
  readonly dsn: number;
  /** The farthest that a node of one is from the other's nodes, over the true route's span. It needs coordinates. */
  readonly hausdorff?: number;
  /** The difference in length, over the true length. */
  readonly length: number;
}

export function routeErrors(map: RoadMap, truth: Trip, predicted: Trip): RouteErrors {
  const [own, other] = [new Set(truth.edges), new Set(predicted.edges)];
  const shared = [...own].filter((edge) => other.has(edge)).length;
  const trueLength = tripLength(map, truth);
  const errors = {
    dsn: 1 - (2 * shared) / (own.size + other.size),
    length: share(Math.abs(tripLength(map, predicted) - trueLength), trueLength),
  };
  if (!map.coordinates) return errors;
  // Measured by coordinates, since the map's own lengths may be in another unit.
  const span = tripLength({ ...map, lengths: undefined }, truth);
  const farthest = Math.max(farthestFrom(map, truth, predicted), farthestFrom(map, predicted, truth));
  return { ...errors, hausdorff: share(farthest, span) };
}

function tripLength(map: RoadMap, { edges }: Trip): number {
  return edges.reduce((total, edge) => total + edgeLength(map, edge), 0);
}

function share(part: number, whole: number): number {
  return part === 0 ? 0 : part / whole;
}

function farthestFrom(map: RoadMap, trip: Trip, other: Trip): number {
  const gap = (a: number) => other.nodes.reduce((least, b) => Math.min(least, distanceBetween(map, a, b)), Infinity);
  return trip.nodes.reduce((most, node) => Math.max(most, gap(node)), 0);
}
