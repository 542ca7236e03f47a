import type { Column } from "../../data/column.js";
import { Fault } from "../../errors.js";
import type { StoredModel } from "../../model/model.js";
import { arrayOf } from "../../model/stored-arrays.js";
import { sum } from "../../numeric/arrays.js";
import { quote } from "../../wording.js";
import { type PredictorHead, restoreHead, storePredictor } from "../head.js";
import type { Forest, Tree, TreeNode } from "./forest.js";

const NodeType = { leaf: 0, threshold: 1, listedLeft: 2, listedRight: 3 } as const;

function typeOf(node: TreeNode): number {
  if ("value" in node) return NodeType.leaf;
  if ("threshold" in node) return NodeType.threshold;
  return node.listedGoLeft ? NodeType.listedLeft : NodeType.listedRight;
}

/** The nodes of all trees lie end to end, and a child is numbered within its tree. */
export function storeForest(head: PredictorHead, forest: Forest, leftOut: readonly string[] = []): StoredModel {
  const nodes = forest.trees.flatMap((tree) => tree.nodes);
  const arrays = {
    bases: Float64Array.from(forest.bases),
    treeOutputs: Int32Array.from(forest.trees, (tree) => tree.output),
    treeLengths: Int32Array.from(forest.trees, (tree) => tree.nodes.length),
    types: Uint8Array.from(nodes, typeOf),
    numbers: Float64Array.from(nodes, (node) =>
      "value" in node ? node.value : "threshold" in node ? node.threshold : 0,
    ),
    features: Int32Array.from(nodes, (node) => ("value" in node ? 0 : node.feature)),
    lefts: Int32Array.from(nodes, (node) => ("value" in node ? 0 : node.left)),
    rights: Int32Array.from(nodes, (node) => ("value" in node ? 0 : node.right)),
    categoryCounts: Int32Array.from(nodes, (node) => ("categories" in node ? node.categories.length : 0)),
    categories: Int32Array.from(nodes.flatMap((node) => ("categories" in node ? node.categories : []))),
  };
  return storePredictor("forest", head, arrays, { averaged: forest.averaged }, leftOut);
}

/** Checks every index and number on the way, since a native file may come from anywhere. */
export function restoreForest(stored: StoredModel): Forest {
  const bases = [...arrayOf(stored, "bases", Float64Array, restoreHead(stored).outputs.length)];
  const outputs = arrayOf(stored, "treeOutputs", Int32Array);
  const lengths = arrayOf(stored, "treeLengths", Int32Array, outputs.length);
  const nodes = restoreNodes(stored, sum(lengths.map(Math.abs)));
  let start = 0;
  const trees = Array.from(outputs, (output, index) => {
    const tree = { output, nodes: nodes.slice(start, start + Math.max(lengths[index], 0)) };
    start += tree.nodes.length;
    const flaw = output in bases ? flawInTree(tree, stored.columns) : `its output ${output} does not exist`;
    if (flaw) throw new Fault("invalid-model", `Tree ${index} of the forest is broken: ${flaw}.`);
    return tree;
  });
  const reach = sum(bases.map(Math.abs)) + sum(nodes.map((node) => ("value" in node ? Math.abs(node.value) : 0)));
  if (!Number.isFinite(reach)) {
    throw new Fault("invalid-model", "The forest's base scores and leaves do not add up to a finite number.");
  }
  return { bases, trees, averaged: stored.meta.averaged === true };
}

function restoreNodes(stored: StoredModel, count: number): TreeNode[] {
  const types = arrayOf(stored, "types", Uint8Array, count);
  const numbers = arrayOf(stored, "numbers", Float64Array, count);
  const [features, lefts, rights, counts] = ["features", "lefts", "rights", "categoryCounts"].map((name) =>
    arrayOf(stored, name, Int32Array, count),
  );
  const codes = arrayOf(stored, "categories", Int32Array, sum(counts.map(Math.abs)));
  let start = 0;
  return Array.from(types, (type, i) => {
    if (type === NodeType.leaf) return { value: numbers[i] };
    const [feature, left, right] = [features[i], lefts[i], rights[i]];
    if (type === NodeType.threshold) return { feature, left, right, threshold: numbers[i] };
    if (type > NodeType.listedRight) throw new Fault("invalid-model", `The forest's node type ${type} is unknown.`);
    const categories = [...codes.subarray(start, start + Math.abs(counts[i]))];
    start += categories.length;
    return { feature, left, right, categories, listedGoLeft: type === NodeType.listedLeft };
  });
}

/** Children come after their parents, so if each node but the first has exactly one parent, the nodes are a tree. */
function flawInTree({ nodes }: Tree, features: readonly Column[]): string | undefined {
  if (nodes.length === 0) return "it has no nodes";
  const hasParent = new Uint8Array(nodes.length);
  for (const [id, node] of nodes.entries()) {
    if (id > 0 && !hasParent[id]) return `node ${id} is no node's child`;
    const flaw = flawInNode(node, features);
    if (flaw) return `node ${id} ${flaw}`;
    for (const child of "value" in node ? [] : [node.left, node.right]) {
      if (child <= id || child >= nodes.length) return `the child ${child} of node ${id} is not a later node`;
      if (hasParent[child]++) return `node ${child} has two parents`;
    }
  }
  return undefined;
}

function flawInNode(node: TreeNode, features: readonly Column[]): string | undefined {
  if ("value" in node) return Number.isFinite(node.value) ? undefined : `is a leaf worth ${node.value}`;
  const feature: Column | undefined = features[node.feature];
  if (!feature) return `splits on feature ${node.feature}, which does not exist`;
  if ("threshold" in node) {
    if (feature.type === "categorical") return `has a threshold, but ${quote(feature.name)} is categorical`;
    return Number.isNaN(node.threshold) ? "has a threshold that is not a number" : undefined;
  }
  if (feature.type !== "categorical") return `lists categories, but ${quote(feature.name)} is a number`;
  const stray = node.categories.find((code) => code < 0 || code >= feature.categories.length);
  return stray === undefined ? undefined : `lists the code ${stray}, which ${quote(feature.name)} lacks`;
}
