import { isRecord } from "../../data/records.js";
import { flaw } from "./shapes.js";

export type Fields = Record<string, unknown>;

export function objectIn(value: unknown, what: string): Fields {
  if (isRecord(value)) return value;
  throw flaw(`${what} must be an object`);
}

export function numberIn(fields: Fields, name: string, otherwise?: number): number {
  const value = fields[name] ?? otherwise;
  if (typeof value === "number") return value;
  throw flaw(`"${name}" must be a number`);
}

export function numbersIn(fields: Fields, name: string, each?: { length: number; of: string }): number[] {
  const values = fields[name];
  const isList = Array.isArray(values) && values.every((value) => typeof value === "number");
  if (isList && (!each || values.length === each.length)) return values;
  throw flaw(`"${name}" must be a list of ${each ? `${each.length} numbers, one for each ${each.of}` : "numbers"}`);
}

/** The variable of a leaf that lists its scope. */
export function variableIn(fields: Fields): number {
  const scope = numbersIn(fields, "scope");
  if (scope.length === 1) return scope[0];
  throw flaw('"scope" must list one variable');
}
