import { Kernel } from "../../../kernels/kernel.js";
import { Spans } from "../spans.js";

/** The kernel looks for the ends of cells in blocks of this many bytes. */
const SLACK = 64;

/**
 * Finds the cells of CSV in which nothing needs thought, as in nearly every block of a large file: each line has the
 * table's width and some content, and quotes only enclose whole cells. All else is left to the parser.
 */
export class PlainLines {
  private kernel?: Kernel;

  constructor(private readonly delimiter: number) {}

  /** `lines` ends with a line ending. The spans are valid until the next call. */
  split(lines: string, width: number): Spans | undefined {
    // A lone line ending is what the end of a file brings, and a small file needs no kernel for it.
    if (this.delimiter >= 0x80 || lines.length <= 1) return undefined;
    this.kernel ??= new Kernel();
    const { kernel } = this;
    kernel.clear();
    // A unit of UTF-16 takes at most three bytes, and may end a cell.
    const room = 3 * lines.length + SLACK;
    const text = kernel.reserve(room);
    const bounds = kernel.reserve(8 * lines.length);
    const bytes = Buffer.from(kernel.bytes.buffer, text, room);
    const length = bytes.write(lines);
    bytes.fill(0x80, length, length + SLACK);
    const found = kernel.call.findCells(text, length, this.delimiter, width, bounds);
    return found > 0 ? new Spans(bytes, new Int32Array(bytes.buffer, bounds, found), width) : undefined;
  }
}
