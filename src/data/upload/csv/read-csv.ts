import Papa from "papaparse";
import { Fault } from "../../../errors.js";
import { counted, quote } from "../../../wording.js";
import { lineAt } from "../../scanner.js";
import { RowWidth } from "../grid.js";
import { nameColumns } from "../header.js";
import type { Spans } from "../spans.js";
import { decodeText } from "../text.js";
import { type Content, LOST_LINE_BREAKS, overLimit, type RecordBatch, type Records, type Upload } from "../upload.js";
import { type CsvStart, findTable } from "./csv-start.js";
import { PlainLines } from "./plain-lines.js";

/** Reads CSV, TSV and their like. */
export function readCsv({ blocks }: Content, upload: Upload): AsyncIterable<RecordBatch> {
  return nameColumns(splitRecords(decodeText(blocks, upload), upload), upload);
}

async function* splitRecords(texts: AsyncGenerator<string>, upload: Upload): AsyncGenerator<Records | Spans> {
  const start = await findTable(texts, upload);
  const splitter = new RecordSplitter(start, upload);
  yield splitter.push(start.text);
  for await (const text of texts) yield splitter.push(text);
  yield splitter.end();
}

interface Parsed {
  readonly data: string[][];
  readonly errors: readonly { readonly code: string; readonly index: number }[];
  readonly meta: { readonly cursor: number };
}

/** Bounds the text that gathers behind a long record, and so the records held at once. */
const LONGEST_WAIT = 2 ** 20;

/** Cuts text, as it arrives, into records of one width. */
class RecordSplitter {
  private readonly parser: Papa.Parser;
  private readonly plainLines: PlainLines;
  /** Text that does not yet make a whole record, and the line on which it starts. */
  private pending = "";
  private line: number;
  /** A long record is parsed again only once it has doubled, or grown by `LONGEST_WAIT`. */
  private retryLength = 0;
  private readonly rows: RowWidth;
  private blankLines = 0;
  private blankLinesWithin = 0;

  constructor(
    { delimiter, line }: CsvStart,
    private readonly upload: Upload,
  ) {
    this.parser = new Papa.Parser({ delimiter, newline: "\n" });
    this.plainLines = new PlainLines(delimiter.charCodeAt(0));
    this.line = line;
    const hint = ` Quote any cell that holds ${quote(delimiter)}. If that is not the delimiter, pass "delimiter"`;
    this.rows = new RowWidth(upload, "line", `${hint}${delimiter === "," ? ', or decimal=","' : ""}.`);
  }

  push(text: string): Records | Spans {
    this.pending += text;
    if (this.pending.length < this.retryLength) return [];
    const records = this.takeRecords();
    this.checkPending();
    this.retryLength = this.pending.length + Math.min(this.pending.length, LONGEST_WAIT);
    return records;
  }

  end(): Records | Spans {
    if (this.line === 1 && /^[^\n]+$/.test(this.pending)) this.upload.warn(`The file is one line. ${LOST_LINE_BREAKS}`);
    this.pending += "\n";
    const records = this.takeRecords();
    if (this.pending !== "") throw this.unclosedQuote(this.parser.parse(this.pending, 0, false), "is never closed");
    this.rows.report();
    if (this.rows.width === 1 && this.blankLinesWithin > 0) {
      this.upload.warn(
        `Skipped ${counted(this.blankLinesWithin, "blank line")}. In a lone column, write "" for a gap.`,
      );
    }
    return records;
  }

  private takeRecords(): Records | Spans {
    // The parser misjudges a quote near the end of its input unless that is the end of a line.
    const text = this.pending.slice(0, this.pending.lastIndexOf("\n") + 1);
    const spans = this.rows.width && this.plainLines.split(text, this.rows.width);
    if (!spans) return this.parse(text);
    this.blankLinesWithin = this.blankLines;
    this.line += spans.length;
    this.pending = this.pending.slice(text.length);
    return spans;
  }

  private parse(text: string): Records {
    const { data, errors, meta }: Parsed = this.parser.parse(text, 0, true);
    if (errors.length > 0) {
      throw new Fault(
        "malformed-file",
        `The quoted cell that starts on line ${this.lineAt(errors[0].index)} is not closed properly. ` +
          'End it with a quote just before the delimiter, and write a quote inside it as "".',
      );
    }
    const width = this.rows.width ?? 0;
    const plain = data.every((record) => record.length === width && (width > 1 || record[0].trim() !== ""));
    const records = plain ? data : this.sift(data, text.split("\n"));
    if (plain && data.length > 0) this.blankLinesWithin = this.blankLines;
    if (/ "/.test(text)) records.forEach(unquoteAfterSpace);
    this.line = this.lineAt(meta.cursor);
    this.pending = this.pending.slice(meta.cursor);
    return records;
  }

  /** Drops blank lines, and sees to records of the wrong width. */
  private sift(data: string[][], lines: readonly string[]): string[][] {
    const records: string[][] = [];
    let next = 0;
    for (const record of data) {
      const at = next;
      next += record.reduce((sum, cell) => sum + lineAt(cell, cell.length) - 1, 1);
      if ((record.length !== this.rows.width || record.length === 1) && lines[at].trim() === "") {
        if (this.rows.width) this.blankLines++;
        continue;
      }
      const fitted = this.rows.fit(record, this.line + at);
      if (fitted) records.push(fitted);
      this.blankLinesWithin = this.blankLines;
    }
    return records;
  }

  /** Refuses a record that is already too large, without waiting for its end. */
  private checkPending(): void {
    const { limits } = this.upload;
    if (this.pending.length > limits.rowBytes) throw overLimit(`Line ${this.line} is too long`, "rowBytes", limits);
    if (this.pending.length <= limits.cellBytes) return;
    const parsed: Parsed = this.parser.parse(this.pending, 0, false);
    const [record] = parsed.data;
    this.rows.checkLimit(record.length, this.line);
    if (record.every((cell) => cell.length <= limits.cellBytes)) return;
    if (parsed.errors.length === 0) throw overLimit(`A cell on line ${this.line} is too long`, "cellBytes", limits);
    throw this.unclosedQuote(parsed, `is not closed within the ${limits.cellBytes} bytes of the limit cellBytes`);
  }

  private unclosedQuote({ errors }: Parsed, complaint: string): Fault {
    const line = this.lineAt(errors[0]?.index ?? 0);
    return new Fault("malformed-file", `The quote that opens on line ${line} ${complaint}. Close it, or remove it.`);
  }

  private lineAt(index: number): number {
    return this.line + lineAt(this.pending, index) - 1;
  }
}

/** In `1, "a"` the space hides the quotes from the parser. */
function unquoteAfterSpace(record: string[]): void {
  for (let at = 0; at < record.length; at++) {
    const quoted = record[at].startsWith(" ") && /^ +"([^"]*)"\s*$/.exec(record[at]);
    if (quoted) record[at] = quoted[1];
  }
}
