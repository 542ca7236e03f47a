import { type FileHandle, open } from "node:fs/promises";
import { presentRows } from "../../src/data/present-rows.js";
import { type Chunk, ingest, type UploadedFile, type UploadOptions } from "../../src/data/upload/ingest.js";
import type { StagedDataset } from "../../store/datasets.js";
import { encodeCursor } from "../../store/paging.js";
import { readFrames } from "../frames.js";
import type { TaskEnvironment } from "../task.js";

interface IngestCall {
  readonly path: string;
  readonly labelPath?: string;
  readonly options: UploadOptions;
  readonly blob: string;
}

export async function ingestDataset(
  { path, labelPath, options, blob }: IngestCall,
  { store, limits, checkCancelled }: TaskEnvironment,
): Promise<StagedDataset> {
  let start = 0;
  const emit = async ({ bytes, rows }: Chunk) => {
    checkCancelled();
    await store.chunks.add(blob, { start, count: rows, bytes });
    start += rows;
  };
  const handles: FileHandle[] = [];
  const opened = async (path: string) => uploadedFile(handles[handles.push(await open(path)) - 1], checkCancelled);
  try {
    const labels = labelPath === undefined ? undefined : await opened(labelPath);
    const { rows, ...described } = await ingest(await opened(path), options, emit, limits, labels);
    return { rows: { id: blob, count: rows }, ...described };
  } finally {
    for (const handle of handles) await handle.close();
  }
}

const READ_BYTES = 2 ** 20;

async function uploadedFile(handle: FileHandle, checkCancelled: () => void): Promise<UploadedFile> {
  const { size } = await handle.stat();
  async function slice(start: number, end = size): Promise<ArrayBuffer> {
    checkCancelled();
    const bytes = new Uint8Array(Math.max(0, Math.min(end, size) - start));
    await handle.read(bytes, 0, bytes.length, start);
    return bytes.buffer;
  }
  async function* stream() {
    for (let at = 0; at < size; at += READ_BYTES) yield new Uint8Array(await slice(at, at + READ_BYTES));
  }
  return { stream, seekable: { byteLength: size, slice } };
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
