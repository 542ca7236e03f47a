import Papa from "papaparse";
import { countTitleRows, mayHaveTitle, TITLE_SAMPLE_ROWS, warnOfTitle } from "../title.js";
import type { Upload } from "../upload.js";
import { chooseDelimiter, isEven } from "./delimiter.js";

/** Where a CSV file's table starts: its first text, the line that this is on, and the delimiter. */
export interface CsvStart {
  readonly text: string;
  readonly line: number;
  readonly delimiter: string;
}

const SAMPLE_CHARACTERS = 2 ** 14;

/** Reads past whatever is above the table, and far enough into it to tell how it is written. */
export async function findTable(texts: AsyncIterator<string>, upload: Upload): Promise<CsvStart> {
  const { skipRows = 0 } = upload.options;
  let text = "";
  let line = 1;
  while (text.length < SAMPLE_CHARACTERS) {
    const { value, done } = await texts.next();
    if (done) break;
    text += value;
    // Skipped lines are never parsed, so a stray quote in one does no harm.
    while (line <= skipRows && text !== "") {
      const end = text.indexOf("\n");
      text = end < 0 ? "" : text.slice(end + 1);
      if (end >= 0) line++;
    }
  }
  // Excel's way to state the delimiter.
  const [hint, named] = /^"?sep=([^"\n])"?\n/i.exec(text) ?? [];
  if (hint) [text, line] = [text.slice(hint.length), line + 1];
  const options = { ...upload.options, delimiter: upload.options.delimiter ?? named };
  const start = { text, line, delimiter: chooseDelimiter(text, options) };
  if (!mayHaveTitle(upload)) return start;

  // A title's own commas say nothing of the delimiter.
  const lines = text.trimEnd().split("\n", TITLE_SAMPLE_ROWS);
  const below = `${lines.slice(lines.length >> 1).join("\n")}\n`;
  const delimiter = isEven(text, start.delimiter) ? start.delimiter : chooseDelimiter(below, options);
  const parse = (preview: number) => Papa.parse<string[]>(text, { delimiter, newline: "\n", preview, fastMode: false });
  const rows = countTitleRows(parse(TITLE_SAMPLE_ROWS).data);
  if (rows === 0) return start;
  const { data, meta } = parse(rows);
  const skipped = text.slice(0, meta.cursor).split("\n").length - 1;
  warnOfTitle(data, skipped, upload);
  return { text: text.slice(meta.cursor), line: line + skipped, delimiter };
}
