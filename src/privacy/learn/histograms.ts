import { clamp, normalise, sum } from "../../numeric/arrays.js";
import type { Axis } from "../axis.js";
import type { Rows } from "../curator/rows.js";
import { type Cells, coarsen, finestCells, type Profile } from "./profile.js";
import { shrink } from "./shrink.js";

/** A column, and the cells in which to count it. */
export interface Gridded {
  readonly profile: Profile;
  readonly cells: Cells;
}

/** One column's noisy counts in each part of the rows: a line for each part, with an entry for each cell. */
export interface Histogram extends Gridded {
  readonly values: Float64Array;
  /** By cell. */
  readonly variances: Float64Array;
}

export interface Measured {
  /** The noisy number of rows in each part, and at least 1. */
  readonly sizes: Float64Array;
  readonly histograms: readonly Histogram[];
}

const SIGNS = Int32Array.of(-1, 1);
const MOST_CELLS = 256;
/** The rows that a cell should hold, in deviations of its noise. */
const LEAST_ROWS = 3;

export function lineOf(table: Float64Array, length: number, line: number): Float64Array {
  return table.subarray(line * length, (line + 1) * length);
}

/** The parts' sizes enter every column's estimate, so they get the share of several columns. */
function sizeWeight(columns: number): number {
  return Math.max(1, Math.sqrt(columns) / 2);
}

/** What each column gets of a share that is spent on histograms. */
export function shareOfColumn(share: number, columns: number): number {
  return share / (columns + sizeWeight(columns));
}

/** Each column in as many cells as this share can measure on so many rows. */
export function histogramCells(rows: Rows, profiles: readonly Profile[], size: number, share: number): Gridded[] {
  const least = LEAST_ROWS * rows.deviationAt(shareOfColumn(share, profiles.length));
  return profiles.map((profile) => ({
    profile,
    cells: coarsen(finestCells(profile), MOST_CELLS, least / (size * profile.observed)),
  }));
}

/** Measures each column in each cell of `by`. Those parts are disjoint, so they cost no more than one. */
export function measureHistograms(
  rows: Rows,
  by: Axis,
  columns: readonly Gridded[],
  share: number,
  step: string,
): Measured {
  const each = shareOfColumn(share, columns.length);
  const counted = rows.count([by], each * sizeWeight(columns.length), step);
  const sizes = counted.values.map((size) => Math.max(size, 1));
  const histograms = columns.map(({ profile, cells }): Histogram => {
    const known = (values: Float64Array, variance: number) => {
      return { profile, cells, values, variances: new Float64Array(cells.cells).fill(variance) };
    };
    const isWhole = profile.observed === 1;
    if (isWhole && cells.cells === 2) {
      // Given the size, the difference of two cells settles both, with half the variance of counting each.
      const { values, variance } = rows.sum(by, cells, SIGNS, each, step);
      const both = new Float64Array(2 * by.cells).map((_, i) => (sizes[i >> 1] + SIGNS[i & 1] * values[i >> 1]) / 2);
      return known(both, (variance + counted.variance) / 4);
    }
    const { values, variance } = rows.count([by, cells], each, step);
    if (!isWhole) {
      const observed = clamp(sum(values) / sum(sizes), 0.01, 0.999);
      const isSharper = values.length * variance < (0.1 * sum(sizes)) ** 2;
      return { ...known(values, variance), profile: isSharper ? { ...profile, observed } : profile };
    }
    sizes.forEach((size, part) => {
      const line = lineOf(values, cells.cells, part);
      const excess = (sum(line) - size) / (cells.cells + counted.variance / variance || 1);
      for (let cell = 0; cell < line.length; cell++) line[cell] -= excess;
    });
    return known(values, variance * (1 - 1 / (cells.cells + 1)));
  });
  return { sizes, histograms };
}

/** Each column's distribution in each part, laid out as its histogram, and drawn towards that of all the rows. */
export function distributionsOf({ sizes, histograms }: Measured): Float64Array[] {
  const expect = (counts: ArrayLike<number>, { observed }: Profile, shares: Float64Array) =>
    new Float64Array(counts.length * shares.length).map(
      (_, i) => counts[Math.floor(i / shares.length)] * observed * shares[i % shares.length],
    );
  const pooled = shrink(
    histograms.map(({ profile, cells, values, variances }) => {
      const totals = new Float64Array(cells.cells);
      for (let i = 0; i < values.length; i++) totals[i % cells.cells] += values[i];
      const expected = expect([sum(sizes)], profile, cells.shares);
      return { values: totals, expected, variances: variances.map((variance) => variance * sizes.length) };
    }),
  );
  for (const shares of pooled) normalise(shares);
  if (sizes.length === 1) return pooled;
  const counts = shrink(histograms.map((own, i) => ({ ...own, expected: expect(sizes, own.profile, pooled[i]) })));
  counts.forEach((table, i) => {
    for (const part of sizes.keys()) normalise(lineOf(table, pooled[i].length, part));
  });
  return counts;
}

/** Two measurements of the same cells as one, each weighted by its precision. */
export function averaged(first: Measured, second: Measured): Measured {
  const [a, b] = [first, second].map(({ histograms }) => histograms[0].variances[0] + Number.MIN_VALUE);
  const weight = a / (a + b);
  const blend = (one: Float64Array, other: Float64Array) => one.map((value, i) => value + weight * (other[i] - value));
  const histograms = first.histograms.map((own, i) => ({
    ...own,
    values: blend(own.values, second.histograms[i].values),
    variances: own.variances.map((variance) => variance * (1 - weight)),
  }));
  return { sizes: blend(first.sizes, second.sizes), histograms };
}
