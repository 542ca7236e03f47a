// The components' parameters form one matrix, with a column for each component. This says what its lines are, and which
// of the decoder's outputs make each.
import type { Column } from "../../data/column.js";
import type { Tree } from "../../numeric/graphs/spanning-tree.js";
import { type Domain, type Piece, pieceOf, stateCount, swapped } from "./domain.js";

/** What all the components share. */
interface Design {
  readonly columns: readonly Column[];
  readonly domains: readonly Domain[];
  /** A forest. Factorised components have only roots. */
  readonly tree: Tree;
  /** A column whose logits are sums of one output for each bit of its category's number. */
  readonly bitCoded?: number;
  /** The run of columns that a convolutional network serves. */
  readonly image?: { readonly start: number; readonly size: number };
}

/** Three lines, which weigh 1, u and u², where u is a cell in the piece's own deviations. Two outputs make them. */
export interface FittedPiece extends Piece {
  readonly column: number;
  readonly state: number;
  readonly line: number;
  readonly output: number;
}

/**
 * A column has a table for each state of its parent, with a line for each of its own. The first line of a table is the
 * log-probability of state 0, and the others are logits against it. So a row reads only the lines where it is unusual.
 */
export interface Layout extends Design {
  readonly states: Int32Array;
  readonly firstLine: Int32Array;
  /** The last line, which is the log-probability of every column's being in state 0. */
  readonly baseLine: number;
  /** Line i adds up the outputs that `sources` lists from `firstSource[i]` on. A negative `~output` is subtracted. */
  readonly firstSource: Int32Array;
  readonly sources: Int32Array;
  /** By column, and then by state. */
  readonly fitted: readonly ReadonlyMap<number, FittedPiece>[];
  /** The image's outputs come first, with this many for each of its elements. */
  readonly channels: number;
  readonly outputs: number;
}

export const tableCount = ({ states, tree }: Pick<Layout, "states" | "tree">, column: number): number =>
  tree.parents[column] < 0 ? 1 : states[tree.parents[column]];

/** The lines of all the tables, which says whether a layout is small enough to make. */
export function tableLines({ domains, tree }: Design): number {
  const states = Int32Array.from(domains, stateCount);
  return states.reduce((lines, count, column) => lines + count * tableCount({ states, tree }, column), 0);
}

export function layoutOf(design: Design): Layout {
  const { domains, tree, bitCoded, image } = design;
  const states = Int32Array.from(domains, stateCount);
  const tables = (column: number) => tableCount({ states, tree }, column);
  // A piece that is not fitted keeps its odds too.
  const free = domains.map((domain, c) =>
    Array.from({ length: states[c] }, (_, s) => s).filter((s) => s > 0 && pieceOf(domain, s)?.leastStd !== 0),
  );
  const bitsOf = (column: number) => Math.ceil(Math.log2(states[column]));
  const logits = (column: number) => (column === bitCoded ? bitsOf(column) : tables(column) * free[column].length);
  const needs = domains.map(
    ({ pieces }, column) => logits(column) + 2 * pieces.filter((piece) => piece.leastStd).length,
  );
  const inImage = (column: number) => !!image && column >= image.start && column < image.start + image.size;
  const channels = needs.reduce((most, need, column) => (inImage(column) ? Math.max(most, need, 1) : most), 0);

  let outputs = channels * (image?.size ?? 0);
  const firstLine = new Int32Array(domains.length);
  const firstSource = [0];
  const sources: number[] = [];
  const fitted = domains.map((domain, column) => {
    const first = image && inImage(column) ? (column - image.start) * channels : outputs;
    if (!inImage(column)) outputs += needs[column];
    firstLine[column] = firstSource.length - 1;
    for (let table = 0; table < tables(column); table++) {
      for (let state = 0, rank = 0; state < states[column]; state++) {
        if (column === bitCoded) {
          for (let bit = 0; bit < bitsOf(column); bit++) {
            const change = ((swapped(domain, state) >> bit) & 1) - ((domain.commonest >> bit) & 1);
            if (change !== 0) sources.push(change > 0 ? first + bit : ~(first + bit));
          }
        } else if (free[column][rank] === state) {
          // A rare state of the parent learns only how it differs from the commonest.
          if (table > 0) sources.push(first + rank);
          sources.push(first + table * free[column].length + rank++);
        }
        firstSource.push(sources.length);
      }
    }
    const own = new Map<number, FittedPiece>();
    for (const [i, piece] of domain.pieces.entries()) {
      if (piece.leastStd === 0) continue;
      const [state, output] = [swapped(domain, domain.values.length + i), first + logits(column) + 2 * own.size];
      own.set(state, { ...piece, column, state, output, line: firstSource.length - 1 });
      firstSource.push(sources.length, sources.length, sources.length);
    }
    return own;
  });
  const wiring = { firstSource: Int32Array.from(firstSource), sources: Int32Array.from(sources) };
  return { ...design, ...wiring, states, firstLine, baseLine: firstSource.length - 1, fitted, channels, outputs };
}
