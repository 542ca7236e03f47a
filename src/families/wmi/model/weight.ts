import { Fault } from "../../../errors.js";
import type { Budget } from "../../../logic/budget.js";
import type { Rational } from "../../../numeric/rational.js";
import * as Q from "../../../numeric/rational.js";
import { MOST, tooLarge } from "./budget.js";
import { type Linear, linear, linearAt, linearKey } from "./linear.js";
import type { Term, Weight } from "./problem.js";

const NO_EXPONENT = linear([]);

export function constant(coefficient: Rational): Weight {
  return Q.isZero(coefficient) ? [] : [{ coefficient, powers: [], exponent: NO_EXPONENT }];
}

export function fromLinear({ terms, constant: offset }: Linear): Weight {
  const multiples = terms.map(([v, coefficient]): Term => ({ coefficient, powers: [[v, 1]], exponent: NO_EXPONENT }));
  return [...multiples, ...constant(offset)];
}

export function variableWeight(variable: number): Weight {
  return fromLinear(linear([[variable, Q.ONE]]));
}

export function hasExponent({ exponent }: Term): boolean {
  return exponent.terms.length > 0 || !Q.isZero(exponent.constant);
}

export function asLinear(weight: Weight): Linear | undefined {
  const isLinear = (term: Term) => !hasExponent(term) && term.powers.reduce((sum, [, p]) => sum + p, 0) <= 1;
  if (!weight.every(isLinear)) return undefined;
  return linear(
    weight.flatMap(({ coefficient, powers }) => powers.map(([variable]) => [variable, coefficient] as const)),
    weight.find(({ powers }) => powers.length === 0)?.coefficient,
  );
}

function asConstant(weight: Weight): Rational | undefined {
  const flat = asLinear(weight);
  return flat?.terms.length === 0 ? flat.constant : undefined;
}

export function isOne(weight: Weight): boolean {
  return Q.equals(asConstant(weight) ?? Q.ZERO, Q.ONE);
}

export function weightVariables(weight: Weight, found = new Set<number>()): Set<number> {
  for (const { powers, exponent } of weight) for (const [v] of [...powers, ...exponent.terms]) found.add(v);
  return found;
}

export function negated(weight: Weight): Weight {
  return weight.map((term) => ({ ...term, coefficient: Q.negate(term.coefficient) }));
}

/** The log of the weight's size at a point, and its sign. Like terms cancel exactly, however far the point is from 0. */
export function logWeightAt(weight: Weight, point: readonly Rational[]): { log: number; sign: number } {
  const byExponent = new Map<string, { exponent: Rational; sum: Rational }>();
  for (const term of weight) {
    const exponent = linearAt(term.exponent, point);
    const value = term.powers.reduce((all, [v, p]) => Q.multiply(all, Q.power(point[v], p)), term.coefficient);
    const key = Q.toText(exponent);
    byExponent.set(key, { exponent, sum: Q.add(byExponent.get(key)?.sum ?? Q.ZERO, value) });
  }
  const parts = [...byExponent.values()].filter(({ sum }) => !Q.isZero(sum));
  const logs = parts.map(({ exponent, sum }) => Q.logAbs(sum) + Q.toNumber(exponent));
  const top = Math.max(...logs);
  const total = parts.reduce(
    (all, { sum }, i) => all + Q.sign(sum) * (logs[i] === top ? 1 : Math.exp(logs[i] - top)),
    0,
  );
  return { log: top + Math.log(Math.abs(total)), sign: Math.sign(total) };
}

/** Sums and products of weights, multiplied out exactly, within the sizes that `most` allows. */
export class Arithmetic {
  constructor(readonly budget: Budget) {}

  /** Undefined if the text is no number. */
  number(text: string): Weight | undefined {
    if (text.length > MOST.bits) throw longNumber();
    const value = Q.parse(text);
    return value && constant(this.checked(value));
  }

  sum(parts: readonly Weight[]): Weight {
    return this.collected(parts.flat());
  }

  product(parts: readonly Weight[]): Weight {
    return parts.length === 0 ? constant(Q.ONE) : parts.reduce((a, b) => this.collected(this.crossed(a, b)));
  }

  quotient(top: Weight, bottom: Weight): Weight {
    const divisor = asConstant(bottom);
    if (!divisor) throw new Fault("invalid-request", "This division is nonlinear. Divide only by a number.");
    if (Q.isZero(divisor)) throw new Fault("invalid-request", "This divides by 0.");
    return this.product([top, constant(Q.divide(Q.ONE, divisor))]);
  }

  power(base: Weight, exponent: Weight): Weight {
    const count = asConstant(exponent);
    if (count?.d !== 1n || (count.n < 0n && !asConstant(base))) {
      throw new Fault("invalid-request", "A power must be a whole number, and that of a variable at least 0.");
    }
    const times = Math.abs(Number(count.n));
    if (times > MOST.power) throw highPower();
    const raised = this.product(Array(times).fill(base));
    return count.n < 0n ? this.quotient(constant(Q.ONE), raised) : raised;
  }

  exp(argument: Weight): Weight {
    const exponent = asLinear(argument);
    if (!exponent) throw new Fault("invalid-request", "What is inside exp is nonlinear. It must be linear.");
    return [{ coefficient: Q.ONE, powers: [], exponent }];
  }

  checked(value: Rational): Rational {
    const bits = Q.bits(value);
    if (bits > MOST.bits) throw longNumber();
    this.budget.step(bits);
    return value;
  }

  private *crossed(left: Weight, right: Weight): Generator<Term> {
    for (const a of left) {
      for (const b of right) {
        const powers = new Map(a.powers);
        for (const [variable, p] of b.powers) powers.set(variable, (powers.get(variable) ?? 0) + p);
        if ([...powers.values()].some((p) => p > MOST.power)) throw highPower();
        const offset = Q.add(a.exponent.constant, b.exponent.constant);
        const exponent = linear([...a.exponent.terms, ...b.exponent.terms], this.checked(offset));
        for (const [, rate] of exponent.terms) this.checked(rate);
        const coefficient = Q.multiply(a.coefficient, b.coefficient);
        yield { coefficient, powers: [...powers].sort(([u], [v]) => u - v), exponent };
      }
    }
  }

  private collected(terms: Iterable<Term>): Weight {
    const alike = new Map<string, Term>();
    for (const term of terms) {
      const key = `${term.powers};${linearKey(term.exponent)}`;
      const coefficient = Q.add(alike.get(key)?.coefficient ?? Q.ZERO, term.coefficient);
      alike.set(key, { ...term, coefficient: this.checked(coefficient) });
      if (alike.size > MOST.terms) throw tooLarge(`Multiplied out, an expression has at most ${MOST.terms} terms.`);
    }
    return [...alike.values()].filter(({ coefficient }) => !Q.isZero(coefficient));
  }
}

const longNumber = () => tooLarge(`An exact number has at most ${MOST.bits} bits. Use fewer digits or lower powers.`);
const highPower = () => tooLarge(`A power is at most ${MOST.power}.`);
