import type { Circuit } from "../../circuit/circuit.js";
import { type ColumnLeaves, FEW_VALUES, leavesByColumn } from "../../circuit/column-leaves.js";
import { bellsOf } from "../../circuit/leaves/gaussian.js";
import type { Leaf } from "../../circuit/leaves/leaf.js";
import { type Column, isDiscrete, isOpaque } from "../../data/column.js";
import type { Interval } from "../../data/evidence/region.js";
import { columnValues, type Table } from "../../data/table.js";
import { scaleReader, spell } from "../../data/values.js";
import { Fault } from "../../errors.js";
import { concatenate, dot } from "../../numeric/arrays.js";
import { quote } from "../../wording.js";
import { type NumberProfile, profileNumbers } from "../emissions/number-profile.js";
import { farTailsOf } from "./far-tails.js";
import { usageOf, type Weights } from "./memory.js";
import { MOST_GAINED } from "./new-rows.js";

/** What the new rows ask of one column's leaves. */
export interface Change {
  /** The column as the next version will state it. */
  readonly column: Column;
  /** Values that no leaf lists yet, in rising order, and how many were listed before. */
  readonly gained: readonly number[];
  readonly known: number;
  /** Rules speak of the column, and a new value might break one, so each gets probability 0. */
  readonly isClosed?: boolean;
  /** Only for a column that has bells, and values in the new rows. */
  readonly curve?: CurveChange;
  readonly leastSpread: number;
}

export interface CurveChange {
  readonly seen: Interval;
  /** The outermost bounds of its bells, far tails apart, and where they move to. */
  readonly oldBounds: Interval;
  readonly bounds: Interval;
  /** Carries the column's old mean and deviation to the new ones, where the bells should start afresh. */
  readonly move?: { readonly from: number; readonly to: number; readonly scale: number };
}

const LEAST_ROWS_TO_MOVE = 20;
/** Earlier rows with more of the weight than this hold the bells where they are. */
const MOST_SHARE_TO_MOVE = 0.05;

function boundsOf(leaves: readonly Leaf[], withTail: ReadonlySet<Leaf>): Interval {
  const bells = leaves.flatMap((leaf) => bellsOf(leaf)?.slice(0, withTail.has(leaf) ? -1 : undefined) ?? []);
  return {
    low: bells.reduce((least, { low }) => Math.min(least, low), Infinity),
    high: bells.reduce((most, { high }) => Math.max(most, high), -Infinity),
  };
}

/** EM is local: from far away, one wide bell would take all the rows, and the column would lose its ties to others. */
function moveOf({ units, spreads }: ColumnLeaves, usage: Float64Array, { mean, std }: NumberProfile) {
  const shares = Array.from(units, (unit) => usage[unit]);
  const from = dot(shares, spreads.means);
  const oldStd = Math.sqrt(
    dot(
      shares,
      spreads.variances.map((variance, i) => variance + (spreads.means[i] - from) ** 2),
    ),
  );
  const scale = std / oldStd;
  return Math.abs(mean - from) > oldStd || scale > 3 || scale < 1 / 3 ? { from, to: mean, scale } : undefined;
}

/** An end that the column states follows the new rows. Where replies list every value, it follows the bounds. */
function restated(column: Column, seen: Interval, bounds = seen): Column {
  if (column.type === "categorical" || isOpaque(column) || seen.low > seen.high) return column;
  const { low, high } = column.type === "integer" && bounds.high - bounds.low < FEW_VALUES ? bounds : seen;
  const read = scaleReader(column);
  return {
    ...column,
    ...(low < read(column.min) && { min: spell(column, low) }),
    ...(high > read(column.max) && { max: spell(column, high) }),
  } as Column;
}

/** For a column whose leaves all list their values. */
function listChange(
  column: Column,
  { column: old, listed }: ColumnLeaves,
  cells: Float64Array,
  seen: Interval,
  atoms: Set<number>,
): Change {
  const isCategorical = column.type === "categorical" && old.type === "categorical";
  const gained = isCategorical
    ? [...column.categories.keys()].slice(listed.length)
    : [...new Set(cells)].filter((cell) => !atoms.has(cell));
  if (gained.length > MOST_GAINED) {
    const complaint = `lists its values, and the rows hold more than ${MOST_GAINED} new ones`;
    throw new Fault(
      "invalid-dataset",
      `The model's column ${quote(column.name)} ${complaint}. Train a model on them instead.`,
    );
  }
  return { column: restated(column, seen), gained, known: atoms.size, leastSpread: 0 };
}

/** `ranges` are those of all the new rows, of which `table` may be a sample. */
export function survey(
  circuit: Circuit,
  table: Table,
  ranges: readonly Interval[],
  { earlier, fresh }: Weights,
): Change[] {
  const usage = usageOf(circuit);
  const withTail = new Set(farTailsOf(circuit).map(({ leaf }) => circuit.leaves[leaf]));
  return leavesByColumn(circuit).map((own, position) => {
    const [column, seen] = [table.columns[position], ranges[position]];
    const cells = columnValues(table, position)
      .filter((cell) => !Number.isNaN(cell))
      .sort();
    const bells = own.leaves.flatMap((leaf) => bellsOf(leaf) ?? []);
    if (bells.length === 0) {
      // Straight pieces keep their knots, so they ask for no room.
      if (own.leaves.some(({ atoms }) => !atoms)) return { column, gained: [], known: 0, leastSpread: 0 };
      return listChange(column, own, cells, seen, new Set(own.leaves.flatMap(({ atoms = [] }) => [...atoms])));
    }
    const narrowest = bells.reduce((least, { std }) => Math.min(least, std), isDiscrete(column) ? 0.3 : Infinity);
    if (seen.low > seen.high) return { column, gained: [], known: 0, leastSpread: narrowest };

    const profile = profileNumbers(column, concatenate([[seen.low], cells, [seen.high]]));
    const oldBounds = boundsOf(own.leaves, withTail);
    const bounds = {
      low: seen.low < oldBounds.low ? profile.bounds.low : oldBounds.low,
      high: seen.high > oldBounds.high ? profile.bounds.high : oldBounds.high,
    };
    const isTelling = cells.length >= LEAST_ROWS_TO_MOVE && seen.low < seen.high;
    const mayMove = isTelling && earlier <= MOST_SHARE_TO_MOVE * (earlier + fresh);
    const finest = Math.max(profile.resolution / 2, profile.std / 1000, Math.abs(profile.mean) * 1e-14, 1e-100);
    return {
      column: restated(column, seen, bounds),
      gained: [],
      known: 0,
      curve: { seen, oldBounds, bounds, move: mayMove ? moveOf(own, usage, profile) : undefined },
      leastSpread: isTelling ? Math.min(narrowest, finest) : narrowest,
    };
  });
}
