import { Fault } from "../../../errors.js";
import type { Budget } from "../../../logic/budget.js";
import * as Q from "../../../numeric/rational.js";
import { quote, quoteAll } from "../../../wording.js";
import { formulaText, weightText } from "../files/infix-text.js";
import { rulesBudget } from "./budget.js";
import { mapLeaves } from "./clauses.js";
import { belowZero, cnf, variablesIn } from "./cnf.js";
import { type Atom, type Formula, not } from "./formula.js";
import { type Linear, linear, linearAt } from "./linear.js";
import type { Clause, Inequality, LocalTerm, LocalWeight, NormalForm } from "./normal-form.js";
import type { Problem, Term, Variable, Weight, Weighting } from "./problem.js";
import { Arithmetic, constant, fromLinear, weightVariables } from "./weight.js";

/** Clauses and weights over the variables of `scope`, in ascending order: x, and then y if there are two. */
export interface ScopedFactor {
  readonly scope: readonly number[];
  readonly clauses: Clause[];
  readonly weights: LocalWeight[];
}

const ascending = (variables: Iterable<number>) => [...new Set(variables)].sort((a, b) => a - b);

function local({ terms, constant: c }: Linear, [x, y]: readonly number[]): Inequality {
  const of = (wanted: number) => terms.find(([variable]) => variable === wanted)?.[1] ?? Q.ZERO;
  return { a: of(x), b: of(y), c };
}

function localTerm({ coefficient, powers, exponent }: Term, scope: readonly number[]): LocalTerm {
  const of = (wanted: number) => powers.find(([variable]) => variable === wanted)?.[1] ?? 0;
  return { coefficient, p: of(scope[0]), q: of(scope[1]), ...local(exponent, scope) };
}

/** Moves rules and weights onto the unit cube, and gathers them by the variables that they tie together. */
class Gatherer {
  readonly factors = new Map<string, ScopedFactor>();
  private readonly lows;
  private readonly arithmetic;

  constructor(
    private readonly variables: readonly Variable[],
    private readonly budget: Budget,
  ) {
    this.lows = variables.map(({ low }) => low);
    this.arithmetic = new Arithmetic(budget);
  }

  addRule(rule: Formula): void {
    for (const clause of cnf(rule, (atom) => this.read(atom), this.budget)) {
      const scope = ascending(variablesIn([clause]));
      if (scope.length > 2) throw this.tooWide(`${quote(formulaText(rule, this.variables))} has a clause`, scope);
      const factor = this.on(scope);
      factor.clauses.push(...mapLeaves([clause], (literal) => local(literal, factor.scope)));
    }
  }

  addWeight({ when, weight }: Weighting): void {
    const clauses = cnf(when, (atom) => this.read(atom), this.budget);
    if (clauses.some((clause) => clause.length === 0)) return;
    const tested = variablesIn(clauses);
    const scopeOf = (part: Weight) => ascending(weightVariables(part, new Set(tested)));
    const isSeparable = weight.length === 1 && scopeOf(weight).length > 2;
    for (const part of isSeparable ? this.separated(weight[0]) : [weight]) {
      if (scopeOf(part).length > 2) {
        const condition = tested.length > 0 ? ` on ${quote(formulaText(when, this.variables))}` : "";
        throw this.tooWide(`The weight ${quote(weightText(weight, this.variables))}${condition} is`, scopeOf(weight));
      }
      const { scope, weights } = this.on(scopeOf(part));
      weights.push({
        when: mapLeaves(clauses, (literal) => local(literal, scope)),
        terms: this.weightOnCube(part).map((term) => localTerm(term, scope)),
      });
    }
  }

  /** What has no variable goes with the first. */
  on(variables: readonly number[]): ScopedFactor {
    const scope = variables.length > 0 ? variables : [0];
    const factor = this.factors.get(`${scope}`) ?? { scope, clauses: [], weights: [] };
    this.factors.set(`${scope}`, factor);
    return factor;
  }

  /** One term is a product of a factor for each variable. That of a negative variable takes a minus, to stay positive. */
  private separated(term: Term): Weight[] {
    const factors = ascending(weightVariables([term])).map((variable): Term => {
      const powers = term.powers.filter(([v]) => v === variable);
      const isNegative = Q.sign(this.variables[variable].high) <= 0 && powers.some(([, p]) => p % 2 === 1);
      const exponent = linear(term.exponent.terms.filter(([v]) => v === variable));
      return { coefficient: Q.of(isNegative ? -1 : 1), powers, exponent };
    });
    const coefficient = factors.reduce((all, factor) => Q.multiply(all, factor.coefficient), term.coefficient);
    return [...factors, { coefficient, powers: [], exponent: linear([], term.exponent.constant) }].map((one) => [one]);
  }

  private onCube(expression: Linear): Linear {
    const terms = expression.terms.map(([v, coefficient]) => {
      const { low, high } = this.variables[v];
      return [v, Q.multiply(coefficient, Q.subtract(high, low))] as const;
    });
    return { terms, constant: linearAt(expression, this.lows) };
  }

  private weightOnCube(weight: Weight): Weight {
    const { arithmetic } = this;
    const raised = ([variable, p]: Term["powers"][number]) =>
      arithmetic.power(fromLinear(this.onCube(linear([[variable, Q.ONE]]))), constant(Q.of(p)));
    return arithmetic.sum(
      weight.map(({ coefficient, powers, exponent }) =>
        arithmetic.product([[{ coefficient, powers: [], exponent: this.onCube(exponent) }], ...powers.map(raised)]),
      ),
    );
  }

  /** An atom that the bounds decide ties no variables together. */
  private read(atom: Atom): Linear | boolean {
    const stated = belowZero(atom);
    if (typeof stated === "boolean") return stated;
    const left = this.onCube(stated);
    const extreme = (pick: typeof Q.min) =>
      left.terms.reduce((sum, [, a]) => Q.add(sum, pick(a, Q.ZERO)), left.constant);
    if (Q.sign(extreme(Q.max)) <= 0) return true;
    return Q.sign(extreme(Q.min)) < 0 && left;
  }

  private tooWide(subject: string, scope: readonly number[]): Fault {
    const names = quoteAll(scope.map((variable) => this.variables[variable].name));
    const limit = "The solvers take clauses and weights over at most two.";
    return new Fault("unsupported-operation", `${subject} over ${scope.length} variables: ${names}. ${limit}`);
  }
}

/** Throws an `unsupported-operation` fault that names a clause or a weight over more than two variables. */
export function normalForm(
  { variables, rules, weights }: Pick<Problem, "variables" | "rules" | "weights">,
  budget = rulesBudget(),
): NormalForm {
  const gatherer = new Gatherer(variables, budget);
  for (const rule of rules) gatherer.addRule(rule);
  for (const weighting of weights) {
    if (weighting.weight.length === 0) gatherer.addRule(not(weighting.when));
    else gatherer.addWeight(weighting);
  }
  const pairs = [...gatherer.factors.values()].filter(({ scope }) => scope.length === 2);
  return {
    variables,
    unary: variables
      .map((_, variable) => gatherer.on([variable]))
      .map(({ clauses, weights }) => ({ clauses, weights })),
    edges: pairs.map(({ scope: [x, y], clauses, weights }) => ({ x, y, clauses, weights })),
  };
}

/** A query's clauses on the unit cube, gathered by scope. With none, it always holds. It throws as `normalForm` does. */
export function factorsOf(formula: Formula, variables: readonly Variable[], budget = rulesBudget()): ScopedFactor[] {
  const gatherer = new Gatherer(variables, budget);
  gatherer.addRule(formula);
  return [...gatherer.factors.values()];
}
