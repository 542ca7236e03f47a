import { firstRepeat } from "../../../data/column-names.js";
import { Fault, isFault } from "../../../errors.js";
import { limitsInForce } from "../../../limits.js";
import type { Budget } from "../../../logic/budget.js";
import * as Q from "../../../numeric/rational.js";
import { quote } from "../../../wording.js";
import { bounded, type Stated } from "../model/bounds.js";
import { MOST, tooLarge } from "../model/budget.js";
import type { Formula } from "../model/formula.js";
import type { Problem } from "../model/problem.js";
import { isOne } from "../model/weight.js";

export function refuse(message: string): never {
  throw new Fault("invalid-model", message);
}

/** The readers of formulas also serve requests. In a file, their faults are the model's. */
export function inFile<Value>(read: () => Value): Value {
  try {
    return read();
  } catch (error) {
    const isRequests = isFault(error, "invalid-request", "unknown-column");
    throw isRequests ? new Fault("invalid-model", error.message) : error;
  }
}

export function listOf(value: unknown, field: string): unknown[] {
  return Array.isArray(value) ? value : refuse(`${quote(field)} must be a list.`);
}

export function textOf(value: unknown, label: string): string {
  return typeof value === "string" ? value : refuse(`Expected a string for ${label}, but found ${quote(value)}.`);
}

/** A bound is a number, a string such as "1/3", or absent. */
export function statedVariable(name: unknown, type: "real" | "boolean", bounds: readonly unknown[]): Stated {
  if (typeof name !== "string" || name === "") refuse(`A variable needs a name, not ${quote(name)}.`);
  if (type === "boolean") return { name, type, low: Q.of(-1), high: Q.ONE };
  const [low, high] = bounds.map((bound) => {
    if (bound === undefined || bound === null) return undefined;
    const text = typeof bound === "number" || typeof bound === "string" ? String(bound) : "";
    const value = text.length <= MOST.bits ? Q.parse(text) : undefined;
    return value ?? refuse(`A bound of ${quote(name)} must be a number or a fraction, not ${quote(bound)}.`);
  });
  return { name, type, low, high };
}

export function checkVariables(variables: readonly Stated[]): void {
  const { tableColumns } = limitsInForce;
  if (variables.length === 0) refuse("A problem needs at least one variable.");
  if (variables.length > tableColumns) {
    throw tooLarge(`A problem has at most ${tableColumns} variables (the limit tableColumns).`);
  }
  const repeat = firstRepeat(variables.map(({ name }) => name));
  if (repeat !== undefined) refuse(`Two variables are named ${quote(repeat)}.`);
}

export function conjunctsOf(formula: Formula): readonly Formula[] {
  return formula.op === "and" ? formula.of : [formula];
}

/** Both formats end here, so that the same problem comes out of either: no rule is an `and`, and no weight is 1. */
export function assemble(stated: readonly Stated[], parts: Omit<Problem, "variables">, budget: Budget): Problem {
  const rules = parts.rules.flatMap(conjunctsOf);
  const weights = parts.weights.filter(({ weight }) => !isOne(weight));
  return { variables: bounded(stated, rules, budget), rules, weights, queries: parts.queries };
}
