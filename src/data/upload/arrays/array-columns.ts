// What IDX, NumPy and PNG have in common: each row is an array of numbers, which becomes a tensor or columns.
import { Fault } from "../../../errors.js";
import { quote } from "../../../wording.js";
import type { NumberColumn } from "../../column.js";
import { elementColumns, sizeOf } from "../../tensors/tensor.js";
import { MOST_AXES, shapeText } from "../../tensors/tensor-cells.js";
import type { Upload } from "../upload.js";

interface RowArray {
  /** Absent where the file is one array. */
  readonly name?: string;
  /** Of one row. */
  readonly shape: readonly number[];
  readonly type: NumberColumn["type"];
}

/** The caller has held the shape to the limits. A private table shows no shape, so its arrays are always flat. */
export function arrayColumns({ name, shape: own, type }: RowArray, { options }: Upload): NumberColumn[] {
  const size = sizeOf(own);
  if (name !== undefined && size === 1) return [{ name, type }];
  const shape = options.shape?.split("x").map(Number) ?? own;
  if (sizeOf(shape) !== size) {
    const complaint = `Each row has the shape ${shapeText(own)}, so "shape" must multiply to ${size}`;
    throw new Fault("invalid-request", `${complaint}, which ${options.shape} does not.`);
  }
  const isTable = name === undefined && options.shape === undefined && shape.length < 2;
  if (isTable || options.flat || options.isPrivate) {
    return Array.from({ length: size }, (_, at) => ({ name: name === undefined ? `x${at}` : `${name}_${at}`, type }));
  }
  if (shape.length > MOST_AXES) {
    throw new Fault("invalid-dataset", `A tensor has at most ${MOST_AXES} axes. Pass "shape", or flat=true.`);
  }
  return elementColumns({
    name: name ?? (shape.length > 1 ? "image" : "vector"),
    type: "tensor",
    shape,
    element: type,
  });
}

const byteTexts = Array.from({ length: 256 }, (_, byte) => String(byte));

/** NaN is a gap. */
export function numberText(x: number, row: number, column: string): string {
  if (x === (x & 0xff)) return byteTexts[x & 0xff];
  if (Number.isFinite(x)) return String(x);
  if (Number.isNaN(x)) return "";
  throw new Fault("invalid-dataset", `Row ${row} has ${x} in ${quote(column)}. Write a number, or NaN for a gap.`);
}
