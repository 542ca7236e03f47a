import type { ColumnLeaves } from "../../circuit/column-leaves.js";
import type { RowPass } from "../../circuit/compiled/row-pass.js";
import { logMassIn } from "../../circuit/leaves/on-region.js";
import { intersect, isEmpty, type Region } from "../../data/evidence/region.js";
import { nextUp } from "../../data/numbers.js";
import { normalise } from "../../numeric/arrays.js";
import { lowerByLargest } from "../../numeric/log-space.js";
import type { Mixture } from "./mixture.js";

const MOST_VALUES = 256;
const BINS = 64;
const NEGLIGIBLE = 1e-12;

/** A column cut into parts. Unless each part is one value, what can be learned through it is a lower bound. */
export interface Partition {
  readonly column: number;
  readonly parts: readonly Region[];
  readonly exact: boolean;
  readonly leaves: ColumnLeaves;
  /** Each component's mass in each part, component by component, up to a common factor. */
  readonly masses: Float64Array;
}

function partsOf(mixture: Mixture, cuts: readonly number[]): { parts: Region[]; exact: boolean } {
  const { listed, discrete } = mixture.leaves;
  if (mixture.isListed()) {
    const points = mixture.listedPoints();
    const likeliest = [...points.keys()].filter((i) => points[i] > 0).sort((a, b) => points[b] - points[a]);
    const values = likeliest.map((i) => listed[i]);
    const parts = values.slice(0, MOST_VALUES).map((value) => ({ points: [value] }));
    const rest = values.slice(MOST_VALUES).sort((a, b) => a - b);
    return { parts: rest.length > 0 ? [...parts, { points: rest }] : parts, exact: rest.length <= 1 };
  }
  // The bins hold less towards the tails, where values lie further apart.
  const quantiles = Array.from({ length: BINS - 1 }, (_, i) =>
    mixture.quantile(Math.sin((Math.PI * (i + 1)) / BINS / 2) ** 2),
  );
  const ends = [...new Set([...quantiles, ...cuts, Infinity])].sort((a, b) => a - b);
  const after = (end: number) => (discrete ? end + 1 : nextUp(end));
  const parts = ends.map((high, i) => intersect(mixture.region, { low: i ? after(ends[i - 1]) : -Infinity, high }));
  return { parts: parts.filter((part) => !isEmpty(part)), exact: false };
}

/** A part for each value if the mixture's can be listed, and else bins, which also end at each of `cuts`. */
export function partitionOf(mixture: Mixture, column: number, cuts: readonly number[] = []): Partition {
  const { parts, exact } = partsOf(mixture, cuts);
  return { column, parts, exact, leaves: mixture.leaves, masses: massesOf(mixture.leaves, parts) };
}

/** With `weights`, the components that have next to none are passed over. */
function massesOf({ leafOf, unitOf, count }: ColumnLeaves, parts: readonly Region[], weights?: Float64Array) {
  const logMasses = new Float64Array(count * parts.length).map((_, at) => {
    const component = Math.floor(at / parts.length);
    if (weights && weights[component] < NEGLIGIBLE) return -Infinity;
    return logMassIn(leafOf[component], unitOf[component], parts[at % parts.length]);
  });
  lowerByLargest(logMasses);
  return logMasses.map(Math.exp);
}

/** The probability of each part, given the other columns of the pass's row. */
export function sharesOfParts(pass: RowPass, partition: Partition): Float64Array {
  const { column, parts } = partition;
  const leaves = pass.leavesOf(column);
  const weights = new Float64Array(leaves.count);
  pass.leaveOut(column, weights);
  const masses = leaves === partition.leaves ? partition.masses : massesOf(leaves, parts, weights);
  const shares = new Float64Array(parts.length);
  for (let i = 0, at = 0; i < weights.length; i++) {
    for (let j = 0; j < parts.length; j++) shares[j] += weights[i] * masses[at++];
  }
  normalise(shares);
  return shares;
}
