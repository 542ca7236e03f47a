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
  for (let at = 0; at < text.length; ) {
    const first = text[at];
    const place = at + 1;
    symbol.lastIndex = wordEnd.lastIndex = at;
    const sign = symbol.exec(text)?.[0];
    if (/\s/.test(first)) {
      at++;
    } else if (sign) {
      tokens.push({ type: "symbol", text: SYNONYMS.get(sign) ?? sign, place });
      at += sign.length;
    } else if ("\"'`".includes(first)) {
      let end = text.indexOf(first, at + 1);
      while (end >= 0 && text[end + 1] === first) end = text.indexOf(first, end + 2);
      if (end < 0) throw faultAt(rule, place, "This quote is never closed.");
      const name = text.slice(at + 1, end).replaceAll(first + first, first);
      tokens.push({ type: first === "`" ? "column" : "name", text: name, place });
      at = end + 1;
    } else {
      const end = wordEnd.exec(text)?.index ?? text.length;
      tokens.push({ type: "word", text: text.slice(at, end), place });
      at = end;
    }
  }
  tokens.push({ type: "end", text: "", place: text.length + 1 });
  return tokens;
}
