import { randomInt } from "node:crypto";
import { Kernel } from "../../../kernels/kernel.js";
import type { Spans } from "../spans.js";
import { ChunkCells } from "./chunk-cells.js";
import { CodedCells } from "./coded-cells.js";

/** The kernel reads and writes a little past the end of a cell. */
const SLACK = 32;
/** Unknown to whoever wrote the file, so that its cells cannot be chosen to collide. No output depends on it. */
const seed = randomInt(2 ** 30);

/** The rows of the next chunk, of which there may be 2^15. They are kept in a kernel's memory, and leave as columns. */
export class HeldRows {
  private readonly kernel = new Kernel();
  private batches: { readonly origin: number; readonly bounds: number; readonly rows: number }[] = [];
  private textBytes = 0;

  constructor(private readonly names: readonly string[]) {}

  add({ bytes, bounds, length: rows }: Spans): void {
    const { kernel } = this;
    const text = bytes.subarray(bounds[0], bounds[bounds.length - 1]);
    const [textAt, boundsAt] = [kernel.reserve(text.length + SLACK), kernel.reserve(bounds.byteLength)];
    kernel.bytes.set(text, textAt);
    kernel.words.set(bounds, boundsAt / 4);
    this.batches.push({ origin: textAt - bounds[0], bounds: boundsAt, rows });
    this.textBytes += text.length + 1;
  }

  /** Starts a new chunk. The columns have their plain cells read, and are valid until the next `add`. */
  take(): ChunkCells[] {
    const { kernel, names, batches } = this;
    const rows = batches.reduce((sum, batch) => sum + batch.rows, 0);
    /** Gives each column an array of its own, with room for an item more than it has rows. */
    const arrays = (itemBytes: number) => {
      const first = kernel.reserve(names.length * (rows + 1) * itemBytes);
      return (position: number) => first + position * (rows + 1) * itemBytes;
    };
    const [spans, starts, codes, counts, kinds, values] = [8, 4, 2, 2, 1, 8].map(arrays);
    const slots = kernel.reserve(2 * 2 ** 16);
    let entries = kernel.reserve(this.textBytes + SLACK);
    const { buffer } = kernel.bytes;

    let row = 0;
    for (const { origin, bounds, rows } of batches) {
      kernel.call.sortByColumn(origin, bounds, rows, names.length, spans(0) + 8 * row, spans(1) - spans(0));
      row += rows;
    }
    const columns = names.map((name, at) => {
      const count = kernel.call.codeColumn(spans(at), rows, entries, starts(at), codes(at), counts(at), slots, seed);
      const places = new Int32Array(buffer, starts(at), count + 1);
      const bytes = Buffer.from(buffer, entries, places[count]);
      const coding =
        count < rows ? [new Uint16Array(buffer, codes(at), rows), new Uint16Array(buffer, counts(at), count)] : [];
      const written = new CodedCells(bytes, places, ...coding);
      kernel.call.readPlainCells(entries, starts(at), count, kinds(at), values(at));
      entries += bytes.length;
      return new ChunkCells(
        name,
        written,
        Buffer.from(buffer, kinds(at), count),
        new Float64Array(buffer, values(at), count),
      );
    });
    kernel.clear();
    [this.batches, this.textBytes] = [[], 0];
    return columns;
  }
}
