// What every writer of a circuit starts from, and ends with.
import { type Column, isDiscrete } from "../../data/column.js";
import { Fault } from "../../errors.js";
import { limitsInForce } from "../../limits.js";
import type { StoredModel } from "../../model/model.js";
import { quote } from "../../wording.js";
import { type Circuit, isSum, Layer, leafIndexOf, unitCount } from "../circuit.js";
import { isNormalised, logTotalOf } from "../normalisation.js";
import { edgesOf } from "../pair-fold.js";
import { restoreCircuit } from "../stored-circuit.js";
import type { ShapeNode } from "./import-circuit.js";
import { type JointNode, withoutUnreached } from "./node-list.js";
import {
  type BellShape,
  leafFrom,
  type PiecesShape,
  shapeOf,
  type TableShape,
  tableShape,
  wholeNumbers,
} from "./shapes.js";

export type PlainNode = ShapeNode | { readonly children: readonly number[]; readonly weights?: readonly number[] };

/** The fewest bytes that a weight and its child take as text, unless the weight is a round number. */
const WEIGHT_BYTES = 20;

/** The caller adds which format it is, and which others would do. */
export function cannotHold(reason: string): Fault {
  return new Fault("unsupported-operation", `${reason}.`);
}

export function checkLength(bytes: number, what = "The file"): void {
  const most = limitsInForce.modelTextBytes;
  if (bytes > most) throw cannotHold(`${what} would take more than ${most} bytes (the limit modelTextBytes)`);
}

export function fileOf(...runs: Iterable<string>[]): Uint8Array {
  const kept: string[] = [];
  let length = 0;
  for (const run of runs) {
    for (const piece of run) {
      length += Buffer.byteLength(piece);
      checkLength(length);
      kept.push(piece);
    }
  }
  return Buffer.from(kept.join(""));
}

/** The pieces of a JSON list, an item to a line. */
export function* jsonList(items: Iterable<unknown>): Generator<string> {
  let separator = "";
  yield "[";
  for (const item of items) {
    yield `${separator}\n${JSON.stringify(item)}`;
    separator = ",";
  }
  yield "]";
}

/** A refusal tries every other format on the same model, so what they share is worked out once. */
function remembered<Value>(make: (stored: StoredModel) => Value): (stored: StoredModel) => Value {
  const known = new WeakMap<StoredModel, Value>();
  return (stored) => known.get(stored) ?? (known.set(stored, make(stored)).get(stored) as Value);
}

export const circuitIn = remembered((stored): Circuit => {
  if (stored.kind === "circuit") return restoreCircuit(stored);
  throw cannotHold(`It is for circuits, and this model is of the kind ${quote(stored.kind)}`);
});

export function checkNormalised(stored: StoredModel): void {
  if (isNormalised(circuitIn(stored), logTotalOf(stored))) return;
  throw cannotHold("It needs a normalised circuit. Import this one again with normalize=true");
}

/**
 * A node for each unit that matters, with the root last. No node has one child or the same child twice, unless it is
 * a root that carries the total of a circuit that is not normalised.
 */
export const allNodes = remembered((stored): readonly (PlainNode | JointNode)[] => {
  const circuit = circuitIn(stored);
  checkLength(WEIGHT_BYTES * circuit.weights.reduce((count, weight) => count + Math.sign(weight), 0));
  const nodes: (PlainNode | JointNode)[] = [];
  const nodeOf = new Int32Array(unitCount(circuit));
  function innerNode(unit: number, layer: number): PlainNode | JointNode {
    const edges = edgesOf(circuit, unit);
    const below = circuit.layerOfUnit[edges.children[0]];
    const joint = circuit.kinds[below] === Layer.leaf && circuit.leaves[leafIndexOf(circuit, below)].joint;
    if (joint) return { joint };
    const children = edges.children.map((child) => nodeOf[child]);
    if (!isSum(circuit.kinds[layer])) return { children };
    const merged = new Map<number, number>();
    for (const [i, child] of children.entries()) merged.set(child, (merged.get(child) ?? 0) + edges.weights[i]);
    return { children: [...merged.keys()], weights: [...merged.values()] };
  }
  circuit.layerOfUnit.forEach((layer, unit) => {
    const leaf = circuit.kinds[layer] === Layer.leaf && circuit.leaves[leafIndexOf(circuit, layer)];
    const node = leaf
      ? { column: leaf.column, shape: shapeOf(leaf, unit - circuit.firstUnit[layer]) }
      : innerNode(unit, layer);
    nodeOf[unit] = "children" in node && node.children.length === 1 ? node.children[0] : nodes.push(node) - 1;
  });
  const root = nodeOf[nodeOf.length - 1];
  nodes.length = root + 1;

  const logTotal = logTotalOf(stored);
  if (Math.abs(logTotal) > 700)
    throw cannotHold("The circuit's total is beyond a double. Import it with normalize=true");
  if (logTotal !== 0) nodes.push({ children: [root], weights: [Math.exp(logTotal)] });
  return withoutUnreached(nodes).nodes;
});

/** For a format whose leaves have one column each. */
export function plainNodes(stored: StoredModel): readonly PlainNode[] {
  const joint = circuitIn(stored).leaves.find((leaf) => leaf.joint);
  if (joint) throw oddLeaf(stored.columns[joint.column], "a Gaussian over several columns");
  return allNodes(stored) as readonly PlainNode[];
}

/** Each node's columns, in rising order. */
export function scopesOf(nodes: readonly PlainNode[]): number[][] {
  const scopes: number[][] = [];
  let listed = 0;
  for (const node of nodes) {
    if ("shape" in node) scopes.push([node.column]);
    else if (node.weights) scopes.push(scopes[node.children[0]]);
    else scopes.push(node.children.flatMap((child) => scopes[child]).sort((a, b) => a - b));
    listed += scopes[scopes.length - 1].length;
    checkLength(2 * listed);
  }
  return scopes;
}

export function oddLeaf(column: Column, what: string): Fault {
  return cannotHold(`It has no leaf for ${what}, which the column ${quote(column.name)} needs`);
}

/** A leaf in the terms that other libraries share: a Gaussian is whole, and a table is over a discrete column. */
export function commonShape(columns: readonly Column[], node: ShapeNode): TableShape | BellShape | PiecesShape {
  const { shape } = node;
  const column = columns[node.column];
  if (shape.type === "named") throw oddLeaf(column, `the ${shape.family.name} distribution`);
  if (shape.type === "categorical" && !isDiscrete(column))
    throw oddLeaf(column, shape.isEmpirical ? "an empirical distribution" : "spikes among real numbers");
  if (shape.type !== "gaussian") return shape;
  if (!isDiscrete(column)) {
    if (shape.low === -Infinity && shape.high === Infinity) return shape;
    throw oddLeaf(column, "a Gaussian cut to bounds");
  }
  const values = wholeNumbers(shape.low, shape.high);
  if (!values) throw oddLeaf(column, "a Gaussian over the whole numbers");
  const leaf = leafFrom(columns, node.column, shape);
  const probabilities = values.map((value) => Math.exp(leaf.logPoint(0, value)));
  return tableShape(probabilities, values);
}

/** The probabilities of 0, 1 and so on, up to the table's last value or the column's last category. */
export function fromZero(column: Column, { values, probabilities }: TableShape): number[] {
  const last = column.type === "categorical" ? column.categories.length - 1 : values[values.length - 1];
  if (values[0] < 0 || last >= limitsInForce.modelledCategories) {
    throw oddLeaf(column, `whole numbers outside 0 to ${limitsInForce.modelledCategories - 1}`);
  }
  const all = new Array<number>(last + 1).fill(0);
  for (const [i, value] of values.entries()) all[value] = probabilities[i];
  return all;
}

/** Whether one parameter says it all, which it does not if the chance of 0 would be lost to rounding. */
export function isBernoulli(probabilities: readonly number[]): boolean {
  return probabilities.length === 2 && Math.abs(1 - probabilities[1] - probabilities[0]) <= 1e-10 * probabilities[0];
}
