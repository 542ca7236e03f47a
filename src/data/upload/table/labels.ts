import { Fault } from "../../../errors.js";
import type { Limits } from "../../../limits.js";
import { counted, quote } from "../../../wording.js";
import { decodeChunk } from "../../chunk.js";
import type { Column } from "../../column.js";
import { firstRepeat } from "../../column-names.js";
import { cellAt } from "../../frame.js";
import { sortCategories } from "../../values.js";
import { asRecords } from "../spans.js";
import { overLimit, type RecordBatch, type Upload } from "../upload.js";
import type { Chunk } from "./table-builder.js";

type Ingest = (keep: (chunk: Chunk) => Promise<void>) => Promise<{ rows: number; columns: Column[] }>;

/** Whole numbers with more values than this are a quantity, and not classes. */
const MOST_CLASSES = 1000;

/** A second file with a row for each row of an upload. It is read as a table of its own, and held in memory. */
export class Labels {
  private constructor(
    private readonly chunks: readonly Chunk[],
    private readonly columns: readonly Column[],
    private readonly rows: number,
  ) {}

  static async read(ingest: Ingest, limits: Limits): Promise<Labels> {
    const chunks: Chunk[] = [];
    let bytes = 0;
    const keep = async (chunk: Chunk) => {
      bytes += chunk.bytes.length;
      if (bytes > limits.unpackedBytes) throw overLimit("The file is too large", "unpackedBytes", limits);
      chunks.push(chunk);
    };
    const { rows, columns } = await ingest(keep).catch((error) => {
      throw error instanceof Fault ? new Fault(error.code, `In "labels": ${error.message}`) : error;
    });
    return new Labels(chunks, columns, rows);
  }

  async *beside(batches: AsyncIterable<RecordBatch>, { options }: Upload): AsyncGenerator<RecordBatch> {
    const added = this.described();
    const labels = this.records();
    let rows = 0;
    for await (const { names: own, declared, records } of batches) {
      const names = [...own, ...added.map(({ name }) => name)];
      const repeat = firstRepeat(names);
      if (repeat !== undefined) {
        throw new Fault("invalid-dataset", `Both the file and its labels have a column ${quote(repeat)}. Rename one.`);
      }
      rows += records.length;
      if (rows > this.rows) continue;
      const joined = asRecords(records).map((record) => record.concat(labels.next().value ?? []));
      yield { names, declared: [...own.map((_, at) => declared?.[at]), ...added], records: joined };
    }
    if (rows === this.rows) return;
    const counts = options.isPrivate ? "" : ` The file has ${counted(rows, "row")}, and "labels" ${this.rows}.`;
    throw new Fault("invalid-dataset", `There must be one label for each row, in the same order.${counts}`);
  }

  /** A lone column without a name is `label`, and its whole numbers are classes. */
  private described(): readonly Column[] {
    const [first, ...others] = this.columns;
    if (others.length > 0 || first.name !== "x0") return this.columns;
    const classes = new Set<string>();
    for (const [cell] of first.type === "integer" ? this.records() : []) {
      if (cell !== "" && classes.size <= MOST_CLASSES) classes.add(cell);
    }
    if (classes.size === 0 || classes.size > MOST_CLASSES) return [{ ...first, name: "label" }];
    return [{ name: "label", type: "categorical", categories: sortCategories(classes) }];
  }

  private *records(): Generator<string[], undefined> {
    const names = this.columns.map(({ name }) => name);
    for (const { bytes, rows } of this.chunks) {
      const columns = [...decodeChunk(bytes, names, 0).cells.values()];
      for (let row = 0; row < rows; row++) yield columns.map((cells) => String(cellAt(cells, row) ?? ""));
    }
  }
}
