// What the request settles before any row is read: the map, its regions if they are given, and the columns.
import type { Column } from "../../../data/column.js";
import { columnIndex, firstRepeat } from "../../../data/column-names.js";
import type { TrainingPlan } from "../../../data/training-plan.js";
import { textOf } from "../../../data/values.js";
import { Fault } from "../../../errors.js";
import { limitsInForce } from "../../../limits.js";
import { quote, quoteAll } from "../../../wording.js";
import { isFreeName, type Layout } from "../fields.js";
import { namesOfEnds } from "../map/edge-list.js";
import { DEEPEST_REGION, type Hierarchy, hierarchyOf, type RegionTree } from "../map/hierarchy.js";
import type { PartitionLimits } from "../map/partition.js";
import { type RoadMap, roadMapOf } from "../map/road-map.js";
import type { Atlas } from "../map/stored-map.js";

type Name = string | number;

export interface RoutesOptions extends Partial<PartitionLimits> {
  map?: Atlas;
  edges?: readonly { id?: Name; from: Name; to: Name; length?: number }[];
  tripColumn?: string;
  layout?: Layout;
  partition?: "map" | "learned" | "random" | "none";
  regions?: readonly unknown[];
  binary?: boolean;
  pseudocount?: number;
  priorRows?: number;
  maxNodes?: number;
}

const USUAL_TRIP_COLUMNS = ["trip", "trips", "route", "path", "edges", "nodes"];

function refuse(message: string): Fault {
  return new Fault("invalid-request", message);
}

function inlineMap(listed: NonNullable<RoutesOptions["edges"]>): RoadMap {
  const ends = listed.map(({ from, to }) => [String(from).trim(), String(to).trim()]);
  const names = namesOfEnds(ends).map((name, at) => String(listed[at].id ?? name).trim());
  const blank = names.findIndex((name, at) => name === "" || ends[at].includes(""));
  if (blank >= 0) throw refuse(`"edges" has a blank name in entry ${blank}, counting from 0.`);
  const repeat = firstRepeat(names);
  if (repeat !== undefined) throw refuse(`Two of "edges" are called ${quote(repeat)}. Give each its own "id".`);
  const lengths = listed.flatMap(({ length }) => length ?? []);
  if (lengths.length % listed.length > 0) throw refuse('Give a "length" to all of "edges", or to none.');
  const numbers = new Map([...new Set(ends.flat())].map((name, node) => [name, node]));
  const edges = ends.map(([from, to], at) => ({
    name: names[at],
    from: numbers.get(from) ?? 0,
    to: numbers.get(to) ?? 0,
  }));
  return roadMapOf({ nodes: [...numbers.keys()], edges, ...(lengths.length > 0 && { lengths }) });
}

function givenRegions(map: RoadMap, regions: readonly unknown[]): Hierarchy {
  const nodeOf = (item: unknown) => {
    const node = map.nodeNumbers.get(textOf(item) ?? "");
    if (node !== undefined) return node;
    throw refuse(
      `"regions" has ${quote(item)} where a node of the map belongs. A region lists nodes, or other regions.`,
    );
  };
  const treeOf = (items: readonly unknown[], depth: number): RegionTree =>
    depth <= DEEPEST_REGION && items.every((item) => Array.isArray(item))
      ? { children: items.map((item) => treeOf(item, depth + 1)) }
      : { nodes: items.map(nodeOf) };
  try {
    return hierarchyOf(map, treeOf(regions, 0));
  } catch (error) {
    throw error instanceof Fault ? refuse(error.message) : error;
  }
}

/** The map, with its regions unless they are yet to be drawn or learned. */
export function atlasOf(options: RoutesOptions): Atlas {
  const { edges, regions, partition } = options;
  if (!options.map === !edges) throw refuse('The learner routes takes either "map", a stored one, or "edges".');
  const { map, hierarchy: own }: Atlas = options.map ?? { map: inlineMap(edges ?? []) };
  if (map.edges.length >= limitsInForce.tableColumns) {
    const reason = `each is a column, and the limit tableColumns is ${limitsInForce.tableColumns}`;
    throw new Fault("limit-exceeded", `The map has ${map.edges.length} edges, but ${reason}. Use a part of it.`);
  }
  if (map.edges.every(({ from, to }) => from === to))
    throw refuse("The map needs an edge between two different nodes.");
  if (regions && partition) throw refuse('Send either "regions" or "partition", not both.');
  if (partition === "map" && !own)
    throw refuse('The map has no regions of its own. Leave out "partition" to learn some.');
  if (partition === "learned" || partition === "random" || !(own ?? regions ?? partition)) return { map };

  if ((options.leafEdges ?? options.boundaryEdges) !== undefined) {
    throw refuse('"leafEdges" and "boundaryEdges" shape new regions. Set "partition" to "learned" or "random".');
  }
  if (regions) return { map, hierarchy: givenRegions(map, regions) };
  return { map, hierarchy: partition === "none" ? hierarchyOf(map, { nodes: [...map.nodes.keys()] }) : own };
}

function findTrips(plan: TrainingPlan): string {
  const others = plan.columns.map(({ column }) => column).filter(({ name }) => name !== plan.target);
  const names = [...plan.textColumns, ...others.map(({ name }) => name)];
  const usual = USUAL_TRIP_COLUMNS.flatMap((wanted) => names.filter((name) => name.toLowerCase() === wanted));
  const worded = [...plan.textColumns, ...others.filter(({ type }) => type === "categorical").map(({ name }) => name)];
  // A column of numbers called "trip" is more likely an identifier.
  const found = usual.find((name) => worded.includes(name)) ?? (worded.length === 1 ? worded[0] : usual[0]);
  if (found !== undefined) return found;
  throw refuse(
    `Say which column holds the trips, in the option "tripColumn". There are: ${quoteAll(names) || "none"}.`,
  );
}

/** The column of trips, and then the class if there is one. */
export function planRoutes(options: RoutesOptions, plan: TrainingPlan, offered: readonly Column[]): TrainingPlan {
  const { map } = atlasOf(options);
  const { name } = offered[columnIndex(offered, options.tripColumn ?? findTrips(plan))];
  if (name === plan.target) throw refuse(`${quote(name)} cannot be both the trips and the target.`);
  const taken = [name === "trip" ? undefined : name, plan.target].find((own) => own && !isFreeName(map, own));
  if (taken) throw refuse(`A row about routes has another use for the name ${quote(taken)}. Rename that column.`);

  const trips = { column: { name, type: "text" as const }, declared: true };
  const target = plan.columns.find(({ column }) => column.name === plan.target);
  if (!target && options.priorRows !== undefined)
    throw refuse('"priorRows" ties classes together, so it needs a "target".');
  if (!target) return { ...plan, columns: [trips] };
  const { column, declared } = target;
  if (column.type === "categorical") return { ...plan, columns: [trips, target] };
  if (column.type !== "integer") {
    throw refuse(`The target ${quote(column.name)} is ${column.type}. Declare it categorical in "columns".`);
  }
  return {
    ...plan,
    columns: [trips, { column: { name: column.name, type: "categorical", categories: [] }, declared }],
  };
}
