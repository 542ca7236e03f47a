import { isFault } from "../../../errors.js";
import { formulaText } from "../files/infix-text.js";
import { type Formula, joined, not, TRUE } from "../model/formula.js";
import { factorsOf, normalForm } from "../model/normalise.js";
import { primalGraph } from "../model/primal-graph.js";
import type { Problem, Weighting } from "../model/problem.js";
import type { SolverBudget } from "../solver/budget.js";
import { checkCaseCount } from "./cases.js";
import { Part } from "./part.js";

const unlessUnsupported = <Value>(attempt: () => Value): Value | undefined => {
  try {
    return attempt();
  } catch (error) {
    if (isFault(error, "unsupported-operation")) return undefined;
    throw error;
  }
};

/** The rules with a clause over three or more variables, and the problem without them. */
export function splitByWidth(problem: Problem, budget: SolverBudget): { narrow: Problem; wide: Formula[] } {
  const isWide = (rule: Formula) => !unlessUnsupported(() => factorsOf(rule, problem.variables, budget));
  const wide = new Set(problem.rules.filter(isWide));
  return { narrow: { ...problem, rules: problem.rules.filter((rule) => !wide.has(rule)) }, wide: [...wide] };
}

/** A weight such as `x * y` when `b` is over three variables. It is over two once its condition is settled either way. */
function settlingWeights(problem: Problem, budget: SolverBudget): Problem[] {
  const { variables } = problem;
  const fits = (weights: Problem["weights"]) =>
    unlessUnsupported(() => normalForm({ variables, rules: [], weights }, budget));
  if (fits(problem.weights)) return [problem];
  const wide = new Set(problem.weights.filter((weighting) => !fits([weighting])));
  const byCondition = new Map<string, { test: Formula; sides: Weighting[][] }>();
  for (const { when, weight } of wide) {
    const test = when.op === "not" ? not(when) : when;
    const key = formulaText(test, variables);
    const entry = byCondition.get(key) ?? { test, sides: [[], []] };
    entry.sides[Number(test !== when)].push({ when: TRUE, weight });
    byCondition.set(key, entry);
  }
  checkCaseCount(2 ** byCondition.size);
  return [...byCondition.values()].reduce<Problem[]>(
    (cases, { test, sides }) =>
      cases.flatMap((one) =>
        [test, not(test)].map((rule, side) => ({
          ...one,
          rules: [...one.rules, rule],
          weights: [...one.weights, ...sides[side]],
        })),
      ),
    [{ ...problem, weights: problem.weights.filter((weighting) => !wide.has(weighting)) }],
  );
}

/** A rule such as `x + 2y <= 3 or b` is over three variables, but each of its cases is over two. */
function partsOf(problem: Problem, budget: SolverBudget): Part[] {
  const { narrow, wide } = splitByWidth(problem, budget);
  return new Part(narrow).branches(new Map(), joined("and", wide), budget).map(({ part }) => part);
}

/** Whether its rules' cases have nothing over three variables left, which is all that ReCoIn needs. */
export function hasNarrowCases(problem: Problem, budget: SolverBudget): boolean {
  return unlessUnsupported(() => partsOf(problem, budget).map((part) => part.form(budget))) !== undefined;
}

/** Nothing, if a case has a loop or is still too wide. */
export function forestsOf(problem: Problem, budget: SolverBudget): Part[] | undefined {
  return unlessUnsupported(() => {
    const parts = settlingWeights(problem, budget).flatMap((settled) => partsOf(settled, budget));
    checkCaseCount(parts.length);
    return parts.every((part) => primalGraph(part.form(budget), budget).loops === 0) ? parts : undefined;
  });
}
