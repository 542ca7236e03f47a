// One case of a model: its rules and weights, with some reals pinned and some formulas added.

import { Fault } from "../../../errors.js";
import * as Q from "../../../numeric/rational.js";
import { quoteAll } from "../../../wording.js";
import { formulaText } from "../files/infix-text.js";
import { type Formula, joined, variablesOf } from "../model/formula.js";
import { type Edge, logVolume, type NormalForm, toUnit } from "../model/normal-form.js";
import { factorsOf, normalForm, type ScopedFactor } from "../model/normalise.js";
import { primalGraph } from "../model/primal-graph.js";
import type { Problem } from "../model/problem.js";
import type { SolverBudget } from "../solver/budget.js";
import { Solution } from "../solver/solution.js";
import { type Case, casesOf } from "./cases.js";
import { areInBounds, type Pins, pinnedFormula, pinnedWeights } from "./pinning.js";

/** Makes a forest of a form that has loops. Its variables and edges keep their numbers, and copies come last. */
type Relax = (form: NormalForm, budget: SolverBudget) => NormalForm;

interface Solved {
  readonly form: NormalForm;
  /** Those of the form, but for any that now end at a copy. */
  readonly edges: readonly Edge[];
  readonly solution: Solution;
  /** Its integral then means nothing, so probabilities cannot be ratios of integrals. */
  readonly isRelaxed: boolean;
}

const NO_PINS: Pins = new Map();

const edgeOf = ({ edges }: NormalForm, [a, b]: readonly number[]) =>
  edges.findIndex(({ x, y }) => (x === a && y === b) || (x === b && y === a));

const isLocal = (form: NormalForm, scope: readonly number[]) =>
  scope.length < 2 || (scope.length === 2 && edgeOf(form, scope) >= 0);

function logLocally({ form, edges, solution }: Solved, { scope, clauses }: ScopedFactor, budget: SolverBudget): number {
  if (solution.logZ === -Infinity) return -Infinity;
  const edge = edges[edgeOf(form, scope)];
  return solution.logProbability(clauses, edge ? [edge.x, edge.y] : scope, budget);
}

function withFactor(form: NormalForm, { scope, clauses }: ScopedFactor): NormalForm {
  const [x, y] = scope;
  const at = y === undefined ? x : edgeOf(form, scope);
  if (at < 0) return { ...form, edges: [...form.edges, { x, y, clauses, weights: [] }] };
  const added = <Held extends Pick<Edge, "clauses">>(all: readonly Held[]) =>
    all.with(at, { ...all[at], clauses: [...all[at].clauses, ...clauses] });
  return y === undefined ? { ...form, unary: added(form.unary) } : { ...form, edges: added(form.edges) };
}

/** It is solved when first asked, and its messages are kept. */
export class Part {
  private normal?: NormalForm;
  private solved?: Solved;

  /** With no `relax`, a loop is refused. `relaxSelf` serves this part alone, and not those made from it. */
  constructor(
    readonly problem: Omit<Problem, "queries">,
    private readonly relax?: Relax,
    private readonly relaxSelf = relax,
    readonly pins = NO_PINS,
  ) {}

  /** About how many numbers it holds. */
  get size(): number {
    return this.solved?.solution.size ?? 0;
  }

  form(budget: SolverBudget): NormalForm {
    this.normal ??= normalForm(this.problem, budget);
    return this.normal;
  }

  solution(budget: SolverBudget): Solution {
    return this.kept(budget).solution;
  }

  /** A pinned variable stays in the form with no factor on it, so its length is divided out. */
  logMass(budget: SolverBudget): number {
    const pinned = [...this.pins.keys()].map((variable) => this.problem.variables[variable]);
    return this.solution(budget).logZ - logVolume(pinned);
  }

  /** The disjoint ways for the pins and the formula to hold here, each with its probability or density. */
  branches(wanted: Pins, formula: Formula, budget: SolverBudget): { part: Part; logChance(): number }[] {
    const agrees = [...wanted].every(([variable, x]) => Q.equals(this.pins.get(variable) ?? x, x));
    if (!agrees || !areInBounds(wanted, this.problem.variables)) return [];
    const pinned = this.pinning(new Map([...wanted].filter(([variable]) => !this.pins.has(variable))));
    const cases = casesOf(pinnedFormula(formula, pinned.pins), (scope) => isLocal(pinned.form(budget), scope), budget);
    return cases.map((formulas) => {
      const part = pinned.adding(formulas);
      return { part, logChance: () => this.logChance(part, formulas, budget) };
    });
  }

  private pinning(pins: Pins): Part {
    if (pins.size === 0) return this;
    const { variables, rules, weights } = this.problem;
    const left = {
      variables,
      rules: rules.map((rule) => pinnedFormula(rule, pins)),
      weights: pinnedWeights(weights, pins),
    };
    return new Part(left, this.relax, this.relax, new Map([...this.pins, ...pins]));
  }

  private adding(formulas: Case): Part {
    if (formulas.length === 0) return this;
    return new Part(
      { ...this.problem, rules: [...this.problem.rules, ...formulas] },
      this.relax,
      this.relax,
      this.pins,
    );
  }

  /** Of `next`, which is this with more pins and these formulas. */
  private logChance(next: Part, formulas: Case, budget: SolverBudget): number {
    if (next === this) return 0;
    const own = this.kept(budget);
    if (own.solution.logZ === -Infinity) return -Infinity;
    const [pin] = [...next.pins].slice(this.pins.size);
    const factors = pin ? [] : factorsOf(joined("and", formulas), this.problem.variables, budget);
    if (!pin && factors.length === 0) return 0;
    if (factors.length === 1 && isLocal(own.form, factors[0].scope)) return logLocally(own, factors[0], budget);
    const hasIntegrals = !this.relax || !(own.isRelaxed || primalGraph(next.form(budget), budget).loops > 0);
    if (hasIntegrals) return next.logMass(budget) - this.logMass(budget);
    if (!pin) return this.logInTurn(own, factors, budget);
    const variable = this.problem.variables[pin[0]];
    const logDensity = own.solution.belief(pin[0], budget).logAt(toUnit(variable, pin[1])) - logVolume([variable]);
    return logDensity === -Infinity
      ? logDensity
      : logDensity + this.pinning(new Map([pin])).logChance(next, formulas, budget);
  }

  /** The chain rule, with a relaxation for each step, since evidence has to go in before compensation. */
  private logInTurn(first: Solved, factors: readonly ScopedFactor[], budget: SolverBudget): number {
    let [log, form] = [0, first.form];
    for (const factor of factors) {
      if (!isLocal(form, factor.scope)) form = withFactor(form, { ...factor, clauses: [] });
      log += logLocally(form === first.form ? first : this.solve(form, this.relax, budget), factor, budget);
      if (log === -Infinity) break;
      form = withFactor(form, factor);
    }
    return log;
  }

  private kept(budget: SolverBudget): Solved {
    this.solved ??= this.solve(this.form(budget), this.relaxSelf, budget);
    return this.solved;
  }

  private solve(form: NormalForm, relax: Relax | undefined, budget: SolverBudget): Solved {
    const isRelaxed = primalGraph(form, budget).loops > 0;
    const forest = isRelaxed ? relax?.(form, budget) : form;
    if (!forest) throw this.closesLoop(budget);
    return { form, edges: forest.edges, solution: new Solution(forest, budget), isRelaxed };
  }

  /** Added formulas come last, so the first rule to make a loop is one of them. */
  private closesLoop(budget: SolverBudget): Fault {
    const { variables, rules } = this.problem;
    const hasLoop = (count: number) =>
      primalGraph(normalForm({ ...this.problem, rules: rules.slice(0, count) }, budget), budget).loops > 0;
    let last = rules.length - 1;
    while (last > 0 && hasLoop(last)) last--;
    const names = quoteAll([...variablesOf(rules[last])].map((variable) => variables[variable].name));
    return new Fault(
      "unsupported-operation",
      `"${formulaText(rules[last], variables)}" closes a loop, as ${names} are already joined through other variables. ` +
        "The exact solver needs a forest. Use compile, and ask the approximate model that it stores.",
    );
  }
}
