// Hierarchical maps: Shen, "Modeling, Learning and Reasoning with Structured Bayesian Networks" (2020), section 6.4.

import { Fault } from "../../../errors.js";
import { quote } from "../../../wording.js";
import { greedyMatching, linksBetween, nextGroups } from "./pairing.js";
import type { RoadMap } from "./road-map.js";

/** Regions as they are written down. One without a name is called after its place in its parent. */
export type RegionTree = { readonly name?: string } & (
  | { readonly nodes: readonly number[] }
  | { readonly children: readonly RegionTree[] }
);

/** Its lists of nodes and edges are in rising order. */
export interface Region {
  readonly name: string;
  /** -1 for the root. */
  readonly parent: number;
  /** None for a leaf, and otherwise at least two. */
  readonly children: readonly number[];
  /** At every depth below it. */
  readonly nodes: readonly number[];
  /** A leaf's edges with both ends in it, self-loops included. Other regions have none. */
  readonly inner: readonly number[];
  /** The edges between two of its children. Every edge of the map is inner or crossing in exactly one region. */
  readonly crossing: readonly number[];
  /** The edges with exactly one end in it. */
  readonly boundary: readonly number[];
}

export interface Hierarchy {
  /** In preorder: the root is 0, and a region's descendants follow it in one run. */
  readonly regions: readonly Region[];
  /** The leaf region of each node. */
  readonly leafOf: Int32Array;
  /** Where each region's run of descendants ends. */
  readonly ends: Int32Array;
}

/** Every level lists each node again, and is a level of recursion. */
export const DEEPEST_REGION = 200;

type Draft = { -readonly [Key in keyof Region]: Region[Key] extends readonly number[] ? number[] : Region[Key] };

export function faultInRegions(flaw: string): Fault {
  return new Fault("invalid-model", `The map's regions are broken: ${flaw}.`);
}

/** Checks that the leaves share out the nodes. A region with one child gives way to that child. */
export function hierarchyOf(map: RoadMap, tree: RegionTree): Hierarchy {
  const regions: Draft[] = [];
  const ends: number[] = [];
  const leafOf = new Int32Array(map.nodes.length).fill(-1);

  const add = (own: RegionTree, parent: number, place: string, depth: number): number => {
    if (depth > DEEPEST_REGION) throw faultInRegions(`they are nested more than ${DEEPEST_REGION} deep`);
    if ("children" in own && own.children.length === 1) return add(own.children[0], parent, place, depth + 1);
    const { name = place } = own;
    if (("nodes" in own ? own.nodes : own.children).length === 0) throw faultInRegions(`${quote(name)} is empty`);
    const at = regions.push({ name, parent, children: [], nodes: [], inner: [], crossing: [], boundary: [] }) - 1;
    if ("children" in own) {
      regions[at].children = own.children.map((child, i) => add(child, at, `${name}.${i}`, depth + 1));
    } else {
      for (const node of own.nodes) {
        if (leafOf[node] >= 0) {
          const other = regions[leafOf[node]].name;
          throw faultInRegions(`the node ${quote(map.nodes[node])} is in ${quote(other)} and again in ${quote(name)}`);
        }
        leafOf[node] = at;
      }
    }
    ends[at] = regions.length;
    return at;
  };
  add(tree, -1, "root", 0);
  const hierarchy = { regions, leafOf, ends: Int32Array.from(ends) };

  for (const [node, leaf] of leafOf.entries()) {
    if (leaf < 0) throw faultInRegions(`the node ${quote(map.nodes[node])} is in none of them`);
    for (let at = leaf; at >= 0; at = regions[at].parent) regions[at].nodes.push(node);
  }
  for (const [edge, { from, to }] of map.edges.entries()) {
    for (const at of regionsEntered(hierarchy, from, to)) regions[at].boundary.push(edge);
    let owner = leafOf[from];
    for (; !contains(hierarchy, owner, to); owner = regions[owner].parent) regions[owner].boundary.push(edge);
    regions[owner][owner === leafOf[from] ? "inner" : "crossing"].push(edge);
  }
  return hierarchy;
}

export function contains({ leafOf, ends }: Hierarchy, region: number, node: number): boolean {
  return region <= leafOf[node] && leafOf[node] < ends[region];
}

/** The regions that hold `to` and not `from`, smallest first. */
export function regionsEntered(hierarchy: Hierarchy, from: number, to: number): number[] {
  const entered: number[] = [];
  for (let at = hierarchy.leafOf[to]; !contains(hierarchy, at, from); at = hierarchy.regions[at].parent) {
    entered.push(at);
  }
  return entered;
}

export function isBinary({ regions }: Hierarchy): boolean {
  return regions.every(({ children }) => children.length <= 2);
}

/**
 * Pairs up the children of each wide region, round after round, those with the most edges between them first.
 * The new regions may be entered only once as well, so some routes stop being valid.
 */
export function toBinary(map: RoadMap, hierarchy: Hierarchy): Hierarchy {
  if (isBinary(hierarchy)) return hierarchy;
  const { regions } = hierarchy;
  const groupOf = new Int32Array(map.nodes.length);

  const rebuild = (at: number): RegionTree => {
    const { name, nodes, children, crossing } = regions[at];
    if (children.length === 0) return { name, nodes };
    let groups = children.map((child) => ({ tree: rebuild(child), nodes: regions[child].nodes }));
    while (groups.length > 2) {
      for (const [group, own] of groups.entries()) for (const node of own.nodes) groupOf[node] = group;
      const last = groups;
      groups = nextGroups(last.length, greedyMatching(linksBetween(map, crossing, groupOf))).map((pair) => ({
        tree: pair.length === 1 ? last[pair[0]].tree : { children: pair.map((group) => last[group].tree) },
        nodes: pair.flatMap((group) => last[group].nodes),
      }));
    }
    return { name, children: groups.map(({ tree }) => tree) };
  };
  return hierarchyOf(map, rebuild(0));
}
