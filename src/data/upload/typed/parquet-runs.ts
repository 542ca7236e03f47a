// Levels and dictionary codes are runs: a varint with the length, then one value to repeat, or bit-packed values.
// The library loops for as long as a run claims, which in a damaged page can be billions.
import type { ColumnMetaData, SchemaElement } from "hyparquet";
import type { parquetHeader } from "hyparquet/src/column.js";
import { decompressPage } from "hyparquet/src/datapage.js";
import { getMaxDefinitionLevel, getMaxRepetitionLevel, getSchemaPath } from "hyparquet/src/schema.js";
import { readVarInt } from "hyparquet/src/thrift.js";
import { codecs } from "./codecs.js";
import { ensure } from "./damage.js";

/** Writers pad the last bit-packed run, some to a few hundred values. */
const MOST_PADDING = 2 ** 12;

/** Gives the check of one column's data pages. */
export function runsChecker(schema: SchemaElement[], { path_in_schema, codec }: ColumnMetaData) {
  const path = getSchemaPath(schema, path_in_schema);
  const levelBits = [getMaxRepetitionLevel(path), getMaxDefinitionLevel(path)].map((most) => 32 - Math.clz32(most));

  return (header: ReturnType<typeof parquetHeader>, stored: Uint8Array): void => {
    const second = header.type === "DATA_PAGE_V2" ? header.data_page_header_v2 : undefined;
    const data = second ?? header.data_page_header;
    if (!data) return;
    const lengths = second && [second.repetition_levels_byte_length, second.definition_levels_byte_length];
    let size = header.uncompressed_page_size;
    let rest = second ? stored : decompressPage(stored, size, codec, codecs);
    for (const [kind, bits] of levelBits.entries()) {
      if (!lengths && bits === 0) continue;
      const [start, length] = lengths ? [0, lengths[kind]] : [4, viewOf(rest).getUint32(0, true)];
      ensure(length >= 0 && start + length <= rest.length, "a page is garbled");
      if (bits > 0)
        ensure(countRuns(rest.subarray(start, start + length), bits, data.num_values), "levels are missing");
      rest = rest.subarray(start + length);
      size -= length;
    }
    if (data.encoding !== "RLE" && !data.encoding.endsWith("_DICTIONARY")) return;
    if (second && second.is_compressed !== false && size > 0) rest = decompressPage(rest, size, codec, codecs);
    if (data.encoding === "RLE") countRuns(rest.subarray(4), 1, data.num_values);
    else if (rest[0] > 0) countRuns(rest.subarray(1), rest[0], data.num_values);
  };
}

const viewOf = (bytes: Uint8Array) => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/** Refuses a run that is longer than its page. Returns whether the runs hold all of `values`. */
function countRuns(bytes: Uint8Array, bits: number, values: number): boolean {
  const reader = { view: viewOf(bytes), offset: 0 };
  let seen = 0;
  while (seen < values && reader.offset < bytes.length) {
    const header = readVarInt(reader);
    const [length, isPacked] = [header >>> 1, header & 1];
    seen += isPacked ? 8 * length : length;
    reader.offset += isPacked ? length * bits : Math.ceil(bits / 8);
    ensure(seen <= values + MOST_PADDING, "a run is longer than its page");
  }
  return seen >= values;
}
