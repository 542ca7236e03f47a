import type { Context } from "../../../context.js";
import type { Budget } from "../../../logic/budget.js";
import { formulaText } from "../files/infix-text.js";
import type { ConstraintModel } from "../kind.js";
import { rulesBudget } from "../model/budget.js";
import { belowZero, cnf, variablesIn } from "../model/cnf.js";
import { variablesOf } from "../model/formula.js";
import type { Edge } from "../model/normal-form.js";
import { classify, primalGraph } from "../model/primal-graph.js";
import type { Problem } from "../model/problem.js";
import { weightVariables } from "../model/weight.js";
import { conditionFrom, failureOf } from "./conditions.js";
import { probabilityOf } from "./probability.js";

/** A graph with more is not worth listing. */
const MOST_EDGES = 100_000;

/** For a problem with no normal form. All the variables of a clause or a weight are neighbours. */
function wideEdges({ rules, weights }: Problem, budget: Budget): Edge[] | undefined {
  const clauses = rules.flatMap((rule) => cnf(rule, belowZero, budget));
  const scopes = [
    ...clauses.map((clause) => new Set(variablesIn([clause]))),
    ...weights.map(({ when, weight }) => weightVariables(weight, variablesOf(when))),
  ];
  const edges = new Map<string, Edge>();
  for (const scope of scopes) {
    for (const x of scope) {
      budget.step(scope.size);
      for (const y of scope) if (x < y) edges.set(`${x},${y}`, { x, y, clauses: [], weights: [] });
      if (edges.size > MOST_EDGES) return undefined;
    }
  }
  return [...edges.values()];
}

function graphOf({ problem }: ConstraintModel, context: Context) {
  const { variables } = problem;
  const budget = rulesBudget(context);
  const found = classify(problem, budget);
  const edges = found.solver === "none" ? wideEdges(problem, budget) : found.form.edges;
  if (!edges) return undefined;
  const unary = variables.map(() => ({ clauses: [], weights: [] }));
  const { components, loops, diameter } = primalGraph({ variables, unary, edges }, budget);
  const named = (some: readonly number[]) => some.map((variable) => variables[variable].name);
  const pairs = edges.map(({ x, y }) => named([x, y]));
  return { edges: pairs, components: components.map(named), forest: loops === 0, loops, diameter };
}

function answersOf(model: ConstraintModel, context: Context) {
  return model.problem.queries.map((query) => {
    const formula = formulaText(query, model.problem.variables);
    try {
      return model.plan.answers
        ? { formula, ...probabilityOf(model.prior(context), conditionFrom(query)) }
        : { formula };
    } catch (error) {
      return { formula, ...failureOf(error) };
    }
  });
}

export function analyse(model: ConstraintModel, _: object, context: Context) {
  const { solver, reason, answers } = model.plan;
  return {
    add() {},
    summary() {
      const log = answers && model.isExact ? model.logPartition(context) : undefined;
      return {
        solver,
        reason,
        graph: graphOf(model, context),
        approximation: model.approximate?.report,
        logPartitionFunction: log,
        partitionFunction: log === undefined ? log : Math.min(Math.exp(log), Number.MAX_VALUE),
        queries: answersOf(model, context),
        exact: answers ? model.isExact : undefined,
      };
    },
  };
}
