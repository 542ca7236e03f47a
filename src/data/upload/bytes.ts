import { pipeline, Readable } from "node:stream";
import { createGunzip } from "node:zlib";
import { Fault } from "../../errors.js";
import type { Limits } from "../../limits.js";
import { overLimit } from "./upload.js";

export const BLOCK_BYTES = 2 ** 16;

/**
 * The file's own bytes, gunzipped if need be, in blocks of one size. So the first block is enough to tell what
 * the file is, and nothing later depends on how the network cut it up.
 */
export async function* decompress(bytes: AsyncIterable<Uint8Array>, limits: Limits): AsyncGenerator<Buffer> {
  const sent = inBlocks(bytes, "The upload is too large", "uploadBytes", limits);
  try {
    const { value: first, done } = await sent.next();
    if (done) return;
    const all = startingWith(first, sent);
    if (!isGzip(first)) yield* all;
    else yield* inBlocks(gunzip(all), "The upload is too large once decompressed", "decompressedBytes", limits);
  } finally {
    // Not awaited: gunzip reads ahead, and a read that is waiting on a slow client would hold up the fault.
    sent.return(undefined).catch(() => {});
  }
}

export function isGzip(start: Uint8Array): boolean {
  return start[0] === 0x1f && start[1] === 0x8b;
}

/** All the blocks at once, for a file that cannot be read from its start. `excess` is as for `overLimit`. */
export async function gather(blocks: AsyncIterable<Buffer>, excess: string, limit: keyof Limits, limits: Limits) {
  const parts: Buffer[] = [];
  for await (const block of inBlocks(blocks, excess, limit, limits)) parts.push(block);
  return Buffer.concat(parts);
}

/** Puts back a block that was taken to see what the file is. Closing `rest` is left to the caller. */
export async function* startingWith(first: Buffer, rest: AsyncIterator<Buffer>): AsyncGenerator<Buffer> {
  yield first;
  for (let next = await rest.next(); !next.done; next = await rest.next()) yield next.value;
}

async function* inBlocks(pieces: AsyncIterable<Uint8Array>, excess: string, limit: keyof Limits, limits: Limits) {
  let block = Buffer.allocUnsafe(BLOCK_BYTES);
  let filled = 0;
  let total = 0;
  for await (const piece of pieces) {
    total += piece.length;
    if (total > limits[limit]) throw overLimit(excess, limit, limits);
    let at = 0;
    // Whole blocks need no copy.
    for (; filled === 0 && at + BLOCK_BYTES <= piece.length; at += BLOCK_BYTES) {
      yield Buffer.from(piece.buffer, piece.byteOffset + at, BLOCK_BYTES);
    }
    while (at < piece.length) {
      const part = piece.subarray(at, at + BLOCK_BYTES - filled);
      block.set(part, filled);
      at += part.length;
      filled += part.length;
      if (filled < BLOCK_BYTES) continue;
      yield block;
      block = Buffer.allocUnsafe(BLOCK_BYTES);
      filled = 0;
    }
  }
  if (filled > 0) yield block.subarray(0, filled);
}

async function* gunzip(blocks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  try {
    // A failure at either end destroys the last stream, and so surfaces in this iteration.
    yield* pipeline(Readable.from(blocks, { objectMode: false }), createGunzip({ chunkSize: BLOCK_BYTES }), () => {});
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (!code?.startsWith("Z_")) throw error;
    throw new Fault(
      "malformed-file",
      `The gzip data is damaged or cut short (${message}). Upload the whole file again.`,
    );
  }
}
