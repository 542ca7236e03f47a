// A model with step units keeps its parents' priors. With several targets, it keeps each one's table as a part.
import type { Column } from "../../../data/column.js";
import { Fault } from "../../../errors.js";
import type { StoredModel } from "../../../model/model.js";
import { arrayOf } from "../../../model/stored-arrays.js";
import { sum } from "../../../numeric/arrays.js";
import { hasTwoValues } from "../kind.js";
import { restoreTable } from "../stored-table.js";
import type { FocsTable } from "../table.js";
import { valuesOf } from "./step-network.js";

const FOCS_NETWORK = "focs-network";

const partName = (child: number) => `table${child}`;

/** `tables` are models of one target each, with the same parents and priors. */
export function storeNetwork(tables: readonly StoredModel[]): StoredModel {
  const [{ columns, leftOut, arrays }] = tables;
  const bare = ({ arrays: { priors: _, ...own }, ...table }: StoredModel) => ({
    ...table,
    columns: [],
    leftOut: [],
    arrays: own,
  });
  return {
    kind: FOCS_NETWORK,
    columns: [...columns.slice(0, -1), ...tables.flatMap((table) => table.columns.slice(-1))],
    leftOut,
    meta: {},
    arrays: { priors: arrays.priors },
    parts: Object.fromEntries(tables.map((table, child) => [partName(child), bare(table)])),
  };
}

function tablesOf(stored: StoredModel): StoredModel[] {
  if (stored.kind !== FOCS_NETWORK) return [stored];
  const { columns, parts } = stored;
  const count = Object.keys(parts).length;
  const [parents, children] = [columns.slice(0, -count), columns.slice(-count)];
  if (parents.length === 0 || !children.every((child, i) => hasTwoValues(child) && parts[partName(i)])) {
    throw new Fault(
      "invalid-model",
      "The columns must be the parents, and then a target of two values for each table.",
    );
  }
  return children.map((child, i) => ({ ...parts[partName(i)], columns: [...parents, child] }));
}

function priorsOf(stored: StoredModel, parents: readonly Column[]): number[][] {
  const arities = parents.map((parent) => valuesOf(parent).length);
  const all = arrayOf(stored, "priors", Float64Array, sum(arities));
  let end = 0;
  return arities.map((arity) => {
    end += arity;
    const prior = [...all.subarray(end - arity, end)];
    if (prior.every((p) => p > 0) && Math.abs(sum(prior) - 1) < 1e-9) return prior;
    throw new Fault("invalid-model", "Each parent needs a short list of values, with probabilities that add up to 1.");
  });
}

/** Of a model of either kind that has priors. */
export function restoreNetwork(stored: StoredModel): { priors: number[][]; tables: FocsTable[] } {
  const tables = tablesOf(stored).map(restoreTable);
  if (tables.some(({ network }) => network.activation !== "step")) {
    throw new Fault("invalid-model", "Only a model with step units may have priors.");
  }
  return { priors: priorsOf(stored, tables[0].inputs.parents), tables };
}
