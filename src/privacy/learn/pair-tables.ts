// From noisy tables over (part, a, b) to joint distributions that agree with one another and with the histograms.
import { clamp, sum } from "../../numeric/arrays.js";
import type { Noisy } from "../curator/noise.js";
import { type Histogram, lineOf, type Measured } from "./histograms.js";
import { type Cells, enclosingCells } from "./profile.js";
import { shrink } from "./shrink.js";

const FITTING_ROUNDS = 30;
/** A table's own noise can move its margins by this many deviations. */
const PLAUSIBLE_DEVIATIONS = 2;

/** Two columns, by their places in a list. */
export type Edge = readonly [number, number];

export interface PairTable extends Noisy {
  readonly edge: Edge;
}

function placeInMargin(cell: number, width: number, side: number): number {
  return side === 0 ? Math.floor(cell / width) : cell % width;
}

/** The sums of a table over its second axis (side 0) or its first (side 1), which has `width` cells to a line. */
function marginOf(table: Float64Array, width: number, side: number): Float64Array {
  const margin = new Float64Array(side === 0 ? table.length / width : width);
  for (let i = 0; i < table.length; i++) margin[placeInMargin(i, width, side)] += table[i];
  return margin;
}

/** A table's margins measure its columns once more. This weighs those in, by their precision. */
export function withMargins(measured: Measured, groups: readonly Cells[], tables: readonly PairTable[]): Measured {
  const histograms = measured.histograms.map((own) => ({
    ...own,
    values: own.values.slice(),
    variances: own.variances.slice(),
  }));
  for (const { edge, values, variance } of tables) {
    const width = groups[edge[1]].cells;
    edge.forEach((column, side) => {
      const other = edge[1 - side];
      const scale = 1 / histograms[other].profile.observed;
      const margins = Array.from(measured.sizes, (_, part) =>
        marginOf(lineOf(values, groups[edge[0]].cells * width, part), width, side).map((count) => count * scale),
      );
      // A gap that is not at random would bias the margin, so gaps in the other column count against it.
      const doubt = ((scale - 1) * sum(measured.sizes)) / margins.length / groups[column].cells;
      weighIn(histograms[column], groups[column], margins, variance * groups[other].cells * scale ** 2 + doubt ** 2);
    });
  }
  return { ...measured, histograms };
}

/** A Kalman step, in place, on news of each group's total. */
function weighIn({ cells, values, variances }: Histogram, groups: Cells, margins: Float64Array[], noise: number): void {
  const groupOf = enclosingCells(cells, groups);
  const totals = new Float64Array(groups.cells).fill(noise + 1e-9);
  for (const [cell, group] of groupOf.entries()) totals[group] += variances[cell];
  const gains = variances.map((variance, cell) => variance / totals[groupOf[cell]]);
  margins.forEach((margin, part) => {
    const line = lineOf(values, cells.cells, part);
    const surprise = margin.slice();
    for (const [cell, group] of groupOf.entries()) surprise[group] -= line[cell];
    for (const [cell, group] of groupOf.entries()) line[cell] += gains[cell] * surprise[group];
  });
  for (const [cell, gain] of gains.entries()) variances[cell] *= 1 - gain;
}

/** Iterative proportional fitting, in place: gives a positive table the margins of another. */
function fitMargins(table: Float64Array, like: Float64Array, width: number): void {
  const wanted = [0, 1].map((side) => marginOf(like, width, side));
  for (let round = 0; round < 2 * FITTING_ROUNDS; round++) {
    const side = round % 2;
    const margin = marginOf(table, width, side);
    for (let i = 0; i < table.length; i++) {
      const at = placeInMargin(i, width, side);
      table[i] *= wanted[side][at] / margin[at];
    }
  }
}

/** The nearest table that has the margins of `like` in each part, which removes the noise that lies in the margins. */
export function withMarginsOf(table: Float64Array, like: Float64Array, height: number, width: number): Float64Array {
  const errors = table.map((count, i) => count - like[i]);
  for (let part = 0; part < table.length / (height * width); part++) {
    const own = lineOf(errors, height * width, part);
    const [across, down] = [0, 1].map((side) => marginOf(own, width, side));
    const mean = sum(own) / own.length;
    for (let i = 0; i < own.length; i++)
      own[i] += mean - across[Math.floor(i / width)] / width - down[i % width] / height;
  }
  return errors.map((error, i) => like[i] + error);
}

/**
 * Takes out what the margins differ by beyond the table's noise. That is a histogram's error, so it lies in the cells in
 * proportion to their size. Spread evenly, like noise, it would swamp the rare ones and pass for dependence.
 */
function withoutHistogramErrors({ values, variance }: Noisy, like: Float64Array, height: number, width: number) {
  const table = values.slice();
  for (let part = 0; part < table.length / (height * width); part++) {
    const [own, expected] = [table, like].map((all) => lineOf(all, height * width, part));
    for (const side of [0, 1]) {
      const wanted = marginOf(expected, width, side);
      const most = PLAUSIBLE_DEVIATIONS * Math.sqrt(variance * (side === 0 ? width : height));
      const errors = marginOf(own, width, side).map((total, at) => total - wanted[at]);
      for (let i = 0; i < own.length; i++) {
        const at = placeInMargin(i, width, side);
        own[i] -= ((errors[at] - clamp(errors[at], -most, most)) * expected[i]) / wanted[at];
      }
    }
  }
  return table;
}

/**
 * Each table's counts, with the margins of `independent`. Dependence is drawn towards none over all the parts, and
 * then each part's towards that.
 */
export function consistentTables(
  tables: readonly PairTable[],
  groups: readonly Cells[],
  independent: (edge: Edge) => Float64Array,
): Float64Array[] {
  const readings = tables.map(({ edge, values, variance }) => {
    const [height, width] = edge.map((column) => groups[column].cells);
    const expected = independent(edge);
    const parts = values.length / (height * width);
    const corrected = withoutHistogramErrors({ values, variance }, expected, height, width);
    const centred = withMarginsOf(corrected, expected, height, width);
    // Of the noise, this much lies outside the margins. Those are not exact either, so half the rest still counts.
    const left = (1 - 1 / height) * (1 - 1 / width);
    return { values: centred, expected, variances: [(variance * (1 + left)) / 2], parts, width };
  });
  const fitted = (counts: Float64Array, { expected, parts, width }: (typeof readings)[number]) => {
    const length = counts.length / parts;
    for (let part = 0; part < parts; part++)
      fitMargins(lineOf(counts, length, part), lineOf(expected, length, part), width);
    return counts;
  };

  const pools = readings.map(({ values, expected, variances, parts }) => {
    const [own, like] = [values, expected].map((table) => marginOf(table, table.length / parts, 1));
    return { values: own, expected: like, variances: [variances[0] * parts] };
  });
  const alike = shrink(pools).map((pooled, i) => {
    const lifts = pooled.map((count, cell) => count / pools[i].expected[cell]);
    return fitted(
      readings[i].expected.map((count, cell) => count * lifts[cell % lifts.length]),
      readings[i],
    );
  });
  if (readings.every(({ parts }) => parts === 1)) return alike;
  return shrink(readings.map((own, i) => ({ ...own, expected: alike[i] }))).map((counts, i) =>
    fitted(counts, readings[i]),
  );
}
