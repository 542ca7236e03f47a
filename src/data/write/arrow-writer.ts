import {
  Bool,
  type DataType,
  DateDay,
  Field,
  Float64,
  Int64,
  MetadataVersion,
  makeData,
  RecordBatch,
  RecordBatchStreamWriter,
  Schema,
  Struct,
  TimestampMillisecond,
  Utf8,
  vectorFromArray,
} from "apache-arrow";
import { FileBlock, Footer } from "apache-arrow/ipc/metadata/file";
import {
  distinctNames,
  type OutputColumn,
  type OutputRows,
  type OutputType,
  type TableWriter,
  typedValues,
} from "./table-writer.js";

const types: Record<OutputType, DataType> = {
  integer: new Int64(),
  real: new Float64(),
  boolean: new Bool(),
  date: new DateDay(),
  timestamp: new TimestampMillisecond("UTC"),
  text: new Utf8(),
};

const SIGNATURE = "ARROW1";
const endOfStream = Uint8Array.of(0xff, 0xff, 0xff, 0xff, 0, 0, 0, 0);

function schemaOf(columns: readonly OutputColumn[]): Schema {
  return new Schema(distinctNames(columns).map((name, at) => new Field(name, types[columns[at].type ?? "text"], true)));
}

/** The bytes of the message that starts here, without its body. */
function headLength(bytes: Uint8Array): number {
  return 8 + new DataView(bytes.buffer, bytes.byteOffset).getInt32(4, true);
}

/** The two messages of a stream of these rows. */
function messagesOf(columns: readonly OutputColumn[], rows: OutputRows) {
  const schema = schemaOf(columns);
  const children = schema.fields.map(
    ({ type }, at) => vectorFromArray(typedValues(rows, at, columns[at].type), type).data[0],
  );
  const data = makeData({ type: new Struct(schema.fields), length: rows.length, children });
  const stream = RecordBatchStreamWriter.writeAll([new RecordBatch(schema, data)]).toUint8Array(true);
  const schemaEnd = headLength(stream);
  return { schema: stream.slice(0, schemaEnd), batch: stream.slice(schemaEnd, -endOfStream.length) };
}

/** Each run of rows is a batch. */
export const arrowStreamWriter: TableWriter<never> = {
  start: (columns) => messagesOf(columns, []).schema,
  rows: (columns, rows) => ({ bytes: messagesOf(columns, rows).batch }),
  end: () => endOfStream,
};

/** A file is a stream between a signature and a footer that says where its batches are. */
export const arrowFileWriter: TableWriter<ConstructorParameters<typeof FileBlock>> = {
  start: (columns) => Buffer.concat([Buffer.from(`${SIGNATURE}\0\0`), arrowStreamWriter.start(columns)]),

  rows(columns, rows, offset) {
    const bytes = messagesOf(columns, rows).batch;
    const head = headLength(bytes);
    return { bytes, note: [head, bytes.length - head, offset] };
  },

  end(columns, notes) {
    const blocks = notes.map((note) => new FileBlock(...note));
    const footer = Footer.encode(new Footer(schemaOf(columns), MetadataVersion.V5, blocks, []));
    const length = Buffer.alloc(4);
    length.writeInt32LE(footer.length);
    return Buffer.concat([endOfStream, footer, length, Buffer.from(SIGNATURE)]);
  },
};
