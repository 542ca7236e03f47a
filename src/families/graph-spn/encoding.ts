// Graphs as numbers (Papež et al., 2024, section 3): the lower triangle of the adjacency matrix, row by row, with the
// nodes' labels on its diagonal. So the cells of the first nodes come first, whatever follows them.
import type { CategoricalColumn } from "../../data/column.js";
import { type RowFailure, type RowResult, rowFailure } from "../../errors.js";
import { quote, quoteAll } from "../../wording.js";
import { type Edge, type Label, type LabelledGraph, NO_EDGE } from "./graph.js";

/** No edge, or a virtual node that only fills a slot. Labels are numbered from 1. */
export const ABSENT = 0;
export const UNKNOWN = -1;

export interface CodedGraph {
  readonly size: number;
  readonly cells: Int16Array;
}

/** The labels that a model knows. */
export type Alphabet = {
  readonly nodeLabels: readonly string[];
  readonly edgeLabels: readonly string[];
};

export function cellCount(size: number): number {
  return (size * (size + 1)) >> 1;
}

/** Where the edge between two nodes is kept, or for one node twice, its label. */
export function cellOf(a: number, b: number): number {
  return a > b ? cellCount(a) + b : cellCount(b) + a;
}

/** The inverse of `cellOf`, with the lower node first. */
export function endsOf(cell: number): [number, number] {
  const row = Math.floor((Math.sqrt(8 * cell + 1) - 1) / 2);
  return [cell - cellCount(row), row];
}

export function isNodeCell(cell: number): boolean {
  const [a, b] = endsOf(cell);
  return a === b;
}

/** What each code of this cell stands for. */
export function labelsAt({ nodeLabels, edgeLabels }: Alphabet, cell: number): string[] {
  return [NO_EDGE, ...(isNodeCell(cell) ? nodeLabels : edgeLabels)];
}

/** The codes that a cell of a graph can take: an edge may be absent, but not a node. */
export function codesAt(alphabet: Alphabet, cell: number): number[] {
  return [...labelsAt(alphabet, cell).keys()].slice(isNodeCell(cell) ? 1 : 0);
}

/** The variables of a circuit over so many slots. */
export function slotColumns(alphabet: Alphabet, slots: number): CategoricalColumn[] {
  return Array.from({ length: cellCount(slots) }, (_, cell) => ({
    name: isNodeCell(cell) ? `node ${endsOf(cell)[0]}` : `edge ${endsOf(cell).join("-")}`,
    type: "categorical",
    categories: labelsAt(alphabet, cell).map((_, code) => String(code)),
  }));
}

/** A label that the alphabet lacks fails the graph, unless `isLenient`, when it counts as unknown. */
export function encodeGraph(
  { nodes, edges }: LabelledGraph,
  { nodeLabels, edgeLabels }: Alphabet,
  isLenient = false,
): RowResult<CodedGraph> {
  let stray: RowFailure | undefined;
  const codeOf = (label: Label, known: readonly string[], owner: string) => {
    const code = label === null ? 0 : known.indexOf(label) + 1;
    if (code > 0) return code;
    if (label !== null && !isLenient) {
      const others = known.length > 0 ? `It has ${quoteAll(known, 20)}.` : "Its training graphs had no edges.";
      stray ??= rowFailure(`The model has no ${owner} label ${quote(label)}. ${others}`, "unknown-category");
    }
    return UNKNOWN;
  };
  const cells = new Int16Array(cellCount(nodes.length));
  for (const [node, label] of nodes.entries()) cells[cellOf(node, node)] = codeOf(label, nodeLabels, "node");
  for (const [from, to, label] of edges) cells[cellOf(from, to)] = codeOf(label, edgeLabels, "edge");
  return stray ?? { size: nodes.length, cells };
}

export function decodeGraph({ size, cells }: CodedGraph, { nodeLabels, edgeLabels }: Alphabet): LabelledGraph {
  const nodes: Label[] = [];
  const edges: Edge[] = [];
  for (let node = 0; node < size; node++) {
    nodes.push(nodeLabels[cells[cellOf(node, node)] - 1] ?? null);
    for (let other = 0; other < node; other++) {
      const code = cells[cellOf(node, other)];
      if (code !== ABSENT) edges.push([other, node, edgeLabels[code - 1] ?? null]);
    }
  }
  return { nodes, edges };
}

/** The graph that these of its nodes make, in this order. */
export function reorder({ cells }: CodedGraph, order: ArrayLike<number>): CodedGraph {
  const moved = new Int16Array(cellCount(order.length));
  for (let slot = 0, at = 0; slot < order.length; slot++) {
    for (let other = 0; other <= slot; other++) moved[at++] = cells[cellOf(order[slot], order[other])];
  }
  return { size: order.length, cells: moved };
}

/** The graph with further nodes, of which nothing is known. */
export function extend({ cells }: CodedGraph, size: number): CodedGraph {
  const longer = new Int16Array(cellCount(size)).fill(UNKNOWN);
  longer.set(cells);
  return { size, cells: longer };
}

export function unknownCells({ cells }: CodedGraph): number[] {
  return cells.includes(UNKNOWN) ? [...cells.keys()].filter((cell) => cells[cell] === UNKNOWN) : [];
}

export function completionCount(graph: CodedGraph, alphabet: Alphabet): number {
  return unknownCells(graph).reduce((count, cell) => count * codesAt(alphabet, cell).length, 1);
}

/** Every way to fill in the unknown cells. */
export function completionsOf(graph: CodedGraph, alphabet: Alphabet): CodedGraph[] {
  return unknownCells(graph).reduce(
    (begun, cell) => {
      const codes = codesAt(alphabet, cell);
      return begun.flatMap(({ size, cells }) => codes.map((code) => ({ size, cells: cells.with(cell, code) })));
    },
    [graph],
  );
}
