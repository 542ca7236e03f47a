import { isRecord } from "../../../data/records.js";
import type { JsonObject } from "../../../model/model.js";
import type { Rational } from "../../../numeric/rational.js";
import * as Q from "../../../numeric/rational.js";
import { quote, quoteAll } from "../../../wording.js";
import type { Stated } from "../model/bounds.js";
import { rulesBudget } from "../model/budget.js";
import { TRUE } from "../model/formula.js";
import type { Problem, Variable, Weighting } from "../model/problem.js";
import { assemble, checkVariables, inFile, listOf, refuse, statedVariable, textOf } from "./assemble.js";
import { parseFormula, parseWeight } from "./infix.js";
import { formulaText, weightText } from "./infix-text.js";

export const FORMAT = "constraints-json";

function fieldsOf(value: unknown, label: string, fields: readonly string[]): Record<string, unknown> {
  if (!isRecord(value)) refuse(`${label} must be an object with ${quoteAll(fields)}.`);
  const stray = Object.keys(value).find((key) => !fields.includes(key));
  return stray === undefined ? value : refuse(`${label} takes ${quoteAll(fields)}, not ${quote(stray)}.`);
}

function readVariable(entry: unknown, position: number): Stated {
  const label = `Variable ${position + 1}`;
  const { name, type = "real", min, max } = fieldsOf(entry, label, ["name", "type", "min", "max"]);
  if (type !== "real" && type !== "boolean") refuse(`${label} has the type ${quote(type)}. Use "real" or "boolean".`);
  if (type === "boolean" && (min ?? max) !== undefined) refuse(`${label} is a Boolean, so it takes no bounds.`);
  return statedVariable(name, type, [min, max]);
}

/** The form for writing by hand, with infix rules. */
export function fromDocument(document: unknown, budget = rulesBudget()): Problem {
  const fields = fieldsOf(document, "A problem", ["format", "variables", "rules", "weights", "queries"]);
  const { format = FORMAT, rules = [], weights = [], queries = [] } = fields;
  if (format !== FORMAT) refuse(`"format" must be ${quote(FORMAT)}, not ${quote(format)}.`);
  const variables = listOf(fields.variables, "variables").map(readVariable);
  checkVariables(variables);

  const formula = (text: unknown, label: string) => parseFormula(textOf(text, label), label, variables, budget);
  const weighting = (entry: unknown, position: number): Weighting => {
    const label = `weight ${position + 1}`;
    const { when, weight } = fieldsOf(entry, `Weight ${position + 1}`, ["when", "weight"]);
    return {
      when: when === undefined ? TRUE : formula(when, `the "when" of ${label}`),
      weight: parseWeight(
        typeof weight === "number" ? String(weight) : textOf(weight, label),
        label,
        variables,
        budget,
      ),
    };
  };
  const parts = inFile(() => ({
    rules: listOf(rules, "rules").map((text, i) => formula(text, `rule ${i + 1}`)),
    weights: listOf(weights, "weights").map(weighting),
    queries: listOf(queries, "queries").map((text, i) => formula(text, `query ${i + 1}`)),
  }));
  return assemble(variables, parts, budget);
}

/** A string where a number of JSON would round it. */
function boundJson(bound: Rational): number | string {
  const nearest = Q.toNumber(bound);
  return Q.equals(Q.fromNumber(nearest), bound) ? nearest : Q.toText(bound);
}

export function variableJson({ name, type, low, high }: Variable): JsonObject {
  return type === "real" ? { name, type, min: boundJson(low), max: boundJson(high) } : { name, type };
}

export function toDocument({ variables, rules, weights, queries }: Problem): JsonObject {
  return {
    format: FORMAT,
    variables: variables.map(variableJson),
    rules: rules.map((rule) => formulaText(rule, variables)),
    weights: weights.map(({ when, weight }) => {
      const condition = formulaText(when, variables);
      return { ...(condition !== "true" && { when: condition }), weight: weightText(weight, variables) };
    }),
    queries: queries.map((query) => formulaText(query, variables)),
  };
}
