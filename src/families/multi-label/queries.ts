import type { Context } from "../../context.js";
import type { Evidence } from "../../data/evidence/evidence.js";
import { rowOf } from "../../data/evidence/evidence-rows.js";
import { record } from "../../data/records.js";
import { Fault, type RowResult, rowFailure } from "../../errors.js";
import type { RowRun, SummaryRun } from "../../model/operation.js";
import { sigmoid } from "../../numeric/special/logistic.js";
import { SetScore, type SetScores } from "../../query/codes/set-score.js";
import { perRow, type ReadingOptions, readerFor, warnOfFailures } from "../../query/rows.js";
import type { MultiLabelModel } from "./kind.js";
import { labelsFrom, type Pipeline, scoresOf } from "./pipeline.js";

interface Prediction {
  labels: string[];
  probabilities?: Record<string, number>;
  exact?: false;
}

function scoreRows(pipeline: Pipeline, evidence: Evidence, context: Context) {
  const features = pipeline.sides.featuresOf(evidence);
  return Array.from({ length: evidence.rows }, (_, row): RowResult<{ scores: Float64Array; hasGaps: boolean }> => {
    context.checkCancelled();
    if (pipeline.sides.features.some((column) => evidence.regions?.[row]?.[column])) {
      return rowFailure("A multi-label model takes a value or a gap for each feature, and no set or range.");
    }
    const { values } = rowOf(features, row);
    const scores = scoresOf(pipeline, values, context.checkCancelled);
    if (!scores.every(Number.isFinite)) return rowFailure("A feature is too large to score. Check its units.");
    return { scores, hasGaps: values.some(Number.isNaN) };
  });
}

export function predict(model: MultiLabelModel, options: ReadingOptions, context: Context): RowRun<Prediction> {
  const { pipeline } = model;
  const names = pipeline.sides.labelColumns.map(({ name }) => name);
  return perRow(readerFor(model, options, pipeline.sides.labels), (evidence) =>
    scoreRows(pipeline, evidence, context).map((scored) => {
      if ("error" in scored) return scored;
      const bits = labelsFrom(pipeline, scored.scores);
      const probabilities = () => record(names.map((name, i) => [name, sigmoid(scored.scores[i])]));
      return {
        labels: names.filter((_, i) => bits[i]),
        ...(!pipeline.labelCode && { probabilities: probabilities() }),
        ...(scored.hasGaps && { exact: false as const }),
      };
    }),
  );
}

export function evaluate(
  model: MultiLabelModel,
  options: ReadingOptions,
  context: Context,
): SummaryRun<SetScores & { rows: number; failedRows: number; impossibleRows: number; targetRows: number }> {
  const stray = ["target", "predictor", "features", "approximation"].find((name) => name in options);
  if (stray)
    throw new Fault("invalid-request", `A multi-label model is scored on its own labels. Leave out \`${stray}\`.`);
  const { pipeline } = model;
  const read = readerFor(model, options);
  const score = new SetScore(pipeline.sides.labelColumns);
  const counts = { rows: 0, failedRows: 0, impossibleRows: 0, targetRows: 0 };
  return {
    add(frame) {
      const { evidence, failures } = read(frame);
      const truths = pipeline.sides.labelsOf(evidence);
      for (const [row, scored] of scoreRows(pipeline, evidence, context).entries()) {
        if ("error" in scored) failures[row] ??= scored;
        counts[failures[row] ? "failedRows" : "rows"]++;
        if ("error" in scored || failures[row]) continue;
        if (score.add(labelsFrom(pipeline, scored.scores), rowOf(truths, row).values)) counts.targetRows++;
      }
      warnOfFailures(failures, frame, context);
    },
    summary: () => ({ ...counts, ...score.summary() }),
  };
}
