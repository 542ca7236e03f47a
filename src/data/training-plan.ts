import { Fault } from "../errors.js";
import { quote, quoteAll } from "../wording.js";
import { checkColumn } from "./check-columns.js";
import type { Column } from "./column.js";
import { columnIndex, firstRepeat } from "./column-names.js";
import { isElement } from "./tensors/tensor.js";

/** What a request says of one column. It is merged over what was inferred. */
export interface ColumnOverride {
  readonly name: string;
  readonly type?: Column["type"];
  readonly categories?: readonly string[];
  readonly time?: boolean;
  readonly min?: number | string;
  readonly max?: number | string;
}

export interface TrainingRequest {
  readonly columns?: readonly ColumnOverride[];
  readonly exclude?: readonly string[];
  readonly target?: string;
}

export interface PlannedColumn {
  /** If `declared`, its `min` and `max` are the request's own, and categories left empty are yet to be collected. */
  readonly column: Column;
  readonly declared: boolean;
}

/** Which columns to model, and as what, as far as that can be settled without reading a row. */
export interface TrainingPlan {
  readonly columns: readonly PlannedColumn[];
  /** Left out because they were inferred to be text, and not at the request's wish. */
  readonly textColumns: readonly string[];
  readonly target?: string;
  /** Set if the learner needs every column, even one that has no values. */
  readonly keepsEmpty?: boolean;
}

/** The plan may have no columns yet, since a learner can take in those of text. */
export function draftPlan(datasetColumns: readonly Column[], request: TrainingRequest): TrainingPlan {
  const { columns: overrides = [], exclude = [], target } = request;
  const overridden = overrides.map(({ name }) => name);
  for (const name of [...overridden, ...exclude, ...(target === undefined ? [] : [target])]) {
    columnIndex(datasetColumns, name);
  }
  const repeat = firstRepeat(overridden);
  if (repeat !== undefined) throw new Fault("invalid-request", `"columns" describes ${quote(repeat)} twice.`);

  const overrideOf = new Map(overrides.map((override) => [override.name, override]));
  const excluded = new Set(exclude);
  const included = datasetColumns
    .map((inferred) => {
      const override = overrideOf.get(inferred.name);
      return { column: override ? merge(inferred, override) : inferred, declared: override !== undefined };
    })
    .filter(({ column }) => !excluded.has(column.name));
  const columns = included.filter(({ column }) => column.type !== "text");
  const textColumns = included
    .filter(({ column, declared }) => column.type === "text" && !declared)
    .map(({ column }) => column.name);

  if (target !== undefined && !columns.some(({ column }) => column.name === target)) {
    const reason = excluded.has(target)
      ? 'is also in "exclude". Remove it from one of them'
      : 'is a text column, which models leave out. Give it another type in "columns"';
    throw new Fault("invalid-request", `The target ${quote(target)} ${reason}.`);
  }
  return { columns, textColumns, target };
}

export function checkNotEmpty(plan: TrainingPlan): TrainingPlan {
  const { columns, textColumns } = plan;
  if (columns.length === 0) {
    const hint =
      textColumns.length > 0 ? `Give one of ${quoteAll(textColumns)} a type in "columns"` : "Keep at least one";
    throw new Fault("invalid-request", `Every column is excluded or is text, so nothing is left to model. ${hint}.`);
  }
  return plan;
}

function merge(inferred: Column, override: ColumnOverride): Column {
  const { name, type = override.categories ? "categorical" : inferred.type, ...rest } = override;
  const bare = Object.values(rest).every((field) => field === undefined);
  if (bare && (type === "text" || type === "graph")) return { name, type };
  if (type === "graph")
    throw new Fault("invalid-request", `Column ${quote(name)} is a graph, so it takes only a type.`);
  if (bare && type === "categorical") return inferred.type === type ? inferred : { name, type, categories: [] };
  const time = rest.time ?? (type === "date" && inferred.type === "date" ? inferred.time : undefined);
  const tensorShape = isElement(inferred) && (type === "integer" || type === "real") ? inferred.tensorShape : undefined;
  return checkColumn(name, { ...rest, type, time, tensorShape }, "invalid-request");
}
