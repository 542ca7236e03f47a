import type { Table } from "../../../src/data/table.js";
import { type Forest, goesLeft } from "../../../src/predict/forest/forest.js";

/** Fills in the raw scores of a row that has no gaps. The table's columns are the forest's features. */
export function scoreRow(
  { bases, trees }: Forest,
  { columns, values }: Table,
  row: number,
  scores: Float64Array,
): void {
  const start = row * columns.length;
  scores.set(bases);
  for (const { output, nodes } of trees) {
    let node = nodes[0];
    while (!("value" in node)) node = nodes[goesLeft(node, values[start + node.feature]) ? node.left : node.right];
    scores[output] += node.value;
  }
}
