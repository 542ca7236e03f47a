import * as Q from "../../../numeric/rational.js";
import type { Formula } from "../model/formula.js";
import { type Linear, scaled } from "../model/linear.js";
import type { Term, Weight } from "../model/problem.js";
import type { Declared } from "../model/statements.js";
import { fromLinear, hasExponent } from "../model/weight.js";
import { isKeyword } from "./infix.js";

function nameText(variable: number, variables: Declared): string {
  const { name } = variables[variable];
  return /^[\p{L}_][\p{L}\d_.]*$/u.test(name) && !isKeyword(name) ? name : `\`${name.replaceAll("`", "``")}\``;
}

function termText(term: Term, variables: Declared): string {
  const factors = term.powers.map(([variable, p]) => nameText(variable, variables) + (p > 1 ? `^${p}` : ""));
  if (hasExponent(term)) factors.push(`exp(${weightText(fromLinear(term.exponent), variables)})`);
  const size = Q.toText(Q.abs(term.coefficient));
  return (size === "1" && factors.length > 0 ? factors : [size, ...factors]).join("*");
}

/** `parseWeight` reads it back as the same terms. */
export function weightText(weight: Weight, variables: Declared): string {
  const signed = weight.map((term, i) => {
    const isNegative = Q.sign(term.coefficient) < 0;
    const sign = i > 0 ? (isNegative ? " - " : " + ") : isNegative ? "-" : "";
    return sign + termText(term, variables);
  });
  return signed.join("") || "0";
}

/** The variables go on the left, and the first of them has no minus. */
function inequalityText(op: string, left: Linear, variables: Declared): string {
  const isTurned = left.terms.length > 0 && Q.sign(left.terms[0][1]) < 0;
  const { terms, constant } = isTurned ? scaled(left, Q.of(-1)) : left;
  const side = weightText(fromLinear({ terms, constant: Q.ZERO }), variables);
  return `${side} ${isTurned ? op.replace("<", ">") : op} ${Q.toText(Q.negate(constant))}`;
}

/** `parseFormula` reads it back as the same formula. */
export function formulaText(formula: Formula, variables: Declared): string {
  if (formula.op === "boolean") return nameText(formula.variable, variables);
  if (!("of" in formula)) return inequalityText(formula.op, formula.left, variables);
  const parts = formula.of.map((part) => {
    const text = formulaText(part, variables);
    return "of" in part && part.of.length > 1 ? `(${text})` : text;
  });
  if (formula.op === "not") return `not ${parts[0]}`;
  return parts.join(` ${formula.op} `) || String(formula.op === "and");
}
