// The upload option `tensor`: columns whose cells are lists, which every reader gives as JSON text, become tensors.

import { Fault } from "../../../errors.js";
import { quote } from "../../../wording.js";
import { isShape } from "../../check-columns.js";
import { firstRepeat, unknownColumn } from "../../column-names.js";
import { elementNames, sizeOf } from "../../tensors/tensor.js";
import { asList, elementsOf, Misshapen, shapeOf } from "../../tensors/tensor-cells.js";
import { scaleReader } from "../../values.js";
import { batchRanges } from "../grid.js";
import { asRecords } from "../spans.js";
import { gapMarkers } from "../spelling/gaps.js";
import { type Content, checkTableSize, type DeclaredColumn, type Reader, type Upload } from "../upload.js";

type Shapes = readonly (number[] | undefined)[];

export function withTensors(read: Reader): Reader {
  return (content, upload) =>
    upload.options.tensor?.length ? unfolding(read, content, upload) : read(content, upload);
}

async function* unfolding(read: Reader, content: Content, upload: Upload) {
  if (upload.options.isPrivate) {
    throw new Fault("invalid-request", 'A private upload takes no "tensor", since a row would decide its columns.');
  }
  const shapes = await findShapes(read, content, upload);
  const gaps = gapMarkers(upload.options);
  let layout: ReturnType<typeof unfoldNames> | undefined;
  let row = 0;
  for await (const { names, records: batch } of read(content, upload)) {
    layout ??= unfoldNames(names, shapes, upload);
    const unfold = (cell: string, at: number) => {
      const shape = shapes[at];
      return shape ? elementTexts(gaps.has(cell.trim()) ? null : cell, names[at], shape, row) : cell;
    };
    const all = asRecords(batch);
    for (const [from, to] of batchRanges(all.length, layout.names.length)) {
      const records: string[][] = [];
      for (let at = from; at < to; at++, row++) records.push(all[at].flatMap(unfold));
      yield { ...layout, records };
    }
  }
}

/** A pass of its own, as far as the first value of each column. */
async function findShapes(read: Reader, content: Content, upload: Upload): Promise<Shapes> {
  const open = new Set(upload.options.tensor);
  const gaps = gapMarkers(upload.options);
  const shapes: number[][] = [];
  const refuse = (name: string, complaint: string) =>
    new Fault("invalid-dataset", `Column ${quote(name)} cannot be a tensor, since ${complaint}.`);
  for await (const { names, records } of read({ ...content, blocks: content.again() }, { ...upload, warn() {} })) {
    const rows = asRecords(records);
    for (const name of open) {
      const at = names.indexOf(name);
      if (at < 0) throw unknownColumn(name, names);
      const cell = rows.find((record) => !gaps.has(record[at].trim()))?.[at];
      if (cell === undefined) continue;
      shapes[at] = shapeOf(asList(cell));
      if (!isShape(shapes[at])) throw refuse(name, `its first value, ${quote(cell)}, is not a list of numbers`);
      open.delete(name);
    }
    if (open.size === 0) return shapes;
  }
  throw refuse([...open][0], "it has no values");
}

function unfoldNames(original: readonly string[], shapes: Shapes, { limits }: Upload) {
  const width = original.reduce((sum, _, at) => sum + sizeOf(shapes[at] ?? []), 0);
  checkTableSize("The table, with a column for each element of a tensor,", 0, width, limits);
  const columns = original.flatMap((name, at): { name: string; declared?: DeclaredColumn }[] => {
    const tensorShape = shapes[at];
    if (!tensorShape) return [{ name }];
    return elementNames(name, tensorShape).map((name) => ({ name, declared: { name, type: "number", tensorShape } }));
  });
  const names = columns.map(({ name }) => name);
  const repeat = firstRepeat(names);
  if (repeat !== undefined) throw new Fault("invalid-dataset", `Two columns are named ${quote(repeat)}. Rename one.`);
  return { names, declared: columns.map(({ declared }) => declared) };
}

const read = scaleReader({ name: "", type: "real" });

function elementTexts(cell: string | null, name: string, shape: number[], row: number): string[] {
  const elements = elementsOf(cell, { name, shape });
  if (elements instanceof Misshapen) throw new Fault("invalid-dataset", `Row ${row}: ${elements.message}`);
  return elements.map((element) => {
    if (element === null) return "";
    const x = typeof element === "boolean" ? Number(element) : read(element);
    if (!Number.isNaN(x)) return String(x);
    throw new Fault("invalid-dataset", `Row ${row}: The tensor ${quote(name)} takes numbers, not ${quote(element)}.`);
  });
}
