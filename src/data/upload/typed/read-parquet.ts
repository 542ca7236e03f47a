import { parquetMetadataAsync, parquetScan, parquetSchema, type SchemaElement, type SchemaTree } from "hyparquet";
import { Fault } from "../../../errors.js";
import { quote } from "../../../wording.js";
import { firstRepeat } from "../../column-names.js";
import { isRecord } from "../../records.js";
import { gather } from "../bytes.js";
import { type Content, checkTableSize, type Seekable, type Upload } from "../upload.js";
import { cellText, clockText, decimalText, float32Text, floatText, isGraph } from "./cell-text.js";
import { codecs } from "./codecs.js";
import { type CellReader, ColumnarTable, isUnnamedIndex } from "./columnar.js";
import { blamingTheFile, ensure } from "./damage.js";
import { checkPages } from "./parquet-pages.js";

/** A larger row group is decoded in parts. */
const DECODED_CELLS = 2 ** 22;

/** One column of the table: a top-level field, or a field within structs. */
interface Leaf {
  readonly path: readonly string[];
  spell(value: never): string;
}

export const readParquet = blamingTheFile("Parquet", async function* (content, upload) {
  const file = content.seekable ?? (await inMemory(content, upload));
  const metadata = await parquetMetadataAsync(file, { geoparquet: false });
  const fields = parquetSchema(metadata).children.filter(({ element }) => !isUnnamedIndex(element.name));
  const repeat = firstRepeat(fields.map(({ element }) => element.name));
  if (repeat !== undefined) throw new Fault("invalid-dataset", `Two columns are named ${quote(repeat)}. Rename one.`);
  const leaves = fields.flatMap(leavesOf);
  const names = leaves.map(({ path }) => path.join("."));
  const table = new ColumnarTable(names, upload);
  const rows = metadata.row_groups.reduce((sum, group) => sum + Number(group.num_rows), 0);
  checkTableSize("The table", rows, leaves.length, upload.limits);
  await checkPages(file, metadata, upload.limits);

  const scan = await parquetScan({ file, metadata, compressors: codecs, utf8: false, useOffsetIndex: false });
  const step = Math.ceil(DECODED_CELLS / leaves.length);
  for (const range of scan.ranges) {
    for (let rowStart = range.rowStart; rowStart < range.rowEnd; rowStart += step) {
      const rowEnd = Math.min(rowStart + step, range.rowEnd);
      const columns: CellReader[] = [];
      for (const leaf of leaves) {
        const values = await scan.readColumn({ column: leaf.path[0], rowStart, rowEnd });
        ensure(values.length === rowEnd - rowStart, "a column has too few values");
        columns.push(cellReader(values, leaf));
      }
      yield* table.batches(rowEnd - rowStart, columns);
    }
  }
  table.end();
});

/** The footer comes first, and gzip cannot seek. */
async function inMemory({ blocks }: Content, { limits }: Upload): Promise<Seekable> {
  const bytes = await gather(blocks, "The Parquet file is too large to send gzipped", "unpackedBytes", limits);
  return { byteLength: bytes.length, slice: (start, end) => new Uint8Array(bytes.subarray(start, end)).buffer };
}

function leavesOf({ element, children, path }: SchemaTree): Leaf[] {
  const isPlain = element.repetition_type !== "REPEATED";
  const isStruct = isPlain && children.length > 0 && !element.converted_type && !element.logical_type;
  const fields = new Map(children.map(({ element }) => [element.name, element]));
  if (isStruct && !isGraph([...fields.keys()], (name) => isList(fields.get(name)))) return children.flatMap(leavesOf);
  return [{ path, spell: isPlain && children.length === 0 ? spellerOf(element) : cellText }];
}

function isList(element?: SchemaElement): boolean {
  return (
    element?.converted_type === "LIST" ||
    element?.logical_type?.type === "LIST" ||
    element?.repetition_type === "REPEATED"
  );
}

function spellerOf(element: SchemaElement): Leaf["spell"] {
  const { type, converted_type: converted, logical_type: logical } = element;
  if (converted === "DECIMAL" || logical?.type === "DECIMAL") {
    const scale = logical?.type === "DECIMAL" ? logical.scale : (element.scale ?? 0);
    // The library would round a decimal to a double. Without this mark it hands over the digits.
    element.converted_type = undefined;
    return (value: Uint8Array | number | bigint) => decimalText(unscaled(value), scale);
  }
  const clockUnit = logical?.type === "TIME" ? logical.unit : /^TIME_(\w+)/.exec(converted ?? "")?.[1];
  if (clockUnit) {
    const perMs = clockUnit === "MILLIS" ? 1 : clockUnit === "MICROS" ? 1e3 : 1e6;
    return (value: number | bigint) => clockText(Number(value) / perMs);
  }
  return type === "DOUBLE" || logical?.type === "FLOAT16" ? floatText : type === "FLOAT" ? float32Text : cellText;
}

/** Bytes are big-endian two's complement. */
function unscaled(value: Uint8Array | number | bigint): bigint {
  if (!(value instanceof Uint8Array)) return BigInt(value);
  ensure(value.length <= 64, "a decimal is too long");
  return BigInt.asIntN(8 * value.length, BigInt(`0x0${Buffer.from(value).toString("hex")}`));
}

function cellReader(values: ArrayLike<unknown>, { path, spell }: Leaf): CellReader {
  return (row) => {
    let value = values[row];
    for (let depth = 1; depth < path.length; depth++) value = isRecord(value) ? value[path[depth]] : undefined;
    return value === null || value === undefined ? "" : spell(value as never);
  };
}
