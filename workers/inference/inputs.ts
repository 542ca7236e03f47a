import type { InputTensor } from "../../openapi/schemas/inference.js";
import type { Column } from "../../src/data/column.js";
import { firstRepeat } from "../../src/data/column-names.js";
import { sizeOf, tensorsOf } from "../../src/data/tensors/tensor.js";
import { Fault } from "../../src/errors.js";
import type { Limits } from "../../src/limits.js";
import { counted, quote, quoteAll } from "../../src/wording.js";
import { checkRowCount } from "../dispatcher.js";
import { decodeTensor } from "./binary.js";

interface Rows {
  readonly header: readonly string[];
  readonly rows: readonly unknown[][];
}

interface Inputs {
  readonly tensors: readonly InputTensor[];
  /** What follows the request's JSON. */
  readonly binary: Buffer;
  /** The names of a matrix's columns, if the request gives them. */
  readonly header?: readonly string[];
}

const invalid = (message: string) => new Fault("invalid-request", message);

/** Rows from a tensor for each column, or from one matrix. */
export function rowsFromTensors(inputs: Inputs, columns: readonly Column[], limits: Limits): Rows {
  const { tensors } = inputs;
  const [count] = tensors[0].shape;
  checkRowCount(count, limits);
  const repeat = firstRepeat(tensors.map(({ name }) => name));
  if (repeat !== undefined) throw invalid(`There are two inputs named ${quote(repeat)}.`);
  const other = tensors.find(({ shape }) => shape[0] !== count);
  if (other) {
    throw invalid(
      `${quote(tensors[0].name)} has ${counted(count, "row")}, but ${quote(other.name)} ${other.shape[0]}.`,
    );
  }

  const matrixHeader = headerOfMatrix(inputs, columns);
  const cells = readCells(inputs);
  if (matrixHeader) {
    const width = matrixHeader.length;
    const rows = Array.from({ length: count }, (_, row) => cells[0].slice(row * width, (row + 1) * width));
    return { header: matrixHeader, rows };
  }
  const widths = tensors.map((tensor) => (isWhole(tensor, columns) ? widthOf(tensor) : undefined));
  const rows = Array.from({ length: count }, (_, row) =>
    widths.map((width, at) => (width === undefined ? cells[at][row] : cells[at].slice(row * width, (row + 1) * width))),
  );
  return { header: tensors.map(({ name }) => name), rows };
}

const widthOf = ({ shape }: InputTensor) => sizeOf(shape.slice(1));

/** Whether the input is a tensor column, with a whole cell for each row. */
const isWhole = ({ name }: InputTensor, columns: readonly Column[]) =>
  tensorsOf(columns).some((tensor) => tensor.name === name);

/** Undefined where each tensor is a column. */
function headerOfMatrix({ tensors, header }: Inputs, columns: readonly Column[]): readonly string[] | undefined {
  const names = header ?? columns.map(({ name }) => name);
  const isMatrix = tensors.length === 1 && tensors[0].shape.length <= 2 && !isWhole(tensors[0], columns);
  if (isMatrix && widthOf(tensors[0]) === names.length) return names;
  const wide =
    tensors.find((tensor) => (widthOf(tensor) !== 1 || tensor.shape.length > 2) && !isWhole(tensor, columns)) ??
    (header && tensors[0]);
  if (!wide) return undefined;
  throw invalid(
    `${quote(wide.name)} has the shape [${wide.shape}]. Send each column as [rows] or [rows,1], ` +
      `or one matrix [rows,${names.length}] of ${quoteAll(names)}. The parameter \`header\` names other columns.`,
  );
}

function readCells({ tensors, binary }: Inputs): unknown[][] {
  const bytesOf = ({ parameters }: InputTensor) => parameters?.binary_data_size;
  const declared = tensors.reduce((sum, tensor) => sum + (bytesOf(tensor) ?? 0), 0);
  if (declared !== binary.length) {
    const message = `The inputs' binary_data_size adds up to ${declared}, but ${binary.length} bytes follow the JSON.`;
    throw new Fault("malformed-request", `${message} Check Inference-Header-Content-Length.`);
  }

  let at = 0;
  return tensors.map((tensor) => {
    const { name, datatype, shape, data } = tensor;
    const size = bytesOf(tensor);
    if (!data === (size === undefined)) throw invalid(`${quote(name)} needs either \`data\` or a binary_data_size.`);
    const bytes = binary.subarray(at, at + (size ?? 0));
    at += bytes.length;
    const count = shape[0] * widthOf(tensor);
    const values = data ? flatten(tensor, data) : decodeTensor(name, datatype, count, bytes);
    if (values.length !== count) {
      throw invalid(`${quote(name)} has the shape [${shape}], but ${counted(values.length, "value")}.`);
    }
    // Binary tensors have no null, so these two stand for it.
    return values.map((value) => (value === "" || Number.isNaN(value) ? null : value));
  });
}

function flatten(tensor: InputTensor, data: unknown[]): unknown[] {
  const { name, datatype, shape } = tensor;
  let values = data;
  for (const length of shape.slice(1)) {
    if (!values.every((part) => Array.isArray(part) && part.length === length)) break;
    values = values.flat();
  }
  const kind = datatype === "BYTES" ? "string" : datatype === "BOOL" ? "boolean" : "number";
  const stray = values.find((value) => value !== null && typeof value !== kind);
  if (stray === undefined) return values;
  throw invalid(`${quote(name)} is ${datatype} with the shape [${shape}], so it cannot hold ${quote(stray)}.`);
}

const [quoteMark, backslash, capitalN] = Buffer.from('"\\N');

/** Python's JSON writers spell a gap as a bare NaN, which is not JSON. This makes it null. */
export function withoutNaN(json: Buffer): Buffer {
  if (!json.includes("NaN")) return json;
  const mended = Buffer.alloc(Math.ceil((json.length * 4) / 3));
  let [length, copied] = [0, 0];
  for (let at = 0; at < json.length; at++) {
    if (json[at] === quoteMark) {
      while (++at < json.length && json[at] !== quoteMark) if (json[at] === backslash) at++;
    } else if (json[at] === capitalN && json.toString("latin1", at, at + 3) === "NaN") {
      length += json.copy(mended, length, copied, at);
      length += mended.write("null", length);
      at += 2;
      copied = at + 1;
    }
  }
  return mended.subarray(0, length + json.copy(mended, length, copied));
}
