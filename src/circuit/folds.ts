import { type Column, isValueOf } from "../data/column.js";
import type { Table } from "../data/table.js";
import { Fault } from "../errors.js";
import type { StoredModel } from "../model/model.js";
import { arrayOf } from "../model/stored-arrays.js";
import { stir } from "../numeric/hash.js";
import type { Circuit } from "./circuit.js";
import { restoreCircuit, storeCircuit } from "./stored-circuit.js";

/**
 * Some training rows, and a circuit that was learned without them. A learned model keeps its folds as parts: they show
 * how strange an ordinary fresh row can look, and they can judge a training row that the model has memorised.
 */
export interface Fold {
  readonly judge: Circuit;
  /** The `fingerprint` of every row that the judge has not seen, in rising order. */
  readonly fingerprints: Int32Array;
  /** A sample of those rows, with their gaps filled by draws from the judge. */
  readonly rows: Table;
}

const PREFIX = "fold";

export function storeFolds(folds: readonly Fold[]): Record<string, StoredModel> {
  const parts = folds.map(({ judge, fingerprints, rows }, i) => {
    const stored = storeCircuit(judge);
    // Its columns are the model's.
    return [`${PREFIX}${i}`, { ...stored, columns: [], arrays: { ...stored.arrays, fingerprints, rows: rows.values } }];
  });
  return Object.fromEntries(parts);
}

export function withoutFolds(stored: StoredModel): StoredModel {
  const parts = Object.entries(stored.parts).filter(([name]) => !name.startsWith(PREFIX));
  return { ...stored, parts: Object.fromEntries(parts) };
}

function restoreFold(name: string, part: StoredModel, columns: readonly Column[]): Fold {
  const values = arrayOf(part, "rows", Float64Array);
  const rows = values.length / columns.length;
  if (!Number.isInteger(rows) || !values.every((value, i) => isValueOf(columns[i % columns.length], value))) {
    throw new Fault("invalid-model", `The rows of the model's part "${name}" do not fit its columns.`);
  }
  const fingerprints = arrayOf(part, "fingerprints", Int32Array);
  return { judge: restoreCircuit({ ...part, columns }), fingerprints, rows: { columns, rows, values } };
}

export function restoreFolds({ parts, columns }: StoredModel): Fold[] {
  return Object.entries(parts).flatMap(([name, part]) =>
    name.startsWith(PREFIX) ? restoreFold(name, part, columns) : [],
  );
}

const cell = new Float64Array(1);
const words = new Int32Array(cell.buffer);

/** A hash of a row's cells. It is stored, so it must never change. */
export function fingerprint(values: Float64Array): number {
  let hash = 0;
  for (const value of values) {
    // NaN has many bit patterns, and 0 has two.
    cell[0] = Number.isNaN(value) ? Infinity : value + 0;
    for (const word of words) hash = stir(hash, word);
  }
  return hash;
}
