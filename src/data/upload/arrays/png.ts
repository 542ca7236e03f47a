// fast-png inflates without bound, and misreads interlaced images of under 8 bits. So the data is inflated here, to
// the size that the header implies, and each pass of the interlacing goes to the library as a plain image of its own.
import { crc32, deflateSync, inflateSync } from "node:zlib";
import { decode } from "fast-png";
import { ensure } from "../typed/damage.js";

export interface Png {
  readonly width: number;
  readonly height: number;
  /** Of its samples as `pixelsOf` gives them: 16, or else 8. */
  readonly depth: number;
  readonly hasColour: boolean;
  readonly hasAlpha: boolean;
  readonly chunks: ReadonlyMap<string, Buffer>;
}

const signature = Buffer.from("89504e470d0a1a0a", "hex");
const PALETTE = 3;
const SAMPLES_BY_COLOUR_TYPE = [1, 0, 3, 1, 2, 0, 4];
/** Each pass's first column and row, and its steps across and down. */
const ADAM7 = [
  [0, 0, 8, 8],
  [4, 0, 8, 8],
  [0, 4, 4, 8],
  [2, 0, 4, 4],
  [0, 2, 2, 4],
  [1, 0, 2, 2],
  [0, 1, 1, 2],
];

/** Reads no pixel. */
export function openPng(file: Buffer): Png {
  ensure(signature.equals(file.subarray(0, 8)), "it is not a PNG file");
  const parts = new Map<string, Buffer[]>(["IHDR", "PLTE", "tRNS", "IDAT"].map((type) => [type, []]));
  for (let at = 8, type = ""; type !== "IEND"; ) {
    ensure(at + 12 <= file.length && at + 12 + file.readUInt32BE(at) <= file.length, "it is cut short");
    const end = at + 8 + file.readUInt32BE(at);
    ensure(crc32(file.subarray(at + 4, end)) === file.readUInt32BE(end), "a checksum is wrong");
    type = file.toString("latin1", at + 4, at + 8);
    parts.get(type)?.push(file.subarray(at + 8, end));
    at = end + 4;
  }
  const chunks = new Map([...parts].map(([type, pieces]) => [type, Buffer.concat(pieces)]));
  const [header, palette, alphas] = [...chunks.values()];
  ensure(header.length === 13 && SAMPLES_BY_COLOUR_TYPE[header[9]], "its header is wrong");
  const [width, height, colourType] = [header.readUInt32BE(0), header.readUInt32BE(4), header[9]];
  ensure(width > 0 && height > 0 && [1, 2, 4, 8, 16].includes(header[8]), "its header is wrong");
  const isIndexed = colourType === PALETTE;
  const hasColour = isIndexed ? palette.some((shade, at) => shade !== palette[at - (at % 3)]) : (colourType & 2) > 0;
  const hasAlpha = colourType >= 4 || (isIndexed && alphas.some((alpha) => alpha < 255));
  return { width, height, depth: Math.max(header[8], 8), hasColour, hasAlpha, chunks };
}

/** Red, green, blue and alpha for each pixel, row by row. Depths under 8 bits are scaled to 255. */
export function pixelsOf({ width, height, depth, chunks }: Png): Uint16Array {
  const [header, palette, alphas, compressed] = [...chunks.values()];
  const [bits, colourType] = [header[8], header[9]];
  const samples = SAMPLES_BY_COLOUR_TYPE[colourType];
  const passes = (header[12] ? ADAM7 : [[0, 0, 1, 1]])
    .map(([left, top, across, down]) => {
      const [columns, rows] = [Math.ceil((width - left) / across), Math.ceil((height - top) / down)];
      return { left, top, across, down, columns, rows, lineBytes: Math.ceil((columns * samples * bits) / 8) };
    })
    .filter(({ columns, rows }) => columns > 0 && rows > 0);
  const size = passes.reduce((sum, { rows, lineBytes }) => sum + rows * (lineBytes + 1), 0);
  let lines = inflateSync(compressed, { maxOutputLength: size });
  ensure(lines.length === size, "it has too few pixels");

  const pixels = new Uint16Array(4 * width * height);
  const [full, opaque] = [2 ** bits - 1, 2 ** depth - 1];
  for (const { left, top, across, down, columns, rows, lineBytes } of passes) {
    const { data } = decode(plainImage(header, columns, rows, lines.subarray(0, rows * (lineBytes + 1))));
    lines = lines.subarray(rows * (lineBytes + 1));
    const sample = (row: number, at: number) =>
      bits >= 8
        ? data[row * columns * samples + at]
        : (data[row * lineBytes + ((at * bits) >> 3)] >> (8 - bits - ((at * bits) & 7))) & full;
    for (let row = 0; row < rows; row++) {
      for (let column = 0; column < columns; column++) {
        const to = 4 * ((top + row * down) * width + left + column * across);
        const from = column * samples;
        if (colourType === PALETTE) {
          const entry = sample(row, from);
          ensure(3 * entry + 2 < palette.length, "a pixel is not in its palette");
          pixels.set(palette.subarray(3 * entry, 3 * entry + 3), to);
          pixels[to + 3] = alphas[entry] ?? opaque;
          continue;
        }
        for (let i = 0; i < 3; i++) pixels[to + i] = (sample(row, from + (samples < 3 ? 0 : i)) * opaque) / full;
        pixels[to + 3] = samples % 2 === 0 ? sample(row, from + samples - 1) : opaque;
      }
    }
  }
  return pixels;
}

function plainImage(original: Buffer, width: number, height: number, lines: Buffer): Buffer {
  const header = Buffer.from(original);
  header.writeUInt32BE(width, 0);
  header.writeUInt32BE(height, 4);
  header[12] = 0;
  const data = deflateSync(lines, { level: 0 });
  return Buffer.concat([signature, chunk("IHDR", header), chunk("IDAT", data), chunk("IEND", Buffer.alloc(0))]);
}

/** Without a checksum, which the library does not look at. */
function chunk(type: string, data: Buffer): Buffer {
  const bytes = Buffer.alloc(data.length + 12);
  bytes.writeUInt32BE(data.length);
  bytes.write(type, 4, "latin1");
  bytes.set(data, 8);
  return bytes;
}
