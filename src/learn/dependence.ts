import { columnValues, selectRows, type Table } from "../data/table.js";
import { countBelow, tallyOf } from "../numeric/arrays.js";
import { nLogNTable } from "../numeric/distributions.js";
import { maximumSpanningTree, type Tree } from "../numeric/graphs/spanning-tree.js";

const NUMBER_BINS = 8;
const CATEGORY_BINS = 16;
const LEAST_ROWS = 256;

/** Each row's bin, or -1 for a gap. Numbers are cut at quantiles, and the rarer categories share the last bin. */
export function binsOf(table: Table, column: number): Int8Array {
  const most = table.columns[column].type === "categorical" ? CATEGORY_BINS : NUMBER_BINS;
  return new Int8Array(columnValues(table, column).map(binnerOf(table, column, most)));
}

/** The rule behind `binsOf`, for any cell. If each value has a bin to itself, any that the table lacks go in bin `most`. */
export function binnerOf(table: Table, column: number, most: number): (cell: number) => number {
  const observed = columnValues(table, column)
    .filter((cell) => !Number.isNaN(cell))
    .sort();
  const tally = tallyOf(observed);
  const repeatsFewValues = tally.values.length <= most && tally.values.length < observed.length;
  if (table.columns[column].type === "categorical" || repeatsFewValues) {
    const ranked = [...tally.values.keys()].sort((a, b) => tally.counts[b] - tally.counts[a]);
    const binOf = new Map(ranked.map((i, rank) => [tally.values[i], Math.min(rank, most - 1)]));
    const elsewhere = ranked.length > most ? most - 1 : most;
    return (cell) => (Number.isNaN(cell) ? -1 : (binOf.get(cell) ?? elsewhere));
  }
  // Each bin takes an equal share of what is left, so that a spike does not use up the bins of the other values.
  const ends: number[] = [];
  for (let i = 0, start = 0, passed = 0; i < tally.values.length - 1; i++) {
    passed += tally.counts[i];
    if ((passed - start) * (most - ends.length) < observed.length - start) continue;
    ends.push(tally.values[i]);
    start = passed;
  }
  return (cell) => (Number.isNaN(cell) ? -1 : countBelow(ends, cell));
}

/** For each bin, the set of its rows as bits. */
function rowSetsOf(bins: Int8Array): Int32Array[] {
  const count = bins.reduce((most, bin) => Math.max(most, bin + 1), 0);
  const sets = Array.from({ length: count }, () => new Int32Array(Math.ceil(bins.length / 32)));
  bins.forEach((bin, row) => {
    if (bin >= 0) sets[bin][row >> 5] |= 1 << (row & 31);
  });
  return sets;
}

export function overlap(a: Int32Array, b: Int32Array): number {
  let count = 0;
  for (let i = 0; i < a.length; i++) {
    let bits = a[i] & b[i];
    bits -= (bits >>> 1) & 0x55555555;
    bits = (bits & 0x33333333) + ((bits >>> 2) & 0x33333333);
    count += Math.imul((bits + (bits >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
  }
  return count;
}

/** Words that `dependenceMatrix` reads for each row, over all pairs. A caller picks the number of rows by it. */
export function dependenceCost({ columns }: Table): number {
  const bins = columns.reduce(
    (total, column) =>
      total + (column.type === "categorical" ? Math.min(column.categories.length, CATEGORY_BINS) : NUMBER_BINS),
    0,
  );
  return (bins * bins) / 2 / 32;
}

/** The first rows of a random `order`: those that the caller can afford, but never too few to show a dependence. */
export function dependenceSample(table: Table, order: Int32Array, affordable: number): Table {
  return selectRows(table, order.subarray(0, Math.max(affordable, LEAST_ROWS)));
}

/**
 * The mutual information of each pair of binned columns, less what chance alone would show, and in proportion to
 * the rows that hold both. Pair (i, j) with j < i is at `pairIndex(i, j)`. Pairs left when `carryOn` fails stay 0.
 */
export function dependenceMatrix(table: Table, carryOn: () => boolean): Float32Array {
  const sets = table.columns.map((_, column) => rowSetsOf(binsOf(table, column)));
  const nLogN = nLogNTable(table.rows);
  const scores = new Float32Array(pairIndex(sets.length, 0));
  const secondCounts = new Int32Array(CATEGORY_BINS);
  for (let i = 1; i < sets.length && carryOn(); i++) {
    for (let j = 0; j < i; j++) {
      let rows = 0;
      let information = 0;
      secondCounts.fill(0);
      for (const first of sets[i]) {
        let firstCount = 0;
        for (let bin = 0; bin < sets[j].length; bin++) {
          const count = overlap(first, sets[j][bin]);
          information += nLogN[count];
          firstCount += count;
          secondCounts[bin] += count;
        }
        information -= nLogN[firstCount];
        rows += firstCount;
      }
      for (let bin = 0; bin < sets[j].length; bin++) information -= nLogN[secondCounts[bin]];
      const chance = ((sets[i].length - 1) * (sets[j].length - 1)) / 2;
      scores[pairIndex(i, j)] = (information + nLogN[rows] - chance) / table.rows;
    }
  }
  return scores;
}

/** The tree of columns that keeps the most of a `dependenceMatrix`. Each score is multiplied by a call of `jitter`. */
export function dependenceTree(scores: Float32Array, columns: number, root: number, jitter = () => 1): Tree {
  return maximumSpanningTree(columns, root, (a, b) => scores[pairIndex(a, b)] * jitter());
}

export function pairIndex(i: number, j: number): number {
  return i > j ? (i * (i - 1)) / 2 + j : (j * (j - 1)) / 2 + i;
}
