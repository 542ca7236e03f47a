import { isDecimal } from "../../data/numbers.js";
import { lineAt, Scanner } from "../../data/scanner.js";
import type { Fault } from "../../errors.js";
import { quote } from "../../wording.js";
import { decodeText } from "./json-file.js";
import { faultInFile, type TextFile } from "./text-file.js";

/** A language in which line breaks mean nothing. Both patterns must be sticky. */
export interface Lexicon {
  /** One run of space, or one comment. */
  readonly blank: RegExp;
  readonly token: RegExp;
}

/** The tokens of a file, taken in turn. Each reader is told `what` it reads, so that its fault can say so. */
export class Tokens {
  readonly text: string;
  /** Nothing at the end of the file. */
  next: string | undefined;
  /** Where the token that was taken last starts. */
  place = 0;
  /** It stands just after `next`. */
  private readonly scanner: Scanner;

  constructor(
    private readonly file: TextFile,
    private readonly lexicon: Lexicon,
  ) {
    this.text = decodeText(file.bytes);
    this.scanner = new Scanner(this.text);
    this.advance();
  }

  /** At least as many as the tokens that are left, so it bounds any count that the file declares. */
  get charactersLeft(): number {
    return this.text.length - this.scanner.offset + (this.next?.length ?? 0);
  }

  fault(complaint: string, place = this.place): Fault {
    return faultInFile(this.file, complaint, lineAt(this.text, place));
  }

  take(what: string): string {
    const { next } = this;
    if (next === undefined) throw this.fault(`the file ends before ${what}`);
    this.place = this.scanner.offset - next.length;
    this.advance();
    return next;
  }

  /** Takes the next token only if it is this one. */
  accept(token: string): boolean {
    return this.next === token && this.take(token) === token;
  }

  expect(token: string): void {
    const found = this.take(quote(token));
    if (found !== token) throw this.fault(`expected ${quote(token)}, not ${quote(found)}`);
  }

  count(what: string): number {
    const token = this.take(what);
    if (!/^\d{1,15}$/.test(token)) throw this.fault(`${what} must be a whole number, not ${quote(token)}`);
    return Number(token);
  }

  weight(what: string): number {
    return weightFrom(this.take(what), what, (complaint) => this.fault(complaint));
  }

  /** Passes over whatever stands before the next `character`, and over that too. */
  skipPast(character: string): void {
    const at = this.text.indexOf(character, this.text.length - this.charactersLeft);
    if (at < 0) throw this.fault(`the file ends before ${quote(character)}`);
    this.scanner.offset = at + 1;
    this.advance();
  }

  private advance(): void {
    this.scanner.skip(this.lexicon.blank);
    this.next = this.scanner.match(this.lexicon.token);
  }
}

export function weightFrom(word: string, what: string, fault: (complaint: string) => Fault): number {
  const weight = Number(word);
  if (isDecimal(word) && weight >= 0 && weight < Infinity) return weight;
  throw fault(`${what} must be a number that is not negative, not ${quote(word)}`);
}
