// The maps of hahaXD/hierarchical_map. docs/methods/routes.md lists the fields.

import { firstRepeat } from "../../../data/column-names.js";
import { isRecord, record } from "../../../data/records.js";
import { Fault } from "../../../errors.js";
import { isJsonWith, readJsonFile } from "../../../model/files/json-file.js";
import type { ModelFormat } from "../../../model/format.js";
import { quote, quoteAll } from "../../../wording.js";
import { DEEPEST_REGION, faultInRegions, hierarchyOf, type RegionTree } from "./hierarchy.js";
import { type Edge, isOnEarth, type Point, type RoadMap, roadMapOf } from "./road-map.js";
import { type Atlas, atlasToExport, storeMap } from "./stored-map.js";

type Fields = Record<string, unknown>;

function fault(complaint: string): Fault {
  return new Fault("invalid-model", `In the map file, ${complaint}.`);
}

function isNode(value: unknown, nodes: number): value is number {
  return Number.isInteger(value) && (value as number) >= 0 && (value as number) < nodes;
}

function readAtlas(file: Fields): Atlas {
  const { edges: listed, node_names: names, nodes_location: locations, clusters } = file;
  if (!Array.isArray(listed) || listed.length === 0) throw fault('"edges" must list at least one edge');
  if ((file.edge_size ?? listed.length) !== listed.length) {
    throw fault(`"edge_size" is ${quote(file.edge_size)}, but "edges" lists ${listed.length}`);
  }
  const fields = listed.map((edge): Fields => (isRecord(edge) ? edge : {}));
  const count = countNodes(file, fields);
  const edges = fields.map((edge, at) => readEdge(edge, at, count));

  const nodes = names ?? Array.from({ length: count }, (_, node) => String(node));
  if (!Array.isArray(nodes) || nodes.length !== count || nodes.some((name) => typeof name !== "string")) {
    throw fault(`"node_names" must list ${count} strings, one for each node`);
  }
  const coordinates = locations === undefined ? undefined : readLocations(locations, count);
  const geographic = file.geographic !== false && coordinates?.every(isOnEarth);
  const map = roadMapOf({ nodes, edges, coordinates, geographic, lengths: readLengths(fields) });
  return clusters === undefined ? { map } : { map, hierarchy: hierarchyOf(map, readClusters(clusters, map)) };
}

function countNodes(
  { node_size: stated, node_names: names, nodes_location: locations }: Fields,
  edges: Fields[],
): number {
  const list = [names, locations].find(Array.isArray);
  // Without a list of nodes, nothing in the file's size would bound their number.
  const most = list?.length ?? 2 * edges.length + 10_000;
  const ends = edges.flatMap(({ x, y }) => [x, y]).filter((end) => isNode(end, most));
  const count = stated ?? list?.length ?? ends.reduce((highest, end) => Math.max(highest, end), 0) + 1;
  if (isNode(count, most + 1) && count > 0) return count;
  throw fault(`"node_size" must be the number of nodes, from 1 to ${most}, not ${quote(count)}`);
}

function readEdge({ x, y, name }: Fields, at: number, nodes: number): Edge {
  if (!isNode(x, nodes) || !isNode(y, nodes)) {
    throw fault(`edges[${at}] needs "x" and "y", the numbers of its two nodes, from 0 to ${nodes - 1}`);
  }
  if (typeof name === "object" || name === "") throw fault(`the "name" of edges[${at}] must be some text`);
  return { name: String(name ?? at), from: x, to: y };
}

function readLengths(edges: readonly Fields[]): number[] | undefined {
  if (edges.every(({ length }) => length === undefined)) return undefined;
  return edges.map(({ length }, at) => {
    if (typeof length === "number" && length >= 0 && length < Infinity) return length;
    throw fault(`edges[${at}] needs a "length" of 0 or more, since some edges have one`);
  });
}

function readLocations(locations: unknown, nodes: number): Point[] {
  if (!Array.isArray(locations) || locations.length !== nodes) {
    throw fault(`"nodes_location" must list ${nodes} places, one for each node`);
  }
  return locations.map((place, at) => {
    if (Array.isArray(place) && place.length === 2 && place.every(Number.isFinite)) return [place[1], place[0]];
    throw fault(`nodes_location[${at}] must be two numbers: a latitude and a longitude`);
  });
}

function readClusters(clusters: unknown, map: RoadMap): RegionTree {
  if (!isRecord(clusters)) throw fault('"clusters" must be an object, keyed by the names of the regions');
  const fieldsOf = (name: string): Fields => (isRecord(clusters[name]) ? clusters[name] : {});
  const childrenOf = (name: string): string[] => {
    const children = fieldsOf(name).sub_clusters ?? [];
    if (!Array.isArray(children)) throw fault(`the "sub_clusters" of ${quote(name)} must be a list`);
    const stray = children.findIndex((child) => typeof child !== "string" || !Object.hasOwn(clusters, child));
    if (stray < 0) return children;
    throw fault(`${quote(name)} lists the sub-cluster ${quote(children[stray])}, which is not among "clusters"`);
  };
  const names = Object.keys(clusters);
  const children = names.flatMap(childrenOf);
  const repeat = firstRepeat(children);
  if (repeat !== undefined) throw fault(`${quote(repeat)} is listed twice as a sub-cluster`);

  const unreached = new Set(names);
  const read = (name: string, depth: number): RegionTree => {
    if (depth > DEEPEST_REGION) throw faultInRegions(`they are nested more than ${DEEPEST_REGION} deep`);
    unreached.delete(name);
    const own = childrenOf(name);
    if (own.length > 0) return { name, children: own.map((child) => read(child, depth + 1)) };
    const { nodes } = fieldsOf(name);
    if (Array.isArray(nodes) && nodes.every((node) => isNode(node, map.nodes.length))) return { name, nodes };
    throw fault(`the cluster ${quote(name)} needs "sub_clusters", or "nodes" from 0 to ${map.nodes.length - 1}`);
  };
  const below = new Set(children);
  const roots = names.filter((name) => !below.has(name)).map((name) => read(name, 0));
  if (unreached.size > 0) throw fault(`the clusters ${quoteAll([...unreached])} contain each other`);
  // Several clusters at the top are the parts of one region.
  return { children: roots };
}

function clustersOf({ hierarchy }: Atlas): Fields | undefined {
  if (!hierarchy) return undefined;
  const { regions } = hierarchy;
  const own = regions.map(({ name }) => name);
  const names = firstRepeat(own) === undefined ? own : own.map((name, at) => `${name}#${at}`);
  return record(
    regions.map(({ children, nodes }, at) => [
      names[at],
      children.length > 0 ? { sub_clusters: children.map((child) => names[child]) } : { nodes },
    ]),
  );
}

export const mapJsonFormat: ModelFormat = {
  recognises: (files) => ['"edges"', '"x"', '"y"'].every((key) => isJsonWith(files, key)),

  read: ({ files }) => storeMap(readAtlas(readJsonFile(files, "road-map-json"))),

  write(stored) {
    const atlas = atlasToExport(stored);
    const { nodes, edges, coordinates, geographic, lengths } = atlas.map;
    const file = {
      node_size: nodes.length,
      edge_size: edges.length,
      edges: edges.map(({ name, from, to }, at) => ({ __Edge__: true, name, x: from, y: to, length: lengths?.[at] })),
      node_names: nodes.some((name, node) => name !== String(node)) ? nodes : undefined,
      nodes_location: coordinates?.map(([x, y]) => [y, x]),
      geographic: coordinates && !geographic ? false : undefined,
      clusters: clustersOf(atlas),
    };
    return new TextEncoder().encode(`${JSON.stringify(file)}\n`);
  },
};
