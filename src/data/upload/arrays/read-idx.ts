// IDX, the format of MNIST: two zero bytes, the element type, the number of dimensions, the size of each (u32),
// then the elements, with the last dimension changing fastest. All numbers are big-endian.

import { Fault } from "../../../errors.js";
import { counted } from "../../../wording.js";
import { type Content, checkTableSize, type RecordBatch, type Upload } from "../upload.js";
import { arrayColumns, numberText } from "./array-columns.js";

interface Element {
  readonly bytes: number;
  readonly type: "integer" | "real";
  read(data: Buffer, at: number): number;
}

const elements = new Map<number, Element>([
  [0x08, { bytes: 1, type: "integer", read: (data, at) => data[at] }],
  [0x09, { bytes: 1, type: "integer", read: (data, at) => data.readInt8(at) }],
  [0x0b, { bytes: 2, type: "integer", read: (data, at) => data.readInt16BE(at) }],
  [0x0c, { bytes: 4, type: "integer", read: (data, at) => data.readInt32BE(at) }],
  [0x0d, { bytes: 4, type: "real", read: (data, at) => data.readFloatBE(at) }],
  [0x0e, { bytes: 8, type: "real", read: (data, at) => data.readDoubleBE(at) }],
]);

export function isIdx(start: Buffer): boolean {
  return start[0] === 0 && start[1] === 0 && elements.has(start[2]);
}

/** The first dimension is the rows, and the others make an image or columns. */
export async function* readIdx({ start, blocks }: Content, upload: Upload): AsyncGenerator<RecordBatch> {
  const { element, shape, headerBytes } = readHeader(start);
  const [rows, ...rowShape] = shape;
  const width = rowShape.reduce((product, size) => product * size, 1);
  const claim = `The IDX header, of shape ${shape.join(" x ")},`;
  checkTableSize(claim, rows, width, upload.limits);
  const declared = arrayColumns({ shape: rowShape, type: element.type }, upload);
  const names = declared.map(({ name }) => name);

  const rowBytes = width * element.bytes;
  let row = 0;
  let held: Buffer | undefined;
  for await (const block of blocks) {
    const data = held ? Buffer.concat([held, block]) : block.subarray(headerBytes);
    if (data.length > (rows - row) * rowBytes) {
      throw malformed(`${claim} accounts for only the first ${headerBytes + rows * rowBytes} bytes of the file`);
    }
    const records: string[][] = [];
    let at = 0;
    for (; at + rowBytes <= data.length; at += rowBytes) records.push(readRow(data, at, names, element, row++));
    held = data.subarray(at);
    yield { names, declared, records };
  }
  if (row < rows) throw malformed(`${claim} promises ${counted(rows, "row")}, but the file is cut short after ${row}`);
}

function readHeader(start: Buffer) {
  const element = elements.get(start[2]);
  const dimensions = start.at(3) ?? 1;
  const headerBytes = 4 + 4 * dimensions;
  if (!element || start.length < headerBytes) throw malformed("The IDX file is cut short within its header");
  const shape = Array.from({ length: dimensions }, (_, dimension) => start.readUInt32BE(4 + 4 * dimension));
  if (dimensions === 0 || shape.includes(0)) {
    throw new Fault("invalid-dataset", `The IDX file has the shape [${shape.join(", ")}], so it holds no table.`);
  }
  return { element, shape, headerBytes };
}

function readRow(data: Buffer, start: number, names: string[], { bytes, read }: Element, row: number): string[] {
  return names.map((name, position) => numberText(read(data, start + position * bytes), row, name));
}

function malformed(complaint: string): Fault {
  return new Fault("malformed-file", `${complaint}. Upload the whole file, with a header that matches its data.`);
}
