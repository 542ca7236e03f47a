// `marginal`, `evaluate` and `outlier-score`.
import type { Context } from "../../../context.js";
import type { RowFailure } from "../../../errors.js";
import { FALSE_ALARM_RATE, type OutlierOptions } from "../../../explain/outliers/outlier-score.js";
import type { RowRun, SummaryRun } from "../../../model/operation.js";
import { probabilityFrom } from "../../../query/marginal.js";
import { warnOfFailures } from "../../../query/rows.js";
import { UNKNOWN } from "../encoding.js";
import type { GraphSpn } from "../model.js";
import type { Meaning } from "../views.js";
import { type GraphOptions, GraphScorer } from "./scorer.js";

export function marginal(model: GraphSpn, options: GraphOptions, context: Context): RowRun<object> {
  const scorer = new GraphScorer(model, options, context);
  return {
    answer: (frame) =>
      Array.from(scorer.askFrame(frame), (asked) => {
        if ("error" in asked) return asked;
        return { ...probabilityFrom(asked.logProbability, false), meaning: asked.meaning, exact: asked.exact };
      }),
  };
}

export function evaluate(model: GraphSpn, options: GraphOptions, context: Context): SummaryRun<object> {
  const scorer = new GraphScorer(model, options, context);
  const counts = { rows: 0, failedRows: 0, impossibleRows: 0 };
  const meanings = new Set<Meaning>();
  let [total, exact] = [0, true];
  return {
    add(frame) {
      const failures = Array.from(scorer.askFrame(frame), (asked): RowFailure | undefined => {
        counts["error" in asked ? "failedRows" : "rows"]++;
        if ("error" in asked) return asked;
        if (asked.logMass === -Infinity) counts.impossibleRows++;
        total += asked.logProbability;
        exact &&= asked.exact;
        meanings.add(asked.meaning);
        return undefined;
      });
      warnOfFailures(failures, frame, context);
    },
    summary: () => ({
      ...counts,
      meanLogProbability: counts.rows > 0 ? total / counts.rows : undefined,
      meaning: meanings.has("slots") ? "slots" : [...meanings][0],
      exact,
    }),
  };
}

/** Surprise is ranked among that of held-out graphs. A label that the model lacks makes an outlier. */
export function outlierScore(model: GraphSpn, options: OutlierOptions, context: Context): RowRun<object> {
  const scorer = new GraphScorer(model, options, context);
  const { falseAlarmRate = FALSE_ALARM_RATE, unknownCategories } = options;
  const read = (cell: unknown) => {
    const graph = scorer.read(cell);
    if ("error" in graph)
      return graph.error.code === "unknown-category" && !unknownCategories ? scorer.read(cell, true) : graph;
    const isWhole = graph.size > 0 && !graph.cells.includes(UNKNOWN);
    return isWhole ? graph : scorer.fail("Only a whole graph has an outlier score. For a part of one, ask marginal.");
  };
  return {
    answer: (frame) =>
      Array.from(scorer.ask(scorer.cellsOf(frame).map(read)), (asked) => {
        if ("error" in asked) return asked;
        const surprise = Math.min(-asked.logProbability, Number.MAX_VALUE);
        const pValue = asked.graph.cells.includes(UNKNOWN) ? 0 : model.ordinary.pValue(surprise);
        return {
          score: surprise - model.ordinary.median,
          pValue,
          outlier: pValue <= falseAlarmRate,
          exact: asked.exact,
        };
      }),
  };
}
