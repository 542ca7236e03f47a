import { Fault } from "../../errors.js";
import type { Limits } from "../../limits.js";
import type { Column, NumberColumn } from "../column.js";
import type { Spans } from "./spans.js";

/** Each option overrides what would be detected. */
export interface UploadOptions {
  readonly header?: boolean;
  /** One character, or "tab". */
  readonly delimiter?: string;
  /** "." or ",". */
  readonly decimal?: string;
  /** Markers of a gap, in place of the default ones. An empty cell is always a gap. */
  readonly missing?: readonly string[];
  /** Also reads the other usual markers as gaps. */
  readonly guessMissing?: boolean;
  readonly thousands?: "," | "." | "'" | "space" | "none";
  /** Patterns such as dd/MM/yyyy. The first that fits a cell reads it. */
  readonly dateFormat?: readonly string[];
  readonly case?: "lower" | "upper";
  readonly encoding?: string;
  /** The lines, or the rows of a sheet, that are above the table. */
  readonly skipRows?: number;
  /** The rows that are below the table, not counting empty ones. */
  readonly skipFooter?: number;
  readonly ragged?: "fill" | "skip";
  readonly emptyRows?: "keep" | "skip";
  /** A sheet's name, else its position from 1. */
  readonly sheet?: string;
  /** The keys of JSON objects, or the arrays of an npz file, that become columns. */
  readonly keys?: readonly string[];
  /** Columns of lists to read as tensors. */
  readonly tensor?: readonly string[];
  /** Gives each element of an array a column of its own. */
  readonly flat?: boolean;
  /** The shape of each row of an array, such as 28x28. */
  readonly shape?: string;
  /** No row may change how another is read, and nothing that is said of the file may quote a cell. */
  readonly isPrivate?: boolean;
}

/** What every stage of one upload shares. */
export interface Upload {
  readonly options: UploadOptions;
  readonly limits: Limits;
  /** The file holds numbers as numbers, and these are never respelled. */
  readonly hasTypedNumbers?: boolean;
  warn(message: string): void;
  /** Is given the rows that were skipped below the table. */
  noteFooter?(rows: Records): void;
}

/** Bytes that can be read in any order. */
export interface Seekable {
  readonly byteLength: number;
  slice(start: number, end?: number): ArrayBuffer | Promise<ArrayBuffer>;
}

/** A file as it was sent. */
export interface UploadedFile {
  /** Starts at the beginning on each call. */
  stream(): AsyncIterable<Uint8Array>;
  readonly seekable?: Seekable;
  /** In hexadecimal, if it is known already. */
  readonly sha256?: string;
}

/** A file once it is decompressed. */
export interface Content {
  /** The first of the blocks. */
  readonly start: Buffer;
  readonly blocks: AsyncIterable<Buffer>;
  /** The same blocks, for a reader that needs a second pass. */
  again(): AsyncIterable<Buffer>;
  /** Absent if the file came gzipped. */
  readonly seekable?: Seekable;
}

export type Reader = (content: Content, upload: Upload) => AsyncIterable<RecordBatch>;

/** Rows of cells, as the file spells them. No cell holds a NUL. */
export type Records = readonly (readonly string[])[];

/** A column as its file declares it, without a range. A "number" is integer or real as its cells are written. */
export type DeclaredColumn = Column | (Omit<NumberColumn, "type"> & { readonly type: "number" });

/** What the reader of any type of file yields, a batch at a time. Each record has one cell for each name. */
export interface RecordBatch {
  readonly names: readonly string[];
  /** Each takes the place of inference. The reader has checked every cell against it, and gives a gap as "". */
  readonly declared?: readonly (DeclaredColumn | undefined)[];
  /** Spans have no empty row, and are valid until the next batch. */
  readonly records: Records | Spans;
}

/** `excess` says what went past the limit, as in "The table has too many rows". */
export function overLimit(excess: string, limit: keyof Limits, limits: Limits): Fault {
  return new Fault("limit-exceeded", `${excess}: the limit ${limit} is ${limits[limit]}.`);
}

/** `subject` is what has this size, as in "The table". */
export function checkTableSize(subject: string, rows: number, columns: number, limits: Limits): void {
  if (columns > limits.tableColumns) {
    const { code, message } = overLimit(`${subject} has too many columns`, "tableColumns", limits);
    const needed = Number.isSafeInteger(columns) ? ` to at least ${columns}` : "";
    throw new Fault(code, `${message} Send fewer, or raise it${needed} with the server's --limit.`);
  }
  if (rows > limits.tableRows) throw overLimit(`${subject} has too many rows`, "tableRows", limits);
  if (rows * columns > limits.tableCells) throw overLimit(`${subject} has too many cells`, "tableCells", limits);
}

export const LOST_LINE_BREAKS = "With curl, send a CSV file with -T, since -d drops its line breaks.";
