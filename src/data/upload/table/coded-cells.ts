import { isAscii } from "node:buffer";

/** One column of a chunk: each distinct cell once, how often it occurs, and each row's code. Or just the cells. */
export class CodedCells {
  readonly isAscii: boolean;
  private whole?: string;

  /** Cell `i` starts at `starts[i]` in `bytes`, and is followed by a zero. */
  constructor(
    readonly bytes: Buffer,
    readonly starts: Int32Array,
    readonly codes?: Uint16Array,
    readonly counts?: Uint16Array,
  ) {
    this.isAscii = isAscii(bytes);
  }

  get length(): number {
    return this.starts.length - 1;
  }

  text(code: number): string {
    const start = this.starts[code];
    const end = this.starts[code + 1] - 1;
    if (!this.isAscii) return this.bytes.toString("utf8", start, end);
    this.whole ??= this.bytes.toString("latin1");
    return this.whole.slice(start, end);
  }
}
