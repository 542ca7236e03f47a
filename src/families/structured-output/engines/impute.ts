import type { Context } from "../../../context.js";
import { record } from "../../../data/records.js";
import type { RowRun } from "../../../model/operation.js";
import { argMax } from "../../../numeric/arrays.js";
import { Random } from "../../../numeric/random.js";
import type { ImputeOptions } from "../../../query/impute.js";
import type { OutputModel } from "../model.js";
import { drawerFor } from "./ancestral.js";
import { type EngineOptions, Engines } from "./choose.js";
import { Marginal } from "./marginal.js";
import { knownValues, listedBy } from "./posterior.js";
import { columnOf, perQuestion, spellWith } from "./questions.js";

function estimate(marginal: Marginal, strategy: "mean" | "median" | "mode", listed?: readonly number[]): number {
  if (strategy !== "mean") return strategy === "mode" ? marginal.modes()[0].value : marginal.quantile(0.5);
  const { mean } = marginal.spread();
  return listed ? listed[argMax(listed.map((value) => -Math.abs(value - mean)))] : mean;
}

/** Gaps in the inputs stay as they are, since the model has no distribution over them. */
export function impute(
  model: OutputModel,
  options: ImputeOptions & EngineOptions & { seed?: number },
  context: Context,
): RowRun<object> {
  const { strategy = "mean" } = options;
  const engines = new Engines(model, options, "marginals", options.seed ?? 0, context);
  return perQuestion(model, options, context, (question, index) => {
    const { findings } = question;
    const engine = engines.choose(findings, strategy === "sample");
    const posterior = engines.run(engine, question, findings);
    if (!posterior) return undefined;
    const drawer = strategy === "sample" ? drawerFor(engines, question, context, posterior) : undefined;
    const values = drawer?.draw(new Random(context.seed, index)) ?? knownValues(model.graph, findings);
    const filled = findings.flatMap((finding, node) => {
      if (typeof finding === "number") return [];
      const marginal = new Marginal(posterior.belief(node), finding, engines.check);
      if (strategy !== "sample") values[node] = estimate(marginal, strategy, listedBy(finding));
      return [[columnOf(model, node).name, { std: marginal.spread().std }] as const];
    });
    return { row: spellWith(model, question, values), filled: record(filled), engine, exact: false };
  });
}
