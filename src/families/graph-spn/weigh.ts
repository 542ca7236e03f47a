// Puts views to the circuit.
import { BOARD_ROWS } from "../../circuit/compiled/board.js";
import type { CompiledCircuit } from "../../circuit/compiled/compiled-circuit.js";
import type { Column } from "../../data/column.js";
import type { Evidence } from "../../data/evidence/evidence.js";
import type { Region } from "../../data/evidence/region.js";
import type { RowResult } from "../../errors.js";
import { concatenate, indices } from "../../numeric/arrays.js";
import { toShares } from "../../numeric/log-space.js";
import { cellOf, UNKNOWN } from "./encoding.js";
import type { Reading, View } from "./views.js";

export interface Weighed extends Reading {
  /** Before it is divided by the mass of all graphs. */
  readonly logMass: number;
  /** Each view's part in that. */
  readonly shares: Float64Array;
}

/** A row for each view. A node whose label is unknown is confined to the labels, since it is not virtual. */
export function evidenceOf(columns: readonly Column[], views: readonly View[]): Evidence {
  const values = new Float64Array(views.length * columns.length);
  const codes = columns[0].type === "categorical" ? columns[0].categories.length : 0;
  const anyLabel = { points: [...indices(codes).subarray(1)] };
  let regions: Region[][] | undefined;
  for (const [row, { graph, order }] of views.entries()) {
    for (let slot = 0, at = row * columns.length; slot < order.length; slot++) {
      for (let other = 0; other <= slot; other++) {
        const code = graph.cells[cellOf(order[slot], order[other])];
        values[at++] = code === UNKNOWN ? Number.NaN : code;
        if (code !== UNKNOWN || other < slot) continue;
        regions ??= [];
        regions[row] ??= [];
        regions[row][cellOf(slot, slot)] = anyLabel;
      }
    }
  }
  return { columns, rows: views.length, values, regions };
}

/** Runs that the kernel takes at once, each with the position of its first. */
export function* blocksOf<Item>(items: readonly Item[], checkCancelled: () => void): Generator<[Item[], number]> {
  for (let first = 0; first < items.length; first += BOARD_ROWS) {
    checkCancelled();
    yield [items.slice(first, first + BOARD_ROWS), first];
  }
}

export function weigh(circuit: CompiledCircuit, readings: readonly Reading[], checkCancelled: () => void): Weighed[] {
  const views = readings.flatMap(({ views }) => views);
  const logs = concatenate(
    Array.from(blocksOf(views, checkCancelled), ([block]) => circuit.logMarginals(evidenceOf(circuit.columns, block))),
  );
  for (let i = 0; i < logs.length; i++) logs[i] += views[i].logWeight;
  let end = 0;
  return readings.map((reading) => {
    end += reading.views.length;
    const shares = logs.subarray(end - reading.views.length, end);
    return { ...reading, logMass: toShares(shares), shares };
  });
}

/** Reads the items a few at a time: enough to fill the kernel, though each may have thousands of views. */
export function* inGroups<Item, Read extends RowResult<Reading>>(
  items: Iterable<Item>,
  read: (item: Item) => Read,
): Generator<Read[]> {
  let [group, views]: [Read[], number] = [[], 0];
  for (const item of items) {
    const reading = read(item);
    group.push(reading);
    views += "error" in reading ? 0 : reading.views.length;
    if (views < BOARD_ROWS) continue;
    yield group;
    [group, views] = [[], 0];
  }
  if (group.length > 0) yield group;
}

/** As `weigh`, in bounded memory, and with each failure kept in its place. */
export function* weighEach<Item>(
  circuit: CompiledCircuit,
  items: Iterable<Item>,
  read: (item: Item) => RowResult<Reading>,
  checkCancelled: () => void,
): Generator<RowResult<Weighed>> {
  for (const group of inGroups(items, read)) {
    const readings = group.filter((reading): reading is Reading => !("error" in reading));
    const weighed = weigh(circuit, readings, checkCancelled);
    let next = 0;
    for (const reading of group) yield "error" in reading ? reading : weighed[next++];
  }
}
