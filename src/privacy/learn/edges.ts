import { indices, sum } from "../../numeric/arrays.js";
import { DisjointSets } from "../../numeric/graphs/disjoint-sets.js";
import type { Axis } from "../axis.js";
import type { Noisy } from "../curator/noise.js";
import type { Candidate } from "../curator/rows.js";
import type { PrivateData } from "../learner.js";
import { type Edge, type PairTable, withMarginsOf } from "./pair-tables.js";
import type { Cells } from "./profile.js";

/** Bounds on the work: rows read in scoring all pairs, and entrants over all draws. */
const MOST_READS = 1e9;
const MOST_ENTRANTS = 4e6;
/** The search ends once tables that show nothing are this far ahead of those that do. */
const MOST_MISSES = 3;

interface EdgePlan {
  readonly by: Axis;
  readonly groups: readonly Cells[];
  /** The most edges, and what each may spend. */
  readonly count: number;
  readonly shares: { readonly choice: number; readonly table: number };
  /** The pair's table over `by` and both columns, if they were independent in each part. */
  expected(edge: Edge): Float64Array;
}

/** Every pair, or where they are too many the same number for each column, by distances around a shuffled ring. */
function pairsAmong({ size, random }: PrivateData, columns: number, draws: number): Edge[] {
  const most = Math.min(MOST_READS / size, MOST_ENTRANTS / draws);
  const ring = random.shuffle(indices(columns));
  const pairs: Edge[] = [];
  for (let distance = 1; 2 * distance <= columns && pairs.length < most; distance++) {
    const starts = 2 * distance === columns ? distance : columns;
    for (let i = 0; i < starts; i++) pairs.push([ring[i], ring[(i + distance) % columns]]);
  }
  return pairs;
}

/** Whether a measured table shows more dependence than noise and chance would, by a chi-square test. */
function showsDependence({ values, variance }: Noisy, expected: Float64Array, height: number, width: number): boolean {
  const centred = withMarginsOf(values, expected, height, width);
  const excess = sum(centred.map((count, i) => (count - expected[i]) ** 2 / (variance + expected[i])));
  const freedom = values.length * (1 - 1 / height) * (1 - 1 / width);
  return excess > freedom + 2 * Math.sqrt(2 * freedom);
}

/**
 * Kruskal's algorithm, with each edge drawn by the exponential mechanism (McKenna, Miklau and Sheldon, 2021) and
 * measured at once. When the tables keep showing nothing, it stops, and the rest of its budget is saved.
 * `maximumSpanningTree` cannot serve, since no pair's score may be seen.
 */
export function measureEdges(data: PrivateData, { by, groups, count, shares, expected }: EdgePlan): PairTable[] {
  const { rows } = data;
  const pairs = pairsAmong(data, groups.length, count);
  const axesOf = ([a, b]: Edge) => [by, groups[a], groups[b]];
  const deviation = rows.deviationAt(shares.table);
  function* candidates(): Generator<Candidate> {
    for (const pair of pairs) {
      data.checkCancelled();
      const table = expected(pair);
      // What chance alone would show, and what noise would spoil: both grow with the table.
      const handicap = sum(table.map((mean) => 0.6 * Math.sqrt(mean) + 0.3 * Math.min(mean, deviation)));
      yield { axes: axesOf(pair), expected: table, handicap };
    }
  }
  const draw = rows.contest(candidates(), "choice of edges");

  const tables: PairTable[] = [];
  const trees = new DisjointSets(groups.length);
  let entrants = indices(pairs.length);
  for (let misses = 0; tables.length < count && misses < MOST_MISSES; ) {
    data.checkCancelled();
    const edge = pairs[draw(entrants, shares.choice)];
    const table = rows.count(axesOf(edge), shares.table, "pair tables");
    tables.push({ edge, ...table });
    const isHit = showsDependence(table, expected(edge), groups[edge[0]].cells, groups[edge[1]].cells);
    misses = isHit ? Math.max(0, misses - 1) : misses + 1;
    trees.join(...edge);
    entrants = entrants.filter((i) => trees.leaderOf(pairs[i][0]) !== trees.leaderOf(pairs[i][1]));
  }
  return tables;
}
