import type { Budget } from "../../../logic/budget.js";
import { Connectives, RESERVED } from "../../../logic/rules/connectives.js";
import { faultAt, type Lexicon, type Token, tokensOf } from "../../../logic/rules/tokens.js";
import { quote } from "../../../wording.js";
import { rulesBudget } from "../model/budget.js";
import { FALSE, type Formula, joined, not, TRUE } from "../model/formula.js";
import type { Weight } from "../model/problem.js";
import {
  checkLength,
  choice,
  comparison,
  type Declared,
  measured,
  parity,
  variableNamed,
} from "../model/statements.js";
import { Arithmetic, negated, variableWeight } from "../model/weight.js";

/** A number is a symbol, so that it ends where a name starts, as in `2y`. */
const LEXICON: Lexicon = {
  symbol: /<->|<=>|->|=>|<=|>=|==|!=|<>|&&|\|\||\*\*|[-+*/^~=<>!&|(),]|(\d+\.?\d*|\.\d+)(e[+-]?\d+)?/iy,
  wordEnd: /[-+*/^~\s=<>!&|(),"`]|$/g,
};

const RELATIONS = ["<=", "<", ">=", ">", "=", "!="];
const afterNumbers = new Set([...RELATIONS, "+", "-", "*", "/", "^", "between"]);

export function isKeyword(word: string): boolean {
  const folded = word.toLowerCase();
  return RESERVED.has(folded) || ["true", "false", "between", "exp"].includes(folded);
}

const isNumber = ({ type, text }: Token) => type === "symbol" && /^[\d.]/.test(text);
const isName = ({ type, text }: Token) => type === "name" || type === "column" || (type === "word" && !isKeyword(text));

/** The shared connectives, over Booleans and comparisons of arithmetic. */
class Parser extends Connectives<Formula> {
  protected readonly not = not;
  protected readonly choice = choice;
  private readonly arithmetic: Arithmetic;

  constructor(
    text: string,
    label: string,
    private readonly variables: Declared,
    budget: Budget,
  ) {
    checkLength(text, label);
    super(tokensOf(text, label, LEXICON), label);
    this.arithmetic = new Arithmetic(budget);
  }

  wholeWeight(): Weight {
    const weight = this.sum();
    if (this.tokens[this.at].type === "end") return weight;
    throw this.expected('"+", "*" or the end of the weight');
  }

  protected joined(op: "and" | "or" | "xor", of: readonly Formula[]): Formula {
    return this.about(this.tokens[this.at], () => measured(op === "xor" ? parity(of) : joined(op, of)));
  }

  protected operand(): Formula {
    if (!this.opensArithmetic() && this.take("(")) return this.bracketed();
    const truth = this.truth();
    if (!truth) return this.comparisons();
    const isEquality = this.take("=");
    if (!isEquality && !this.take("!=")) return truth;
    const other = this.truth();
    if (!other) throw this.expected("true, false or a Boolean variable");
    if (other === TRUE || other === FALSE) return (other === TRUE) === isEquality ? truth : not(truth);
    return parity([truth, isEquality ? not(other) : other]);
  }

  /** Only what follows its partner tells the bracket of `(x + y) <= 1` from that of `(a or b)`. */
  private opensArithmetic(): boolean {
    let [at, open] = [this.at, 0];
    do {
      const { type, text } = this.tokens[at++];
      if (type === "end") return false;
      if (type === "symbol") open += Number(text === "(") - Number(text === ")");
    } while (open > 0);
    return afterNumbers.has(this.tokens[at].text.toLowerCase());
  }

  private truth(): Formula | undefined {
    if (this.take("true")) return TRUE;
    if (this.take("false")) return FALSE;
    if (!isName(this.tokens[this.at])) return undefined;
    const variable = this.variable(this.tokens[this.at]);
    if (this.variables[variable].type === "real") return undefined;
    this.at++;
    return { op: "boolean", variable };
  }

  /** They may be chained, as in `0 <= x < y`. */
  private comparisons(): Formula {
    let left = this.sum();
    const links: Formula[] = [];
    const link = (sign: Token, relation: string) => {
      const right = this.sum();
      links.push(this.about(sign, () => comparison(left, relation, right, this.arithmetic)));
      return right;
    };
    const first = this.tokens[this.at];
    if (this.take("between")) {
      link(first, ">=");
      this.need("and");
      link(first, "<=");
    } else {
      for (let sign = first; RELATIONS.some((relation) => this.take(relation)); sign = this.tokens[this.at]) {
        left = link(sign, sign.text);
      }
    }
    if (links.length === 0) throw this.expected('a comparison, such as "<="', ' To multiply, write "*".');
    return joined("and", links);
  }

  private sum(): Weight {
    const first = this.tokens[this.at];
    const parts = [this.product()];
    for (;;) {
      if (this.take("+")) parts.push(this.product());
      else if (this.take("-")) parts.push(negated(this.product()));
      else return this.about(first, () => this.arithmetic.sum(parts));
    }
  }

  private product(): Weight {
    let value = this.factor();
    for (;;) {
      const sign = this.tokens[this.at];
      const opensFactor = isName(sign) || ["(", "exp"].includes(sign.text.toLowerCase());
      const divides = this.take("/");
      if (!divides && !this.take("*") && !(opensFactor && isNumber(this.tokens[this.at - 1]))) return value;
      const [left, right] = [value, this.factor()];
      value = this.about(sign, () =>
        divides ? this.arithmetic.quotient(left, right) : this.arithmetic.product([left, right]),
      );
    }
  }

  private factor(): Weight {
    return this.nested(() => {
      if (this.take("-")) return negated(this.factor());
      if (this.take("+")) return this.factor();
      const base = this.base();
      const sign = this.tokens[this.at];
      if (!this.take("^")) return base;
      const exponent = this.factor();
      return this.about(sign, () => this.arithmetic.power(base, exponent));
    });
  }

  private base(): Weight {
    const token = this.tokens[this.at];
    const isExp = this.take("exp");
    if (isExp) this.need("(");
    if (isExp || this.take("(")) {
      const inside = this.sum();
      this.need(")");
      return isExp ? this.about(token, () => this.arithmetic.exp(inside)) : inside;
    }
    const value = isName(token) ? this.real(token) : isNumber(token) && this.number(token);
    if (!value) throw this.expected("a number or a variable");
    this.at++;
    return value;
  }

  private number(token: Token): Weight {
    const value = this.about(token, () => this.arithmetic.number(token.text));
    if (value) return value;
    throw faultAt(this.rule, token.place, "A number's exponent has at most three digits.");
  }

  private real(token: Token): Weight {
    const variable = this.variable(token);
    if (this.variables[variable].type === "real") return variableWeight(variable);
    throw faultAt(this.rule, token.place, `${quote(token.text)} is a Boolean, so it cannot be used as a number.`);
  }

  private variable(token: Token): number {
    return this.about(token, () => variableNamed(this.variables, token.text));
  }
}

/** Reads a rule or a query, such as `x + 2y <= 3 or b`. `label` is what messages call the text. */
export function parseFormula(text: string, label: string, variables: Declared, budget = rulesBudget()): Formula {
  return new Parser(text, label, variables, budget).whole();
}

export function parseWeight(text: string, label: string, variables: Declared, budget = rulesBudget()): Weight {
  return new Parser(text, label, variables, budget).wholeWeight();
}
