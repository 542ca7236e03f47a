// Weka's attribute-relation file format: declarations, then @data, then a row on each line, dense or sparse.
import { Fault } from "../../../errors.js";
import { counted, quote } from "../../../wording.js";
import { parseNumber } from "../../numbers.js";
import { BLOCK_BYTES } from "../bytes.js";
import { batchRanges } from "../grid.js";
import { usableNames } from "../header.js";
import { gapMarkers } from "../spelling/gaps.js";
import { decodeText } from "../text.js";
import {
  type Content,
  checkTableSize,
  type DeclaredColumn,
  overLimit,
  type RecordBatch,
  type Upload,
} from "../upload.js";
import { type Attribute, readAttribute } from "./arff-attribute.js";
import { type ArffLine, arffLines, faultOnLine, textOfToken } from "./arff-line.js";

export function isArff(start: Buffer, text: string): boolean {
  const lines = text.split(/[\r\n]/);
  const first = lines.findIndex((line) => /^\s*[^\s%]/.test(line));
  if (first >= 0) {
    const line = lines[first].trimStart().toLowerCase();
    const cutByBlock = first > 0 && first === lines.length - 1 && "@relation".startsWith(line);
    return cutByBlock || /^@(?:relation|attribute)(?:\s|$)/.test(line);
  }
  // A whole block of comments, which no other type of file has.
  return start.length === BLOCK_BYTES && lines.filter((line) => line.includes("%")).length > 1;
}

export async function* readArff({ blocks }: Content, upload: Upload): AsyncGenerator<RecordBatch> {
  const header = new HeaderReader(upload);
  let body: RowReader | undefined;
  for await (const lines of arffLines(decodeText(blocks, upload), upload.limits)) {
    let next = 0;
    while (!body && next < lines.length) body = header.read(lines[next++]);
    if (body) yield* body.read(lines.slice(next));
  }
  if (!body) throw new Fault("malformed-file", "The ARFF file ends before its @data line. Upload the whole file.");
  body.end();
}

class HeaderReader {
  private readonly attributes: Attribute[] = [];
  private characters = 0;

  constructor(private readonly upload: Upload) {}

  /** At the @data line, gives the reader of the lines after it. */
  read(line: ArffLine): RowReader | undefined {
    const { number, tokens } = line;
    const { limits } = this.upload;
    const keyword = tokens[0].toLowerCase();
    if (keyword === "@data") {
      if (this.attributes.length === 0) throw faultOnLine(number, "starts the data before any @attribute");
      if (tokens.length > 1) throw faultOnLine(number, "has more after @data. Start the rows on the next line");
      return new RowReader(this.attributes, this.upload);
    }
    if (keyword === "@attribute") {
      // The declarations stay in memory, so together they are held to the size of one row.
      this.characters += tokens.reduce((sum, { length }) => sum + length + 1, 0);
      if (this.characters > limits.rowBytes) throw overLimit("The ARFF header is too long", "rowBytes", limits);
      checkTableSize("The ARFF header", 0, this.attributes.length + 1, limits);
      this.attributes.push(readAttribute(line, this.upload));
    } else if (keyword !== "@relation") {
      throw faultOnLine(number, `starts with ${quote(tokens[0])}, where @relation, @attribute or @data should be`);
    }
    return undefined;
  }
}

class RowReader {
  private readonly names: readonly string[];
  private readonly declared: readonly DeclaredColumn[];
  private readonly gaps: ReadonlySet<string>;
  private readonly zeros: readonly string[];
  private rows = 0;
  private weightedRows = 0;
  private sparseCharacters = 0;

  constructor(
    private readonly attributes: readonly Attribute[],
    private readonly upload: Upload,
  ) {
    const written = attributes.map(({ column }) => column.name);
    this.names = usableNames(written, upload);
    this.declared = attributes.map(({ column }, position) => ({ ...column, name: this.names[position] }));
    this.gaps = gapMarkers(upload.options);
    this.zeros = attributes.map(({ zero }) => zero);
  }

  *read(lines: readonly ArffLine[]): Generator<RecordBatch> {
    const { names, declared } = this;
    // A few bytes of sparse rows can stand for millions of cells.
    for (const [from, to] of batchRanges(lines.length, names.length)) {
      yield { names, declared, records: lines.slice(from, to).map((line) => this.readRow(line)) };
    }
  }

  end(): void {
    if (this.rows === 0) throw new Fault("invalid-dataset", "The ARFF file has no rows after its @data line.");
    if (this.weightedRows === 0) return;
    this.upload.warn(`Ignored the instance weights of ${counted(this.weightedRows, "row")}. Each row counts once.`);
  }

  private readRow(line: ArffLine): string[] {
    this.rows++;
    const { number } = line;
    const tokens = this.withoutWeight(line);
    if (tokens[0] === "{") return this.readSparse(tokens, number);
    if (tokens.length === this.names.length) return tokens.map((token, at) => this.readCell(token, at, number));
    throw faultOnLine(
      number,
      `has ${counted(tokens.length, "value")} for ${counted(this.names.length, "attribute")}. ` +
        'Write ? for a gap, and quote a value that holds a space, a comma or "%"',
    );
  }

  private withoutWeight({ number, tokens }: ArffLine): readonly string[] {
    const open = tokens.length - 3;
    if (open < 1 || tokens[open] !== "{" || tokens[open + 2] !== "}") return tokens;
    const weight = parseNumber(tokens[open + 1]);
    if (Number.isNaN(weight)) throw faultOnLine(number, `has the weight ${quote(tokens[open + 1])}. Write a number`);
    if (weight !== 1) this.weightedRows++;
    return tokens.slice(0, open);
  }

  private readSparse(tokens: readonly string[], number: number): string[] {
    if (tokens.at(-1) !== "}" || tokens.length % 2 === 1) {
      throw faultOnLine(number, "is not a whole sparse row. Write it as {index value, index value}");
    }
    const record = this.zeros.slice();
    for (let at = 1, least = 0; at < tokens.length - 1; at += 2) {
      const position = /^\d+$/.test(tokens[at]) ? Number(tokens[at]) : NaN;
      if (!(position >= least && position < record.length)) {
        const rule = `Indices must rise, from 0 to at most ${record.length - 1}`;
        throw faultOnLine(number, `has the index ${quote(tokens[at])}. ${rule}`);
      }
      record[position] = this.readCell(tokens[at + 1], position, number);
      least = position + 1;
    }
    // Omitting a long value is compression too, and could otherwise fill the disk from a small file.
    const { limits } = this.upload;
    for (const cell of record) this.sparseCharacters += cell.length;
    if (this.sparseCharacters <= limits.decompressedBytes) return record;
    throw overLimit("The sparse rows are too large once written out", "decompressedBytes", limits);
  }

  private readCell(token: string, position: number, number: number): string {
    if (token === "?") return "";
    const text = textOfToken(token, number);
    const { read, takes } = this.attributes[position];
    const cell = this.gaps.has(text) ? text : read(text);
    if (cell !== undefined) return cell;
    throw faultOnLine(
      number,
      `has ${quote(text)} for ${quote(this.names[position])}, which takes ${takes}. ` +
        'If that marks a gap, list it in "missing"',
    );
  }
}
