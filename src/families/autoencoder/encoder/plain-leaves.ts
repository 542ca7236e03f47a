// The leaves of an encoder, as those of an ordinary circuit.
import { categoricalLeaf } from "../../../circuit/leaves/categorical.js";
import { gaussianLeaf } from "../../../circuit/leaves/gaussian.js";
import type { Leaf } from "../../../circuit/leaves/leaf.js";
import type { Column } from "../../../data/column.js";
import { EVERYTHING } from "../../../data/evidence/region.js";
import { concatenate, indices } from "../../../numeric/arrays.js";
import type { Encoder } from "./encoder.js";
import { type LeafTables, logWaysOf } from "./leaf-tables.js";

/** A binomial's far tail would round to 0, and rule out rows that training has only found unlikely. */
const LEAST_PROBABILITY = 1e-300;

/** A variable's leaves in a region. `columns` has an entry for that variable. */
export function leafOf(
  encoder: Encoder,
  tables: LeafTables,
  region: number,
  variable: number,
  columns: readonly Column[],
): Leaf {
  const { counted, measured, code } = encoder.blocks[region];
  const { leaves } = encoder.graph;
  const { family, origin, scale } = encoder.readings[variable] ?? { family: "gaussian", origin: 0, scale: 1 };
  const units = [...indices(leaves)];
  if (family === "gaussian") {
    const block = variable < encoder.columns.length ? measured : code;
    const start = (block.first + block.variables.indexOf(variable)) * leaves;
    const [means, logVariances] = [tables.means.value.numbers, tables.logVariances.value.numbers];
    const bells = units.map((unit) => ({
      mean: origin + scale * means[start + unit],
      std: scale * Math.exp(logVariances[start + unit] / 2),
      ...EVERYTHING,
    }));
    return gaussianLeaf(columns, variable, bells);
  }
  const logs = tables.logProbabilities.value.numbers;
  const output = encoder.firstOutputs[variable];
  const logAt = (row: number, unit: number) => logs[row * leaves + unit];
  const row = counted.first + counted.places.indexOf(output);
  const tableOf = (unit: number) =>
    family === "binomial"
      ? logWaysOf(scale).map((ways, k) => ways + k * logAt(row, unit) + (scale - k) * logAt(row - 1, unit))
      : new Float64Array(scale).map((_, value) => logAt(row + value, unit));
  const probabilities = concatenate(units.map(tableOf)).map((log) => Math.max(Math.exp(log), LEAST_PROBABILITY));
  const values = Array.from({ length: probabilities.length / leaves }, (_, i) => origin + i);
  return categoricalLeaf(variable, values, probabilities);
}
