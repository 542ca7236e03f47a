import { type Blob, CHUNK_BYTES, type Chunks } from "../../store/chunks.js";

/** Writes a job's results as lines of JSON, each with its `index`, and holds no more than one chunk of them. */
export class ResultWriter {
  /** Reused, so that the garbage collector has no megabytes to be slow about. */
  private buffer = Buffer.allocUnsafeSlow(CHUNK_BYTES);
  private length = 0;
  private stored: number;

  constructor(
    private readonly chunks: Chunks,
    private readonly blob: string,
    /** The index of the next result. */
    private count = 0,
    /** The share of another instance's job that it writes for. */
    private readonly share?: string,
  ) {
    this.stored = count;
  }

  async add(results: readonly object[]): Promise<void> {
    for (const result of results) {
      // A result that names its own row keeps that index.
      const line = `${JSON.stringify({ index: this.count, ...result })}\n`;
      const mostBytes = 3 * line.length;
      if (this.length + mostBytes > this.buffer.length) await this.flush();
      if (mostBytes > this.buffer.length) this.buffer = Buffer.allocUnsafeSlow(mostBytes);
      this.length += this.buffer.write(line, this.length);
      this.count++;
    }
  }

  async finish(): Promise<Blob> {
    await this.flush();
    return { id: this.blob, count: this.count };
  }

  private async flush(): Promise<void> {
    if (this.length === 0) return;
    const bytes = this.buffer.subarray(0, this.length);
    await this.chunks.add(this.blob, { start: this.stored, count: this.count - this.stored, bytes }, this.share);
    this.stored = this.count;
    this.length = 0;
  }
}
