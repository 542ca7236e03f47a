// The standard operations, as far as a flow can answer them: on complete rows.
import type { Context } from "../../context.js";
import type { Evidence } from "../../data/evidence/evidence.js";
import type { FrameReading } from "../../data/evidence/read-evidence.js";
import type { Frame } from "../../data/frame.js";
import { invalidValue } from "../../data/values.js";
import { Fault, type RowFailure, rowFailure } from "../../errors.js";
import { FALSE_ALARM_RATE, type OutlierOptions } from "../../explain/outliers/outlier-score.js";
import type { Coder } from "../../model/capabilities/coder.js";
import type { RowRun, SummaryRun } from "../../model/operation.js";
import { type Evaluation, summarise } from "../../query/evaluate.js";
import { type Probability, probabilityFrom } from "../../query/marginal.js";
import { perRow, type ReadingOptions, readerFor } from "../../query/rows.js";
import { type Flow, rowsOf } from "./flow.js";
import type { FlowModel } from "./kind.js";

export const TOO_FAR = "The row is too far out for this flow. Check its units.";

function gapsIn(flow: Flow, evidence: Evidence): (RowFailure | undefined)[] {
  const advice = `A flow needs complete rows. The learner "${flow.isImage ? "autoencoding-circuit" : "auto"}" does not.`;
  return rowsOf(evidence).map((row) => {
    const gap = row.findIndex(Number.isNaN);
    return gap < 0 ? undefined : invalidValue(evidence.columns[gap], `has a gap, a set or a range. ${advice}`);
  });
}

/** A reader that fails each row that is not complete. */
export function completeReader(model: FlowModel, options: ReadingOptions): (frame: Frame) => FrameReading {
  const read = readerFor(model, options);
  return (frame) => {
    const { evidence, failures } = read(frame);
    return { evidence, failures: gapsIn(model.flow, evidence).map((gap, row) => failures[row] ?? gap) };
  };
}

export function refuseOptions(model: FlowModel, options: object, names: readonly string[]): void {
  const name = names.find((one) => Reflect.get(options, one) !== undefined);
  if (name) throw new Fault("unsupported-operation", `\`${name}\` needs a circuit. ${model.whyNot?.("circuit")}`);
}

export function coderOf(flow: Flow, { checkCancelled }: Context): Coder {
  const more = { scales: flow.stack.scales };
  return {
    length: flow.stack.size,
    encode(evidence) {
      const gaps = gapsIn(flow, evidence);
      return flow.encode(rowsOf(evidence), checkCancelled).map((code, row) => gaps[row] ?? { code, more });
    },
    decode: (codes) => flow.decode(codes, checkCancelled).map((values) => ({ values })),
  };
}

export function marginal(model: FlowModel, options: ReadingOptions, context: Context): RowRun<Probability> {
  refuseOptions(model, options, ["credible"]);
  const { flow } = model;
  const isDensity = flow.state.columns.some(({ type }) => type === "real");
  return perRow(completeReader(model, options), (evidence) =>
    Array.from(flow.logDensities(rowsOf(evidence), context.checkCancelled), (log) =>
      log === -Infinity
        ? rowFailure(TOO_FAR)
        : { ...probabilityFrom(log, isDensity), ...(flow.isJittered && { exact: false }) },
    ),
  );
}

export function outlierScore(model: FlowModel, options: OutlierOptions, context: Context): RowRun<object> {
  const { flow, ordinary } = model;
  const { falseAlarmRate = FALSE_ALARM_RATE } = options;
  return perRow(completeReader(model, options), (evidence) =>
    Array.from(flow.logDensities(rowsOf(evidence), context.checkCancelled), (log) => {
      const surprise = Math.min(-log, Number.MAX_VALUE);
      const pValue = ordinary.pValue(surprise);
      return {
        score: surprise - ordinary.median,
        pValue,
        outlier: pValue <= falseAlarmRate,
        ...(flow.isJittered && { exact: false }),
      };
    }),
  );
}

/** Only an image of whole numbers has a length in bits. */
export function bitsPerDimension({ isImage, state: { columns } }: Flow, meanLog?: number): number | undefined {
  const hasBits = isImage && columns.every(({ type }) => type === "integer") && Number.isFinite(meanLog);
  return hasBits ? -Number(meanLog) / (columns.length * Math.LN2) : undefined;
}

export function evaluate(model: FlowModel, options: ReadingOptions, context: Context): SummaryRun<Evaluation> {
  refuseOptions(model, options, ["target", "predictor"]);
  const { flow } = model;
  const logMarginals = (evidence: Evidence) => flow.logDensities(rowsOf(evidence), context.checkCancelled);
  const scorer = { score: completeReader(model, options), summary: () => ({}) };
  const run = summarise({ circuit: { logMarginals }, logTotal: 0 }, context, scorer);
  return {
    ...run,
    summary() {
      const summary = run.summary();
      const bits = bitsPerDimension(flow, summary.meanLogProbability);
      return { ...summary, bitsPerDimension: bits, ...(flow.isJittered && { exact: false }) };
    },
  };
}
