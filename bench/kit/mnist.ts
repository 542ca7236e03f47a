import type { DataFolder } from "./data-folder.js";
import { numberedColumns, type Sheet } from "./sheet.js";

export const DIGIT = "digit";
const PARTS = { train: ["train-0", "train-1", "train-2"], test: ["t10k"] };
const UNSIGNED_BYTES = 0x08;

interface Image {
  /** Row by row, from 0 to 255. */
  readonly pixels: Uint8Array;
  readonly digit: number;
}

/** The entries of an IDX file of bytes, along its first dimension. */
export function readIdx(data: DataFolder, path: string): Uint8Array[] {
  const bytes = data.unzipped(path);
  if (bytes.readUIntBE(0, 3) !== UNSIGNED_BYTES) throw new Error(`${path} is not an IDX file of bytes.`);
  const [count, ...shape] = Array.from({ length: bytes[3] }, (_, axis) => bytes.readUInt32BE(4 + 4 * axis));
  const size = shape.reduce((a, b) => a * b, 1);
  const body = bytes.subarray(4 + 4 * bytes[3]);
  if (body.length !== count * size) throw new Error(`${path} holds ${body.length} values, not ${count * size}.`);
  return Array.from({ length: count }, (_, i) => body.subarray(i * size, (i + 1) * size));
}

export function mnist(data: DataFolder, split: keyof typeof PARTS): Image[] {
  return PARTS[split].flatMap((part) => {
    const labels = readIdx(data, `images/mnist/${part}-labels-idx1-ubyte`);
    const images = readIdx(data, `images/mnist/${part}-images-idx3-ubyte.gz`);
    return images.map((pixels, i) => ({ pixels, digit: labels[i][0] }));
  });
}

/** A column for each pixel, which `shade` turns into its cell, and last the digit. */
export function imageSheet(images: readonly Image[], shade: (pixel: number) => number): Sheet {
  return {
    header: [...numberedColumns(images[0].pixels.length), DIGIT],
    rows: images.map(({ pixels, digit }) => [...Array.from(pixels, (pixel) => String(shade(pixel))), String(digit)]),
  };
}
