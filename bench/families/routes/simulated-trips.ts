// Stand-ins for map-matched trips, of which no public set is known: shortest paths under noisy costs.

import {
  edgeLength,
  otherEnd,
  type Point,
  type RoadMap,
  roadMapOf,
} from "../../../src/families/routes/map/road-map.js";
import type { Trip } from "../../../src/families/routes/map/trips.js";
import { Random } from "../../../src/numeric/random.js";

export const DRIVERS = ["taxi", "navigator"] as const;
type Driver = (typeof DRIVERS)[number];

/** The spread of the log of the factor by which a driver misjudges each road, afresh on each trip. */
const NOISE: Record<Driver, number> = { taxi: 0.35, navigator: 0.15 };
const SHARED_CORRIDORS = { count: 8, cost: 0.6 };
const OWN_CORRIDORS = { count: 3, cost: 0.8 };
const POPULAR_PLACES = { count: 12, share: 0.5 };
const FEWEST_EDGES = 4;
const MOST_ATTEMPTS = 1000;

/** A town's habits. Both kinds of driver go to the same places and know the main corridors; each has a few of its own. */
export class Traffic {
  private readonly costs: Record<Driver, number[]>;
  private readonly places: number[];

  constructor(
    private readonly map: RoadMap,
    private readonly seed: number,
  ) {
    const random = new Random(seed);
    this.places = Array.from({ length: POPULAR_PLACES.count }, () => random.below(map.nodes.length));
    const lengths = map.edges.map((_, edge) => edgeLength(map, edge));
    const withCorridors = (costs: number[], { count, cost }: typeof OWN_CORRIDORS) => {
      const corridors = Array.from({ length: count }, () => this.drive(random, (edge) => lengths[edge]).edges);
      const quick = new Set(corridors.flat());
      return costs.map((own, edge) => (quick.has(edge) ? own * cost : own));
    };
    const shared = withCorridors(lengths, SHARED_CORRIDORS);
    this.costs = { taxi: withCorridors(shared, OWN_CORRIDORS), navigator: withCorridors(shared, OWN_CORRIDORS) };
  }

  /** Simple paths. Each `stream`, such as one for training and one for testing, gives other trips. */
  trips(count: number, driver: Driver = "taxi", stream = 0): Trip[] {
    return Array.from({ length: count }, (_, trip) => {
      const random = new Random(this.seed, DRIVERS.indexOf(driver), stream, trip);
      return this.drive(random, (edge) => this.costs[driver][edge] * Math.exp(NOISE[driver] * random.normal()));
    });
  }

  private drive(random: Random, costOf: (edge: number) => number): Trip {
    const place = () =>
      random.next() < POPULAR_PLACES.share
        ? this.places[random.below(this.places.length)]
        : random.below(this.map.nodes.length);
    for (let attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
      const trip = shortestTrip(this.map, place(), place(), costOf);
      if (trip && trip.edges.length >= FEWEST_EDGES) return trip;
    }
    throw new Error(`The map has too few routes of ${FEWEST_EDGES} edges or more.`);
  }
}

/** Dijkstra's algorithm, which asks for each edge's cost at most once. A road map's frontier is too small to need a heap. */
export function shortestTrip(
  map: RoadMap,
  from: number,
  to: number,
  costOf = (edge: number) => edgeLength(map, edge),
): Trip | undefined {
  // Searching from the far end leaves each node with its next edge.
  const distance = new Float64Array(map.nodes.length).fill(Infinity);
  const onward = new Int32Array(map.nodes.length);
  const isSettled = new Uint8Array(map.nodes.length);
  const frontier = [to];
  distance[to] = 0;
  while (!isSettled[from]) {
    if (frontier.length === 0) return undefined;
    let nearest = 0;
    for (let i = 1; i < frontier.length; i++) if (distance[frontier[i]] < distance[frontier[nearest]]) nearest = i;
    const [node] = frontier.splice(nearest, 1);
    isSettled[node] = 1;
    for (const edge of map.incident[node]) {
      const next = otherEnd(map, edge, node);
      if (isSettled[next]) continue;
      if (distance[next] === Infinity) frontier.push(next);
      const through = distance[node] + costOf(edge);
      if (through < distance[next]) [distance[next], onward[next]] = [through, edge];
    }
  }
  const nodes = [from];
  const edges: number[] = [];
  for (let node = from; node !== to; nodes.push(node)) {
    edges.push(onward[node]);
    node = otherEnd(map, onward[node], node);
  }
  return { nodes, edges };
}

/** Nodes `n0`, `n1`, ... row by row, joined by edges `e0`, `e1`, ... of length 1. */
export function gridMap(width: number, height = width): RoadMap {
  const coordinates = Array.from(
    { length: width * height },
    (_, node): Point => [node % width, Math.floor(node / width)],
  );
  const ends = coordinates.flatMap(([x, y], from) => [
    ...(x + 1 < width ? [{ from, to: from + 1 }] : []),
    ...(y + 1 < height ? [{ from, to: from + width }] : []),
  ]);
  const edges = ends.map((edge, at) => ({ name: `e${at}`, ...edge }));
  return roadMapOf({ nodes: coordinates.map((_, node) => `n${node}`), edges, coordinates });
}
