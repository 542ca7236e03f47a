import type { Column } from "../../data/column.js";
import { Fault } from "../../errors.js";
import type { StoredModel } from "../../model/model.js";
import { arrayOf } from "../../model/stored-arrays.js";
import { restoreMlp, storeMlp } from "../../neural/mlp.js";
import { sum } from "../../numeric/arrays.js";
import { widthOf } from "../../predict/supervised/network-inputs.js";
import type { FocsTable, Scorer } from "./table.js";

export const FOCS = "focs";

/** A model's columns are the parents, and last the child. */
export function parentsOf({ columns }: StoredModel): readonly Column[] {
  return columns.slice(0, -1);
}

/** A network alone is the baseline `mlp`. */
export function storeScorer({ inputs, network }: Scorer, child: Column, leftOut: readonly string[] = []): StoredModel {
  const { parents, means, units } = inputs;
  return {
    kind: FOCS,
    columns: [...parents, child],
    leftOut,
    meta: { method: "mlp" },
    arrays: { means, units },
    parts: { network: storeMlp(network) },
  };
}

export function storeTable(table: FocsTable, child: Column, leftOut: readonly string[] = []): StoredModel {
  const { thresholds, probabilities } = table;
  const stored = storeScorer(table, child, leftOut);
  return { ...stored, meta: { method: "contexts" }, arrays: { ...stored.arrays, thresholds, probabilities } };
}

/** Far beyond what training gives, and small enough that no score overflows. */
const LARGEST_WEIGHT = 1e100;

export function restoreScorer(stored: StoredModel): Scorer {
  const parents = parentsOf(stored);
  const count = sum(parents.map(widthOf));
  const means = arrayOf(stored, "means", Float64Array, count);
  const units = arrayOf(stored, "units", Float64Array, count);
  const network = restoreMlp(stored.parts.network);
  const { widths, parameters } = network;
  if (widths.length !== 3 || widths[0] !== count || widths[2] !== 1) {
    throw new Fault("invalid-model", `The network must have ${count} inputs, one hidden layer and one output.`);
  }
  const isScaled = means.every(Number.isFinite) && units.every((unit) => unit > 0 && unit < Infinity);
  if (!isScaled || parameters.some((weight) => Math.abs(weight) > LARGEST_WEIGHT)) {
    throw new Fault("invalid-model", "The network's weights, or the scales of its inputs, are out of range.");
  }
  return { inputs: { parents, means, units }, network };
}

export function restoreTable(stored: StoredModel): FocsTable {
  const thresholds = arrayOf(stored, "thresholds", Float64Array);
  const probabilities = arrayOf(stored, "probabilities", Float64Array, thresholds.length + 1);
  const ascends = thresholds.every((cut, i) => cut < Infinity && cut > (i > 0 ? thresholds[i - 1] : -Infinity));
  if (!ascends || !probabilities.every((p) => p > 0 && p < 1)) {
    throw new Fault("invalid-model", "The contexts need ascending thresholds, and probabilities between 0 and 1.");
  }
  return { ...restoreScorer(stored), thresholds, probabilities };
}
