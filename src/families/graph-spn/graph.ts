// A labelled graph as users write it. Edges have no direction, and there are no loops.
import { isRecord } from "../../data/records.js";
import { type RowResult, rowFailure } from "../../errors.js";
import { quote } from "../../wording.js";

/** `null` is unknown. An unknown node exists all the same, but an unknown edge may turn out to be none. */
export type Label = string | null;

/** Two nodes, by their positions from 0. */
export type Edge = readonly [from: number, to: number, label: Label];

/** Two nodes that `edges` does not list are not joined. */
export interface LabelledGraph {
  readonly nodes: readonly Label[];
  readonly edges: readonly Edge[];
}

/** What replies call the absence of an edge. */
export const NO_EDGE = "none";
/** The label of an edge that is written without one. */
const PLAIN_EDGE = "1";

const SHAPE = 'A graph is written as {"nodes": ["a", "b"], "edges": [[0, 1, "x"]]}';

function labelOf(value: unknown): Label | undefined {
  if (value === null) return null;
  return ["string", "number", "boolean"].includes(typeof value) ? String(value).trim() || undefined : undefined;
}

function notALabel(owner: string, value: unknown) {
  return rowFailure(`${owner} has the label ${quote(value)}. A label is text or a number, or null if it is unknown.`);
}

/** Reads `{nodes, edges}`, as an object or as JSON text. */
export function readGraph(cell: unknown): RowResult<LabelledGraph> {
  let value = cell;
  try {
    if (typeof cell === "string") value = JSON.parse(cell);
  } catch {
    return rowFailure(`${quote(cell)} is not JSON. ${SHAPE}.`);
  }
  const { nodes: listed, edges: pairs = [], ...rest } = isRecord(value) ? value : ({} as Record<string, unknown>);
  if (!Array.isArray(listed) || !Array.isArray(pairs)) return rowFailure(`${SHAPE}, not as ${quote(cell)}.`);
  const [stray] = Object.keys(rest);
  if (stray !== undefined) return rowFailure(`A graph has "nodes" and "edges", but not ${quote(stray)}.`);

  const nodes = listed.map(labelOf);
  const odd = nodes.indexOf(undefined);
  if (odd >= 0) return notALabel(`Node ${odd}`, listed[odd]);
  const edges = readEdges(pairs, nodes.length);
  return "error" in edges ? edges : { nodes: nodes as Label[], edges };
}

/** A list in Parquet or Arrow has one type, so there an edge with a label of text is a struct. */
function partsOf(edge: unknown): unknown[] {
  if (Array.isArray(edge)) return edge.length <= 3 ? edge : [];
  if (!isRecord(edge)) return [];
  const { from, to, label, ...rest } = edge;
  return Object.keys(rest).length === 0 ? [from, to, label] : [];
}

function readEdges(pairs: readonly unknown[], size: number): RowResult<Edge[]> {
  const isNode = (end: unknown): end is number => Number.isInteger(end) && Number(end) >= 0 && Number(end) < size;
  const edges = new Map<number, Edge>();
  for (const [index, pair] of pairs.entries()) {
    const [from, to, written = PLAIN_EDGE] = partsOf(pair);
    if (!isNode(from) || !isNode(to)) {
      return rowFailure(`Edge ${index} is ${quote(pair)}. Write [from, to, label], with nodes from 0 to ${size - 1}.`);
    }
    if (from === to) return rowFailure(`Edge ${index} joins node ${from} to itself. Put that in the node's label.`);
    const label = labelOf(written);
    if (label === undefined) return notALabel(`Edge ${index}`, written);
    // Lists that name each edge from both ends are common.
    const key = Math.min(from, to) * size + Math.max(from, to);
    const earlier = edges.get(key);
    if (earlier && earlier[2] !== label)
      return rowFailure(`Nodes ${from} and ${to} are joined by two different edges.`);
    edges.set(key, earlier ?? [from, to, label]);
  }
  return [...edges.values()].filter(([, , label]) => label !== NO_EDGE);
}

export function isComplete({ nodes, edges }: LabelledGraph): boolean {
  return !nodes.includes(null) && edges.every(([, , label]) => label !== null);
}
