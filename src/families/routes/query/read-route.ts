// Reads what a row says of a route.
import type { EvidenceRow } from "../../../data/evidence/evidence-rows.js";
import { cellOf, meet, rowOf, withCells } from "../../../data/evidence/evidence-rows.js";
import type { Region } from "../../../data/evidence/region.js";
import { cellAt, type Frame } from "../../../data/frame.js";
import { checkRowKeys, frameFromRows } from "../../../data/request-rows.js";
import { textOf } from "../../../data/values.js";
import { Fault, type RowFailure, type RowResult, rowFailure } from "../../../errors.js";
import { type ReadingOptions, readerFor } from "../../../query/rows.js";
import { quote } from "../../../wording.js";
import { type Layout, ROUTE_KEYS, type RouteKey } from "../fields.js";
import { arrayIn, asKnown, isGap, namesIn, tripIn } from "../list-cells.js";
import type { RoadMap } from "../map/road-map.js";
import type { Trip } from "../map/trips.js";
import type { RoutesModel } from "../model.js";

export interface RouteOptions extends ReadingOptions {
  layout?: Layout;
}

export interface Asked {
  /** The edges that are known to be used or not. The class is always a gap here. */
  readonly edges: EvidenceRow;
  readonly label?: number | Region;
  readonly from?: number;
  readonly to?: number;
  /** Whole trips: one, or a batch. */
  readonly trips?: readonly Trip[];
  /** A simple path from `from` that has yet to reach `to`. */
  readonly begun?: Trip;
}

type Course = Pick<Asked, "from" | "to" | "trips" | "begun">;

/** The row with these edges used (1) or not (0) as well. A contradiction leaves an empty region. */
export function withEdges(row: EvidenceRow, edges: readonly number[], state: 0 | 1): EvidenceRow {
  return withCells(
    row,
    edges.map((edge) => [edge, meet(cellOf(row, edge), state)]),
  );
}

export function reversed({ nodes, edges }: Trip): Trip {
  return { nodes: [...nodes].reverse(), edges: [...edges].reverse() };
}

export function isSimple({ nodes }: Trip): boolean {
  return new Set(nodes).size === nodes.length;
}

function under(column: string, { error }: RowFailure): RowFailure {
  return { error: { ...error, column } };
}

function nodeIn(cell: unknown, map: RoadMap): RowResult<{ node: number }> {
  const name = textOf(cell);
  if (name === undefined) return rowFailure(`It must be the name of one node, not ${quote(cell)}.`);
  const node = map.nodeNumbers.get(asKnown(name, map.nodeNumbers));
  return node === undefined ? rowFailure(`The node ${quote(name)} is not on the map.`, "unknown-category") : { node };
}

function edgesIn(cell: unknown, map: RoadMap): RowResult<number[]> {
  const names = namesIn(cell, map.edgeNumbers);
  if ("error" in names) return names;
  const at = names.findIndex((name) => !map.edgeNumbers.has(name));
  if (at < 0) return names.map((name) => map.edgeNumbers.get(name) as number);
  return rowFailure(`The edge ${quote(names[at])}, at position ${at + 1}, is not on the map.`, "unknown-category");
}

function batchIn(cell: unknown, map: RoadMap, layout: Layout): RowResult<Trip[]> {
  const cells = arrayIn(cell);
  if (!cells?.length) return rowFailure("It must be a list of one or more trips.");
  const trips: Trip[] = [];
  for (const own of cells) {
    const trip = tripIn(own, map, layout);
    if ("error" in trip)
      return rowFailure(`Trip ${trips.length + 1} of the batch: ${trip.error.message}`, trip.error.code);
    trips.push(trip);
  }
  return trips;
}

/** A trip is whole, unless `to` lies beyond it. */
function courseOf(written: Trip, { from, to }: Course, map: RoadMap, layout: Layout): RowResult<Course> {
  // A list of edges that all join the same two nodes can be driven either way.
  const isTwoWay = layout === "edges" && new Set(written.nodes).size === 2 && isSimple(written);
  const turns = isTwoWay && (from === undefined ? to === written.nodes[0] : from === written.nodes[1]);
  const trip = turns ? reversed(written) : written;
  const [start] = trip.nodes;
  if (from !== undefined && from !== start) {
    return rowFailure(`The trip starts at ${quote(map.nodes[start])}, but "from" is ${quote(map.nodes[from])}.`);
  }
  if (to === undefined || to === trip.nodes.at(-1)) return { trips: [trip] };
  if (isTwoWay && from === undefined)
    return rowFailure('One edge does not say which way the trip is going. Add "from".');
  const repeat = trip.nodes.find((node, at) => trip.nodes.indexOf(node) < at);
  if (repeat === undefined) return { from: start, to, begun: trip };
  return rowFailure(`The trip so far meets ${quote(map.nodes[repeat])} twice, so no simple path begins with it.`);
}

function readCourse(cellUnder: (key: RouteKey) => unknown, model: RoutesModel, layout: Layout): RowResult<Course> {
  const { map } = model;
  const ends: { from?: number; to?: number } = {};
  for (const key of ["from", "to"] as const) {
    if (isGap(cellUnder(key))) continue;
    const end = nodeIn(cellUnder(key), map);
    if ("error" in end) return under(key, end);
    ends[key] = end.node;
  }
  if (!isGap(cellUnder("batch"))) {
    const other = (["trip", "from", "to"] as const).find((key) => !isGap(cellUnder(key)));
    const trips = other ? rowFailure(`A batch cannot go with "${other}".`) : batchIn(cellUnder("batch"), map, layout);
    return "error" in trips ? under("batch", trips) : { trips };
  }
  if (isGap(cellUnder("trip"))) return ends;
  const trip = tripIn(cellUnder("trip"), map, layout);
  const course = "error" in trip ? trip : courseOf(trip, ends, map, layout);
  return "error" in course ? under(model.tripColumn, course) : course;
}

/** `ignored` are the columns that stay gaps, whatever the rows hold. */
export function askedReader(
  model: RoutesModel,
  options: RouteOptions,
  ignored?: readonly number[],
): (frame: Frame) => RowResult<Asked>[] {
  const readColumns = readerFor(model, options, ignored);
  const { map, target, tripColumn } = model;
  return (frame) => {
    const { evidence, failures } = readColumns(frame);
    const readRow = (row: number): RowResult<Asked> => {
      const cellIn = (name: string) => {
        const cells = frame.cells.get(name);
        return cells && cellAt(cells, row);
      };
      const cellUnder = (key: RouteKey) => (key === "trip" ? cellIn(tripColumn) : undefined) ?? cellIn(key);
      const course = readCourse(cellUnder, model, options.layout ?? model.layout);
      if ("error" in course) return course;
      const columns = rowOf(evidence, row);
      let edges = target ? withCells(columns, [[map.edges.length, NaN]]) : columns;
      for (const key of ["closed", "via"] as const) {
        const listed = isGap(cellUnder(key)) ? [] : edgesIn(cellUnder(key), map);
        if ("error" in listed) return under(key, listed);
        edges = withEdges(edges, listed, key === "via" ? 1 : 0);
      }
      return { ...course, edges, label: target && cellOf(columns, map.edges.length) };
    };
    return failures.map((failed, row) => failed ?? readRow(row));
  };
}

/** A row that is an option of the request, such as `given`. A problem with it fails the request. */
export function askedIn(option: string, row: object, model: RoutesModel, options: RouteOptions): Asked {
  const { columns, leftOut } = model.stored;
  const keys = [model.tripColumn, ...ROUTE_KEYS];
  checkRowKeys([row], undefined, { columns, leftOut }, [], keys);
  const [asked] = askedReader(model, options)(frameFromRows([row], undefined));
  if ("error" in asked) throw new Fault(asked.error.code, `In "${option}": ${asked.error.message}`);
  return asked;
}
