import type { Context } from "../../../context.js";
import { Fault } from "../../../errors.js";
import type { RowRun } from "../../../model/operation.js";
import { argMax } from "../../../numeric/arrays.js";
import { probabilityFrom } from "../../../query/marginal.js";
import { counted } from "../../../wording.js";
import { codesAt, endsOf, labelsAt, unknownCells } from "../encoding.js";
import type { GraphSpn } from "../model.js";
import { expectationOf, type Factor, productOf } from "./expectation.js";
import { logChanceOf, posteriorsOf } from "./posterior.js";
import { type Asked, type GraphOptions, GraphScorer } from "./scorer.js";

interface ConditionalOptions extends GraphOptions {
  event?: object;
  factors?: Factor[];
}

function describeUnknowns(scorer: GraphScorer, asked: Asked) {
  const { design } = scorer.model;
  const cells = unknownCells(asked.graph);
  return posteriorsOf(scorer, asked, cells).map((probabilities, i) => {
    const [a, b] = endsOf(cells[i]);
    const labels = labelsAt(design, cells[i]);
    const distribution = codesAt(design, cells[i]).map((code) => ({
      value: labels[code],
      probability: probabilities[code],
    }));
    return { ...(a === b ? { node: a } : { edge: [a, b] }), distribution, mode: labels[argMax(probabilities)] };
  });
}

export function conditional(model: GraphSpn, options: ConditionalOptions, context: Context): RowRun<object> {
  const scorer = new GraphScorer(model, options, context);
  const event = options.event && scorer.optionGraph("event", options.event);
  if (event?.size === 0) throw new Fault("invalid-request", `"event" needs a graph under "${model.column.name}".`);
  const product = options.factors && productOf(options.factors, model.design);
  const needed = Math.max(event?.size ?? 0, product?.size ?? 0);
  const describes = options.targets || !(event || product);

  function answer(asked: Asked) {
    const { graph, meaning, exact } = asked;
    if (graph.size < needed) {
      const complaint = `The request speaks of node ${needed - 1}, but this graph has ${counted(graph.size, "node")}`;
      return scorer.fail(`${complaint}. Add nodes whose label is null.`);
    }
    const expectation = product && expectationOf(scorer, asked, product);
    if (!Number.isFinite(expectation ?? 0)) return scorer.fail("The expectation overflows. Scale the factors down.");
    return {
      ...(describes && { unknowns: describeUnknowns(scorer, asked) }),
      ...(event && probabilityFrom(logChanceOf(scorer, asked, event), false)),
      expectation,
      meaning,
      exact,
    };
  }
  return { answer: (frame) => scorer.given<object>(frame, answer) };
}
