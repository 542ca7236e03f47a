/** A place in a text, which moves on as patterns match there. Parsers of model files and of rules stand on it. */
export class Scanner {
  offset = 0;

  constructor(readonly text: string) {}

  get isAtEnd(): boolean {
    return this.offset >= this.text.length;
  }

  /** Takes what a sticky pattern matches here, if it does. */
  match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.offset;
    const found = pattern.exec(this.text)?.[0];
    this.offset += found?.length ?? 0;
    return found;
  }

  /** Passes over any number of matches of a sticky pattern, which must not match the empty text. */
  skip(pattern: RegExp): void {
    for (pattern.lastIndex = this.offset; pattern.test(this.text); ) this.offset = pattern.lastIndex;
  }

  /** Takes this text only if it comes next. */
  accept(text: string): boolean {
    const isThere = this.text.startsWith(text, this.offset);
    if (isThere) this.offset += text.length;
    return isThere;
  }

  /** Takes all that stands before the next match of a global pattern, or else the rest. */
  upTo(pattern: RegExp): string {
    const start = this.offset;
    pattern.lastIndex = start;
    this.offset = pattern.exec(this.text)?.index ?? this.text.length;
    return this.text.slice(start, this.offset);
  }
}

/** Counting from 1. */
export function lineAt(text: string, offset: number): number {
  let line = 1;
  for (let at = text.indexOf("\n"); at >= 0 && at < offset; at = text.indexOf("\n", at + 1)) line++;
  return line;
}

/** As messages name a place. */
export function placeIn(text: string, offset: number): string {
  return `line ${lineAt(text, offset)}, character ${offset - text.slice(0, offset).lastIndexOf("\n")}`;
}
