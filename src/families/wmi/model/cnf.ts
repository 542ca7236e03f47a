import type { Budget } from "../../../logic/budget.js";
import * as Q from "../../../numeric/rational.js";
import { MOST, tooLarge } from "./budget.js";
import { type ClauseOf, leavesOf } from "./clauses.js";
import type { Atom, Formula } from "./formula.js";
import { type Linear, linear, linearKey, scaled } from "./linear.js";

/** An `or` that would multiply into more clauses stays nested. Below this, distributing often unties its variables. */
const MOST_DISTRIBUTED = 256;

/** A literal says that `left` is below 0. Boundaries have no volume, so its negation says that it is above. */
interface Literal {
  readonly left: ClauseOf<Linear>[number];
  /** Nested clauses have none. */
  readonly opposite?: string;
}

/** By their keys. */
type Literals = ReadonlyMap<string, Literal>;

/** The atom as an expression that is below 0, in the variables' own units. */
export function belowZero(atom: Atom): Linear | boolean {
  if (atom.op === "boolean") return linear([[atom.variable, Q.of(-1)]]);
  if (atom.left.terms.length > 0) return atom.left;
  return Q.sign(atom.left.constant) < (atom.op === "<" ? 0 : 1);
}

export function variablesIn(clauses: readonly ClauseOf<Linear>[]): number[] {
  return leavesOf(clauses).flatMap(({ terms }) => terms.map(([variable]) => variable));
}

const listed = (clauses: readonly Literals[]) => clauses.map((clause) => [...clause.values()].map(({ left }) => left));

function isWithin(small: Literals, large: Literals): boolean {
  for (const key of small.keys()) if (!large.has(key)) return false;
  return true;
}

/**
 * The formula as clauses of expressions that are below 0, equal to it but for a set of no volume. It distributes, since
 * a new variable for each subformula would make clauses over three. `read` may find an atom to be true or false.
 */
export function cnf(
  formula: Formula,
  read: (atom: Atom) => Linear | boolean,
  budget: Budget,
  mostDistributed = MOST_DISTRIBUTED,
): ClauseOf<Linear>[] {
  let nests = 0;

  function ofAtom(atom: Atom, isAffirmed: boolean): Literals[] {
    budget.step(16);
    const stated = read(atom);
    if (typeof stated === "boolean") return stated === isAffirmed ? [] : [new Map()];
    const left = scaled(stated, Q.divide(Q.of(isAffirmed ? 1 : -1), Q.abs(stated.terms[0][1])));
    return [new Map([[linearKey(left), { left, opposite: linearKey(scaled(left, Q.of(-1))) }]])];
  }

  /** Without the clauses that shorter ones imply. */
  function pruned(clauses: Literals[]): Literals[] {
    const kept: Literals[] = [];
    for (const clause of clauses.sort((a, b) => a.size - b.size)) {
      budget.step(kept.length);
      if (!kept.some((shorter) => isWithin(shorter, clause))) kept.push(clause);
    }
    return kept;
  }

  function either(left: Literals[], right: Literals[]): Literals[] {
    const pairs = left.flatMap((a) =>
      right.flatMap((b) => {
        budget.step(a.size + b.size);
        return [...b.values()].some(({ opposite }) => opposite && a.has(opposite)) ? [] : [new Map([...a, ...b])];
      }),
    );
    return pruned(pairs);
  }

  /** Several clauses as the one literal of one clause. */
  function nested(clauses: Literals[]): Literals[] {
    return clauses.length > 1 ? [new Map([[`${nests++}`, { left: listed(clauses) }]])] : clauses;
  }

  function anyOf(options: readonly Literals[][]): Literals[] {
    let clauses: Literals[] = [new Map()];
    for (const option of options) {
      const multiplies = clauses.length > 1 && option.length > 1;
      if (multiplies && clauses.length * option.length > mostDistributed) return options.map(nested).reduce(either);
      clauses = either(clauses, option);
    }
    return clauses;
  }

  function convert(part: Formula, isAffirmed: boolean): Literals[] {
    if (!("of" in part)) return ofAtom(part, isAffirmed);
    if (part.op === "not") return convert(part.of[0], !isAffirmed);
    if ((part.op === "and") !== isAffirmed) return anyOf(part.of.map((inner) => convert(inner, isAffirmed)));
    const clauses: Literals[] = [];
    for (const inner of part.of) {
      clauses.push(...convert(inner, isAffirmed));
      if (clauses.length > MOST.clauses) throw tooManyClauses();
    }
    return pruned(clauses);
  }

  return listed(convert(formula, true));
}

function tooManyClauses() {
  return tooLarge(`A formula makes more than ${MOST.clauses} clauses. Split it into several rules.`);
}
