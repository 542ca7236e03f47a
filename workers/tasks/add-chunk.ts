import type { Chunk } from "../../store/chunks.js";
import type { TaskEnvironment } from "../task.js";

interface AddCall extends Omit<Chunk, "bytes"> {
  readonly blob: string;
  readonly body: Uint8Array;
}

/** Hands the bytes back. This thread makes so little garbage that dozens of chunks would wait for its collector. */
export async function addChunk({ blob, start, count, body }: AddCall, { store }: TaskEnvironment) {
  await store.chunks.add(blob, { start, count, bytes: body });
  return { body };
}
