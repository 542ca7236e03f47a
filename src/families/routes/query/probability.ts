// `marginal` and `evaluate`, for rows about routes.
import type { Context } from "../../../context.js";
import { Fault } from "../../../errors.js";
import type { RowRun, SummaryRun } from "../../../model/operation.js";
import { ClassificationScore } from "../../../numeric/scores.js";
import type { Evaluation } from "../../../query/evaluate.js";
import { type Probability, probabilityFrom } from "../../../query/marginal.js";
import { warnOfFailures } from "../../../query/rows.js";
import { quote } from "../../../wording.js";
import type { RoutesModel } from "../model.js";
import { piecesOf } from "./cases.js";
import { type ClassOptions, classifier } from "./classes.js";
import { askedReader, type RouteOptions } from "./read-route.js";
import { allowedLogs, logTotal, Router } from "./router.js";

export function marginal(model: RoutesModel, options: RouteOptions, context: Context): RowRun<Probability> {
  const read = askedReader(model, options);
  const router = new Router(model, context);
  return {
    answer: (frame) =>
      router.scored(read(frame)).map((row) => {
        if ("error" in row) return row;
        const pieces = piecesOf(row.question);
        return {
          ...probabilityFrom(logTotal(allowedLogs(row.logs, row.question)), false),
          ...(pieces && { tripPieces: pieces }),
        };
      }),
  };
}

export function evaluate(
  model: RoutesModel,
  options: RouteOptions & ClassOptions & { target?: string },
  context: Context,
): SummaryRun<Evaluation & { cutRows: number }> {
  const { target } = options;
  if (target !== undefined && target !== model.target?.name) {
    const advice = model.target ? `Its class is ${quote(model.target.name)}` : 'Train it with a "target"';
    throw new Fault("invalid-request", `This model of routes cannot predict ${quote(target)}. ${advice}.`);
  }
  const read = askedReader(model, options);
  const router = new Router(model, context);
  const classesOf = classifier(router, options, target !== undefined);
  const score = new ClassificationScore(router.classes.length);
  const counts = { rows: 0, failedRows: 0, impossibleRows: 0, cutRows: 0 };
  let [total, targetRows] = [0, 0];
  return {
    add(frame) {
      const failures = router.scored(read(frame)).map((row) => {
        if ("error" in row) return row;
        const { question, logs } = row;
        if (target !== undefined && typeof question.label === "number" && logTotal(logs) > -Infinity) {
          const shares = classesOf(question, logs);
          if ("error" in shares) return shares;
          score.add(shares, question.label);
          targetRows++;
        }
        const log = logTotal(allowedLogs(logs, question));
        total += log;
        counts.rows++;
        if (log === -Infinity) counts.impossibleRows++;
        if (question.lead || question.pieces.length > (question.trips?.length ?? 0)) counts.cutRows++;
        return undefined;
      });
      counts.failedRows += failures.filter(Boolean).length;
      warnOfFailures(failures, frame, context);
    },
    summary: () => ({
      ...counts,
      meanLogProbability: counts.rows > 0 ? total / counts.rows : undefined,
      ...(target !== undefined && { targetRows, ...score.summary() }),
    }),
  };
}
