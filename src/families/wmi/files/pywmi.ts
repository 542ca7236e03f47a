import { isRecord } from "../../../data/records.js";
import { Fault } from "../../../errors.js";
import type { JsonObject } from "../../../model/model.js";
import type { Rational } from "../../../numeric/rational.js";
import * as Q from "../../../numeric/rational.js";
import { quote } from "../../../wording.js";
import type { Stated } from "../model/bounds.js";
import { rulesBudget } from "../model/budget.js";
import { compared, type Formula } from "../model/formula.js";
import type { Problem, Term, Weight } from "../model/problem.js";
import { fromLinear, hasExponent } from "../model/weight.js";
import { assemble, checkVariables, conjunctsOf, inFile, listOf, refuse, statedVariable, textOf } from "./assemble.js";
import { PrefixReader } from "./prefix.js";

function readDomain(domain: unknown): Stated[] {
  const { variables, var_types: types, var_domains: ranges = {} } = isRecord(domain) ? domain : {};
  if (!isRecord(types) || !isRecord(ranges)) refuse('"domain" needs "variables", "var_types" and "var_domains".');
  return listOf(variables, "variables").map((entry) => {
    const name = textOf(entry, "a variable's name");
    const [type, range] = [types, ranges].map((byName) => (Object.hasOwn(byName, name) ? byName[name] : undefined));
    if (type !== "real" && type !== "bool") refuse(`The type of ${quote(name)} must be "real" or "bool".`);
    const bounds = (type === "real" && range) || [null, null];
    if (!Array.isArray(bounds) || bounds.length !== 2) refuse(`The domain of ${quote(name)} must be [low, high].`);
    return statedVariable(name, type === "real" ? type : "boolean", bounds);
  });
}

/** A file states each bound twice: rounded in its domain, and exactly in its formula. That rule becomes the bound. */
function withoutBounds(conjuncts: readonly Formula[], variables: Stated[]): Formula[] {
  const taken = new Set<string>();
  return conjuncts.filter((rule) => {
    if (rule.op !== "<=" || rule.left.terms.length !== 1) return true;
    const [[variable, coefficient]] = rule.left.terms;
    const side = Q.sign(coefficient) < 0 ? "low" : "high";
    const [exact, rounded] = [Q.divide(Q.negate(rule.left.constant), coefficient), variables[variable][side]];
    if (taken.has(side + variable) || !rounded || Q.toNumber(exact) !== Q.toNumber(rounded)) return true;
    taken.add(side + variable);
    variables[variable] = { ...variables[variable], [side]: exact };
    return false;
  });
}

/** pywmi's density JSON. */
export function fromDensity(density: Record<string, unknown>, budget = rulesBudget()): Problem {
  const variables = readDomain(density.domain);
  checkVariables(variables);
  const reader = new PrefixReader([...variables], budget);
  const formula = (text: unknown, label: string) => reader.formula(textOf(text, label), label);
  const parts = inFile(() => ({
    rules: withoutBounds(conjunctsOf(formula(density.formula, '"formula"')), variables),
    weights: reader.weightings(textOf(density.weights ?? "(const real 1)", '"weights"'), '"weights"'),
    queries: listOf(density.queries ?? [], "queries").map((text, i) => formula(text, `query ${i + 1}`)),
  }));
  return assemble(variables, parts, budget);
}

export function toDensity({ variables, rules, weights, queries }: Problem): JsonObject {
  const awkward = variables.find(({ name }) => /[\s()]|^["'`]/.test(name));
  if (awkward) throw new Fault("unsupported-operation", `It has no way to write the name ${quote(awkward.name)}.`);

  const number = (value: Rational) => `(const real ${Q.toText(value)})`;
  const all = (operator: string, parts: readonly string[], none: string) =>
    parts.length > 1 ? `(${operator} ${parts.join(" ")})` : (parts[0] ?? none);
  const termText = (term: Term): string => {
    const factors = term.powers.map(([variable, p]) => {
      const base = `(var real ${variables[variable].name})`;
      return p > 1 ? `(^ ${base} ${number(Q.of(p))})` : base;
    });
    if (hasExponent(term)) factors.push(`(exp ${weightText(fromLinear(term.exponent))})`);
    return all(
      "*",
      Q.equals(term.coefficient, Q.ONE) ? factors : [number(term.coefficient), ...factors],
      number(Q.ONE),
    );
  };
  const weightText = (weight: Weight) => all("+", weight.map(termText), number(Q.ZERO));
  const formulaText = (formula: Formula): string => {
    if (formula.op === "boolean") return `(var bool ${variables[formula.variable].name})`;
    if (!("of" in formula)) {
      const { terms, constant } = formula.left;
      return `(${formula.op} ${weightText(fromLinear({ terms, constant: Q.ZERO }))} ${number(Q.negate(constant))})`;
    }
    const parts = formula.of.map(formulaText);
    if (formula.op === "not") return `(~ ${parts[0]})`;
    return formula.op === "and" ? all("&", parts, "(const bool True)") : all("|", parts, "(const bool False)");
  };

  const reals = variables.filter(({ type }) => type === "real");
  const bounds = variables.flatMap(({ type, low, high }, v) =>
    type === "real" ? [compared(v, ">=", low), compared(v, "<=", high)] : [],
  );
  const factors = weights.map(
    ({ when, weight }) => `(ite ${formulaText(when)} ${weightText(weight)} ${number(Q.ONE)})`,
  );
  return {
    domain: {
      variables: variables.map(({ name }) => name),
      var_types: Object.fromEntries(variables.map(({ name, type }) => [name, type === "real" ? type : "bool"])),
      var_domains: Object.fromEntries(reals.map(({ name, low, high }) => [name, [low, high].map(Q.toNumber)])),
    },
    queries: queries.map(formulaText),
    formula: formulaText({ op: "and", of: [...bounds, ...rules] }),
    weights: all("*", factors, number(Q.ONE)),
  };
}
