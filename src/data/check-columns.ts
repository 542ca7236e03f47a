import { Fault, type FaultCode } from "../errors.js";
import { limitsInForce } from "../limits.js";
import { quote, quoteAll } from "../wording.js";
import type { Column } from "./column.js";
import { firstRepeat } from "./column-names.js";
import { isRecord } from "./records.js";
import { elementColumns, placeOf, sizeOf, type TensorColumn } from "./tensors/tensor.js";
import { MOST_AXES, shapeText } from "./tensors/tensor-cells.js";
import { valueReader } from "./values.js";

const FIELDS_BY_TYPE = new Map<unknown, readonly string[]>([
  ["categorical", ["categories"]],
  ["integer", ["min", "max", "tensorShape"]],
  ["real", ["min", "max", "tensorShape"]],
  ["date", ["time", "min", "max"]],
]);

/** The columns of a model file that nobody has vouched for, or an `invalid-model` fault that names the column. */
export function checkColumns(input: unknown, { allowsGraphs = false } = {}): Column[] {
  if (!Array.isArray(input)) throw new Fault("invalid-model", '"columns" must be a list of columns.');
  let elements = 0;
  const columns = input.flatMap((column, position): Column[] => {
    if (!isRecord(column) || typeof column.name !== "string" || column.name === "") {
      throw new Fault("invalid-model", `Column ${position} must be an object with a "name" and a "type".`);
    }
    if (column.type === "graph" && allowsGraphs) return [{ name: column.name, type: "graph" }];
    if (column.type !== "tensor") return [checkColumn(column.name, column, "invalid-model")];
    const tensor = checkTensor(column.name, column, "invalid-model");
    elements += sizeOf(tensor.shape);
    checkElementCount(elements, "invalid-model");
    return elementColumns(tensor);
  });
  const repeat = firstRepeat([...columns.map(({ name }) => name), ...tensorNames(columns)]);
  if (repeat !== undefined) throw new Fault("invalid-model", `Two columns are named ${quote(repeat)}.`);
  return columns;
}

/** The elements of a tensor must agree on its shape. */
function tensorNames(columns: readonly Column[]): string[] {
  const shapes = new Map<string, readonly number[]>();
  for (const { name, shape } of columns.flatMap((column) => placeOf(column) ?? [])) {
    if (shapeText(shapes.get(name) ?? shape) !== shapeText(shape)) {
      throw new Fault("invalid-model", `The elements of the tensor ${quote(name)} disagree on its shape.`);
    }
    shapes.set(name, shape);
  }
  checkElementCount(
    [...shapes.values()].reduce((sum, shape) => sum + sizeOf(shape), 0),
    "invalid-model",
  );
  return [...shapes.keys()];
}

function checkElementCount(elements: number, code: FaultCode): void {
  const { tableColumns } = limitsInForce;
  if (elements <= tableColumns) return;
  throw new Fault(code, `Tensors have too many elements, each a column: the limit tableColumns is ${tableColumns}.`);
}

export function isShape(shape: unknown): shape is number[] {
  const isLength = (length: unknown) => Number.isSafeInteger(length) && (length as number) > 0;
  return Array.isArray(shape) && shape.length > 0 && shape.length <= MOST_AXES && shape.every(isLength);
}

export function checkTensor(name: string, fields: Record<string, unknown>, code: FaultCode): TensorColumn {
  const { shape, element, ...scale } = fields;
  const refuse = (need: string) => new Fault(code, `Column ${quote(name)} is a tensor, so it needs ${need}.`);
  if (!isShape(shape)) throw refuse(`a "shape": 1 to ${MOST_AXES} lengths, each at least 1`);
  if (element !== "integer" && element !== "real") throw refuse('"integer" or "real" for "element"');
  checkElementCount(sizeOf(shape), code);
  return { ...checkColumn(name, { ...scale, type: element }, code), type: "tensor", shape, element } as TensorColumn;
}

/** One column that a model can hold, with its fields in a fixed order. */
export function checkColumn(name: string, fields: Record<string, unknown>, code: FaultCode): Column {
  const refuse = (complaint: string) => new Fault(code, `Column ${quote(name)} ${complaint}.`);
  const allowed = FIELDS_BY_TYPE.get(fields.type);
  if (!allowed) {
    throw refuse(`has the type ${quote(fields.type)}. Use one of ${quoteAll([...FIELDS_BY_TYPE.keys()].map(String))}`);
  }
  const stray = Object.keys(fields).find(
    (key) => fields[key] !== undefined && key !== "name" && key !== "type" && !allowed.includes(key),
  );
  const offered = allowed.filter((key) => key !== "tensorShape");
  if (stray !== undefined) throw refuse(`is ${fields.type}, so it takes ${quoteAll(offered)} but not ${quote(stray)}`);

  const present = allowed.filter((key) => fields[key] !== undefined).map((key) => [key, fields[key]]);
  const column: Column = { name, type: fields.type, ...Object.fromEntries(present) };
  const complaint = column.type === "categorical" ? faultInCategories(fields.categories) : faultInScale(column, fields);
  if (complaint) throw refuse(complaint);
  if (fields.tensorShape !== undefined && !(isShape(fields.tensorShape) && placeOf(column))) {
    throw refuse('is not named as an element of a tensor of its "tensorShape"');
  }
  return column;
}

function faultInCategories(categories: unknown): string | undefined {
  if (!Array.isArray(categories) || categories.length === 0) return 'needs "categories", a list of at least one string';
  const odd = categories.findIndex((category) => typeof category !== "string" || category.trim() === "");
  if (odd >= 0) return `has the category ${quote(categories[odd])}. Each must be a string that is not blank`;
  const repeat = firstRepeat(categories.map((category) => category.trim()));
  return repeat === undefined ? undefined : `lists the category ${quote(repeat)} twice`;
}

function faultInScale(column: Column, { time, min, max }: Record<string, unknown>): string | undefined {
  if (time !== undefined && typeof time !== "boolean") return 'needs true or false for "time"';
  const read = valueReader(column);
  const spelling = column.type === "date" ? "string" : "number";
  for (const [key, bound] of Object.entries({ min, max })) {
    if (bound !== undefined && (typeof bound !== spelling || Number.isNaN(read(bound)))) {
      return `is ${column.type}, so its "${key}" cannot be ${quote(bound)}`;
    }
  }
  return read(min) > read(max) ? `has a "min" of ${quote(min)}, above its "max" of ${quote(max)}` : undefined;
}
