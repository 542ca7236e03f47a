import { CircuitBuilder, type Units } from "../../circuit/builder.js";
import type { Circuit } from "../../circuit/circuit.js";
import type { Column } from "../../data/column.js";
import { concatenate, normalise, sum } from "../../numeric/arrays.js";
import { maximumSpanningTree } from "../../numeric/graphs/spanning-tree.js";
import { emitterFor } from "./emitter.js";
import { lineOf, type Measured } from "./histograms.js";
import type { Edge } from "./pair-tables.js";
import { onlyCell, type Parts } from "./parts.js";
import { type Cells, enclosingCells, overPieces } from "./profile.js";

interface Forest extends Measured {
  /** For each histogram, its column's distribution in each part. */
  readonly distributions: readonly Float64Array[];
  /** For each column that an edge may join, the groups of cells that the edge's table is over. */
  readonly groups: readonly Cells[];
  readonly edges: readonly Edge[];
  /** For each edge, positive counts over (part, group, group). */
  readonly tables: readonly Float64Array[];
}

/** A mixture over the parts, each a product of trees. A column's unit for a group holds its values in that group. */
export function forestCircuit(columns: readonly Column[], { classes }: Parts, forest: Forest): Circuit {
  const { sizes, histograms, distributions, groups, edges, tables } = forest;
  const builder = new CircuitBuilder(columns);
  const parts = [...sizes.keys()];
  const count = histograms.length;
  const edgeAt = new Map(edges.flatMap(([a, b], i) => [a * count + b, b * count + a].map((key) => [key, i] as const)));
  const joined = new Set(edges.flat());

  // A column on its own has one unit for each part, so one layer serves all the parts.
  const factors = histograms.flatMap(({ profile, cells }, column) => {
    if (joined.has(column)) return [];
    const lines = parts.map((part) => overPieces(profile, cells, lineOf(distributions[column], cells.cells, part)));
    return emitterFor(builder, profile)(lines);
  });
  if (classes) {
    const { profile, cells } = classes;
    factors.push(emitterFor(builder, profile)(parts.map((cell) => overPieces(profile, cells, onlyCell(cells, cell)))));
  }

  /** The distribution of the column's group for each group of its parent, from the table that joins them. */
  const transitions = (edge: number, column: number, part: number): Float64Array => {
    const [height, width] = edges[edge].map((end) => groups[end].cells);
    const table = lineOf(tables[edge], height * width, part);
    const isSecond = edges[edge][1] === column;
    const weights = isSecond
      ? table.slice()
      : table.map((_, i) => table[(i % height) * width + Math.floor(i / height)]);
    const length = groups[column].cells;
    for (let line = 0; line < weights.length / length; line++) normalise(lineOf(weights, length, line));
    return weights;
  };

  // The spanning tree runs along the edges where there are any, and its other links join nothing.
  const tree = maximumSpanningTree(edges.length > 0 ? count : 1, 0, (a, b) => (edgeAt.has(a * count + b) ? 1 : 0));
  const messages = histograms.map(() => parts.map((): Units[] => []));
  const roots = parts.map((): Units[] => []);
  for (const column of tree.order.filter((own) => joined.has(own))) {
    const { profile, cells } = histograms[column];
    const width = groups[column].cells;
    const groupOf = enclosingCells(cells, groups[column]);
    const inGroups = parts.flatMap((part) => {
      const line = lineOf(distributions[column], cells.cells, part);
      return Array.from({ length: width }, (_, group) =>
        line.map((share, cell) => (groupOf[cell] === group ? share : 0)),
      );
    });
    const { first } = emitterFor(builder, profile)(inGroups.map((line) => overPieces(profile, cells, line)));
    const parent = tree.parents[column];
    const edge = parent < 0 ? undefined : edgeAt.get(parent * count + column);
    for (const part of parts) {
      const own = { first: first + part * width, width };
      const below = messages[column][part].length > 0 ? builder.product([own, ...messages[column][part]]) : own;
      if (edge !== undefined) messages[parent][part].push(builder.denseSum(below, transitions(edge, column, part)));
      else roots[part].push(builder.denseSum(below, inGroups.slice(part * width, (part + 1) * width).map(sum)));
    }
  }

  const weights = concatenate([sizes]);
  normalise(weights);
  const products = parts.map((part) =>
    builder.product([...factors.map(({ first }) => ({ first: first + part, width: 1 })), ...roots[part]]),
  );
  builder.sum(products, weights);
  return builder.build();
}
