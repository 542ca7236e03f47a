import type { Context } from "../../context.js";
import { rowOf } from "../../data/evidence/evidence-rows.js";
import { record } from "../../data/records.js";
import type { Model } from "../../model/model.js";
import type { SummaryRun } from "../../model/operation.js";
import { RegressionScore } from "../../numeric/scores.js";
import { type ReadingOptions, readerFor, warnOfFailures } from "../rows.js";
import { type CodeOptions, chooseCoder } from "./choose-coder.js";
import { roundTrip } from "./coding.js";
import { SetScore, type SetScores } from "./set-score.js";

interface Report extends SetScores {
  rows: number;
  failedRows: number;
  embeddingDim: number;
  columnRmse?: Record<string, number>;
}

/** How much of each row's observed cells comes back from its code alone. */
export function reconstructionReport(
  model: Model,
  options: CodeOptions & ReadingOptions,
  context: Context,
): SummaryRun<Report> {
  const { columns } = model.stored;
  const { coder } = chooseCoder(model, options, context);
  const read = readerFor(model, options);
  const sets = new SetScore(columns);
  const numbers = [...columns.keys()]
    .filter((column) => !sets.isCompared[column])
    .map((column) => ({ column, score: new RegressionScore() }));
  const counts = { rows: 0, failedRows: 0 };
  return {
    width: coder.length,
    add(frame) {
      const { evidence, failures } = read(frame);
      const results = roundTrip(coder, evidence, frame.offset).map((result, row) => failures[row] ?? result);
      warnOfFailures(
        results.map((result) => ("error" in result ? result : undefined)),
        frame,
        context,
      );
      for (const [row, result] of results.entries()) {
        counts["error" in result ? "failedRows" : "rows"]++;
        if ("error" in result) continue;
        const truth = rowOf(evidence, row).values;
        sets.add(result.values, truth);
        for (const { column, score } of numbers)
          if (!Number.isNaN(truth[column])) score.add(result.values[column], truth[column]);
      }
    },
    summary() {
      const errors = numbers.flatMap(({ column, score }) => {
        const { rmse } = score.summary();
        return rmse === undefined ? [] : [[columns[column].name, rmse] as const];
      });
      return {
        ...counts,
        embeddingDim: coder.length,
        ...sets.summary(),
        ...(errors.length > 0 && { columnRmse: record(errors) }),
      };
    },
  };
}
