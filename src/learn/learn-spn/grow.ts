// LearnSPN (Gens and Domingos, 2013): split the columns where they are independent, and else cluster the rows.
import { indices } from "../../numeric/arrays.js";
import type { Random } from "../../numeric/random.js";
import { type Binned, binAt, binColumn, type Levels } from "./bins.js";
import { columnGroups, type DependenceTest } from "./column-groups.js";
import type { Clustering } from "./row-clusters.js";

/** Some rows and columns of the table. Its columns are taken to be independent, but for those of its mixtures. */
export interface Slice {
  readonly rows: Int32Array;
  readonly columns: readonly number[];
  /** For each group of dependent columns, its clusters of rows. */
  readonly mixtures: Slice[][];
}

interface Growth {
  readonly areDependent: DependenceTest;
  readonly clustering: Clustering;
  readonly clusters: number;
  /** A column by whose values the rows are divided first. */
  readonly target?: number;
  /** Asked before one more leaf is added for each of these columns. */
  makeRoom(columns: readonly number[], leaves: number): boolean;
  /** Told the cost of each piece of work. Growth ends once it returns false. */
  spend(nanoseconds: number): boolean;
}

const NANOSECONDS = { cell: 24, column: 9000 };
/** A number with fewer bins than this has too few rows to show its shape. */
const LEAST_RANGES = 5;

function partition(rows: Int32Array, labelAt: (place: number) => number): Int32Array[] {
  const parts: number[][] = [];
  rows.forEach((row, place) => {
    const label = labelAt(place);
    parts[label] ??= [];
    parts[label].push(row);
  });
  return Object.values(parts).map((part) => Int32Array.from(part));
}

/** A number on its own may have any shape, so it becomes a mixture with a part for each bin. Gaps say nothing of it. */
function rangesOf(column: Binned, rows: Int32Array): Int32Array[] {
  return partition(rows, (place) => binAt(column, place)).slice(0, column.counts.length);
}

/**
 * A tree that grows on demand: each call divides the slices with at least so many rows, and returns the root.
 * The largest are divided first, so a tree that runs out of time or room is cut where it matters least.
 */
export function growingTree(levels: readonly Levels[], growth: Growth, random: Random): (minRows: number) => Slice {
  const { areDependent, clustering, clusters, target, spend } = growth;
  const root: Slice = { rows: indices(levels[0].codes.length), columns: [...levels.keys()], mixtures: [] };
  /** By the leading zeros of their number of rows. */
  const queues = Array.from({ length: 33 }, (): Slice[] => []);

  function enqueue(slice: Slice): void {
    if (slice.columns.length > 1) queues[Math.clz32(slice.rows.length)].push(slice);
  }

  function mix(slice: Slice, columns: readonly number[], parts: readonly Int32Array[]): void {
    if (parts.length < 2 || !growth.makeRoom(columns, parts.length - 1)) return;
    const mixture = parts.map((rows) => ({ rows, columns, mixtures: [] }));
    slice.mixtures.push(mixture);
    mixture.forEach(enqueue);
  }

  function clustersOf(group: readonly Binned[], rows: Int32Array): Int32Array[] {
    const labels = clustering(group, rows.length, clusters, random, spend);
    // The columns are known to be dependent, so if the clustering sees one cluster, a column divides the rows.
    const isOne = labels.every((label) => label === labels[0]);
    return partition(rows, (place) => (isOne ? Math.sign(binAt(group[0], place)) : labels[place]));
  }

  function divide(slice: Slice): boolean {
    const { rows, columns } = slice;
    if (!spend(columns.length * (NANOSECONDS.column + NANOSECONDS.cell * rows.length))) return false;
    const varying = columns.flatMap((column) => binColumn(levels[column], column, rows) ?? []);
    const groups = columnGroups(varying, areDependent, spend);
    for (const group of groups ?? []) {
      const own = group.map(({ column }) => column);
      if (group.length > 1) mix(slice, own, clustersOf(group, rows));
      else if (group[0].ranks && group[0].counts.length >= LEAST_RANGES) mix(slice, own, rangesOf(group[0], rows));
    }
    return groups !== undefined;
  }

  if (target !== undefined && !levels[target].isOrdered) {
    mix(
      root,
      root.columns,
      partition(root.rows, (row) => levels[target].codes[row]),
    );
  }
  if (root.mixtures.length === 0) enqueue(root);
  return (minRows) => {
    for (const queue of queues.slice(0, Math.clz32(minRows) + 1)) {
      for (let slice = queue.pop(); slice; slice = queue.pop()) if (!divide(slice)) return root;
    }
    return root;
  };
}
