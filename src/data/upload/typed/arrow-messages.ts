// Arrow IPC is a run of messages: 0xFFFFFFFF, the length of the metadata (i32), the metadata as a flatbuffer, a body.
// The library trusts every length in them, so each message is checked here before the library sees it.

import { DictionaryBatch } from "apache-arrow/fb/dictionary-batch";
import type { Field } from "apache-arrow/fb/field";
import { Message } from "apache-arrow/fb/message";
import { MessageHeader } from "apache-arrow/fb/message-header";
import { RecordBatch } from "apache-arrow/fb/record-batch";
import { Schema } from "apache-arrow/fb/schema";
import { ByteBuffer } from "flatbuffers";
import type { Limits } from "../../../limits.js";
import { overLimit } from "../upload.js";
import { ensure } from "./damage.js";

const FILE_SIGNATURE = "ARROW1\0\0";

/** The messages of a stream, or of the stream that a file holds before its footer. */
export async function* checkedMessages(blocks: AsyncIterable<Buffer>, limits: Limits): AsyncGenerator<Uint8Array> {
  const source = new ByteSource(blocks[Symbol.asyncIterator]());
  let prefix = await source.take(8);
  const isFile = prefix.toString("latin1") === FILE_SIGNATURE;
  if (isFile) prefix = await source.take(8);
  let unpacked = 0;
  for (let count = 0; prefix.readInt32LE(4) !== 0; count++) {
    const length = prefix.readInt32LE(4);
    ensure(prefix.readInt32LE(0) === -1 && length > 0 && length <= limits.rowBytes, "a message is garbled");
    const metadata = await source.take(length);
    const message = Message.getRootAsMessage(new ByteBuffer(metadata));
    const batch = checkMetadata(message, length, count === 0);
    const bodyLength = Number(message.bodyLength());
    ensure(batch ? bodyLength >= 0 : bodyLength === 0, "a message is garbled");
    checkBatchSize(bodyLength, limits);
    const body = await source.take(bodyLength);
    unpacked += batch ? checkBuffers(batch, body, limits) : 0;
    if (unpacked > limits.decompressedBytes) {
      throw overLimit("The upload is too large once decompressed", "decompressedBytes", limits);
    }
    yield* [prefix, metadata, body].filter((part) => part.length > 0);
    // A stream may end without its marker.
    if (!isFile && (await source.isEmpty())) return;
    prefix = await source.take(8);
  }
}

/** Returns the batch of rows or of dictionary entries that the message holds, unless it is the schema. */
function checkMetadata(message: Message, bytes: number, isFirst: boolean): RecordBatch | undefined {
  // Each item takes four bytes at least, so lists that are longer in all, or fields that hold themselves, are damage.
  let room = bytes / 4;
  const spend = (items: number) => {
    room -= items;
    ensure(items >= 0 && room >= 0, "a message is garbled");
    return items;
  };
  const checkField = (field: Field | null) => {
    ensure(field, "a field is missing");
    spend(field.customMetadataLength());
    for (let at = spend(field.childrenLength()); at-- > 0; ) checkField(field.children(at));
  };
  spend(message.customMetadataLength());
  const type = message.headerType();
  ensure((type === MessageHeader.Schema) === isFirst, "the schema must come first, and once");
  if (isFirst) {
    const schema: Schema = message.header(new Schema());
    spend(schema.customMetadataLength());
    for (let at = spend(schema.fieldsLength()); at-- > 0; ) checkField(schema.fields(at));
    return undefined;
  }
  ensure(type === MessageHeader.RecordBatch || type === MessageHeader.DictionaryBatch, "a message holds no rows");
  const batch: RecordBatch =
    type === MessageHeader.RecordBatch
      ? message.header(new RecordBatch())
      : message.header(new DictionaryBatch()).data();
  for (const items of [batch.nodesLength(), batch.buffersLength(), batch.variadicBufferCountsLength()]) spend(items);
  for (let at = 0; at < batch.variadicBufferCountsLength(); at++) spend(Number(batch.variadicBufferCounts(at)));
  return batch;
}

/** Returns the size of the batch once decompressed. */
function checkBuffers(batch: RecordBatch, body: Buffer, limits: Limits): number {
  let size = 0;
  for (let at = 0; at < batch.buffersLength(); at++) {
    const [offset, length] = [Number(batch.buffers(at)?.offset()), Number(batch.buffers(at)?.length())];
    ensure(offset >= 0 && length >= 0 && offset + length <= body.length, "a buffer lies outside its batch");
    size += batch.compression() && length > 0 ? Math.max(length, Number(body.readBigInt64LE(offset))) : length;
  }
  checkBatchSize(size, limits);
  ensure(batch.length() >= 0n && batch.length() <= (batch.nodes(0)?.length() ?? 0n), "a column has too few values");
  for (let at = 0; at < batch.nodesLength(); at++) {
    const node = batch.nodes(at);
    ensure(node && node.nullCount() >= 0n && node.nullCount() <= node.length(), "a column is garbled");
    // A value that is not null takes a bit at least.
    ensure(node.length() - node.nullCount() <= 8 * size, "a column has too few values");
    checkBatchSize(Number(node.length()) / 8, limits);
  }
  return size;
}

function checkBatchSize(bytes: number, limits: Limits): void {
  if (bytes <= limits.unpackedBytes) return;
  throw overLimit("A batch of the Arrow file is too large. Write it in smaller ones", "unpackedBytes", limits);
}

/** Hands out the bytes of a stream of blocks in runs of any length. */
class ByteSource {
  private block: Buffer = Buffer.alloc(0);

  constructor(private readonly blocks: AsyncIterator<Buffer>) {}

  async isEmpty(): Promise<boolean> {
    if (this.block.length === 0) this.block = (await this.blocks.next()).value ?? this.block;
    return this.block.length === 0;
  }

  /** The run has a buffer of its own, so typed arrays can be laid over it. */
  async take(length: number): Promise<Buffer> {
    const run = Buffer.allocUnsafeSlow(length);
    for (let filled = 0; filled < length; ) {
      ensure(!(await this.isEmpty()), "the file ends within a message");
      const copied = this.block.copy(run, filled);
      this.block = this.block.subarray(copied);
      filled += copied;
    }
    return run;
  }
}
