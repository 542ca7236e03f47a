import type { Context } from "../../context.js";
import { clamp, indices, sum } from "../../numeric/arrays.js";
import { NullDistribution } from "../../numeric/null-distribution.js";
import type { Random } from "../../numeric/random.js";

/** Takes the rows of one side, and says how far they stand out from all the rows, roughly in standard deviations. */
export type Statistic = (side: Int32Array) => number;

/** Pearson's statistic on each row's bin, where -1 is a gap, made comparable by Wilson and Hilferty's cube root. */
export function binStatistic(bins: Int8Array): Statistic {
  const totals = new Float64Array(bins.reduce((count, bin) => Math.max(count, bin + 1), 0));
  for (const bin of bins) if (bin >= 0) totals[bin]++;
  const all = sum(totals);
  const freedom = totals.filter((total) => total > 0).length - 1;
  const counts = new Float64Array(totals.length);
  return (side) => {
    counts.fill(0);
    let rows = 0;
    for (let i = 0; i < side.length; i++) {
      if (bins[side[i]] < 0) continue;
      counts[bins[side[i]]]++;
      rows++;
    }
    const share = rows / all;
    if (freedom < 1 || rows === 0 || rows === all) return -Infinity;
    const chiSquare =
      totals.reduce((sum, total, bin) => sum + (total && (counts[bin] - share * total) ** 2 / total), 0) /
      (share * (1 - share));
    return (Math.cbrt(chiSquare / freedom) - 1 + 2 / 9 / freedom) / Math.sqrt(2 / 9 / freedom);
  };
}

/** The side's mean of the values, where NaN is a gap, in standard errors above the mean of all. */
export function meanStatistic(values: Float64Array): Statistic {
  const present = values.filter((value) => !Number.isNaN(value));
  const all = present.length;
  const mean = sum(present) / all;
  const variance = present.reduce((sum, value) => sum + (value - mean) ** 2, 0) / all;
  return (side) => {
    let total = 0;
    let rows = 0;
    for (let i = 0; i < side.length; i++) {
      const value = values[side[i]];
      if (Number.isNaN(value)) continue;
      total += value - mean;
      rows++;
    }
    return variance > 1e-12 && rows > 0 && rows < all ? total / Math.sqrt((variance * rows * (all - rows)) / all) : 0;
  };
}

const PERMUTATIONS = { least: 200, most: 2000 };
/** Values that all permutations together may read. */
const MOST_WORK = 4e8;

/**
 * Tests whether the first `sideRows` of `rows` differ from the others, by dealing the rows afresh many times. Each
 * statistic gets a p-value, and so does the largest of them (Westfall and Young, 1993), which is the verdict on all.
 */
export function permutationTest(
  statistics: readonly Statistic[],
  rows: number,
  sideRows: number,
  random: Random,
  context: Context,
): { pValue: number; pValues: number[] } {
  // Only the side is dealt, since a small batch is held against thousands of rows.
  const order = indices(rows).reverse();
  const side = order.subarray(rows - sideRows);
  const measure = () => statistics.map((statistic) => Math.max(statistic(side), -10));
  const observed = measure();
  const count = Math.round(clamp(MOST_WORK / (sideRows * statistics.length), PERMUTATIONS.least, PERMUTATIONS.most));
  const dealt = Array.from({ length: count }, () => {
    context.checkCancelled();
    random.shuffle(order, sideRows);
    return measure();
  });
  const pValueOf = (pick: (values: number[]) => number) =>
    new NullDistribution(Float64Array.from(dealt, pick)).pValue(pick(observed));
  return {
    pValue: pValueOf((values) => values.reduce((a, b) => Math.max(a, b))),
    pValues: statistics.map((_, i) => pValueOf((values) => values[i])),
  };
}
