import { SLACK, Spans } from "../spans.js";

const NEWLINE = 0x0a;
const QUOTE = 0x22;

/**
 * Finds the cells of CSV in which nothing needs thought, as in nearly every block of a large file: each line has the
 * table's width and some content, and quotes only enclose whole cells. All else is left to the parser.
 */
export class PlainLines {
  private bytes = Buffer.alloc(0);
  private bounds = new Int32Array(0);

  constructor(private readonly delimiter: number) {}

  /** `lines` ends with a line ending. The spans are valid until the next call. */
  split(lines: string, width: number): Spans | undefined {
    if (this.delimiter >= 0x80) return undefined;
    // A unit of UTF-16 takes at most three bytes.
    if (this.bytes.length < 3 * lines.length + SLACK) this.bytes = Buffer.allocUnsafeSlow(4 * lines.length + SLACK);
    const bytes = this.bytes.subarray(0, this.bytes.write(lines));
    if (this.bounds.length < 2 * bytes.length) this.bounds = new Int32Array(4 * bytes.length);
    const found = findCells(bytes, this.delimiter, width, this.bounds);
    return found > 0 ? new Spans(this.bytes, this.bounds.subarray(0, found), width) : undefined;
  }
}

/** Returns how many bounds it wrote, or 0 on giving up. */
function findCells(bytes: Uint8Array, delimiter: number, width: number, bounds: Int32Array): number {
  const { length } = bytes;
  let next = 0;
  for (let at = 0; at < length; ) {
    let hasContent = false;
    for (let left = width; left > 0; left--) {
      let start = at;
      let byte = bytes[at++];
      let end = start;
      if (byte === QUOTE) {
        start = at;
        do byte = bytes[at++];
        while (byte !== QUOTE && byte !== NEWLINE);
        if (byte === NEWLINE) return 0;
        end = at - 1;
        byte = bytes[at++];
      } else {
        while (byte !== delimiter && byte !== NEWLINE && byte !== QUOTE) byte = bytes[at++];
        end = at - 1;
      }
      if (byte !== (left > 1 ? delimiter : NEWLINE)) return 0;
      hasContent ||= end > start && bytes[end - 1] > 0x20 && bytes[end - 1] < 0x80;
      bounds[next++] = start;
      bounds[next++] = end;
    }
    if (!hasContent) return 0;
  }
  return next;
}
