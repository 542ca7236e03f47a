// Literals are tests on columns, and training rows are seen only through them.
import { columnValues, type Table } from "../../../data/table.js";
import { clamp, indices, quantileOf, sum, tallyOf } from "../../../numeric/arrays.js";
import type { Examples } from "../../supervised/supervised.js";
import { type Partition, stateCount, stateOf } from "../gates.js";

/** Each literal of the starting circuit is a box, so wide tables get fewer for each column. */
const MOST_LITERALS = 2048;
const MOST_CATEGORIES = 64;

/** Quantiles of the rows and of the distinct values take turns, so that a spike leaves some for the rest of the range. */
function thresholdsFor(sorted: Float64Array, most: number): number[] {
  const { values } = tallyOf(sorted);
  const quantiles = Array.from({ length: most }, (_, i) => quantileOf(i % 2 ? values : sorted, (i + 1) / (most + 1)));
  const cuts = values.length <= most + 1 ? values : quantiles;
  const below = new Set(cuts.map((cut) => Math.min(cut, values[values.length - 2])));
  return values.filter((value) => below.has(value));
}

function commonestOf(sorted: Float64Array, most: number): number[] {
  const { values, counts } = tallyOf(sorted);
  if (values.length <= 2) return values.slice(1);
  const ranks = [...values.keys()].sort((a, b) => counts[b] - counts[a]).slice(0, most);
  return ranks.map((rank) => values[rank]).sort((a, b) => a - b);
}

/** A column that never varies gets no marks. */
export function partitionsFor(table: Table, thresholds: number): Partition[] {
  const allowance = Math.floor(MOST_LITERALS / table.columns.length);
  return table.columns.map(({ type }, column) => {
    const sorted = columnValues(table, column)
      .filter((value) => !Number.isNaN(value))
      .sort();
    return type === "categorical"
      ? { isOrdered: false, marks: commonestOf(sorted, clamp(allowance, 1, MOST_CATEGORIES)) }
      : { isOrdered: true, marks: thresholdsFor(sorted, clamp(allowance, 1, thresholds)) };
  });
}

/** Rows as states, feature by feature. A gap has the state after the feature's last. */
export interface Sample {
  readonly states: readonly Uint8Array[];
  readonly targets: Float64Array;
  readonly everyRow: Flow;
}

/** The rows that reach some wire. A row with a gap goes both ways at a test, so it may reach it only in part. */
export interface Flow {
  readonly rows: Int32Array;
  readonly shares: Float64Array;
}

/** `columns` says which of the examples' columns each partition is for. */
export function sampleOf(examples: Examples, columns: readonly number[], partitions: readonly Partition[]): Sample {
  const states = partitions.map((partition, feature) =>
    Uint8Array.from(columnValues(examples, columns[feature]), (value) =>
      Number.isNaN(value) ? stateCount(partition) : stateOf(partition, value),
    ),
  );
  const everyRow = { rows: indices(examples.rows), shares: new Float64Array(examples.rows).fill(1) };
  return { states, targets: examples.targets, everyRow };
}

export interface Literal {
  readonly feature: number;
  /** 1 or 0 for each state. Last comes the share of rows that pass, which stands in for a gap. */
  readonly passes: Float64Array;
}

export function gapShare({ passes }: Literal): number {
  return passes[passes.length - 1];
}

export function negate({ feature, passes }: Literal): Literal {
  return { feature, passes: passes.map((pass) => 1 - pass) };
}

/** How much of the flow has each state of a feature, and last a gap. */
export function massByState(sample: Sample, { rows, shares }: Flow, feature: number, states: number): Float64Array {
  const masses = new Float64Array(states + 1);
  for (let i = 0; i < rows.length; i++) masses[sample.states[feature][rows[i]]] += shares[i];
  return masses;
}

/** A literal for each mark: that a number is above it, or that a category is it. Shares are those of the flow. */
export function literalsOn(feature: number, partition: Partition, sample: Sample, flow: Flow): Literal[] {
  const masses = massByState(sample, flow, feature, stateCount(partition));
  const observed = sum(masses.subarray(0, -1));
  return partition.marks.map((_, mark) => {
    const passes = masses.map((_, state) => Number(partition.isOrdered ? state > mark : state === mark + 1));
    passes[passes.length - 1] = sum(masses.subarray(0, -1).filter((_, state) => passes[state])) / (observed || 1);
    return { feature, passes };
  });
}

export function narrowFlow(sample: Sample, flow: Flow, { feature, passes }: Literal): Flow {
  const states = sample.states[feature];
  const rows = new Int32Array(flow.rows.length);
  const shares = new Float64Array(rows.length);
  let kept = 0;
  for (let i = 0; i < rows.length; i++) {
    rows[kept] = flow.rows[i];
    shares[kept] = flow.shares[i] * passes[states[flow.rows[i]]];
    if (shares[kept] > 0) kept++;
  }
  return { rows: rows.slice(0, kept), shares: shares.slice(0, kept) };
}
