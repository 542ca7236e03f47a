import type { Context } from "../../../context.js";
import { Fault } from "../../../errors.js";
import type { CompileOptions } from "../../../model/capabilities/compile.js";
import type { Learned } from "../../../model/learner.js";
import type { ModelRun } from "../../../model/operation.js";
import { conjunctsOf } from "../files/assemble.js";
import { fromDocument, toDocument, variableJson } from "../files/constraints-json.js";
import type { ConstraintModel } from "../kind.js";
import { rulesBudget } from "../model/budget.js";
import { type Formula, joined } from "../model/formula.js";
import type { Problem } from "../model/problem.js";
import { problemOf, storeProblem } from "../model/stored-problem.js";
import { recoin } from "../recoin/recoin.js";
import { type RecoinSettings, settingsOf } from "../recoin/settings.js";
import { withApproximation } from "../recoin/stored-approximation.js";
import { SolverBudget } from "../solver/budget.js";
import { Approximate, noVolume } from "./approximate.js";
import { optionCondition } from "./conditions.js";
import { splitByWidth } from "./exact.js";
import { Part } from "./part.js";
import { areInBounds, pinnedFormula, pinnedWeights } from "./pinning.js";
import { isProvablyEmpty } from "./support.js";

interface Options extends CompileOptions, Partial<RecoinSettings> {
  readonly given?: object;
}

/** The evidence joins the rules. A real that it fixes has no range left, so its value takes its place. */
function problemGiven(model: ConstraintModel, given: object, context: Context): Problem {
  const { formula, choices } = optionCondition(model, "given", given, {}, context);
  const { variables, rules, weights, queries } = model.problem;
  const [pins] = choices;
  if (choices.length > 1) {
    throw new Fault("invalid-request", '"given" has a set of values for a real. Give a range, or one value.');
  }
  if (!pins || !areInBounds(pins, variables)) throw noVolume();
  if (pins.size === 0) return { variables, rules: [...rules, ...conjunctsOf(formula)], weights, queries };
  if (pins.size === variables.length) {
    throw new Fault("invalid-request", '"given" fixes every variable, which leaves nothing to store. Leave one out.');
  }
  const pinned = (formulas: readonly Formula[]) => formulas.map((one) => pinnedFormula(one, pins));
  const left = {
    variables,
    rules: pinned([...rules, formula]),
    weights: pinnedWeights(weights, pins),
    queries: pinned(queries),
  };
  // The document goes by names, so reading it back numbers the variables afresh.
  const kept = variables.filter((_, variable) => !pins.has(variable));
  return fromDocument({ ...toDocument(left), variables: kept.map(variableJson) }, rulesBudget(context));
}

/** ReCoIn, as a job. */
export function compileRecoin(model: ConstraintModel, options: Options, context: Context): ModelRun {
  const { maxNodes: nodes, timeLimitSeconds: seconds, given = {} } = options;
  const settings = settingsOf(options);
  const budget = new SolverBudget({ nodes, seconds, checkCancelled: context.checkCancelled });
  const stored = storeProblem(problemGiven(model, given, context));
  // Read back, so that its edges are just those that the stored model will have.
  const problem = problemOf(stored, budget);
  const { narrow, wide } = splitByWidth(problem, budget);
  const base = new Part(narrow);
  const form = base.form(budget);
  // An inequality over three reals is refused here, before there is a job.
  for (const { part } of base.branches(new Map(), joined("and", wide), budget)) part.form(budget);

  function finish(): Learned {
    const started = performance.now();
    // Relaxing can hide a contradiction.
    if (isProvablyEmpty(problem, budget)) throw noVolume();
    const { solution, ...found } = recoin(form, settings, budget, (iterations, residual) =>
      context.progress(iterations / (settings.iterations + 1), `Residual ${residual.toPrecision(2)}`),
    );
    if (solution.logZ === -Infinity) throw noVolume();
    const compiled = withApproximation(stored, { ...found, settings });
    const approximate = new Approximate(compiled, problem);
    // Its first query would meet the same faults and warnings.
    approximate.prior(context);
    return { model: compiled, metrics: { ...approximate.report, seconds: (performance.now() - started) / 1000 } };
  }
  return { finish };
}
