import type { Model } from "../../client/index.js";

type Column = Model["columns"][number];

/** Rows of pixels. A pixel is a number or a list of channels, and null at any depth is a gap. */
export type Image = readonly (readonly unknown[] | null)[];

const isImageShape = (shape: readonly number[]) => shape.length === 2 || (shape.length === 3 && shape[2] <= 4);

export const imageColumnOf = (columns: readonly Column[]): Column | undefined =>
  columns.find(({ shape }) => shape && isImageShape(shape));

export function shapeOf(cell: unknown): number[] {
  return Array.isArray(cell) ? [cell.length, ...shapeOf(cell.find((part) => part !== null))] : [];
}

const LEAST_SIDE = 4;

/** For a reply that does not say what its fields are. Lists of pairs and the like are too narrow to pass. */
export function looksLikeImage(cell: unknown): cell is Image {
  const shape = shapeOf(cell);
  if (!isImageShape(shape) || Math.min(shape[0], shape[1]) < LEAST_SIDE) return false;
  const lines = cell as Image;
  const isShade = (value: unknown) => value === null || typeof value === "number";
  return lines.every((line) => line?.length === shape[1]) && lines.flat(2).every(isShade);
}

/** For pages that take one value at a time: the other columns, and then each tensor's elements. */
export function withElements(model: Model): Model {
  const elements = model.columns.flatMap(({ name, shape, element, min, max, absent }) => {
    if (!shape || !element) return [];
    const indices = shape.reduce<number[][]>(
      (outer, length) => outer.flatMap((start) => Array.from({ length }, (_, i) => [...start, i])),
      [[]],
    );
    const lacked = new Set(absent);
    return indices
      .map((index) => ({ name: `${name}[${index}]`, type: element, min, max }))
      .filter((column) => !lacked.has(column.name));
  });
  return elements.length > 0
    ? { ...model, columns: [...model.columns.filter(({ shape }) => !shape), ...elements] }
    : model;
}
