// Which of a circuit's nodes a code has an entry for.
import { type Circuit, inputLayersOf, inputsOf, isSum, Layer, unitCount } from "../../circuit/circuit.js";
import { Fault } from "../../errors.js";
import { indices, sum } from "../../numeric/arrays.js";

export const CIRCUIT_CODE_KINDS = ["cat", "cat-dense", "act", "act-full"] as const;
export type CircuitCodeKind = (typeof CIRCUIT_CODE_KINDS)[number];

export interface NodeSubset {
  readonly nodes?: readonly number[];
  readonly minColumns?: number;
  readonly maxColumns?: number;
}

export function isSubset({ nodes, minColumns, maxColumns }: NodeSubset): boolean {
  return (nodes ?? minColumns ?? maxColumns) !== undefined;
}

export function isCategorical(kind: string): boolean {
  return kind === "cat" || kind === "cat-dense";
}

/** How many columns are under each layer. */
export function scopeSizes(circuit: Circuit): Int32Array {
  const sizes = new Int32Array(circuit.layers).fill(1);
  for (const [layer, kind] of circuit.kinds.entries()) {
    if (kind === Layer.leaf) continue;
    const below = inputLayersOf(circuit, layer).map((input) => sizes[input]);
    sizes[layer] = isSum(kind) ? below[0] : sum(below);
  }
  return sizes;
}

/** Marks the nodes of a whole code. An ACT code needs the leaves right under a sum, or it could not choose among them. */
function eligible(circuit: Circuit, kind: CircuitCodeKind): Uint8Array {
  const marks = new Uint8Array(unitCount(circuit)).fill(Number(kind === "act-full"));
  for (const [layer, type] of circuit.kinds.entries()) {
    if (isSum(type) || (kind === "act" && type !== Layer.leaf))
      marks.fill(1, circuit.firstUnit[layer], circuit.firstUnit[layer + 1]);
    if (kind !== "act" || !isSum(type)) continue;
    const run = type === Layer.denseSum ? circuit.arities[layer] : 1;
    for (const first of inputsOf(circuit, layer)) marks.fill(1, first, first + run);
  }
  return marks;
}

/** The node at each position: in rising order, or in that of `nodes`. */
export function positionsOf(circuit: Circuit, kind: CircuitCodeKind, subset: NodeSubset = {}): Int32Array {
  const { nodes, minColumns = 1, maxColumns = Infinity } = subset;
  const marks = eligible(circuit, kind);
  const stray = nodes?.find((node) => !marks[node]);
  if (stray !== undefined) {
    const message = `A code of kind ${kind} has no entry for node ${stray}. \`inspect\` with the view "layout" lists its nodes.`;
    throw new Fault("invalid-request", message);
  }
  const listed = nodes ? Int32Array.from(nodes) : indices(marks.length).filter((node) => marks[node]);
  if (!isSubset(subset)) return listed;
  const sizes = scopeSizes(circuit);
  const sizeOf = (node: number) => sizes[circuit.layerOfUnit[node]];
  const kept = listed.filter((node) => sizeOf(node) >= minColumns && sizeOf(node) <= maxColumns);
  if (kept.length > 0) return kept;
  const message = `No node is left. Widen \`minColumns\` and \`maxColumns\`: the root has ${circuit.columns.length} columns.`;
  throw new Fault("invalid-request", message);
}
