import { createReadStream } from "node:fs";
import { type FileHandle, open } from "node:fs/promises";
import { presentRows } from "../../src/data/present-rows.js";
import { type Chunk, ingest, type UploadedFile, type UploadOptions } from "../../src/data/upload/ingest.js";
import type { StagedDataset } from "../../store/datasets.js";
import { encodeCursor } from "../../store/paging.js";
import type { SpooledFile } from "../../store/spool.js";
import { withChunkWriter } from "../chunk-writer.js";
import { readFrames } from "../frames.js";
import type { TaskEnvironment } from "../task.js";

interface IngestCall {
  readonly file: SpooledFile;
  readonly labels?: SpooledFile;
  readonly options: UploadOptions;
  readonly blob: string;
}

export async function ingestDataset(
  { file, labels, options, blob }: IngestCall,
  environment: TaskEnvironment,
): Promise<StagedDataset> {
  const { limits, checkCancelled } = environment;
  const handles: FileHandle[] = [];
  const opened = async (spooled: SpooledFile) =>
    uploadedFile(spooled, handles[handles.push(await open(spooled.path)) - 1], checkCancelled);
  try {
    const [table, labelTable] = [await opened(file), labels && (await opened(labels))];
    const { rows, ...described } = await withChunkWriter(blob, environment, (add) => {
      let start = 0;
      const emit = async ({ bytes, rows }: Chunk) => {
        checkCancelled();
        await add({ start, count: rows, bytes });
        start += rows;
      };
      return ingest(table, options, emit, limits, labelTable);
    });
    return { rows: { id: blob, count: rows }, ...described };
  } finally {
    for (const handle of handles) await handle.close();
  }
}

const READ_BYTES = 2 ** 20;

async function uploadedFile(
  { path, sha256 }: SpooledFile,
  handle: FileHandle,
  checkCancelled: () => void,
): Promise<UploadedFile> {
  const { size } = await handle.stat();
  async function slice(start: number, end = size): Promise<ArrayBuffer> {
    checkCancelled();
    const bytes = new Uint8Array(Math.max(0, Math.min(end, size) - start));
    await handle.read(bytes, 0, bytes.length, start);
    return bytes.buffer;
  }
  async function* stream() {
    // It reads the next piece while this one is parsed.
    for await (const bytes of createReadStream(path, { highWaterMark: READ_BYTES })) {
      checkCancelled();
      yield bytes;
    }
  }
  return { stream, sha256, seekable: { byteLength: size, slice } };
}

interface RowsCall {
  readonly dataset: string;
  readonly from: number;
  readonly limit: number;
}

/** The body of a page of rows. It ends early where it would be too large. */
export async function datasetRows({ dataset: reference, from, limit }: RowsCall, { store, limits }: TaskEnvironment) {
  const dataset = await store.datasets.get(reference);
  const batches: string[] = [];
  let end = from;
  let bytes = 0;
  for await (const frame of readFrames(store, dataset, from, from + limit)) {
    const batch = JSON.stringify(presentRows(frame, dataset.columns)).slice(1, -1);
    bytes += Buffer.byteLength(batch);
    if (bytes > limits.replyBytes && batches.length > 0) break;
    batches.push(batch);
    end += frame.rows;
  }
  const next = end < dataset.rows.count ? encodeCursor({ number: end }) : null;
  const opening = JSON.stringify({ dataset: dataset.id, next }).slice(0, -1);
  return { body: new TextEncoder().encode(`${opening},"items":[${batches.join(",")}]}`) };
}
