// Algorithm 3 of Shen (2020), with each cluster's own vtree in place of its leaf.

import { childrenOf, type Parents } from "../../numeric/graphs/directed.js";
import { DisjointSets } from "../../numeric/graphs/disjoint-sets.js";
import { type Vtree, VtreeBuilder } from "../vtree.js";

/**
 * A vtree in which every cluster is one subtree, and hangs below the right siblings of all its parents' subtrees.
 * `order` has parents first, and `graft` adds a cluster's own vtree. `places` gives each cluster's node.
 */
export function clusterVtree(
  order: readonly number[],
  parents: Parents,
  graft: (builder: VtreeBuilder, cluster: number) => number,
): { vtree: Vtree; places: number[] } {
  const children = childrenOf(parents);
  const builder = new VtreeBuilder();
  const places: number[] = [];
  // The algorithm backwards: a cluster joins the connected pieces that would fall apart once it was taken away.
  const joined = new DisjointSets(parents.length);
  const pieces = new Map<number, number>();
  for (const cluster of [...order].reverse()) {
    places[cluster] = graft(builder, cluster);
    const below = [...new Set(children[cluster].map((child) => joined.leaderOf(child)))].map((leader) => {
      const piece = pieces.get(leader) as number;
      pieces.delete(leader);
      joined.join(cluster, leader);
      return piece;
    });
    pieces.set(cluster, below.length > 0 ? builder.join(places[cluster], builder.balanced(below)) : places[cluster]);
  }
  builder.balanced([...pieces.values()]);
  return { vtree: builder.finish(), places };
}
