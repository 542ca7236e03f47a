import { Fault } from "../../../errors.js";
import { overLimit, type Upload } from "../upload.js";

const [newline, space, quote, comma, backslash, openList, closeList, openObject, closeObject] =
  Buffer.from('\n ",\\[]{}');

/** Marks a key that is a whole number, which JavaScript would otherwise move to the front of its object. */
const KEY_MARK = "\0";
/** What `JSON.parse` would reorder, round or refuse. Python writes NaN and Infinity bare. */
const NEEDS_CARE = /"\d+"\s*:|(?<![.\d])\d{16}|NaN|Infinity/;
const TOKENS = /"(\d+)"(?=\s*:)|"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*|NaN|-?Infinity/g;

export function orderedKey(key: string): string {
  return /^\d+$/.test(key) ? KEY_MARK + key : key;
}

export function keyName(key: string): string {
  return key.replaceAll(KEY_MARK, "");
}

function parse(json: string): unknown {
  if (!NEEDS_CARE.test(json)) return JSON.parse(json);
  const safe = json.replace(TOKENS, (token, key) => {
    if (key) return JSON.stringify(orderedKey(key));
    return token === "NaN" ? "null" : /^-?(?:\d{16,}|Infinity)$/.test(token) ? `"${token}"` : token;
  });
  return JSON.parse(safe);
}

/** Cuts JSON text, as it arrives, into rows for `JSON.parse`: the items of one outer list, or a run of documents. */
export class JsonValues {
  /** Whether the rows are within an outer list. Known once there is some text. */
  isList?: boolean;
  private pending = "";
  private line = 1;
  private startLine = 1;
  private depth = 0;
  private inString = false;
  private escaped = false;
  /** What may come next in an outer list. */
  private expected: "opening" | "first" | "comma" | "row" | "nothing" = "opening";

  constructor(private readonly upload: Upload) {}

  /** The rows that this text completes, each with the line on which it starts. */
  push(text: string): { value: unknown; line: number }[] {
    this.isList ??= /^\s*\[\s*[[{\]]/.test(text);
    const rows = [];
    let start = 0;
    for (let at = 0; at < text.length; at++) {
      if (this.depth === 0) {
        if (!this.startsRow(text.charCodeAt(at))) continue;
        [start, this.startLine] = [at, this.line];
      }
      at = this.endOfRow(text, at);
      if (this.depth > 0) break;
      rows.push({ value: this.parseRow(this.pending + text.slice(start, at + 1)), line: this.startLine });
      this.pending = "";
    }
    if (this.depth > 0) this.pending = this.checked(this.pending + text.slice(start));
    return rows;
  }

  end(): void {
    if (this.depth > 0) throw this.malformed(this.startLine, "is never closed. Upload the whole file");
    if (this.isList && this.expected !== "nothing") throw this.malformed(1, "is never closed. Upload the whole file");
  }

  /** Reads a character between rows. */
  private startsRow(code: number): boolean {
    if (code === newline) this.line++;
    if (code <= space) return false;
    const { expected } = this;
    const opens = code === openList || code === openObject;
    if (opens && (!this.isList || expected === "first" || expected === "row")) {
      this.expected = "comma";
      return true;
    }
    if (this.isList && expected === "opening") this.expected = "first";
    else if (this.isList && expected === "comma" && code === comma) this.expected = "row";
    else if (this.isList && code === closeList && (expected === "first" || expected === "comma"))
      this.expected = "nothing";
    else throw this.malformed(this.line, "is not a row. Send one list of objects, or an object on each line");
    return false;
  }

  /** The position of the bracket that closes the row, or the end of the text. */
  private endOfRow(text: string, from: number): number {
    const { limits } = this.upload;
    let at = from;
    for (; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (this.inString) {
        this.inString = this.escaped || code !== quote;
        this.escaped = !this.escaped && code === backslash;
      } else if (code === quote) this.inString = true;
      else if (code === newline) this.line++;
      else if (code === openList || code === openObject) {
        if (++this.depth > limits.bodyDepth) throw overLimit(`Line ${this.line} nests too deeply`, "bodyDepth", limits);
      } else if ((code === closeList || code === closeObject) && --this.depth === 0) break;
    }
    return at;
  }

  private checked(json: string): string {
    const { limits } = this.upload;
    if (json.length <= limits.rowBytes) return json;
    const advice = "If it is the whole table, send a list of rows or NDJSON";
    throw overLimit(`The JSON that starts on line ${this.startLine} is too long. ${advice}`, "rowBytes", limits);
  }

  private parseRow(json: string): unknown {
    try {
      return parse(this.checked(json));
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error;
      // The parser's message quotes the text.
      throw this.malformed(this.startLine, `is not valid${this.upload.options.isPrivate ? "" : ` (${error.message})`}`);
    }
  }

  private malformed(line: number, complaint: string): Fault {
    return new Fault("malformed-file", `The JSON that starts on line ${line} ${complaint}.`);
  }
}
