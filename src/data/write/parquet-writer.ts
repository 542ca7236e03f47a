import { ByteWriter, ParquetWriter, type SchemaElement } from "hyparquet-writer";
import { distinctNames, type OutputColumn, type OutputType, type TableWriter, typedValues } from "./table-writer.js";

type RowGroup = ParquetWriter["row_groups"][number];

const SIGNATURE = "PAR1";

const ELEMENTS: Record<OutputType, Omit<SchemaElement, "name">> = {
  integer: { type: "INT64" },
  real: { type: "DOUBLE" },
  boolean: { type: "BOOLEAN" },
  date: { type: "INT32", converted_type: "DATE" },
  timestamp: { type: "INT64", converted_type: "TIMESTAMP_MILLIS" },
  text: { type: "BYTE_ARRAY", converted_type: "UTF8" },
};

/** A writer that takes up a file at `offset`, and what it has written there. */
function resume(columns: readonly OutputColumn[], offset: number) {
  const fields = distinctNames(columns).map(
    (name, at): SchemaElement => ({ name, repetition_type: "OPTIONAL", ...ELEMENTS[columns[at].type ?? "text"] }),
  );
  const writer = new ByteWriter();
  const schema = [{ name: "root", num_children: fields.length }, ...fields];
  const parquet = new ParquetWriter({ writer, schema, statistics: false });
  writer.offset = offset;
  return { parquet, fields, written: () => writer.getBytes().slice(SIGNATURE.length) };
}

/** Each run of rows is a row group. */
export const parquetWriter: TableWriter<RowGroup> = {
  start: () => new TextEncoder().encode(SIGNATURE),

  rows(columns, rows, offset) {
    const { parquet, fields, written } = resume(columns, offset);
    const columnData = fields.map(({ name }, at) => ({
      name,
      data: typedValues(rows, at, columns[at].type),
      offsetIndex: false,
    }));
    parquet.write({ columnData, rowGroupSize: rows.length });
    return { bytes: written(), note: parquet.row_groups[0] };
  },

  end(columns, groups) {
    const { parquet, written } = resume(columns, 0);
    parquet.row_groups = [...groups];
    parquet.num_rows = groups.reduce((sum, group) => sum + group.num_rows, 0n);
    parquet.finish();
    return written();
  },
};
