// To its user a tensor is one column, whose cell is nested lists. To the mathematics it is a run of number columns, its
// elements, named like `image[3,4]`, with the last index changing fastest. Each carries the whole's shape, so any model
// that keeps its columns keeps its tensors.

import type { Column, NumberColumn } from "../column.js";

export interface TensorColumn {
  readonly name: string;
  readonly type: "tensor";
  /** An image is [height, width] or [height, width, channels]. */
  readonly shape: readonly number[];
  readonly element: NumberColumn["type"];
  readonly min?: number;
  readonly max?: number;
}

/** A column as its user sees it. `absent` names the elements that a model leaves out of a tensor. */
export type ShownColumn = Column | (TensorColumn & { readonly absent?: readonly string[] });

/** A tensor among scalar columns. Its `min` and `max` span those of its elements. */
export interface PlacedTensor extends TensorColumn {
  /** The position of its first element. */
  readonly start: number;
  readonly size: number;
  /** Whether element `i` is at `start + i` for every `i`. It is not if a request left some out. */
  readonly isWhole: boolean;
  /** Each element's position among the columns, or -1. */
  readonly positions: Int32Array;
}

export function sizeOf(shape: readonly number[]): number {
  return shape.reduce((product, length) => product * length, 1);
}

export function elementNames(name: string, shape: readonly number[]): string[] {
  let indices = [""];
  for (const length of shape) {
    indices = indices.flatMap((outer) => Array.from({ length }, (_, i) => (outer ? `${outer},${i}` : `${i}`)));
  }
  return indices.map((index) => `${name}[${index}]`);
}

/** The scalar columns that a tensor unfolds to. */
export function elementColumns({ name, shape, element, min, max }: TensorColumn): NumberColumn[] {
  const range = { ...(min !== undefined && { min }), ...(max !== undefined && { max }) };
  return elementNames(name, shape).map((name) => ({ name, type: element, ...range, tensorShape: shape }));
}

export function isElement(column: Column): column is NumberColumn & { tensorShape: readonly number[] } {
  return "tensorShape" in column && column.tensorShape !== undefined;
}

/** What is left of an element's name without its index. */
export function withoutIndex(name: string): string {
  return name.replace(/\[[\d,]+\]$/, "");
}

/** The tensor that a column is an element of, and which one, if its name and its shape agree on that. */
export function placeOf(column: Column): { name: string; shape: readonly number[]; index: number } | undefined {
  const shape = isElement(column) ? column.tensorShape : undefined;
  const match = shape && /^(.+)\[((?:0|[1-9]\d*)(?:,(?:0|[1-9]\d*))*)\]$/s.exec(column.name);
  if (!shape || !match) return undefined;
  const indices = match[2].split(",").map(Number);
  if (indices.length !== shape.length || indices.some((index, axis) => index >= shape[axis])) return undefined;
  return { name: match[1], shape, index: indices.reduce((flat, index, axis) => flat * shape[axis] + index, 0) };
}

const tensorsByList = new WeakMap<readonly Column[], readonly PlacedTensor[]>();

/** The tensors among the columns of a table, a dataset or a model, in order. */
export function tensorsOf(columns: readonly Column[]): readonly PlacedTensor[] {
  const known = tensorsByList.get(columns);
  if (known) return known;
  const found = new Map<string, { shape: readonly number[]; positions: Int32Array }>();
  for (const [position, column] of columns.entries()) {
    const place = placeOf(column);
    if (!place) continue;
    const { name, shape, index } = place;
    const tensor = found.get(name) ?? { shape, positions: new Int32Array(sizeOf(shape)).fill(-1) };
    found.set(name, tensor);
    tensor.positions[index] = position;
  }
  const tensors = [...found].map(([name, { shape, positions }]): PlacedTensor => {
    const present = [...positions].filter((position) => position >= 0);
    const start = present[0];
    const isWhole = positions.every((position, index) => position === start + index);
    const elements = present.map((position) => columns[position] as NumberColumn);
    return { name, type: "tensor", shape, ...commonScale(elements), start, size: positions.length, isWhole, positions };
  });
  tensorsByList.set(columns, tensors);
  return tensors;
}

function commonScale(elements: readonly NumberColumn[]): Pick<TensorColumn, "element" | "min" | "max"> {
  const min = elements.reduce((least, { min = Infinity }) => Math.min(least, min), Infinity);
  const max = elements.reduce((most, { max = -Infinity }) => Math.max(most, max), -Infinity);
  const element = elements.every(({ type }) => type === "integer") ? "integer" : "real";
  return { element, ...(min < Infinity && { min }), ...(max > -Infinity && { max }) };
}

/** The columns as replies describe them: each tensor once, where its first element is. */
export function foldColumns(columns: readonly Column[]): readonly ShownColumn[] {
  if (tensorsOf(columns).length === 0) return columns;
  const shown: (ShownColumn | undefined)[] = [...columns];
  for (const { start, size, isWhole, positions, ...tensor } of tensorsOf(columns)) {
    for (const position of positions) if (position >= 0) shown[position] = undefined;
    const absent = isWhole ? [] : elementNames(tensor.name, tensor.shape).filter((_, index) => positions[index] < 0);
    shown[start] = absent.length > 0 ? { ...tensor, absent } : tensor;
  }
  return shown.filter((column) => column !== undefined);
}
