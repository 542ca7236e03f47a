// What is settled before training: the columns' states, their tree, and the logits that the decoder starts from.

import type { Column } from "../../../data/column.js";
import { columnValues, type Table } from "../../../data/table.js";
import { type PlacedTensor, tensorsOf } from "../../../data/tensors/tensor.js";
import { checkSize } from "../../../learn/check-size.js";
import { pairIndex } from "../../../learn/dependence.js";
import { measureDependence } from "../../../learn/hidden-trees/measure.js";
import type { Materials } from "../../../learn/one-circuit.js";
import type { ColumnRoles } from "../../../model/learner.js";
import { indices, normalise } from "../../../numeric/arrays.js";
import { maximumSpanningTree, type Tree } from "../../../numeric/graphs/spanning-tree.js";
import { chooseDomains, countStates, type Domain, type Piece, pieceOf, stateCount, stateOf } from "../domain.js";
import { type Layout, layoutOf, tableCount, tableLines } from "../layout.js";
import type { MixtureOptions } from "./options.js";

/** A number tells its children only which piece it is in, so in a tree it is cut into several. */
const PIECES_IN_A_TREE = 4;
/** Two columns whose table would be larger are not joined. */
const MOST_TABLE_ENTRIES = 1024;
/** The rows that a state is taken to have beyond those seen. */
const PRIOR_ROWS = { state: 0.5, endless: 1e-7, table: 8 };

/** The largest whole tensor that has a height and a width. */
export function imageAmong(columns: readonly Column[]): PlacedTensor | undefined {
  const images = tensorsOf(columns).filter(({ shape, isWhole }) => isWhole && [2, 3].includes(shape.length));
  return images.sort((a, b) => b.size - a.size)[0];
}

/** The target stays on its own, so that hiding it needs no messages. */
function chowLiuForest({ table, target, limit, context }: Materials, domains: readonly Domain[]): Tree {
  const scores = measureDependence(table, indices(table.rows), limit, context);
  const mayJoin = (a: number, b: number) =>
    a !== target && b !== target && stateCount(domains[a]) * stateCount(domains[b]) <= MOST_TABLE_ENTRIES;
  const { parents, order } = maximumSpanningTree(domains.length, 0, (a, b) =>
    mayJoin(a, b) ? scores[pairIndex(a, b)] : -1e9,
  );
  return { order, parents: parents.map((parent, column) => (parent >= 0 && mayJoin(parent, column) ? parent : -1)) };
}

export function chooseLayout(materials: Materials, roles: ColumnRoles, options: MixtureOptions): Layout {
  const { table, target, emissions } = materials;
  const isTree = options.component === "chow-liu";
  const domains = chooseDomains(materials, roles, isTree ? PIECES_IN_A_TREE : 1);
  const order = indices(domains.length);
  const tree = isTree ? chowLiuForest(materials, domains) : { order, parents: order.map(() => -1) };
  const image = options.decoder === "deconvolutional" ? imageAmong(table.columns) : undefined;
  // A column that lists its values keeps the range that it came with.
  const columns = table.columns.map((column, i) => (domains[i].pieces.length > 0 ? emissions[i].column : column));
  const design = {
    columns,
    domains,
    tree,
    bitCoded: options.targetCoding === "bits" ? target : undefined,
    image: image && { start: image.start, size: image.size },
  };
  checkSize({ units: 0, edges: 0, parameters: 16 * tableLines(design) }, 'Leave some columns out with "exclude".');
  return layoutOf(design);
}

const isEndless = (piece?: Piece) => piece && piece.high - piece.low === Infinity;

/** The logits of the one component that counting would give. */
export function countOffsets(layout: Layout, table: Table): Float64Array {
  const { domains, states, firstLine, tree } = layout;
  const offsets = new Float64Array(layout.baseLine);
  for (const [column, domain] of domains.entries()) {
    if (column === layout.bitCoded) continue;
    const [count, parent] = [states[column], tree.parents[column]];
    const cells = columnValues(table, column);
    const prior = countStates(domain, cells).map(
      (rows, state) => rows + PRIOR_ROWS[isEndless(pieceOf(domain, state)) ? "endless" : "state"],
    );
    normalise(prior);
    const counts = new Float64Array(tableCount(layout, column) * count).map(
      (_, i) => PRIOR_ROWS.table * prior[i % count],
    );
    for (let row = 0; parent >= 0 && row < table.rows; row++) {
      const [above, state] = [
        stateOf(domains[parent], table.values[row * domains.length + parent]),
        stateOf(domain, cells[row]),
      ];
      if (above >= 0 && state >= 0) counts[above * count + state]++;
    }
    offsets.set(
      counts.map((rows, i) => Math.log(rows / counts[i - (i % count)])),
      firstLine[column],
    );
  }
  return offsets;
}
