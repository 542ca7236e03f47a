import type { Column } from "../../data/column.js";
import type { Interval } from "../../data/evidence/region.js";
import { parseNumber } from "../../data/numbers.js";
import { indices } from "../../numeric/arrays.js";
import type { ColumnAxis } from "../axis.js";

const MOST_PARAMETERS = 2 ** 25;

/** What noisy answers have shown of one column over all the rows. */
export interface Profile {
  readonly column: Column;
  readonly position: number;
  readonly pieces: readonly Interval[];
  /** Of each piece, among the observed cells. All are positive. */
  readonly shares: Float64Array;
  /** The share of rows that have a value. It is exactly 1 unless gaps stood out from the noise. */
  readonly observed: number;
}

/** An axis, and the share of the column in each of its cells. Neighbouring cells are the ones to merge. */
export interface Cells extends ColumnAxis {
  readonly shares: Float64Array;
}

/** A cell for each piece. Categories that are not numbers are ranked, so that rare ones merge with one another. */
export function finestCells({ column, position, pieces, shares }: Profile): Cells {
  const order = indices(pieces.length);
  const isUnordered = column.type === "categorical" && column.categories.some((c) => Number.isNaN(parseNumber(c)));
  if (isUnordered) order.sort((a, b) => shares[b] - shares[a]);
  const cellOfBin = new Int32Array(order.length);
  for (const [cell, piece] of order.entries()) cellOfBin[piece] = cell;
  const cuts = Float64Array.from(pieces.slice(0, -1), ({ high }) => high);
  return { column: position, cells: order.length, cuts, cellOfBin, shares: Float64Array.from(order, (i) => shares[i]) };
}

/** Merges the lightest cell into its lighter neighbour, until few enough and heavy enough are left, or only two. */
export function coarsen(fine: Cells, most: number, leastShare = 0): Cells {
  const count = fine.cells;
  // A merged cell keeps its share at its first fine cell, and the others weigh Infinity.
  const shares = fine.shares.slice();
  const [before, after] = [-1, 1].map((step) => indices(count).map((cell) => cell + step));
  const scale = lightestOf(shares);
  for (let cells = count; cells > Math.min(most, 2); cells--) {
    const lightest = scale.lightest();
    if (cells <= most && shares[lightest] >= leastShare) break;
    const goesLeft = (shares[before[lightest]] ?? Infinity) <= (shares[after[lightest]] ?? Infinity);
    const left = goesLeft ? before[lightest] : lightest;
    const right = after[left];
    scale.set(left, shares[left] + shares[right]);
    scale.set(right, Infinity);
    after[left] = after[right];
    if (after[left] < count) before[after[left]] = left;
  }
  let last = -1;
  const merged = Int32Array.from(shares, (share) => (share < Infinity ? ++last : last));
  const cellOfBin = fine.cellOfBin.map((cell) => merged[cell]);
  return { ...fine, cells: last + 1, cellOfBin, shares: shares.filter((share) => share < Infinity) };
}

/** A tournament tree, which knows the first of the lightest weights as they change. */
function lightestOf(weights: Float64Array) {
  const count = weights.length;
  const winners = indices(2 * count).map((node) => node - count);
  const play = (node: number) => {
    const [a, b] = [winners[2 * node], winners[2 * node + 1]];
    winners[node] = (weights[a] - weights[b] || a - b) < 0 ? a : b;
  };
  for (let node = count - 1; node > 0; node--) play(node);
  return {
    lightest: () => winners[1],
    set(at: number, weight: number) {
      weights[at] = weight;
      for (let node = (count + at) >> 1; node > 0; node >>= 1) play(node);
    },
  };
}

/** How many distributions each column can have, before the model is too large to store after it has been paid for. */
export function mostDistributions(profiles: readonly Profile[]): number {
  return Math.max(1, Math.floor(MOST_PARAMETERS / profiles.reduce((all, { pieces }) => all + pieces.length, 0)));
}

/** For each cell of `fine`, the cell of `coarse` that holds it. */
export function enclosingCells(fine: Cells, coarse: Cells): Int32Array {
  const holder = new Int32Array(fine.cells);
  for (const [piece, cell] of fine.cellOfBin.entries()) holder[cell] = coarse.cellOfBin[piece];
  return holder;
}

/** A distribution over cells as one over pieces, which within a cell keep the shape that the profile gives them. */
export function overPieces({ shares }: Profile, cells: Cells, distribution: ArrayLike<number>): Float64Array {
  return shares.map((share, piece) => {
    const cell = cells.cellOfBin[piece];
    return (distribution[cell] * share) / cells.shares[cell];
  });
}

export function reweighed(profile: Profile, cells: Cells, distribution: ArrayLike<number>): Profile {
  return { ...profile, shares: overPieces(profile, cells, distribution) };
}
