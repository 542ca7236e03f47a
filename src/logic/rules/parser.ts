import { Connectives, RESERVED } from "./connectives.js";
import { type Comparison, isComparison, isNumeral, type Vocabulary } from "./domain.js";
import { type Formula, joined, not } from "./formula.js";
import { type Token, tokensOf } from "./tokens.js";

/** Reads one rule about columns. */
class Parser extends Connectives<Formula> {
  protected readonly not = not;
  protected readonly joined = joined;

  constructor(
    tokens: readonly Token[],
    rule: string,
    private readonly vocabulary: Vocabulary,
  ) {
    super(tokens, rule);
  }

  protected choice(condition: Formula, whenTrue: Formula, whenFalse: Formula): Formula {
    return { op: "if", of: [condition, whenTrue, whenFalse] };
  }

  protected operand(): Formula {
    if (this.take("(")) return this.bracketed();
    const range = this.range();
    if (!range) return this.statement();
    this.need("of");
    return { op: "count", least: range[0], most: range[1], of: this.list(() => this.equivalence()) };
  }

  /** The opening of a count, such as "at most 2". A column may still be named "at" or "between". */
  private range(): [least: number, most: number] | undefined {
    if (this.take("at", "most")) return [0, this.number(true)];
    if (this.take("at", "least")) return [this.number(true), Infinity];
    if (this.tokens[this.at].type !== "word" || this.vocabulary.has(this.tokens[this.at].text)) {
      if (!isNumeral(this.tokens[this.at + 1]?.text ?? "")) return undefined;
    }
    if (this.take("between")) return this.bounds(true);
    if (!this.take("exactly")) return undefined;
    const count = this.number(true);
    return [count, count];
  }

  private statement(): Formula {
    const { vocabulary } = this;
    const column = this.tokens[this.at];
    if (column.type === "word" && RESERVED.has(column.text.toLowerCase())) throw this.expected("a column");
    const variable = this.about(this.name("a column"), () => vocabulary.variable(column.text));
    const sign = this.tokens[this.at];
    if (this.take("!=") || this.take("is", "not")) return not(this.compared(variable, "="));
    if (this.take("=") || this.take("is")) return this.compared(variable, "=");
    if (isComparison(sign.text) && this.take(sign.text)) return this.compared(variable, sign.text);
    if (this.take("not", "in")) return not(this.among(variable));
    if (this.take("in")) return this.among(variable);
    if (!this.take("between")) return this.about(column, () => vocabulary.isTrue(variable));
    const [low, high] = this.bounds(false);
    const ends = () => [vocabulary.compared(variable, ">=", low), vocabulary.compared(variable, "<=", high)];
    return joined("and", this.about(column, ends));
  }

  /** A name on the right is one of the column's values if it can be, and otherwise another column. */
  private compared(variable: number, relation: Comparison | "="): Formula {
    const { vocabulary } = this;
    const token = this.name("a value or a column");
    const { text } = token;
    const isValue = relation === "=" ? vocabulary.admits(variable, text) || !vocabulary.has(text) : isNumeral(text);
    return this.about(token, () => {
      if (!isValue || token.type === "column") return vocabulary.related(variable, relation, vocabulary.variable(text));
      return relation === "=" ? vocabulary.among(variable, [text]) : vocabulary.compared(variable, relation, +text);
    });
  }

  private among(variable: number): Formula {
    const values = this.list(() => this.name("a value"));
    const stray = values.find(({ text }) => !this.vocabulary.admits(variable, text));
    const labels = values.map(({ text }) => text);
    return this.about(stray ?? values[0], () => this.vocabulary.among(variable, labels));
  }

  private bounds(isCount: boolean): [number, number] {
    const low = this.number(isCount);
    this.need("and");
    return [low, this.number(isCount)];
  }

  private number(isCount: boolean): number {
    const { text } = this.tokens[this.at];
    if (!(isCount ? /^\d+$/.test(text) : isNumeral(text))) throw this.expected(isCount ? "a count" : "a number");
    this.at++;
    return +text;
  }

  private name(what: string): Token {
    const { type } = this.tokens[this.at];
    if (type === "symbol" || type === "end") throw this.expected(what);
    return this.tokens[this.at++];
  }

  private list<Item>(read: () => Item): Item[] {
    this.need("(");
    const items = this.separated([","], read);
    this.need(")");
    return items;
  }
}

/** `rule` is what messages call the text. */
export function parseRule(text: string, rule: string, vocabulary: Vocabulary): Formula {
  return new Parser(tokensOf(text, rule), rule, vocabulary).whole();
}
