// What a row says of a route, as assignments that a circuit can sum over.
import { allows, blankRow, cellOf, type EvidenceRow, meet, withCells } from "../../../data/evidence/evidence-rows.js";
import { isEmpty, type Region } from "../../../data/evidence/region.js";
import type { RoadMap } from "../map/road-map.js";
import { cutTrip, isValidTrip, type Trip } from "../map/trips.js";
import type { RoutesModel } from "../model.js";
import { type Asked, withEdges } from "./read-route.js";

/** Written out when it is needed, since a row holds a number for every edge. */
export type Case = () => EvidenceRow;

export interface Question extends Asked {
  /** They exclude each other, and the route is in one of them. None says anything of the class. */
  readonly cases: readonly Case[];
  /** Valid trips that are scored on their own, as independent of the cases given the class. */
  readonly pieces: readonly Trip[];
  /** The first stretch of `begun`, where the regions forbid going on from all of it. The cases start at its end. */
  readonly lead?: Trip;
}

export function isConsistent({ regions }: EvidenceRow): boolean {
  return !regions?.some((region) => region && isEmpty(region));
}

/** What two rows say together. */
export function bothOf(a: EvidenceRow, b: EvidenceRow): EvidenceRow {
  const cells: [number, number | Region][] = [];
  for (let column = 0; column < b.values.length; column++) {
    const cell = cellOf(b, column);
    if (cell !== undefined) cells.push([column, meet(cellOf(a, column), cell)]);
  }
  return withCells(a, cells);
}

/** The trip's edges and no others. */
export function rowOfTrip({ map, stored }: RoutesModel, { edges }: Trip): EvidenceRow {
  const row = blankRow(stored.columns);
  row.values.fill(0, 0, map.edges.length);
  for (const edge of edges) row.values[edge] = 1;
  return row;
}

/** A route ends at a node when it uses exactly one of the node's edges. That is a case for each edge. */
function endingAt(node: number | undefined, cases: readonly Case[], map: RoadMap): readonly Case[] {
  if (node === undefined) return cases;
  const edges = map.incident[node];
  const taking = (row: EvidenceRow, taken: number) => {
    const others = edges.filter((edge) => edge !== taken);
    return withEdges(withEdges(row, others, 0), [taken], 1);
  };
  return cases.flatMap((own) => {
    const row = own();
    const required = edges.filter((edge) => !allows(cellOf(row, edge), 0));
    const open = edges.filter((edge) => allows(cellOf(row, edge), 1) && required.every((other) => other === edge));
    return open.map((edge) => () => taking(own(), edge));
  });
}

function between(row: EvidenceRow, from: number | undefined, to: number | undefined, map: RoadMap): readonly Case[] {
  if (!isConsistent(row) || (from !== undefined && from === to)) return [];
  return endingAt(to, endingAt(from, [() => row], map), map);
}

function wholeTrips(asked: Asked, trips: readonly Trip[], model: RoutesModel): Question {
  const fits = trips.every((trip) => isConsistent(bothOf(rowOfTrip(model, trip), asked.edges)));
  if (trips.length === 1 && isValidTrip(model.hierarchy, trips[0])) {
    return { ...asked, pieces: [], cases: fits ? [() => rowOfTrip(model, trips[0])] : [] };
  }
  const pieces = trips.flatMap((trip) => cutTrip(model.hierarchy, trip));
  // A trip of self-loops alone has no pieces, and is no route.
  const isPossible = fits && trips.every(({ nodes }) => nodes.some((node) => node !== nodes[0]));
  return { ...asked, pieces, cases: isPossible ? [() => blankRow(model.stored.columns)] : [] };
}

export function startOf({ nodes, edges }: Trip, length: number): Trip {
  return { nodes: nodes.slice(0, length + 1), edges: edges.slice(0, length) };
}

/** The cases in which the route goes on from `begun` after its first `skipped` edges, and keeps off those edges' nodes. */
export function continuationsOf(asked: Asked, begun: Trip, skipped: number, { map, hierarchy }: RoutesModel): Question {
  const driven = withEdges(asked.edges, begun.edges, 1);
  const lead = startOf(begun, skipped);
  const forgotten = withCells(
    driven,
    lead.edges.map((edge) => [edge, NaN]),
  );
  const behind = lead.nodes.slice(0, -1).flatMap((node) => map.incident[node]);
  const cases = isConsistent(driven)
    ? between(withEdges(forgotten, behind, 0), lead.nodes[skipped], asked.to, map)
    : [];
  return skipped === 0 ? { ...asked, cases, pieces: [] } : { ...asked, cases, lead, pieces: cutTrip(hierarchy, lead) };
}

/** Takes a trip so far just as it is. */
export function questionOf(asked: Asked, model: RoutesModel): Question {
  if (asked.trips) return wholeTrips(asked, asked.trips, model);
  if (asked.begun) return continuationsOf(asked, asked.begun, 0, model);
  return { ...asked, pieces: [], cases: between(asked.edges, asked.from, asked.to, model.map) };
}

/** How many valid trips the row was scored as, if that is not the one that it asked about. */
export function piecesOf({ pieces, lead }: Question): number | undefined {
  return lead ? pieces.length + 1 : pieces.length || undefined;
}
