import { isDecimal } from "../../data/numbers.js";
import { Fault } from "../../errors.js";
import { quote } from "../../wording.js";
import type { ModelFile } from "../format.js";
import { decodeText } from "./json-file.js";

const INFINITE = /^[+-]?inf(inity)?$/i;
const NEWLINE = 10;
const OPENING_BYTES = 65_536;

/** A model file of text, with the name by which its faults are reported. */
export interface TextFile {
  readonly label: string;
  readonly bytes: Uint8Array;
}

/** `role` says what the file is, for when the client sent no name with it. */
export function textFile({ name, bytes }: ModelFile, role: string): TextFile {
  return { label: name ? `the ${role} file ${quote(name)}` : `the ${role} file`, bytes };
}

export function faultInFile({ label }: TextFile, complaint: string, line?: number): Fault {
  return new Fault("invalid-model", `In ${label}${line === undefined ? "" : `, line ${line}`}: ${complaint}.`);
}

/** The words of one line, taken in turn. Each reader is told `what` it reads, so that its fault can say so. */
export class Line {
  private next = 0;

  constructor(
    private readonly file: TextFile,
    readonly number: number,
    private readonly words: readonly string[],
  ) {}

  get wordsLeft(): number {
    return this.words.length - this.next;
  }

  fault(complaint: string): Fault {
    return faultInFile(this.file, complaint, this.number);
  }

  word(what: string): string {
    if (this.wordsLeft === 0) throw this.fault(`the line ends before ${what}`);
    return this.words[this.next++];
  }

  integer(what: string): number {
    const word = this.word(what);
    if (!/^[+-]?\d{1,15}$/.test(word)) throw this.fault(`${what} must be a whole number, not ${quote(word)}`);
    return Number(word);
  }

  /** May be infinite, but is never NaN. */
  real(what: string): number {
    const word = this.word(what);
    if (isDecimal(word)) return Number(word);
    if (INFINITE.test(word)) return word.startsWith("-") ? -Infinity : Infinity;
    throw this.fault(`${what} must be a number, not ${quote(word)}`);
  }

  end(): void {
    if (this.wordsLeft > 0) throw this.fault(`the line should end before ${quote(this.words[this.next])}`);
  }
}

/** The lines that hold words, but for those whose first word is `comment`. Spaces and brackets part the words. */
export function* linesOf(file: TextFile, comment: string): Generator<Line> {
  const { bytes } = file;
  // Decoded a line at a time, since a whole file can be longer than the longest string.
  for (let start = 0, number = 1; start < bytes.length; number++) {
    const newline = bytes.indexOf(NEWLINE, start);
    const end = newline < 0 ? bytes.length : newline;
    const words = decodeText(bytes.subarray(start, end), "A line of a model file").match(/[^\s()]+/g);
    if (words && words[0] !== comment) yield new Line(file, number, words);
    start = end + 1;
  }
}

/** Enough of a file to recognise it by. */
export function openingOf({ bytes }: ModelFile): string {
  return new TextDecoder().decode(bytes.subarray(0, OPENING_BYTES));
}
