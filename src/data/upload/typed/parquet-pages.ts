import type { ColumnMetaData, FileMetaData } from "hyparquet";
import { parquetHeader } from "hyparquet/src/column.js";
import type { Limits } from "../../../limits.js";
import { overLimit, type Seekable } from "../upload.js";
import { ensure } from "./damage.js";
import { runsChecker } from "./parquet-runs.js";

/** What a decoded value takes at least. */
const VALUE_BYTES = 8;

/** The library allocates whatever a page's header claims, so every claim is checked before any page is read. */
export async function checkPages(file: Seekable, metadata: FileMetaData, limits: Limits): Promise<void> {
  const groups = metadata.row_groups;
  ensure(groups.reduce((sum, group) => sum + group.num_rows, 0n) === metadata.num_rows, "the counts of rows disagree");
  let [stored, unpacked] = [0, 0];
  for (const group of groups) {
    ensure(group.num_rows >= 0n, "a count of rows is negative");
    for (const { meta_data: chunk } of group.num_rows > 0n ? group.columns : []) {
      ensure(chunk, "a column lacks its metadata");
      const start = Number(chunk.dictionary_page_offset || chunk.data_page_offset);
      const length = Number(chunk.total_compressed_size);
      stored += length;
      const within = start >= 0 && length >= 0 && start + length <= file.byteLength && stored <= file.byteLength;
      ensure(within, "a column lies outside the file");
      if (chunk.num_values > group.num_rows && VALUE_BYTES * Number(chunk.num_values) > limits.unpackedBytes) {
        throw overLimit("The lists of one row group are too large", "unpackedBytes", limits);
      }
      unpacked += checkChunk(new DataView(await file.slice(start, start + length)), chunk, metadata, limits);
      if (unpacked <= limits.decompressedBytes) continue;
      throw overLimit("The upload is too large once decompressed", "decompressedBytes", limits);
    }
  }
}

/** Returns the size of the chunk's pages once decompressed. */
function checkChunk(view: DataView, chunk: ColumnMetaData, { schema }: FileMetaData, limits: Limits): number {
  const checkRuns = runsChecker(schema, chunk);
  const reader = { view, offset: 0 };
  let [values, unpacked] = [0, 0];
  while (reader.offset < view.byteLength - 1) {
    const page = parquetHeader(reader);
    const { compressed_page_size: stored, uncompressed_page_size: size, data_page_header_v2: second } = page;
    const count = (page.data_page_header ?? second)?.num_values ?? 0;
    const entries = page.dictionary_page_header?.num_values ?? 0;
    const counts = [stored, size, count, entries, second?.num_nulls ?? 0, second?.num_rows ?? 0];
    ensure(counts.every((claim) => Number.isInteger(claim) && claim >= 0) && entries <= 8 * size, "a page is garbled");
    if (size > limits.unpackedBytes) throw overLimit("A page is too large once decompressed", "unpackedBytes", limits);
    checkRuns(page, new Uint8Array(view.buffer, reader.offset, stored));
    reader.offset += stored;
    values += count;
    unpacked += size;
  }
  ensure(values === Number(chunk.num_values), "a column's pages do not hold its values");
  return unpacked;
}
