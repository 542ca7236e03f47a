// Between a tensor's cell, which is nested lists, and the cells of its elements.

import { quote } from "../../wording.js";
import type { Column } from "../column.js";
import { type Cells, cellAt, type Frame } from "../frame.js";
import { isRecord } from "../records.js";
import { elementNames, sizeOf, type TensorColumn, tensorsOf } from "./tensor.js";

type Shaped = Pick<TensorColumn, "name" | "shape">;

/** Stands for each element of a cell of the wrong shape, so that whatever reads one fails the row. */
export class Misshapen {
  constructor(
    readonly column: string,
    readonly message: string,
  ) {}
}

export const shapeText = (shape: readonly number[]): string => `[${shape.join(", ")}]`;

/** A dataset holds a list as JSON text. */
export function asList(cell: unknown): unknown {
  if (typeof cell !== "string" || !cell.trimStart().startsWith("[")) return cell;
  try {
    return JSON.parse(cell);
  } catch {
    return cell;
  }
}

export const MOST_AXES = 8;

/** The lengths of the first list at each depth. */
export function shapeOf(cell: unknown): number[] {
  const shape: number[] = [];
  for (let list = cell; Array.isArray(list) && shape.length <= MOST_AXES; list = list.find((item) => item !== null)) {
    shape.push(list.length);
  }
  return shape;
}

/** A cell's elements in order. It may be nested or flat, and null at any depth is a gap in all that it stands for. */
export function elementsOf(given: unknown, { name, shape }: Shaped): readonly unknown[] | Misshapen {
  const cell = asList(given);
  const size = sizeOf(shape);
  if (Array.isArray(cell) && cell.length === size && !cell.some(Array.isArray)) return cell;
  const elements: unknown[] = [];
  const take = (part: unknown, axis: number): boolean => {
    if (axis === shape.length) return !Array.isArray(part) && elements.push(part) > 0;
    if (part !== null && part !== undefined) {
      return Array.isArray(part) && part.length === shape[axis] && part.every((inner) => take(inner, axis + 1));
    }
    for (let left = sizeOf(shape.slice(axis)); left > 0; left--) elements.push(null);
    return true;
  };
  if (take(cell, 0)) return elements;
  const found = shapeText(shapeOf(cell));
  const sent = !Array.isArray(cell) ? quote(cell) : found === shapeText(shape) ? "uneven lists" : `the shape ${found}`;
  const flat = shape.length > 1 ? `, or one list of ${size} numbers` : "";
  return new Misshapen(name, `Column ${quote(name)} takes a tensor of shape ${shapeText(shape)}${flat}, not ${sent}.`);
}

export function nest(elements: readonly unknown[], shape: readonly number[]): unknown[] {
  if (shape.length === 1) return [...elements];
  const [inner, step] = [shape.slice(1), elements.length / shape[0]];
  return Array.from({ length: shape[0] }, (_, at) => nest(elements.slice(at * step, (at + 1) * step), inner));
}

/** Adds the cells of the elements of each tensor that the frame holds whole. One that a row also names keeps that value. */
export function unfoldFrame(frame: Frame, tensors: readonly Shaped[]): Frame {
  if (!tensors.some(({ name }) => frame.cells.has(name))) return frame;
  const cells = new Map(frame.cells);
  for (const tensor of tensors) {
    const whole = frame.cells.get(tensor.name);
    if (!whole) continue;
    const rows = Array.from({ length: frame.rows }, (_, row) => elementsOf(cellAt(whole, row), tensor));
    for (const [index, name] of elementNames(tensor.name, tensor.shape).entries()) {
      const own: Cells = frame.cells.get(name) ?? { values: [] };
      const values = rows.map((elements, row) => {
        if (elements instanceof Misshapen) return elements;
        const named = cellAt(own, row);
        return named === undefined ? elements[index] : named;
      });
      cells.set(name, { values });
    }
  }
  return { ...frame, cells };
}

const ROW_FIELDS = new Set(["row", "repaired", "pattern"]);

/**
 * Returns a function that folds the elements in a result into their tensors: in a row, with null for those that it
 * lacks, and in any other object that has a number for every one. Whatever else is said of an element keeps its name.
 */
export function resultFolder(columns: readonly Column[]): <Result>(result: Result) => Result {
  const tensors = tensorsOf(columns);
  if (tensors.length === 0) return (result) => result;
  const namesOf = tensors.map(({ positions }) => Array.from(positions, (position) => columns[position]?.name));
  const owners = new Map(namesOf.flatMap((names, tensor) => names.map((name) => [name, tensor] as const)));

  function fold(value: unknown, key = ""): unknown {
    if (Array.isArray(value)) return typeof value[0] === "object" ? value.map((item) => fold(item)) : value;
    if (!isRecord(value)) return value;
    const entries: [string, unknown][] = [];
    const isFolded: boolean[] = [];
    for (const name of Object.keys(value)) {
      const owner = owners.get(name);
      if (owner !== undefined && isFolded[owner] === undefined) {
        isFolded[owner] = ROW_FIELDS.has(key) || namesOf[owner].every((one) => !one || typeof value[one] === "number");
        const elements = isFolded[owner] && namesOf[owner].map((one) => (one ? (value[one] ?? null) : null));
        if (elements) entries.push([tensors[owner].name, nest(elements, tensors[owner].shape)]);
      }
      if (owner === undefined || !isFolded[owner]) entries.push([name, fold(value[name], name)]);
    }
    return Object.fromEntries(entries);
  }
  return (result) => fold(result) as typeof result;
}
