import { Fault } from "../../errors.js";
import { quote } from "../../wording.js";
import { faultAt, type Token } from "./tokens.js";

const MOST_DEPTH = 100;

/** Words that cannot be a name without quotes. */
export const RESERVED = new Set(["and", "or", "xor", "not", "if", "then", "else", "implies", "iff"]);

/**
 * The grammar that rule languages share, by recursive descent. From loose to tight: `<->`, `->`, `or`, `xor`, `and`,
 * `not`. A language says what they join, and how its formulas are built.
 */
export abstract class Connectives<Formula> {
  protected at = 0;
  private depth = 0;

  /** `rule` is what messages call the text. */
  constructor(
    protected readonly tokens: readonly Token[],
    protected readonly rule: string,
  ) {}

  protected abstract operand(): Formula;
  protected abstract not(formula: Formula): Formula;
  protected abstract joined(op: "and" | "or" | "xor", of: readonly Formula[]): Formula;
  protected abstract choice(condition: Formula, whenTrue: Formula, whenFalse: Formula): Formula;

  whole(): Formula {
    const formula = this.equivalence();
    if (this.tokens[this.at].type === "end") return formula;
    throw this.expected('"and", "or" or the end of the rule', " A name with spaces needs quotes.");
  }

  protected equivalence(): Formula {
    const sides = this.separated(["<->", "iff"], () => this.implication());
    const odd = this.joined("xor", sides);
    return sides.length % 2 === 0 ? this.not(odd) : odd;
  }

  /** What follows an opening bracket. */
  protected bracketed(): Formula {
    const inside = this.equivalence();
    this.need(")");
    return inside;
  }

  private implication(): Formula {
    const sides = this.separated(["->", "implies"], () => this.chain(["or", "xor", "and"]));
    return this.joined(
      "or",
      sides.map((side, i) => (i < sides.length - 1 ? this.not(side) : side)),
    );
  }

  private chain([op, ...tighter]: readonly ("or" | "xor" | "and")[]): Formula {
    return this.joined(
      op,
      this.separated([op], () => (tighter.length > 0 ? this.chain(tighter) : this.term())),
    );
  }

  private term(): Formula {
    return this.nested(() => {
      if (this.take("not")) return this.not(this.term());
      return this.take("if") ? this.conditional() : this.operand();
    });
  }

  private conditional(): Formula {
    const condition = this.equivalence();
    this.need("then");
    const whenTrue = this.equivalence();
    if (!this.take("else")) return this.joined("or", [this.not(condition), whenTrue]);
    return this.choice(condition, whenTrue, this.equivalence());
  }

  /** Every cycle of the grammar goes through this, which bounds the stack. */
  protected nested<Value>(read: () => Value): Value {
    if (++this.depth > MOST_DEPTH) {
      throw faultAt(this.rule, this.tokens[this.at].place, `It nests more than ${MOST_DEPTH} deep. Split it up.`);
    }
    const value = read();
    this.depth--;
    return value;
  }

  protected separated<Item>(separators: readonly string[], read: () => Item): Item[] {
    const items = [read()];
    while (separators.some((separator) => this.take(separator))) items.push(read());
    return items;
  }

  /** Passes over these keywords or symbols, if they come next. */
  protected take(...words: string[]): boolean {
    const matches = words.every((word, i) => {
      const { type, text } = this.tokens[this.at + i];
      return (type === "word" || type === "symbol") && text.toLowerCase() === word;
    });
    if (matches) this.at += words.length;
    return matches;
  }

  protected need(word: string): void {
    if (!this.take(word)) throw this.expected(quote(word));
  }

  protected expected(what: string, advice = ""): Fault {
    const { type, text, place } = this.tokens[this.at];
    const found = type === "end" ? "the rule ends" : `found ${quote(text)}`;
    return faultAt(this.rule, place, `Expected ${what}, but ${found}.${type === "word" ? advice : ""}`);
  }

  protected about<Value>({ place }: Token, look: () => Value): Value {
    try {
      return look();
    } catch (error) {
      throw error instanceof Fault ? faultAt(this.rule, place, error.message, error.code) : error;
    }
  }
}
