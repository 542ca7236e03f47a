import { Fault } from "../../../errors.js";
import { type Allowance, Budget } from "../../../logic/budget.js";

/** Short text can stand for a huge formula or polynomial. Past these sizes, no solver would finish. */
export const MOST = {
  /** Of one formula's text. */
  characters: 2 ** 22,
  /** Of one rule, with `xor`, `<->` and `if` written out. */
  atoms: 100_000,
  depth: 64,
  /** Of one rule. */
  clauses: 10_000,
  /** Of one expression, multiplied out. */
  terms: 10_000,
  /** Of one variable. */
  power: 64,
  /** Of a numerator or a denominator. */
  bits: 8192,
};

export function rulesBudget({ checkCancelled }: Pick<Allowance, "checkCancelled"> = {}): Budget {
  return new Budget("the rules and weights", "Use fewer or shorter ones.", { checkCancelled });
}

export function tooLarge(message: string): Fault {
  return new Fault("limit-exceeded", message);
}
