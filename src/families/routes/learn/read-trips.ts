import type { Context } from "../../../context.js";
import { cellAt, type FrameSource } from "../../../data/frame.js";
import { unreadable, valueReader } from "../../../data/values.js";
import { Fault, type RowResult, rowFailure } from "../../../errors.js";
import { limitsInForce } from "../../../limits.js";
import { counted, quote } from "../../../wording.js";
import type { LabelledTrip } from "../baselines.js";
import type { Layout } from "../fields.js";
import { isGap, tripIn } from "../list-cells.js";
import type { RoadMap } from "../map/road-map.js";
import type { Routes } from "../model.js";

const CELLS_FOR_LAYOUT = 200;
const MOST_NAMED_ROWS = 20;

/** Whichever way reads more of the first trips, since a map may number its edges and its nodes alike. */
export async function detectLayout(
  source: FrameSource,
  column: string,
  map: RoadMap,
  context: Context,
): Promise<Layout> {
  const cells: unknown[] = [];
  for await (const frame of source.frames()) {
    cells.push(...(frame.cells.get(column)?.values ?? []).filter((cell) => !isGap(cell)).slice(0, CELLS_FOR_LAYOUT));
    if (cells.length >= CELLS_FOR_LAYOUT) break;
  }
  const [edges, nodes] = (["edges", "nodes"] as const).map((layout) => {
    const trips = cells.map((cell) => tripIn(cell, map, layout));
    const known = trips.filter((trip) => !("error" in trip) || trip.error.code !== "unknown-category").length;
    return { read: trips.filter((trip) => !("error" in trip)).length, known };
  });
  if (edges.read === nodes.read && edges.read > 0) {
    context.warn('The trips could list edges or nodes, and were read as edges. Set "layout" to be sure.');
  }
  return nodes.read > edges.read || (edges.read === 0 && nodes.known > edges.known) ? "nodes" : "edges";
}

/** The trips of a dataset, and the rows that hold none, which a warning names. */
export async function readTrips(
  source: FrameSource,
  { map, tripColumn, layout, target }: Omit<Routes, "hierarchy">,
  purpose: "training" | "validation",
  context: Context,
) {
  function read(cell: unknown, classCell: unknown): RowResult<LabelledTrip> {
    const trip = isGap(cell) ? rowFailure("It has no trip.") : tripIn(cell, map, layout);
    if ("error" in trip) return trip;
    if (trip.nodes.every((node) => node === trip.nodes[0])) return rowFailure("The trip never leaves its first node.");
    const label = target ? valueReader(target)(classCell) : 0;
    if (!target || !Number.isNaN(label)) return { trip, label };
    return isGap(classCell) ? rowFailure(`It has no ${quote(target.name)}.`) : unreadable(target, classCell);
  }

  const trips: LabelledTrip[] = [];
  const first: { index: number; message: string }[] = [];
  let cellsHeld = 0;
  for await (const { cells, rows, offset } of source.frames()) {
    const [ofTrips, ofClasses] = [cells.get(tripColumn), target && cells.get(target.name)];
    for (let row = 0; row < rows; row++) {
      context.checkCancelled();
      const own = read(ofTrips && cellAt(ofTrips, row), ofClasses && cellAt(ofClasses, row));
      if ("error" in own) {
        if (first.length < MOST_NAMED_ROWS) first.push({ index: offset + row, message: own.error.message });
        continue;
      }
      trips.push(own);
      cellsHeld += own.trip.edges.length + own.trip.nodes.length;
      if (cellsHeld <= limitsInForce.trainingCells) continue;
      throw new Fault(
        "limit-exceeded",
        `The ${purpose} trips pass the limit trainingCells at row ${offset + row}. Use fewer.`,
      );
    }
  }

  const count = source.rows - trips.length;
  const example = count > 0 ? ` Row ${first[0].index}: ${first[0].message}` : "";
  if (trips.length === 0) {
    const advice = 'Check the map, and the options "tripColumn" and "layout".';
    throw new Fault(
      "invalid-dataset",
      `No ${purpose} row has a list of ${layout} in ${quote(tripColumn)}.${example} ${advice}`,
    );
  }
  if (count > 0) {
    const listed = `${first.map(({ index }) => index).join(", ")}${count > first.length ? " and more" : ""}`;
    context.warn(
      `Left out ${count} of ${counted(source.rows, `${purpose} row`)}. Counting from 0: ${listed}.${example}`,
    );
  }
  return { trips, failedRows: count, failed: first };
}
