import { Fault } from "../../../errors.js";
import { counted, quote, quoteAll } from "../../../wording.js";
import { firstRepeat } from "../../column-names.js";
import { sizeOf } from "../../tensors/tensor.js";
import { shapeText } from "../../tensors/tensor-cells.js";
import { gather } from "../bytes.js";
import { batchRanges } from "../grid.js";
import { blamingTheFile, ensure } from "../typed/damage.js";
import { checkTableSize, type DeclaredColumn, overLimit, type RecordBatch, type Upload } from "../upload.js";
import { arrayColumns, numberText } from "./array-columns.js";
import { type Dtype, type NpyHeader, readNpyHeader } from "./npy.js";
import { zippedFiles } from "./zip-files.js";

interface NamedArray {
  readonly name?: string;
  readonly header: NpyHeader;
  readonly data: Buffer;
}

/** Row `r` of a column is at `start + r * step` in `data`. */
interface Strided {
  readonly name: string;
  readonly declared?: DeclaredColumn;
  readonly dtype: Dtype;
  readonly data: Buffer;
  readonly start: number;
  readonly step: number;
}

export const readNpy = blamingTheFile("NumPy", async function* ({ start, blocks }, upload) {
  const header = readNpyHeader(start);
  checkArrays([header], upload);
  const data = await gather(blocks, "The array is too large", "unpackedBytes", upload.limits);
  yield* batches([{ header, data }], upload);
});

/** Each array becomes a column or a tensor under its own name. */
export const readNpz = blamingTheFile("npz", async function* (content, upload) {
  const { options, limits } = upload;
  const files = (await zippedFiles(content, upload)).filter(({ path }) => path.endsWith(".npy"));
  const names = files.map(({ path }) => path.slice(0, -".npy".length));
  const chosen = (options.keys ?? names).map((name) => {
    if (names.includes(name)) return { name, ...files[names.indexOf(name)] };
    throw new Fault("invalid-request", `"keys" names ${quote(name)}, but the arrays are ${quoteAll(names)}.`);
  });
  ensure(chosen.length > 0, "it holds no arrays");
  if (chosen.reduce((sum, { size }) => sum + size, 0) > limits.unpackedBytes) {
    throw overLimit("The arrays are too large once unpacked", "unpackedBytes", limits);
  }
  const arrays: Required<NamedArray>[] = [];
  for (const { name, read } of chosen) {
    const data = await read();
    arrays.push({ name, data, header: readNpyHeader(data) });
  }
  if (new Set(arrays.map(({ header }) => header.shape[0])).size > 1) {
    const shapes = arrays.slice(0, 12).map(({ name, header }) => `${quote(name)} ${shapeText(header.shape)}`);
    const advice = 'Name those that go together in "keys".';
    throw new Fault("invalid-dataset", `The arrays differ in their number of rows: ${shapes.join(", ")}. ${advice}`);
  }
  checkArrays(
    arrays.map(({ header }) => header),
    upload,
  );
  yield* batches(arrays, upload);
});

function checkArrays(headers: readonly NpyHeader[], { limits }: Upload): void {
  let width = 0;
  for (const { shape, fields, itemBytes } of headers) {
    if (shape.length === 0 || sizeOf(shape) * itemBytes === 0 || fields.length === 0) {
      throw new Fault("invalid-dataset", `An array has the shape ${shapeText(shape)}, so it holds no table.`);
    }
    width += sizeOf(shape.slice(1)) * fields.reduce((sum, field) => sum + sizeOf(field.shape), 0);
    checkTableSize(
      `The array of shape ${shapeText(shape)}, with a column for each number in a row,`,
      shape[0],
      width,
      limits,
    );
  }
}

function* batches(arrays: readonly NamedArray[], upload: Upload): Generator<RecordBatch> {
  const columns = arrays.flatMap((array) => columnsOf(array, upload));
  const names = columns.map(({ name }) => name);
  const repeat = firstRepeat(names);
  if (repeat !== undefined) throw new Fault("invalid-dataset", `Two columns are named ${quote(repeat)}. Rename one.`);
  const declared = columns.map((column) => column.declared);
  const recordAt = (row: number) =>
    columns.map(({ name, dtype, data, start, step }) => {
      const value = dtype.read(data, start + row * step);
      return typeof value === "string" ? value : numberText(value, row, name);
    });
  for (const [from, to] of batchRanges(arrays[0].header.shape[0], names.length)) {
    yield { names, declared, records: Array.from({ length: to - from }, (_, at) => recordAt(from + at)) };
  }
}

function columnsOf({ name: arrayName, header, data }: NamedArray, upload: Upload): Strided[] {
  const { shape, fields, itemBytes, isFortran, dataStart } = header;
  const length = dataStart + sizeOf(shape) * itemBytes;
  ensure(data.length === length, `an array of ${counted(length, "byte")} has ${data.length}`);
  const strides = shape.map((_, axis) => itemBytes * sizeOf(isFortran ? shape.slice(0, axis) : shape.slice(axis + 1)));

  return fields.flatMap(({ name: fieldName, dtype, offset, shape: inner }) => {
    const name = [arrayName, fieldName].filter(Boolean).join(".") || undefined;
    const rowShape = [...shape.slice(1), ...inner];
    const steps = [...strides.slice(1), ...inner.map((_, axis) => dtype.bytes * sizeOf(inner.slice(axis + 1)))];
    const starts = rowShape.reduce(
      (outer, length, axis) => outer.flatMap((start) => Array.from({ length }, (_, i) => start + i * steps[axis])),
      [dataStart + offset],
    );
    // Strings and dates make no tensor, and their columns' types are inferred.
    const { type } = dtype;
    const isNumber = type === "integer" || type === "real";
    const reading = isNumber ? upload : { ...upload, options: { flat: true } };
    return arrayColumns({ name, shape: rowShape, type: isNumber ? type : "real" }, reading).map((column, at) => {
      const declared = isNumber ? column : undefined;
      return { name: column.name, declared, dtype, data, start: starts[at], step: strides[0] };
    });
  });
}
