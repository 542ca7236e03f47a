import { Fault } from "../../../errors.js";
import { type Budget, isOverrun } from "../../../logic/budget.js";
import type { Rational } from "../../../numeric/rational.js";
import * as Q from "../../../numeric/rational.js";
import { quote } from "../../../wording.js";
import { MOST, tooLarge } from "./budget.js";
import { isNested } from "./clauses.js";
import { belowZero, cnf } from "./cnf.js";
import { type Formula, joined, not, variablesOf } from "./formula.js";
import { type Linear, linear, linearKey, scaled } from "./linear.js";
import type { Variable } from "./problem.js";
import { Arithmetic } from "./weight.js";

/** Of one step of elimination, which can square their number. */
const MOST_INEQUALITIES = 2000;

interface Range {
  readonly low?: Rational;
  readonly high?: Rational;
}

/** A variable as a file gives it. */
export type Stated = Pick<Variable, "name" | "type"> & Range;

const MINUS = Q.of(-1);

function sides(variable: number, { low, high }: Range): Linear[] {
  return [low && linear([[variable, MINUS]], low), high && linear([[variable, Q.ONE]], Q.negate(high))].flatMap(
    (side) => side ?? [],
  );
}

/** Fourier-Motzkin elimination: the values of `kept` at which all can be below 0, or undefined if there are none. */
function projected(expressions: readonly Linear[], kept: number, arithmetic: Arithmetic): Range | undefined {
  const waiting = new Map<number, Map<string, Linear>>();
  const [lows, highs]: Rational[][] = [[], []];
  let isEmpty = false;
  // Each waits under its first variable but `kept`, scaled so that the coefficient there is 1 or -1.
  const file = (expression: Linear) => {
    const lead = expression.terms.find(([variable]) => variable !== kept) ?? expression.terms.at(0);
    arithmetic.checked(expression.constant);
    isEmpty ||= !lead && Q.sign(expression.constant) >= 0;
    if (!lead) return;
    const unit = scaled(expression, Q.divide(Q.ONE, Q.abs(arithmetic.checked(lead[1]))));
    if (lead[0] !== kept) waiting.set(lead[0], (waiting.get(lead[0]) ?? new Map()).set(linearKey(unit), unit));
    else if (Q.sign(lead[1]) < 0) lows.push(unit.constant);
    else highs.push(Q.negate(unit.constant));
  };
  expressions.forEach(file);
  while (waiting.size > 0) {
    const next = Math.min(...waiting.keys());
    const all = [...(waiting.get(next)?.values() ?? [])];
    waiting.delete(next);
    const [above, below] = [1, -1].map((sign) =>
      all.filter(({ terms }) => terms.some(([variable, a]) => variable === next && Q.sign(a) === sign)),
    );
    if (above.length * below.length > MOST_INEQUALITIES) throw tooLarge("There are too many inequalities.");
    for (const a of above) for (const b of below) file(linear([...a.terms, ...b.terms], Q.add(a.constant, b.constant)));
  }
  const [low, high] = [extreme(lows, Q.max), extreme(highs, Q.min)];
  return isEmpty || (low && high && Q.compare(low, high) >= 0) ? undefined : { low, high };
}

function extreme(values: readonly (Rational | undefined)[], pick: typeof Q.min): Rational | undefined {
  return values.length > 0 ? values.reduce((a, b) => a && b && pick(a, b)) : undefined;
}

/** The range that the rules leave a variable, case by case. It is open where that takes too much work. */
function rangeUnder(rules: readonly Formula[], variable: number, known: readonly Stated[], budget: Budget): Range {
  const whole = joined("and", rules);
  const box = [...variablesOf(whole, new Set([variable]))].flatMap((v) => sides(v, known[v]));
  const arithmetic = new Arithmetic(budget);
  let ranges: Range[];
  try {
    // Each clause of the negation is the negation of one case. Leaving out what is nested can only widen it.
    ranges = cnf(not(whole), belowZero, budget, MOST.clauses).flatMap((clause) => {
      const stated = clause.flatMap((option) => (isNested(option) ? [] : [scaled(option, MINUS)]));
      return projected([...stated, ...box], variable, arithmetic) ?? [];
    });
  } catch (error) {
    if (isOverrun(error) && budget.secondsLeft() > 0) return {};
    throw error;
  }
  if (ranges.length === 0) throw new Fault("invalid-model", "The support is empty: no volume satisfies all the rules.");
  const [lows, highs] = [ranges.map(({ low }) => low), ranges.map(({ high }) => high)];
  return { low: extreme(lows, Q.min), high: extreme(highs, Q.max) };
}

/** Fills in the bounds that were not stated with ones that the rules imply, or names a variable that has none. */
export function bounded(stated: readonly Stated[], rules: readonly Formula[], budget: Budget): Variable[] {
  const known = [...stated];
  const own = stated.map((): Formula[] => []);
  for (const rule of rules) for (const variable of variablesOf(rule)) own[variable].push(rule);
  const isPlain = (rule: Formula) => rule.op !== "or";
  // From cheap to dear. A bound that one finds may help the cheap ones again.
  const choices: ((variable: number) => readonly Formula[])[] = [
    (variable) => own[variable].filter(isPlain),
    (variable) => own[variable],
    () => rules.filter(isPlain),
    () => rules,
  ];
  let open = [...known.keys()];
  for (let choice = 0; choice < choices.length; ) {
    // Turning round at each pass carries bounds along a chain in both directions.
    open = open.filter((variable) => !known[variable].low || !known[variable].high).reverse();
    let hasFound = false;
    for (const variable of open) {
      const before = known[variable];
      const implied = rangeUnder(choices[choice](variable), variable, known, budget);
      const { low = implied.low, high = implied.high } = before;
      known[variable] = { ...before, low, high };
      hasFound ||= low !== before.low || high !== before.high;
    }
    choice = hasFound ? 0 : choice + 1;
  }
  return known.map(checked);
}

function checked({ name, type, low, high }: Stated): Variable {
  const refuse = (complaint: string) => new Fault("invalid-model", `The variable ${quote(name)} ${complaint}.`);
  if (!low || !high) {
    const side = low ? "above" : high ? "below" : "above and below";
    throw refuse(`is unbounded ${side}: no such bound was given, or found from the rules. Give it one`);
  }
  if (Q.compare(low, high) >= 0) throw refuse("has an empty range. Its lower bound must be below its upper one");
  const width = Q.toNumber(high) - Q.toNumber(low);
  if (width > 0 && width < Infinity) return { name, type, low, high };
  throw refuse("has bounds too large or too close for 64-bit numbers. Shift or rescale it");
}
