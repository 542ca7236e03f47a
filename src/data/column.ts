export interface CategoricalColumn {
  readonly name: string;
  readonly type: "categorical";
  readonly categories: readonly string[];
}

export interface NumberColumn {
  readonly name: string;
  readonly type: "integer" | "real";
  readonly min?: number;
  readonly max?: number;
  /** Set if the column is an element of a tensor: see `tensor.ts`. */
  readonly tensorShape?: readonly number[];
}

export interface DateColumn {
  readonly name: string;
  readonly type: "date";
  /** Set when values carry a time of day. Otherwise they are whole days. */
  readonly time?: boolean;
  readonly min?: string;
  readonly max?: string;
}

/** Identifiers and prose, which models leave out. */
export interface TextColumn {
  readonly name: string;
  readonly type: "text";
}

/** Labelled graphs, which only a model of graphs reads. A dataset holds them as text. */
export interface GraphColumn {
  readonly name: string;
  readonly type: "graph";
}

export type Column = CategoricalColumn | NumberColumn | DateColumn | TextColumn | GraphColumn;

/** Whether no number can stand for one of its cells. */
export function isOpaque(column: { readonly type: string }): column is TextColumn | GraphColumn {
  return column.type === "text" || column.type === "graph";
}

/** The most values of a whole-number column that is treated as so many states. */
export const MOST_WHOLE_NUMBERS = 256;

/** Whether the column's values have probabilities. The others have a density. */
export function isDiscrete(column: Column): boolean {
  return column.type === "date" ? !column.time : column.type !== "real";
}

/** Whether a table can hold this number in the column. */
export function isValueOf(column: Column, value: number): boolean {
  if (column.type === "categorical") return Number.isInteger(value) && value >= 0 && value < column.categories.length;
  return isDiscrete(column) ? Number.isInteger(value) : Number.isFinite(value);
}
