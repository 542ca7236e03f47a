import type { ColumnLeaves } from "../../circuit/column-leaves.js";
import { type Column, isDiscrete } from "../../data/column.js";
import type { Interval } from "../../data/evidence/region.js";
import { nextUp } from "../../data/numbers.js";
import { scaleReader, spell, statedRange } from "../../data/values.js";
import { Fault } from "../../errors.js";
import { quote } from "../../wording.js";
import type { Mixture } from "./mixture.js";

export interface Histogram {
  edges: (number | string)[];
  probabilities: number[];
  below: number;
  above: number;
}

/** Even edges over the column's range, or failing that over nearly all of its prior. No row affects them. */
export function countedEdges(column: Column, prior: Pick<Mixture, "quantile">, count: number): number[] {
  let { low = prior.quantile(0.001), high = prior.quantile(0.999) } = statedRange(column);
  if (!(high > low)) [low, high] = [low - Math.max(0.5, Math.abs(low) / 1e6), low + Math.max(0.5, Math.abs(low) / 1e6)];
  if (column.type === "date" && !column.time) {
    // A day cannot be spelled in parts, so the bins are whole days wide.
    low = Math.floor(low);
    high = low + count * Math.ceil((high - low) / count);
  }
  return Array.from({ length: count + 1 }, (_, i) => (i === count ? high : low + ((high - low) * i) / count));
}

export function statedEdges(column: Column, written: readonly unknown[]): number[] {
  const edges = written.map(scaleReader(column));
  if (edges.length >= 2 && edges.every((edge, i) => (i === 0 ? !Number.isNaN(edge) : edge > edges[i - 1])))
    return edges;
  const kind = column.type === "date" ? "dates" : "numbers";
  throw new Fault("invalid-request", `"bins" for ${quote(column.name)} must be two or more ${kind} in rising order.`);
}

/** How many masses a thread keeps for all its models together: about 8 MB. */
const MOST_KEPT = 2 ** 20;
/** What an array costs beyond its contents, in numbers. */
const ARRAY_OVERHEAD = 32;

let kept = new WeakMap<ColumnLeaves, { edges: string; masses: Float64Array[] }>();
let keptCount = 0;

/**
 * A leaf's mass in a bin depends on no row, and is most of a histogram's cost. So those for a column's latest edges are
 * kept for the next row and the next request. When the room runs out, all are forgotten.
 */
function keptMasses(leaves: ColumnLeaves, edges: string, bins: number): Float64Array[] | undefined {
  const latest = kept.get(leaves);
  if (latest?.edges === edges) return latest.masses;
  const size = leaves.count * (bins + ARRAY_OVERHEAD);
  if (size > MOST_KEPT) return undefined;
  keptCount += size;
  if (keptCount > MOST_KEPT) [kept, keptCount] = [new WeakMap(), size];
  const masses = new Array<Float64Array>(leaves.count);
  kept.set(leaves, { edges, masses });
  return masses;
}

/** Each bin holds its lower edge, and the last its upper edge too. */
export function binsOver(column: Column, edges: readonly number[]) {
  const discrete = isDiscrete(column);
  const last = edges.length - 1;
  const after = (x: number) => (discrete ? Math.floor(x) + 1 : nextUp(x));
  const before = (x: number) => (discrete ? x - 1 : -nextUp(-x));
  const starts = edges.map((edge, i) => (i === last ? after(edge) : discrete ? Math.ceil(edge) : edge));
  const intervals = [-Infinity, ...starts].map(
    (low, i): Interval => ({ low, high: i > last ? Infinity : before(starts[i]) }),
  );
  const spelled = edges.map((edge) => spell(column, edge));
  /** From the mass of each of the intervals, which cover the line. */
  const histogramOf = (masses: readonly number[]): Histogram => ({
    edges: spelled,
    probabilities: masses.slice(1, -1),
    below: masses[0],
    above: masses[last + 1],
  });
  return { intervals, histogramOf };
}

export function histogramOver(column: Column, edges: readonly number[]): (mixture: Mixture) => Histogram {
  const { intervals, histogramOf } = binsOver(column, edges);
  const key = edges.join();
  return (mixture) => histogramOf(mixture.masses(intervals, keptMasses(mixture.leaves, key, intervals.length)));
}
