// The training rows as the network sees them.
import { isDiscrete } from "../../../data/column.js";
import { columnValues, selectColumns, selectRows, type Table } from "../../../data/table.js";
import { dependenceCost, dependenceMatrix, dependenceSample, dependenceTree } from "../../../learn/dependence.js";
import { indices } from "../../../numeric/arrays.js";
import type { Random } from "../../../numeric/random.js";
import { spreadOf } from "../../../numeric/spread.js";
import type { ScaledOutput } from "../layout.js";
import { inputColumns } from "../network.js";

/** A table of the inputs, with each row's outputs in the network's units. */
export interface Examples extends Table {
  readonly targets: Float64Array;
  /** By output: the step between its values in those units, or 0 if it is continuous. */
  readonly steps: readonly number[];
}

/** Bandwidths would collapse on repeated values. A whole number's stay above half a step. */
const LEAST_BANDWIDTH = { ofSpread: 1e-3, ofStep: 0.5 };
const DEPENDENCE_WORDS = 2e8;

/** The rows that have a value in each of these columns. */
export function completeIn(table: Table, columns: readonly number[]): Table {
  const isComplete = (row: number) =>
    columns.every((column) => !Number.isNaN(table.values[row * table.columns.length + column]));
  return selectRows(table, indices(table.rows).filter(isComplete));
}

export function scaledOutput(table: Table, column: number): ScaledOutput {
  const spread = spreadOf(columnValues(table, column));
  const step = Number(isDiscrete(table.columns[column]));
  const std = Math.hypot(spread.std, step / Math.sqrt(12)) || 1;
  const floor = Math.max(LEAST_BANDWIDTH.ofSpread, (LEAST_BANDWIDTH.ofStep * step) / std);
  return { column, mean: spread.mean, std, floor };
}

export function examplesOf(table: Table, outputs: readonly ScaledOutput[]): Examples {
  const positions = outputs.map(({ column }) => column);
  const targets = selectColumns(table, positions).values.map((value, at) => {
    const { mean, std } = outputs[at % outputs.length];
    return (value - mean) / std;
  });
  const steps = outputs.map(({ column, std }) => Number(isDiscrete(table.columns[column])) / std);
  return { ...selectColumns(table, inputColumns(table.columns, outputs)), targets, steps };
}

/** These rows' outputs, with each whole number spread evenly over its step. */
export function jitteredTargets({ targets, steps }: Examples, rows: Int32Array, random: Random): Float64Array {
  const values = new Float64Array(rows.length * steps.length);
  for (let i = 0, at = 0; i < rows.length; i++) {
    for (let node = 0; node < steps.length; node++) {
      values[at++] = targets[rows[i] * steps.length + node] + (steps[node] && steps[node] * (random.next() - 0.5));
    }
  }
  return values;
}

/** Each output's parent in the tree that keeps the most mutual information (Chow and Liu, 1968). The first is its root. */
export function learnOutputTree(outputs: Table, carryOn: () => boolean): Int32Array {
  const sample = dependenceSample(outputs, indices(outputs.rows), DEPENDENCE_WORDS / dependenceCost(outputs));
  return dependenceTree(dependenceMatrix(sample, carryOn), outputs.columns.length, 0).parents;
}
