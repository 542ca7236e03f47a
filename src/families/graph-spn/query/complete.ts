// `mpe` and `impute`, which fill in a graph's unknown labels.
import type { Context } from "../../../context.js";
import type { RowResult } from "../../../errors.js";
import type { RowRun } from "../../../model/operation.js";
import { argMax } from "../../../numeric/arrays.js";
import { Random } from "../../../numeric/random.js";
import { type CodedGraph, completionCount, completionsOf, UNKNOWN, unknownCells } from "../encoding.js";
import type { GraphSpn } from "../model.js";
import { logChanceOf, posteriorsOf } from "./posterior.js";
import { drawGraphs } from "./sample.js";
import { type Asked, type GraphOptions, GraphScorer } from "./scorer.js";

/** `mpe` tries every completion if their views are no more than this. */
const MOST_VIEWS_TO_SEARCH = 20_000;
/** The same for completions that must each be sorted. */
const MOST_TO_SORT = 1024;

const NEEDS_NODES = "There is no graph to fill in. Send its nodes with the label null, or ask sample for a new one.";

function best(scorer: GraphScorer, candidates: readonly CodedGraph[]): RowResult<Asked> {
  let found: Asked | undefined;
  for (const asked of scorer.ask(candidates)) {
    if ("error" in asked) return asked;
    if (!found || asked.logMass > found.logMass) found = asked;
  }
  return found as Asked;
}

function isSearchable({ design }: GraphSpn, { graph, views }: Asked): boolean {
  const count = completionCount(graph, design);
  return count <= (design.invariance === "sort" ? MOST_TO_SORT : Math.max(MOST_VIEWS_TO_SEARCH / views.length, 1));
}

/** Settles the surest unknown cell, again and again, until the rest can be searched. */
function mostProbable(scorer: GraphScorer, start: Asked): RowResult<Asked> {
  let asked: RowResult<Asked> = start;
  while (!("error" in asked) && !isSearchable(scorer.model, asked)) {
    const { size, cells }: CodedGraph = asked.graph;
    const open = unknownCells(asked.graph);
    const posteriors = posteriorsOf(scorer, asked, open);
    const surest = argMax(posteriors.map((probabilities) => Math.max(...probabilities)));
    asked = best(scorer, [{ size, cells: cells.with(open[surest], argMax(posteriors[surest])) }]);
  }
  return "error" in asked ? asked : best(scorer, completionsOf(asked.graph, scorer.model.design));
}

export function mpe(model: GraphSpn, options: GraphOptions, context: Context): RowRun<object> {
  const scorer = new GraphScorer(model, options, context);
  return {
    answer: (frame) =>
      scorer.given<object>(frame, (asked) => {
        const found = asked.graph.size === 0 ? scorer.fail(NEEDS_NODES) : mostProbable(scorer, asked);
        if ("error" in found) return found;
        const { graph, logProbability, meaning } = found;
        const exact = asked.exact && found.exact && isSearchable(model, asked);
        return { row: scorer.rowOf(graph), logProbability, meaning, exact };
      }),
  };
}

function withModes(scorer: GraphScorer, asked: Asked): CodedGraph {
  const cells = asked.graph.cells.slice();
  const open = unknownCells(asked.graph);
  for (const [i, probabilities] of posteriorsOf(scorer, asked, open).entries()) cells[open[i]] = argMax(probabilities);
  return { size: asked.graph.size, cells };
}

export function impute(
  model: GraphSpn,
  options: GraphOptions & { strategy?: string },
  context: Context,
): RowRun<object> {
  const scorer = new GraphScorer(model, options, context);
  const draws = options.strategy === "sample";
  return {
    answer: (frame) =>
      scorer.given<object>(frame, (asked, row) => {
        const { graph, meaning, exact } = asked;
        if (graph.size === 0 && !draws) return scorer.fail(NEEDS_NODES);
        const filled = draws ? drawGraphs(model, asked, [new Random(context.seed, row)])[0] : withModes(scorer, asked);
        const hadGaps = graph.size === 0 || graph.cells.includes(UNKNOWN);
        const probability = hadGaps && !draws ? Math.min(Math.exp(logChanceOf(scorer, asked, filled)), 1) : undefined;
        return {
          row: scorer.rowOf(filled),
          filled: hadGaps ? { [model.column.name]: { probability } } : {},
          meaning,
          exact,
        };
      }),
  };
}
