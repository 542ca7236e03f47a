import type { Context } from "../../../context.js";
import { record } from "../../../data/records.js";
import { spell } from "../../../data/values.js";
import { Fault } from "../../../errors.js";
import type { RowRun } from "../../../model/operation.js";
import { argMax, sum } from "../../../numeric/arrays.js";
import { columnsNamed, type ReadingOptions } from "../../../query/rows.js";
import type { OutputModel } from "../model.js";
import { logDensities } from "../potentials.js";
import { type EngineName, type EngineOptions, Engines } from "./choose.js";
import { Marginal } from "./marginal.js";
import { polish } from "./polish.js";
import { type Findings, knownValues, type Profile } from "./posterior.js";
import { columnOf, inColumn, nodesOf, perQuestion, type Question, spellWith } from "./questions.js";

interface Options extends ReadingOptions, EngineOptions {
  targets?: string[];
  method?: "search" | "max-product";
  maxMarginals?: boolean;
  seed?: number;
}

export function mpe(model: OutputModel, options: Options, context: Context): RowRun<object> {
  const targets = options.targets && nodesOf(model, columnsNamed(model, options.targets));
  const sumsSome = targets !== undefined && targets.length < model.outputs.length;
  if (sumsSome && options.maxMarginals) {
    throw new Fault("invalid-request", "`maxMarginals` maximise over all the outputs. Leave out `targets`.");
  }
  const engines = new Engines(model, options, sumsSome ? "marginals" : "max-marginals", options.seed ?? 0, context);

  function profilesOf(profiles: readonly Profile[], findings: Findings) {
    const entries = profiles.flatMap(({ values, logHeights }, node) => {
      if (typeof findings[node] === "number") return [];
      const [column, top] = [columnOf(model, node), logHeights[argMax(logHeights)]];
      const heights = Array.from(logHeights, (log) => Math.exp(log - top) || 0);
      return [[column.name, { values: Array.from(values, (value) => spell(column, value)), heights }] as const];
    });
    return record(entries);
  }

  function overAll(engine: EngineName, question: Question) {
    const { findings, prediction } = question;
    const maxima = engines.run(engine, question, findings)?.maxima();
    if (!maxima) return undefined;
    const found =
      options.method === "max-product" ? maxima.best : polish(prediction, findings, maxima.best, engines.check);
    const best = found.map((value, node) => inColumn(columnOf(model, node), value, findings[node]));
    const maxMarginals = options.maxMarginals ? profilesOf(maxima.profiles(), findings) : undefined;
    return { best, log: sum(logDensities(prediction, best)), maxMarginals };
  }

  /** Sums and maxima do not commute, so each target in turn takes its mode given those before it. */
  function overSome(engine: EngineName, question: Question, nodes: readonly number[]) {
    let { findings } = question;
    for (const node of nodes) {
      const finding = findings[node];
      if (typeof finding === "number") continue;
      const posterior = engines.run(engine, question, engine === "rin" ? question.findings : findings);
      if (!posterior) return undefined;
      const [{ value }] = new Marginal(posterior.belief(node), finding, engines.check).modes();
      findings = findings.with(node, inColumn(columnOf(model, node), value, finding));
    }
    const log = engines.run(engines.general, question, findings)?.logEvidence ?? -Infinity;
    return { best: knownValues(model.graph, findings), log, maxMarginals: undefined };
  }

  return perQuestion(model, options, context, (question) => {
    const { findings } = question;
    const isKnown = findings.every((finding) => typeof finding === "number");
    const engine = engines.choose(findings, true);
    const found = sumsSome ? overSome(engine, question, targets) : overAll(engine, question);
    if (!found || !(found.log > -Infinity)) return undefined;
    const { best, log, maxMarginals } = found;
    return {
      row: spellWith(model, question, best),
      logProbability: log,
      maxMarginals,
      engine,
      exact: isKnown && question.isComplete,
    };
  });
}
