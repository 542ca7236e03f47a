import { Fault } from "../../../errors.js";
import { nearestName } from "../../../nearest-name.js";
import { quote, quoteAll } from "../../../wording.js";
import { MOST, tooLarge } from "./budget.js";
import { type Formula, joined, not } from "./formula.js";
import type { Variable, Weight } from "./problem.js";
import { type Arithmetic, asLinear, negated } from "./weight.js";

/** All that a reader needs to know of the variables. */
export type Declared = readonly Pick<Variable, "name" | "type">[];

const positionsByList = new WeakMap<Declared, ReadonlyMap<string, number>>();

export function variableNamed(variables: Declared, name: string): number {
  const positions = positionsByList.get(variables) ?? new Map(variables.map((one, position) => [one.name, position]));
  positionsByList.set(variables, positions);
  const position = positions.get(name);
  if (position !== undefined) return position;
  const nearest = nearestName(name, positions.keys());
  const hint = nearest ? `Did you mean ${quote(nearest)}?` : `The variables are ${quoteAll([...positions.keys()])}.`;
  throw new Fault("unknown-column", `There is no variable ${quote(name)}. ${hint}`);
}

export function comparison(left: Weight, relation: string, right: Weight, arithmetic: Arithmetic): Formula {
  if (relation === "=" || relation === "!=") {
    const advice = "Give a range, as in 0.9 <= x <= 1.1, or replace one variable with what it equals.";
    throw new Fault("invalid-request", `An equality between reals holds on no volume. ${advice}`);
  }
  const [low, high] = relation.startsWith("<") ? [left, right] : [right, left];
  const difference = asLinear(arithmetic.sum([low, negated(high)]));
  if (difference) return { op: relation.endsWith("=") ? "<=" : "<", left: difference };
  throw new Fault("invalid-request", "This comparison is nonlinear. Only a weight may multiply variables or use exp.");
}

const sizes = new WeakMap<Formula, { readonly atoms: number; readonly depth: number }>();

function sizeOf(formula: Formula): { readonly atoms: number; readonly depth: number } {
  if (!("of" in formula) || formula.of.length === 0) return { atoms: 1, depth: 0 };
  const size =
    sizes.get(formula) ??
    formula.of.map(sizeOf).reduce((a, b) => ({ atoms: a.atoms + b.atoms, depth: Math.max(a.depth, b.depth + 1) }), {
      atoms: 0,
      depth: 0,
    });
  sizes.set(formula, size);
  return size;
}

/** Readers pass all that they build through this. Parts are shared, so a walk can be far longer than the text. */
export function measured(formula: Formula): Formula {
  const { atoms, depth } = sizeOf(formula);
  if (atoms > MOST.atoms) throw tooLarge(`Written out, a formula has at most ${MOST.atoms} comparisons and Booleans.`);
  if (depth > MOST.depth) throw tooLarge(`Written out, a formula nests at most ${MOST.depth} deep. Split it up.`);
  return formula;
}

export function choice(condition: Formula, whenTrue: Formula, whenFalse: Formula): Formula {
  return measured(joined("and", [joined("or", [not(condition), whenTrue]), joined("or", [condition, whenFalse])]));
}

/** Whether an odd number hold. Halving keeps the size quadratic. */
export function parity(parts: readonly Formula[]): Formula {
  if (parts.length === 1) return parts[0];
  const half = parts.length >> 1;
  const rest = parity(parts.slice(half));
  return choice(parity(parts.slice(0, half)), not(rest), rest);
}

export function checkLength(text: string, label: string): void {
  if (text.length > MOST.characters) throw tooLarge(`There are more than ${MOST.characters} characters in ${label}.`);
}
