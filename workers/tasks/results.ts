import { isRecord } from "../../src/data/records.js";
import { csvWriter } from "../../src/data/write/csv-writer.js";
import type { TableWriter } from "../../src/data/write/table-writer.js";
import type { Blob, Chunk } from "../../store/chunks.js";
import type { ResultField } from "../../store/jobs/job.js";
import { encodeCursor } from "../../store/paging.js";
import type { TaskEnvironment } from "../task.js";

const utf8 = new TextEncoder();

function linesOf({ bytes }: Chunk): string[] {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length - 1)
    .toString()
    .split("\n");
}

interface PageCall {
  readonly lines: Blob;
  readonly from: number;
  readonly limit: number;
  /** The reply's other fields. */
  readonly envelope: object;
}

/** A page of stored results, spliced into the reply unparsed. It ends early where it would be too large. */
export async function resultPage({ lines, from, limit, envelope }: PageCall, { store, limits }: TaskEnvironment) {
  const results: string[] = [];
  let bytes = 0;
  for await (const chunk of store.chunks.read(lines, from, from + limit)) {
    bytes += chunk.bytes.length;
    if (bytes > limits.replyBytes && results.length > 0) break;
    const wanted = linesOf(chunk).slice(Math.max(0, from - chunk.start), from + limit - chunk.start);
    for (const line of wanted) results.push(line);
  }
  const end = from + results.length;
  const next = end < lines.count ? encodeCursor({ number: end }) : null;
  const opening = JSON.stringify({ ...envelope, next }).slice(0, -1);
  return { body: utf8.encode(`${opening},"results":[${results.join(",")}]}`) };
}

const writers = {
  "text/csv": async () => csvWriter,
  "application/vnd.apache.parquet": async () => (await import("../../src/data/write/parquet-writer.js")).parquetWriter,
  "application/vnd.apache.arrow.stream": async () =>
    (await import("../../src/data/write/arrow-writer.js")).arrowStreamWriter,
  "application/vnd.apache.arrow.file": async () =>
    (await import("../../src/data/write/arrow-writer.js")).arrowFileWriter,
};

interface TableCall {
  readonly form: keyof typeof writers;
  readonly fields: readonly ResultField[];
  readonly lines: Blob;
  readonly from: number;
  /** The bytes that have been sent. */
  readonly offset: number;
  /** The notes of all earlier parts, once there are no results left and the file is to be ended. */
  readonly notes?: readonly unknown[];
}

/** The next part of a table of results: its start, one chunk of rows, or its end. `end` is the next row to write. */
export async function resultTable({ form, fields, lines, from, offset, notes }: TableCall, { store }: TaskEnvironment) {
  const writer: TableWriter = await writers[form]();
  // Copied, because a reply's buffer is moved to another thread and a small one may be shared.
  if (offset === 0) return { body: new Uint8Array(writer.start(fields)), end: from };
  if (notes) return { body: new Uint8Array(writer.end(fields, notes)), end: from };
  const rows = linesOf(await store.chunks.at(lines, from)).map((line) => {
    const result = JSON.parse(line);
    return fields.map(({ path }) => path.reduce(fieldOf, result));
  });
  const { bytes, note } = writer.rows(fields, rows, offset);
  return { body: bytes, end: from + rows.length, note };
}

function fieldOf(value: unknown, key: string): unknown {
  return isRecord(value) && Object.hasOwn(value, key) ? value[key] : undefined;
}
