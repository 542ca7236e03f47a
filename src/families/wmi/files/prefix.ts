import { Fault } from "../../../errors.js";
import type { Budget } from "../../../logic/budget.js";
import { faultAt, type Token, tokensOf } from "../../../logic/rules/tokens.js";
import { quote } from "../../../wording.js";
import { FALSE, type Formula, joined, not, TRUE } from "../model/formula.js";
import { branched, caseByCase, casesOf, type Factored, weightingsOf } from "../model/piecewise-weight.js";
import type { Weight, Weighting } from "../model/problem.js";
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

/** A string is a word that only `var` and `const` take. */
type Value = Formula | Factored | string;

const LEXICON = { symbol: /[()]/y, wordEnd: /[\s()]|$/g };
const ARITIES: Record<string, number> = {
  var: 2,
  const: 2,
  "~": 1,
  exp: 1,
  "^": 2,
  "/": 2,
  "<=": 2,
  "<": 2,
  "=": 2,
  ite: 3,
};

function invalid(message: string): never {
  throw new Fault("invalid-request", message);
}

const isFormula = (value: Value) => typeof value !== "string" && "op" in value;
const plain = (weight: Weight): Factored => ({ plain: [weight], guarded: [] });

function asFormula(value: Value): Formula {
  return isFormula(value) ? value : invalid("Expected a statement, such as (<= a b) or (var bool b).");
}

function asNumber(value: Value): Factored {
  if (typeof value !== "string" && "plain" in value) return value;
  return invalid("Expected a number, such as (const real 1) or (var real x).");
}

/** Reads pywmi's expressions, with a stack of its own, since they nest as deep as a sum is long. */
export class PrefixReader {
  private readonly arithmetic: Arithmetic;

  constructor(
    private readonly variables: Declared,
    budget: Budget,
  ) {
    this.arithmetic = new Arithmetic(budget);
  }

  formula(text: string, label: string): Formula {
    return this.read(text, label, asFormula);
  }

  weightings(text: string, label: string): Weighting[] {
    return this.read(text, label, (value) => weightingsOf(asNumber(value), this.arithmetic));
  }

  private read<Result>(text: string, label: string, finish: (value: Value) => Result): Result {
    checkLength(text, label);
    const tokens = tokensOf(text, label, LEXICON);
    const open: Value[][] = [[]];
    const starts: Token[] = [];
    let blamed = tokens[0];
    try {
      for (const token of tokens) {
        blamed = token;
        const bracket = token.type === "symbol" && token.text;
        const isWhole = starts.length === 0 && open[0].length === 1;
        if (token.type === "end" && isWhole) break;
        if (token.type === "end") invalid(`Expected "${starts.length > 0 ? ")" : "("}", but the text ends.`);
        if (isWhole || (starts.length === 0 && bracket !== "(")) {
          invalid(`Expected ${isWhole ? "the end" : '"("'}, but found ${quote(token.text)}.`);
        }
        if (bracket === "(") {
          starts.push(token);
          open.push([]);
        } else {
          if (bracket) blamed = starts.pop() ?? token;
          const value = bracket ? this.applied(open.pop() ?? []) : token.text;
          open[open.length - 1].push(value);
        }
      }
      blamed = tokens[0];
      return finish(open[0][0]);
    } catch (error) {
      const isAboutText = error instanceof Fault && error.code !== "cancelled";
      throw isAboutText ? faultAt(label, blamed.place, error.message, error.code) : error;
    }
  }

  private applied([operator, ...operands]: Value[]): Value {
    if (typeof operator !== "string") return invalid("A bracket must open with an operator.");
    if (Object.hasOwn(ARITIES, operator) && ARITIES[operator] !== operands.length) {
      invalid(`${quote(operator)} takes ${ARITIES[operator]} operands, not ${operands.length}.`);
    }
    const { arithmetic } = this;
    const [first, second, third] = operands;
    const each = (apply: (values: Weight[]) => Weight) => caseByCase(operands.map(asNumber), arithmetic, apply);
    arithmetic.budget.step(256);
    switch (operator) {
      case "var":
        return this.variable(first, second);
      case "const":
        return this.constant(first, second);
      case "&":
      case "|":
        return measured(joined(operator === "&" ? "and" : "or", operands.map(asFormula)));
      case "~":
        return measured(not(asFormula(first)));
      case "ite":
        if (isFormula(second)) return choice(asFormula(first), second, asFormula(third));
        return branched(asFormula(first), [second, third].map(asNumber), arithmetic);
      case "*": {
        const factors = operands.map(asNumber);
        return { plain: factors.flatMap((one) => one.plain), guarded: factors.flatMap((one) => one.guarded) };
      }
      case "+":
        return each((values) => arithmetic.sum(values));
      case "-":
        return each((values) => arithmetic.sum(values.map((v, i) => (i > 0 || values.length === 1 ? negated(v) : v))));
      case "/":
        return each(([top, bottom]) => arithmetic.quotient(top, bottom));
      case "^":
        return each(([base, exponent]) => arithmetic.power(base, exponent));
      case "exp":
        return each(([argument]) => arithmetic.exp(argument));
      case "=":
        return isFormula(first) ? parity([first, not(asFormula(second))]) : this.compared(operator, operands);
      case "<=":
      case "<":
        return this.compared(operator, operands);
      default:
        return invalid(`There is no operator ${quote(operator)}.`);
    }
  }

  private compared(relation: string, operands: readonly Value[]): Formula {
    const cases = casesOf(operands.map(asNumber), this.arithmetic).map(({ when, values: [left, right] }) => {
      const atom = comparison(left, relation, right, this.arithmetic);
      return when === TRUE ? atom : joined("or", [not(when), atom]);
    });
    return measured(joined("and", cases));
  }

  private variable(type: Value, name: Value): Value {
    const variable = variableNamed(this.variables, typeof name === "string" ? name : "");
    const declared = this.variables[variable].type === "real" ? "real" : "bool";
    if (type !== declared) invalid(`The domain gives ${quote(name)} the type ${declared}, not ${quote(type)}.`);
    return type === "real" ? plain(variableWeight(variable)) : { op: "boolean", variable };
  }

  private constant(type: Value, text: Value): Value {
    const word = typeof text === "string" ? text.toLowerCase() : "";
    if (type === "bool" && ["true", "false"].includes(word)) return word === "true" ? TRUE : FALSE;
    const value = (type === "real" || type === "int") && this.arithmetic.number(word);
    return value ? plain(value) : invalid(`${quote(text)} is not a constant of the type ${quote(type)}.`);
  }
}
