import { type RowResult, rowFailure } from "../../../errors.js";
import { quote } from "../../../wording.js";
import { type Hierarchy, regionsEntered } from "./hierarchy.js";
import { edgeLength, otherEnd, type RoadMap } from "./road-map.js";

/** A walk, which may repeat itself. `edges[i]` joins `nodes[i]` to `nodes[i + 1]`. */
export interface Trip {
  readonly nodes: readonly number[];
  readonly edges: readonly number[];
}

/** Positions in messages count from 1. */
function placeOf(noun: string, names: readonly string[], at: number): string {
  return `${noun} ${quote(names[at])}, at position ${at + 1} of the trip,`;
}

function lookUp(names: readonly string[], numbers: ReadonlyMap<string, number>, noun: string): RowResult<number[]> {
  const found = names.map((name) => numbers.get(name) ?? -1);
  const unknown = found.indexOf(-1);
  return unknown < 0
    ? found
    : rowFailure(`The ${placeOf(noun, names, unknown)} is not on the map.`, "unknown-category");
}

/** Follows `edges` from `start` for as long as each goes on from the last. */
function follow(map: RoadMap, edges: readonly number[], start: number): number[] {
  const nodes = [start];
  for (const edge of edges) {
    const here = nodes[nodes.length - 1];
    if (map.edges[edge].from !== here && map.edges[edge].to !== here) break;
    nodes.push(otherEnd(map, edge, here));
  }
  return nodes;
}

/** Edges in the order in which they were driven. Where that leaves the direction open, it is the first edge's own. */
export function tripFromEdges(map: RoadMap, names: readonly string[]): RowResult<Trip> {
  if (names.length === 0) return rowFailure("A trip needs at least one edge.");
  const edges = lookUp(names, map.edgeNumbers, "edge");
  if ("error" in edges) return edges;
  const { from, to } = map.edges[edges[0]];
  const [forward, backward] = [follow(map, edges, from), follow(map, edges, to)];
  const nodes = backward.length > forward.length ? backward : forward;
  if (nodes.length > edges.length) return { nodes, edges };
  const at = nodes.length - 1;
  return rowFailure(`The ${placeOf("edge", names, at)} does not go on from ${quote(names[at - 1])}.`);
}

/** Takes the shortest of parallel edges. A node that is listed twice running counts once. */
export function tripFromNodes(map: RoadMap, names: readonly string[]): RowResult<Trip> {
  const listed = lookUp(names, map.nodeNumbers, "node");
  if ("error" in listed) return listed;
  const nodes = listed.slice(0, 1);
  const edges: number[] = [];
  for (let at = 1; at < listed.length; at++) {
    const [last, node] = [listed[at - 1], listed[at]];
    if (node === last) continue;
    const joining = map.incident[last].filter((edge) => otherEnd(map, edge, last) === node);
    if (joining.length === 0) {
      return rowFailure(`The ${placeOf("node", names, at)} has no edge from ${quote(names[at - 1])}.`);
    }
    edges.push(joining.reduce((best, edge) => (edgeLength(map, edge) < edgeLength(map, best) ? edge : best)));
    nodes.push(node);
  }
  return edges.length > 0 ? { nodes, edges } : rowFailure("A trip needs at least two different nodes.");
}

/** A set of edges in order from `start`, or from its lower end. Undefined unless it is one simple path that ends there. */
export function orderEdges(map: RoadMap, set: Iterable<number>, start?: number): Trip | undefined {
  const at = new Map<number, number[]>();
  let count = 0;
  for (const edge of set) {
    count++;
    for (const node of [map.edges[edge].from, map.edges[edge].to]) {
      const own = at.get(node) ?? [];
      if (own.push(edge) > 2) return undefined;
      at.set(node, own);
    }
  }
  const ends = [...at.keys()].filter((node) => at.get(node)?.length === 1);
  if (ends.length !== 2 || (start !== undefined && !ends.includes(start))) return undefined;

  const nodes = [start ?? Math.min(...ends)];
  const edges: number[] = [];
  for (;;) {
    const here = nodes[edges.length];
    const next = at.get(here)?.find((edge) => edge !== edges.at(-1));
    if (next === undefined) return edges.length === count ? { nodes, edges } : undefined;
    edges.push(next);
    nodes.push(otherEnd(map, next, here));
  }
}

/** The last position of the longest valid stretch from `start`. */
function validUntil(hierarchy: Hierarchy, nodes: readonly number[], start: number): number {
  const visited = new Set([nodes[start]]);
  const left = new Set<number>();
  for (let at = start + 1; at < nodes.length; at++) {
    const [from, to] = [nodes[at - 1], nodes[at]];
    if (visited.has(to) || regionsEntered(hierarchy, from, to).some((region) => left.has(region))) return at - 1;
    visited.add(to);
    for (const region of regionsEntered(hierarchy, to, from)) left.add(region);
  }
  return nodes.length - 1;
}

/** Whether the trip meets no node twice, and comes back to no region that it has left. */
export function isValidTrip(hierarchy: Hierarchy, { nodes, edges }: Trip): boolean {
  return edges.length > 0 && validUntil(hierarchy, nodes, 0) === edges.length;
}

/**
 * The fewest valid trips that make up this one, less its self-loops. Any stretch of a valid trip is valid,
 * so it is enough to make each piece as long as it can be.
 */
export function cutTrip(hierarchy: Hierarchy, trip: Trip): Trip[] {
  const edges = trip.edges.filter((_, at) => trip.nodes[at] !== trip.nodes[at + 1]);
  const nodes = trip.nodes.filter((node, at) => node !== trip.nodes[at + 1]);
  const pieces: Trip[] = [];
  for (let start = 0; start < edges.length; ) {
    const end = validUntil(hierarchy, nodes, start);
    pieces.push({ nodes: nodes.slice(start, end + 1), edges: edges.slice(start, end) });
    start = end;
  }
  return pieces;
}
