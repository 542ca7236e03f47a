import { Scanner } from "../../data/scanner.js";
import { Fault } from "../../errors.js";

export interface Token {
  /** A `name` was in quotes, and so is never a keyword. A `column` was in backticks, and so is never a value. */
  readonly type: "symbol" | "word" | "name" | "column" | "end";
  readonly text: string;
  /** The character that it starts at, counting from 1. */
  readonly place: number;
}

/** `symbol` is sticky and `wordEnd` is global. A word may end only where a space, a quote or a symbol starts. */
export interface Lexicon {
  readonly symbol: RegExp;
  readonly wordEnd: RegExp;
}

const ABOUT_COLUMNS: Lexicon = {
  symbol: /<->|<=>|->|=>|<=|>=|==|!=|<>|&&|\|\||[=<>!&|(),]/y,
  // A hyphen belongs to a word unless it starts an arrow.
  wordEnd: /[\s=<>!&|(),"`]|->|$/g,
};

const SPACE = /\s+/y;
const QUOTE = /["'`]/y;

const SYNONYMS = new Map([
  ["<=>", "<->"],
  ["=>", "->"],
  ["==", "="],
  ["<>", "!="],
  ["&&", "and"],
  ["&", "and"],
  ["||", "or"],
  ["|", "or"],
  ["!", "not"],
  ["~", "not"],
  ["**", "^"],
]);

export function faultAt(
  rule: string,
  place: number,
  complaint: string,
  code: Fault["code"] = "invalid-request",
): Fault {
  return new Fault(code, `In ${rule}, at character ${place}: ${complaint}`);
}

/** Inside quotes, a doubled quote stands for itself. */
export function tokensOf(text: string, rule: string, { symbol, wordEnd } = ABOUT_COLUMNS): Token[] {
  const tokens: Token[] = [];
  const scanner = new Scanner(text);
  for (scanner.skip(SPACE); !scanner.isAtEnd; scanner.skip(SPACE)) {
    const place = scanner.offset + 1;
    const sign = scanner.match(symbol);
    const mark = sign ? undefined : scanner.match(QUOTE);
    if (sign) {
      tokens.push({ type: "symbol", text: SYNONYMS.get(sign) ?? sign, place });
    } else if (mark) {
      let end = text.indexOf(mark, place);
      while (end >= 0 && text[end + 1] === mark) end = text.indexOf(mark, end + 2);
      if (end < 0) throw faultAt(rule, place, "This quote is never closed.");
      const name = text.slice(place, end).replaceAll(mark + mark, mark);
      tokens.push({ type: mark === "`" ? "column" : "name", text: name, place });
      scanner.offset = end + 1;
    } else {
      tokens.push({ type: "word", text: scanner.upTo(wordEnd), place });
    }
  }
  tokens.push({ type: "end", text: "", place: text.length + 1 });
  return tokens;
}
