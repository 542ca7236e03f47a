import { firstRepeat } from "../../../data/column-names.js";
import { Fault } from "../../../errors.js";
import type { Model, StoredModel } from "../../../model/model.js";
import { partOf } from "../../../model/model.js";
import { arrayOf } from "../../../model/stored-arrays.js";
import { quote } from "../../../wording.js";
import { faultInRegions, type Hierarchy, hierarchyOf, type RegionTree } from "./hierarchy.js";
import { type Point, type RoadMap, roadMapOf } from "./road-map.js";

/** The kind of an imported map, the part in which a model of routes keeps its own, and the capability of both. */
export const ROAD_MAP = "road-map";

/** A map, with its regions if it has any. */
export interface Atlas {
  readonly map: RoadMap;
  readonly hierarchy?: Hierarchy;
}

/** The capability `road-map`. */
export interface MapModel extends Model, Atlas {}

export function storeMap({ map, hierarchy }: Atlas): StoredModel {
  const { nodes, edges, coordinates, geographic, lengths } = map;
  const meta = {
    nodes,
    edges: edges.map(({ name }) => name),
    ...(coordinates && { geographic: geographic === true }),
    ...(hierarchy && { regions: hierarchy.regions.map(({ name }) => name) }),
  };
  const arrays = {
    ends: Int32Array.from(edges.flatMap(({ from, to }) => [from, to])),
    ...(coordinates && { coordinates: Float64Array.from(coordinates.flat()) }),
    ...(lengths && { lengths: Float64Array.from(lengths) }),
    ...(hierarchy && {
      regionParents: Int32Array.from(hierarchy.regions, ({ parent }) => parent),
      nodeRegions: hierarchy.leafOf,
    }),
  };
  return { kind: ROAD_MAP, columns: [], leftOut: [], meta, arrays, parts: {} };
}

/** The stored map that a model is, or keeps. */
export function mapPartOf(stored: StoredModel): StoredModel | undefined {
  return partOf(stored, ROAD_MAP);
}

export function atlasToExport(stored: StoredModel): Atlas {
  const part = mapPartOf(stored);
  if (part) return restoreMap(part);
  throw new Fault("unsupported-operation", "Only a road map, or a model of routes, can be written as a map.");
}

function broken(flaw: string): Fault {
  return new Fault("invalid-model", `The road map is broken: ${flaw}.`);
}

function namesIn({ meta }: StoredModel, list: "nodes" | "edges" | "regions"): readonly string[] {
  const names = meta[list];
  if (Array.isArray(names) && names.length > 0 && names.every((name) => typeof name === "string")) return names;
  throw broken(`it must list the names of its ${list}`);
}

/** Checks everything on the way. */
export function restoreMap(stored: StoredModel): Atlas {
  const [nodes, names] = (["nodes", "edges"] as const).map((list) => {
    const own = namesIn(stored, list);
    const repeat = firstRepeat(own);
    if (repeat !== undefined) throw broken(`two ${list} are called ${quote(repeat)}`);
    if (own.includes("")) throw broken(`one of its ${list} has an empty name`);
    return own;
  });
  const ends = arrayOf(stored, "ends", Int32Array, 2 * names.length);
  if (ends.some((node) => node < 0 || node >= nodes.length)) throw broken("an edge ends at a node that it lacks");
  const edges = names.map((name, edge) => ({ name, from: ends[2 * edge], to: ends[2 * edge + 1] }));

  const lengths = stored.arrays.lengths && Array.from(arrayOf(stored, "lengths", Float64Array, edges.length));
  if (lengths?.some((length) => !(length >= 0 && length < Infinity))) {
    throw broken("its lengths must be finite and not negative");
  }
  const flat = stored.arrays.coordinates && arrayOf(stored, "coordinates", Float64Array, 2 * nodes.length);
  if (flat && !flat.every(Number.isFinite)) throw broken("its coordinates must be finite");
  const coordinates = flat && nodes.map((_, node): Point => [flat[2 * node], flat[2 * node + 1]]);

  const map = roadMapOf({ nodes, edges, lengths, coordinates, geographic: stored.meta.geographic === true });
  return stored.meta.regions === undefined ? { map } : { map, hierarchy: hierarchyOf(map, treeIn(stored, map)) };
}

function treeIn(stored: StoredModel, map: RoadMap): RegionTree {
  const names = namesIn(stored, "regions");
  const parents = arrayOf(stored, "regionParents", Int32Array, names.length);
  if (parents.some((parent, at) => (at === 0 ? parent !== -1 : parent < 0 || parent >= at))) {
    throw faultInRegions("each must come after its parent");
  }
  const inner = new Set(parents);
  const trees = names.map((name, at): { name: string } & ({ children: RegionTree[] } | { nodes: number[] }) =>
    inner.has(at) ? { name, children: [] } : { name, nodes: [] },
  );
  for (const [at, tree] of trees.entries()) {
    const parent = trees[parents[at]];
    if (parent && "children" in parent) parent.children.push(tree);
  }
  for (const [node, at] of arrayOf(stored, "nodeRegions", Int32Array, map.nodes.length).entries()) {
    const leaf = trees[at];
    if (leaf && "nodes" in leaf) leaf.nodes.push(node);
  }
  return trees[0];
}
