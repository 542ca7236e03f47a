// Cells that hold lists of edges or nodes, as people write them.

import { asList } from "../../data/tensors/tensor-cells.js";
import { meaningOf, textOf } from "../../data/values.js";
import { type RowResult, rowFailure } from "../../errors.js";
import { quote } from "../../wording.js";
import type { Layout } from "./fields.js";
import type { RoadMap } from "./map/road-map.js";
import { type Trip, tripFromEdges, tripFromNodes } from "./map/trips.js";

type Known = ReadonlyMap<string, number>;

export function isGap(cell: unknown): boolean {
  return cell === undefined || cell === null || cell === "";
}

/** An array, or the JSON text that an upload makes of one. */
export function arrayIn(cell: unknown): unknown[] | undefined {
  const list = asList(cell);
  return Array.isArray(list) ? list : undefined;
}

/** Brackets and quotes are what Python prints. Names may hold spaces where semicolons or commas part them. */
function split(text: string): string[] {
  const bare = /^[[({].*[\])}]$/s.test(text) ? text.slice(1, -1) : text;
  const parts = bare.split(bare.includes(";") ? ";" : bare.includes(",") ? "," : /\s/);
  return parts.map((part) => part.trim().replace(/^(['"])(.*)\1$/s, "$2")).filter((part) => part !== "");
}

/** A data frame may have written the name 7 as 7.0. */
export function asKnown(name: string, known: Known): string {
  if (known.has(name)) return name;
  const number = meaningOf(name);
  return typeof number === "number" && known.has(String(number)) ? String(number) : name;
}

export function namesIn(cell: unknown, known: Known): RowResult<string[]> {
  const text = textOf(cell);
  if (text !== undefined && known.has(text)) return [text];
  const items = arrayIn(cell) ?? (text === undefined ? undefined : split(text));
  if (!items) return rowFailure(`It must be a list of names, not ${quote(cell)}.`);
  const names = items.map(textOf);
  const odd = names.indexOf(undefined);
  if (odd >= 0) return rowFailure(`Position ${odd + 1} must hold a name, not ${quote(items[odd])}.`);
  return names.map((name) => asKnown(name as string, known));
}

export function tripIn(cell: unknown, map: RoadMap, layout: Layout): RowResult<Trip> {
  const names = namesIn(cell, layout === "edges" ? map.edgeNumbers : map.nodeNumbers);
  if ("error" in names) return names;
  return layout === "edges" ? tripFromEdges(map, names) : tripFromNodes(map, names);
}
