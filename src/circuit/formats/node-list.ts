import type { Column } from "../../data/column.js";
import { concatenate } from "../../numeric/arrays.js";
import { CircuitBuilder, type Units, unitAt } from "../builder.js";
import type { Circuit } from "../circuit.js";
import { leafFamilies } from "../leaves/families.js";
import { jointGaussian } from "../leaves/joint-gaussian.js";
import type { Joint, Leaf, LeafFamily } from "../leaves/leaf.js";
import { checkScopes } from "../scopes.js";
import { checkCircuitSize } from "../stored-circuit.js";

/** A product, or a sum with its weights. Children are earlier nodes. */
export interface InnerNode {
  readonly children: readonly number[];
  readonly weights?: ArrayLike<number>;
}

export interface Placed {
  /** Where its file has the node: an id, a line or an offset. */
  readonly place?: number;
}

export interface JointNode {
  readonly joint: Joint;
}

/** Its leaves have one unit each. */
export type Node = ({ readonly leaf: Leaf } | JointNode | InnerNode) & Placed;

/** The nodes that the last one reaches, numbered afresh, and the others. */
export function withoutUnreached<Listed extends object>(
  all: readonly Listed[],
): { nodes: Listed[]; dropped: Listed[] } {
  const childrenOf = (node: Listed) => (node as Partial<InnerNode>).children;
  const isReached = new Uint8Array(all.length).fill(1, -1);
  for (let id = all.length - 1; id >= 0; id--) {
    if (isReached[id]) for (const child of childrenOf(all[id]) ?? []) isReached[child] = 1;
  }
  const nodes: Listed[] = [];
  const dropped: Listed[] = [];
  const moved = new Int32Array(all.length);
  all.forEach((node, id) => {
    const children = dropped.length > 0 && childrenOf(node)?.map((child) => moved[child]);
    if (isReached[id]) moved[id] = nodes.push(children ? { ...node, children } : node) - 1;
    else dropped.push(node);
  });
  return { nodes, dropped };
}

/** Leaves that can share a layer, which the kernel then fills in one step. */
function groupLeaves(nodes: readonly Node[]): { ids: number[]; leaves: Leaf[] }[] {
  const groups = new Map<string, { ids: number[]; leaves: Leaf[] }>();
  for (const [id, node] of nodes.entries()) {
    if (!("leaf" in node)) continue;
    const { column, family, parameters, sharedLength } = node.leaf;
    const key = `${column} ${family} ${parameters.length} ${parameters.subarray(0, sharedLength)}`;
    const group = groups.get(key) ?? { ids: [], leaves: [] };
    group.ids.push(id);
    group.leaves.push(node.leaf);
    groups.set(key, group);
  }
  return [...groups.values()];
}

function joinLeaves(columns: readonly Column[], leaves: readonly Leaf[]): Leaf {
  const [{ column, family, parameters, sharedLength }] = leaves;
  const joined = concatenate([parameters, ...leaves.slice(1).map((leaf) => leaf.parameters.subarray(sharedLength))]);
  return (leafFamilies.get(family) as LeafFamily).create(columns, column, leaves.length, joined);
}

/** The circuit whose root is the last node. It must reach all the others. */
export function circuitFromNodes(
  columns: readonly Column[],
  nodes: readonly Node[],
  nameOf: (node: Placed) => string,
): Circuit {
  const edges = nodes.reduce((count, node) => count + ("children" in node ? node.children.length : 0), 0);
  checkCircuitSize(nodes.length, edges);
  const builder = new CircuitBuilder(columns);
  const units = new Array<Units>(nodes.length);
  const nodeOfLayer: number[] = [];
  for (const group of groupLeaves(nodes)) {
    const layer = builder.leaf(joinLeaves(columns, group.leaves));
    for (const [unit, id] of group.ids.entries()) units[id] = unitAt(layer, unit);
    nodeOfLayer.push(group.ids[0]);
  }
  for (const [id, node] of nodes.entries()) {
    if ("leaf" in node) continue;
    if ("joint" in node) {
      units[id] = jointGaussian(builder, node.joint);
    } else {
      const children = node.children.map((child) => units[child]);
      units[id] = node.weights ? builder.sum(children, node.weights) : builder.product(children);
    }
    while (nodeOfLayer.length < builder.layers) nodeOfLayer.push(id);
  }
  const circuit = builder.build();
  checkScopes(circuit, (layer) => nameOf(nodes[nodeOfLayer[layer]]));
  return circuit;
}
