// A Gaussian copula: the smooth, monotone part of how a table's columns move together. It has few parameters, so it
// sees from few rows what a hidden tree would need many for.
import { columnValues, firstRows, selectRows, type Table } from "../../data/table.js";
import { countBelow, dot, sum, tallyOf } from "../../numeric/arrays.js";
import { blockOf, inverseOf } from "../../numeric/normal/sweep.js";
import { normalQuantile } from "../../numeric/special/normal-quantile.js";

/** With fewer distinct values than this, a number is a flag. */
const LEAST_VALUES = 3;
const MOST_INDICATORS = 15;
const MOST_AXES = 128;
const MOST_ROWS = 3000;
/** With fewer, chance would decide much of the covariance. */
const LEAST_ROWS_AN_AXIS = 4;
/** Of EM, which only a table with gaps needs. */
const ROUNDS = 10;
const NANOSECONDS = { cell: 1500, product: 3 };
/** Added to each variance, so that a column which others determine leaves the matrix invertible. */
const RIDGE = 0.002;

/** One of the normal's axes: a number's normal score, or whether a cell is one category. */
export interface Axis {
  readonly column: number;
  /** Whether it is a number that can move by degrees. */
  readonly isGraded: boolean;
  /** It has mean 0 and variance 1 on the rows that were fitted. NaN stays NaN. */
  scoreOf(cell: number): number;
}

export interface Copula {
  readonly axes: readonly Axis[];
  readonly covariance: readonly Float64Array[];
  readonly rows: number;
}

function standardised(column: number, isGraded: boolean, cells: Float64Array, raw: (cell: number) => number): Axis {
  const scores = cells.map(raw);
  const mean = sum(scores) / scores.length;
  const std = Math.sqrt(dot(scores, scores) / scores.length - mean ** 2);
  return { column, isGraded, scoreOf: (cell) => (Number.isNaN(cell) ? cell : (raw(cell) - mean) / std) };
}

function axesOf(table: Table, column: number): Axis[] {
  const cells = columnValues(table, column)
    .filter((cell) => !Number.isNaN(cell))
    .sort();
  const { values, counts } = tallyOf(cells);
  if (table.columns[column].type === "categorical" || values.length < LEAST_VALUES) {
    // The commonest value is the one that all the others leave.
    const ranked = [...values.keys()].sort((a, b) => counts[b] - counts[a]).slice(1, 1 + MOST_INDICATORS);
    return ranked.map((i) => standardised(column, false, cells, (cell) => Number(cell === values[i])));
  }
  const scores = values.map((value, i) => normalQuantile((countBelow(cells, value) + counts[i] / 2) / cells.length));
  return [standardised(column, true, cells, (cell) => scores[Math.min(countBelow(values, cell), values.length - 1)])];
}

/** A step of EM for a normal with mean 0 (Little and Rubin, 2002). */
function refitted(covariance: readonly Float64Array[], points: readonly Float64Array[]): Float64Array[] {
  const precision = inverseOf(covariance);
  const scatter = covariance.map((row) => new Float64Array(row.length));
  const filled = new Float64Array(covariance.length);
  for (const point of points) {
    const gaps: number[] = [];
    for (let axis = 0; axis < point.length; axis++) {
      filled[axis] = point[axis] || 0;
      if (Number.isNaN(point[axis])) gaps.push(axis);
    }
    const pulls = gaps.map((axis) => dot(precision[axis], filled));
    inverseOf(blockOf(precision, gaps)).forEach((doubt, i) => {
      filled[gaps[i]] = -dot(doubt, pulls);
      for (let j = 0; j <= i; j++) scatter[gaps[i]][gaps[j]] += doubt[j];
    });
    for (let i = 0; i < filled.length; i++) for (let j = 0; j <= i; j++) scatter[i][j] += filled[i] * filled[j];
  }
  return scatter.map((row, i) =>
    row.map((_, j) => scatter[Math.max(i, j)][Math.min(i, j)] / points.length + (i === j ? RIDGE : 0)),
  );
}

/** By a model of the cost, in which each of a row's gaps is one more axis to invert. */
function secondsPerRow({ columns, values }: Table, axes: number): number {
  const gaps = (axes * values.filter(Number.isNaN).length) / values.length;
  const products = (gaps > 0 ? ROUNDS : 1) * (axes ** 2 / 2 + gaps ** 3);
  return 1e-9 * (NANOSECONDS.cell * columns.length + NANOSECONDS.product * products);
}

/**
 * Fits as many rows of a random `order` as the seconds pay for. Nothing, if those are too few, or the table is too wide,
 * or most of its columns are not graded numbers.
 */
export function fitCopula(
  whole: Table,
  order: Int32Array,
  seconds: number,
  checkCancelled: () => void,
): Copula | undefined {
  const { columns } = whole;
  const leastGraded = Math.max(2, columns.length / 2);
  const sizes = columns.map((column) => (column.type === "categorical" ? column.categories.length - 1 : 1));
  const size = sum(sizes.map((own) => Math.min(own, MOST_INDICATORS)));
  if (size > MOST_AXES || columns.filter(({ type }) => type !== "categorical").length < leastGraded) return undefined;
  const sample = selectRows(whole, order.subarray(0, MOST_ROWS));
  const table = firstRows(sample, Math.floor(seconds / secondsPerRow(sample, size)));
  const { rows, values } = table;
  if (rows < LEAST_ROWS_AN_AXIS * size) return undefined;

  const axes = columns.flatMap((_, column) => axesOf(table, column));
  if (axes.filter(({ isGraded }) => isGraded).length < leastGraded) return undefined;
  const points = Array.from({ length: rows }, (_, row) =>
    Float64Array.from(axes.map(({ column, scoreOf }) => scoreOf(values[row * columns.length + column]))),
  );
  let covariance: Float64Array[] = axes.map((_, i) => new Float64Array(axes.length).fill(1, i, i + 1));
  for (let round = values.some(Number.isNaN) ? ROUNDS : 1; round > 0; round--) {
    checkCancelled();
    covariance = refitted(covariance, points);
  }
  return { axes, covariance, rows };
}
