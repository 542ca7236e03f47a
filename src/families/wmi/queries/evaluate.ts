import type { Context } from "../../../context.js";
import type { Evidence } from "../../../data/evidence/evidence.js";
import { type EvidenceRow, rowOf, withCells } from "../../../data/evidence/evidence-rows.js";
import type { SummaryRun } from "../../../model/operation.js";
import { ClassificationScore, RegressionScore } from "../../../numeric/scores.js";
import { type EvaluateOptions, summarise } from "../../../query/evaluate.js";
import { refuseCircuitOptions } from "../../../query/reasoner-queries.js";
import { columnsNamed, readerFor } from "../../../query/rows.js";
import type { ConstraintModel } from "../kind.js";
import { TRUE } from "../model/formula.js";
import { conditionOf } from "./conditions.js";

export function evaluate(model: ConstraintModel, options: EvaluateOptions, context: Context): SummaryRun<object> {
  refuseCircuitOptions(options);
  const { variables } = model.problem;
  const [target] = options.target === undefined ? [] : columnsNamed(model, [options.target]);
  const type = variables[target]?.type;
  const classes = type === "boolean" ? new ClassificationScore(2) : undefined;
  const numbers = type === "real" ? new RegressionScore() : undefined;
  const said = (row: EvidenceRow) => conditionOf(variables, { row, formula: TRUE });
  let targetRows = 0;

  const logMarginals = (evidence: Evidence) =>
    new Float64Array(evidence.rows).map((_, index) => {
      context.checkCancelled();
      const [prior, row] = [model.prior(context), rowOf(evidence, index)];
      const truth = type ? row.values[target] : Number.NaN;
      const rest = Number.isNaN(truth) ? undefined : prior.given(said(withCells(row, [[target, Number.NaN]])));
      if (rest) {
        classes?.add(rest.marginal(target).truths(), truth);
        numbers?.add(rest.marginal(target).spread().mean, truth);
        targetRows++;
      }
      return prior.logProbability(said(row));
    });
  const summary = () => ({
    ...(type && { targetRows, ...classes?.summary(), ...numbers?.summary() }),
    exact: model.isExact,
  });
  return summarise({ circuit: { logMarginals }, logTotal: 0 }, context, { score: readerFor(model, options), summary });
}
