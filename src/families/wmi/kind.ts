import type { Context } from "../../context.js";
import { Fault } from "../../errors.js";
import { limitsInForce } from "../../limits.js";
import { isOverrun } from "../../logic/budget.js";
import type { Model, ModelKind, StoredModel } from "../../model/model.js";
import { counted } from "../../wording.js";
import { classify } from "./model/primal-graph.js";
import type { Problem } from "./model/problem.js";
import { problemOf } from "./model/stored-problem.js";
import { Approximate } from "./queries/approximate.js";
import { forestsOf, hasNarrowCases } from "./queries/exact.js";
import type { Part } from "./queries/part.js";
import { logTotal, Posterior, sharesOf } from "./queries/posterior.js";
import { isProvablyEmpty } from "./queries/support.js";
import { isApproximate } from "./recoin/stored-approximation.js";
import { SolverBudget } from "./solver/budget.js";

/** About what a character of the stored text grows to, as formulas and as a normal form. */
const BYTES_TO_A_CHARACTER = 64;

/** How a model is solved, which is settled when it enters the registry. */
type Plan = {
  readonly solver: "mp-wmi" | "recoin" | "none";
  readonly reason: string;
  /** Whether it takes queries as it is. */
  readonly answers: boolean;
};

/** Its messages are worked out for the first query, and kept for the rest. */
export class ConstraintModel implements Model {
  readonly problem: Problem;
  /** Present in what `compile` stores. */
  readonly approximate?: Approximate;
  readonly isExact: boolean;
  /** The key of a row that holds a formula. */
  readonly formulaKey: string;
  private readonly textBytes: number;
  private parts?: readonly Part[];

  constructor(
    readonly stored: StoredModel,
    readonly plan: Plan,
  ) {
    this.problem = problemOf(stored);
    this.isExact = !isApproximate(stored);
    if (!this.isExact) this.approximate = new Approximate(stored, this.problem);
    this.textBytes = BYTES_TO_A_CHARACTER * JSON.stringify(stored.meta).length;
    let key = "formula";
    while (stored.columns.some(({ name }) => name === key)) key = `$${key}`;
    this.formulaKey = key;
  }

  bytes(): number {
    const parts = this.approximate?.parts ?? this.parts ?? [];
    return parts.reduce((sum, { size }) => sum + this.textBytes + 8 * size, this.textBytes);
  }

  whyNot(capability: string): string | undefined {
    const { solver, reason, answers } = this.plan;
    if (answers || !["circuit", "compile"].includes(capability)) return undefined;
    return solver === "recoin" ? `${reason} Use compile, and ask the model that it stores.` : reason;
  }

  prior(context: Context): Posterior {
    if (this.approximate) return this.approximate.prior(context);
    const { parts, logs } = this.solved(context);
    return new Posterior(sharesOf(parts, logs), context);
  }

  logPartition(context: Context): number {
    return logTotal(this.solved(context).logs);
  }

  private solved({ checkCancelled }: Context) {
    const budget = new SolverBudget({ checkCancelled });
    this.parts ??= forestsOf(this.problem, budget) ?? [];
    return { parts: this.parts, logs: this.parts.map((part) => part.logMass(budget)) };
  }
}

function emptySupport(cause: string): Fault {
  return new Fault("invalid-model", `The support is empty: ${cause}. Loosen or drop a rule.`);
}

function planFor(problem: Problem): Plan {
  // A query has to solve it again, and in this time.
  const budget = new SolverBudget({ seconds: limitsInForce.querySeconds });
  const { solver, reason } = classify(problem, budget);
  try {
    const parts = solver === "recoin" ? undefined : forestsOf(problem, budget);
    if (!parts) {
      if (isProvablyEmpty(problem, budget)) throw emptySupport("the rules and bounds leave no volume");
      if (solver === "recoin" || !hasNarrowCases(problem, budget)) return { solver, reason, answers: false };
      const looped =
        "Its clauses over three or more variables split it into cases with loops, so ReCoIn approximates it.";
      return { solver: "recoin", reason: looped, answers: false };
    }
    if (logTotal(parts.map((part) => part.logMass(budget))) === -Infinity) {
      throw emptySupport("the rules and bounds leave no volume with a weight above 0");
    }
    const split = `Its clauses or weights over three or more variables split it into ${counted(parts.length, "case")}. Each is a forest, so message passing is exact.`;
    return { solver: "mp-wmi", reason: solver === "none" ? split : reason, answers: true };
  } catch (error) {
    if (!isOverrun(error) || solver === "mp-wmi") throw error;
    return { solver, reason: solver === "none" ? `${reason} ${error.message}` : reason, answers: false };
  }
}

function approximatePlan(stored: StoredModel, problem: Problem) {
  const approximate = new Approximate(stored, problem);
  approximate.prior({ checkCancelled() {}, warn() {} });
  const { report } = approximate;
  const reason = `It was compiled by ReCoIn, with ${counted(report.deletedEdges.length, "edge")} deleted, so no answer is exact.`;
  return { solver: "recoin", reason, answers: true, approximation: report };
}

export const constraintKind: ModelKind = {
  inspect(stored) {
    const problem = problemOf(stored);
    const plan = isApproximate(stored) ? approximatePlan(stored, problem) : planFor(problem);
    const { variables, rules, weights } = problem;
    return {
      capabilities: ["constraints", ...(plan.answers ? ["integrals"] : [])],
      properties: plan,
      size: { variables: variables.length, rules: rules.length, weights: weights.length },
    };
  },

  open: (stored, { properties }) => new ConstraintModel(stored, properties as Plan),
};
