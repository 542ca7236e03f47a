import { isRecord } from "../../data/records.js";
import { placeIn } from "../../data/scanner.js";
import { Fault } from "../../errors.js";
import { nestsDeeper } from "../../json-depth.js";
import { limitsInForce } from "../../limits.js";
import { quote, quoteAll } from "../../wording.js";
import type { ModelFile } from "../format.js";

export function bufferOf({ bytes }: ModelFile): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

const decoder = new TextDecoder();

/** A model file as one string, or the part of one that `what` names. */
export function decodeText(bytes: Uint8Array, what = "A model file of JSON or text"): string {
  const most = limitsInForce.modelTextBytes;
  if (bytes.length <= most) return decoder.decode(bytes);
  throw new Fault("limit-exceeded", `${what} has at most ${most} bytes (the limit modelTextBytes).`);
}

/** As `decodeText`, for what will be parsed as JSON. */
export function decodeJson(bytes: Uint8Array): string {
  const text = decodeText(bytes);
  if (nestsDeeper(bytes, limitsInForce.modelDepth)) throw nestedTooDeep();
  return text;
}

export function nestedTooDeep(): Fault {
  const { modelDepth } = limitsInForce;
  return new Fault("limit-exceeded", `The model file is nested more than ${modelDepth} deep (the limit modelDepth).`);
}

const SCALAR = /-?\d[\d.eE+-]*|true|false|null/y;

/** The first place where a value is due and something else stands. The parser gives no position for this one flaw. */
function missingValueIn(text: string): number {
  let previous = ":";
  for (let at = 0; at < text.length; at++) {
    const mark = text[at];
    if (" \t\r\n".includes(mark)) continue;
    if (mark === '"') {
      for (at++; at < text.length && text[at] !== '"'; at++) if (text[at] === "\\") at++;
    } else if (",:]}".includes(mark)) {
      if (",:[".includes(previous) && previous + mark !== "[]") return at;
    } else if (!"[{".includes(mark)) {
      SCALAR.lastIndex = at;
      if (!SCALAR.test(text)) return at;
      at = SCALAR.lastIndex - 1;
    }
    previous = mark;
  }
  return text.length;
}

/** Where and why `JSON.parse` refused the text, to follow "not valid JSON". */
export function jsonFlawIn(text: string, { message }: Error): string {
  const offset = /at position (\d+)[^"]*$/.exec(message)?.[1] ?? missingValueIn(text);
  return `at ${placeIn(text, Number(offset))}: ${message}`;
}

/** Whether this is one file that opens a JSON object and has `text` somewhere in it. */
export function isJsonWith(files: readonly ModelFile[], text: string): boolean {
  if (files.length !== 1) return false;
  const buffer = bufferOf(files[0]);
  return /^\s*\{\s*"/.test(buffer.toString("utf8", 0, 4096)) && buffer.includes(text);
}

export function declaresFormat(files: readonly ModelFile[], format: string): boolean {
  return isJsonWith(files, JSON.stringify(format));
}

/** The object in a model file of JSON. With `fields`, any other field is refused. */
export function readJsonFile(
  files: readonly ModelFile[],
  format: string,
  fields?: readonly string[],
): Record<string, unknown> {
  if (files.length !== 1) throw new Fault("invalid-model", `A ${format} model is one file, not ${files.length}.`);
  const text = decodeJson(files[0].bytes);
  let parsed: unknown;
  try {
    parsed = JSON.parse(text);
  } catch (error) {
    throw new Fault("invalid-model", `The ${format} file is not valid JSON ${jsonFlawIn(text, error as Error)}.`);
  }
  if (!isRecord(parsed)) throw new Fault("invalid-model", `A ${format} file must hold one JSON object.`);
  const stray = fields && Object.keys(parsed).find((key) => !fields.includes(key));
  if (fields && stray !== undefined) {
    throw new Fault("invalid-model", `A ${format} file takes ${quoteAll(fields)}, not ${quote(stray)}.`);
  }
  return parsed;
}
