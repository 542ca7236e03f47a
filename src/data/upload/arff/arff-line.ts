import { Fault } from "../../../errors.js";
import type { Limits } from "../../../limits.js";
import { overLimit } from "../upload.js";

/** A line that says something. Its tokens keep their quotes, so that '?' and '{' differ from ? and {. */
export interface ArffLine {
  readonly number: number;
  readonly tokens: readonly string[];
}

export function faultOnLine(number: number, complaint: string): Fault {
  return new Fault("malformed-file", `Line ${number} of the ARFF file ${complaint}.`);
}

/** The lines that each piece of text completes, without comments and blank lines. */
export async function* arffLines(texts: AsyncIterable<string>, limits: Limits): AsyncGenerator<ArffLine[]> {
  let pending = "";
  let number = 1;
  const checkLength = (line: string) => {
    if (line.length > limits.rowBytes) throw overLimit(`Line ${number} is too long`, "rowBytes", limits);
  };
  const tokenise = (lines: readonly string[]) =>
    lines.flatMap((line) => {
      checkLength(line);
      const tokens = tokensOf(line, number++);
      return tokens.length > 0 ? [{ number: number - 1, tokens }] : [];
    });

  for await (const text of texts) {
    const lines = text.split("\n");
    lines[0] = pending + lines[0];
    pending = lines.pop() ?? "";
    yield tokenise(lines);
    checkLength(pending);
  }
  yield tokenise([pending]);
}

/** As in Weka, commas and white space alike part the tokens. */
const WORD = /[^\0- ,%{}]+/y;

/** It runs for every cell of an upload, so it reads characters itself where a `Scanner` would make a match for each. */
function tokensOf(line: string, number: number): string[] {
  const tokens: string[] = [];
  for (let at = 0; at < line.length && line[at] !== "%"; ) {
    const start = at++;
    const first = line[start];
    if (first <= " " || first === ",") continue;
    if (isQuote(first)) {
      while (at < line.length && line[at] !== first) at += line[at] === "\\" ? 2 : 1;
      if (at++ >= line.length) throw faultOnLine(number, "has a quote that is never closed. Close it on that line");
    } else if (first !== "{" && first !== "}") {
      WORD.lastIndex = start;
      WORD.test(line);
      at = WORD.lastIndex;
    }
    tokens.push(line.slice(start, at));
  }
  return tokens;
}

function isQuote(character: string): boolean {
  return character === "'" || character === '"';
}

const NAMED_ESCAPES: Record<string, string> = { a: "\x07", b: "\b", f: "\f", n: "\n", r: "\r", t: "\t", v: "\v" };

/** The trimmed text of a name or value on the line `number`. */
export function textOfToken(token: string, number: number): string {
  if (token === "{" || token === "}") throw faultOnLine(number, `has a stray "${token}". Remove it, or quote it`);
  if (!isQuote(token[0])) return token.trim();
  const inside = token.slice(1, -1);
  if (!inside.includes("\\")) return inside.trim();
  const text = inside.replace(/\\(?:u([\da-fA-F]{4})|([0-3][0-7]{2}|[0-7]{1,2})|(.))/gs, (_, hex, octal, other) =>
    other === undefined
      ? String.fromCharCode(hex ? parseInt(hex, 16) : parseInt(octal, 8))
      : (NAMED_ESCAPES[other] ?? other),
  );
  if (/[\0\p{Surrogate}]/u.test(text)) {
    throw faultOnLine(number, "has an escape for NUL or for half a character. Write a backslash as \\\\");
  }
  return text.trim();
}
