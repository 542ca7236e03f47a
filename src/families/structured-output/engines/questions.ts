// From a request's rows to what the engines take, and back.
import type { Context } from "../../../context.js";
import { type Column, isDiscrete } from "../../../data/column.js";
import type { Evidence } from "../../../data/evidence/evidence.js";
import { cellOf, type EvidenceRow, rowOf } from "../../../data/evidence/evidence-rows.js";
import type { FrameReading } from "../../../data/evidence/read-evidence.js";
import { isEmpty, type Region } from "../../../data/evidence/region.js";
import { spellRow } from "../../../data/values.js";
import { Fault, isFault, type RowResult, rowFailure } from "../../../errors.js";
import type { RowRun } from "../../../model/operation.js";
import { impossibleEvidence, type ReadingOptions, readerFor } from "../../../query/rows.js";
import { quote, quoteAll } from "../../../wording.js";
import type { OutputModel, Statistic } from "../model.js";
import type { KernelMixture } from "../potentials.js";
import type { Subject } from "./choose.js";
import type { Findings } from "./posterior.js";

export interface Question extends Subject {
  readonly row: EvidenceRow;
  readonly findings: Findings;
  /** Whether every input is there. */
  readonly isComplete: boolean;
}

const ROW_FAULTS = ["unsupported-operation", "impossible-evidence"] as const;
const GAPS_WARNING = 'This model reads a missing input as its mean, and cannot sum it out. The learner "auto" can.';

/** How many numbers a row's prediction takes. */
export const widthOf = ({ stored, outputs }: OutputModel) => Number(stored.meta.kernels) * outputs.length;

export const columnOf = ({ stored, outputs }: OutputModel, node: number): Column =>
  stored.columns[outputs[node].column];

/** The nodes of these columns, which must be outputs. */
export function nodesOf(model: OutputModel, columns: readonly number[]): number[] {
  return columns.map((column) => {
    const node = model.outputs.findIndex((output) => output.column === column);
    if (node >= 0) return node;
    const outputs = quoteAll(
      model.outputs.map((_, one) => columnOf(model, one).name),
      10,
    );
    const complaint = `${quote(model.stored.columns[column].name)} is an input, and this model describes only its outputs`;
    throw new Fault(
      "unsupported-operation",
      `${complaint}: ${outputs}. For the others, train with the learner "auto".`,
    );
  });
}

/** A whole number stands for the unit interval around it. */
export function onLine<Cell extends number | Region | undefined>(column: Column, cell: Cell): Cell {
  const region: number | Region | undefined = cell;
  if (!isDiscrete(column) || typeof region !== "object" || "points" in region || isEmpty(region)) return cell;
  return { low: region.low - 0.5, high: region.high + 0.5 } as Cell;
}

/** The nearest value that the column can hold. One that is on the edge of a finding goes inside it. */
export function inColumn(column: Column, value: number, finding?: Findings[number]): number {
  if (!isDiscrete(column) || Number.isNaN(value)) return value;
  const isAtTop = typeof finding === "object" && "high" in finding && Math.round(value) > finding.high;
  return Math.round(value) - Number(isAtTop) || 0;
}

export function findingsIn(model: OutputModel, row: EvidenceRow): Findings {
  return model.outputs.map(({ column }, node) => onLine(columnOf(model, node), cellOf(row, column)));
}

/** The row's own values, and these for its outputs. NaN leaves an output out. */
export function spellWith(model: OutputModel, { row, findings }: Question, outputs: Float64Array) {
  const values = row.values.slice();
  for (const [node, { column }] of model.outputs.entries()) {
    values[column] = inColumn(columnOf(model, node), outputs[node], findings[node]);
  }
  return spellRow({ columns: model.stored.columns, rows: 1, values }, 0);
}

/** Warns if it has not. */
function hasAllInputs({ inputs }: OutputModel, { columns, values }: Evidence, row: number, context: Context) {
  const hasAll = inputs.every((column) => !Number.isNaN(values[row * columns.length + column]));
  if (!hasAll) context.warn(GAPS_WARNING);
  return hasAll;
}

/** A function from a row's number to its question, which throws a fault if the row is beyond this model. */
export function questionsIn(model: OutputModel, evidence: Evidence, context: Context): (row: number) => Question {
  let predictions: ReturnType<OutputModel["predict"]> | undefined;
  const answers: Partial<Record<Statistic, KernelMixture[][]>> = {};
  return (index) => {
    const row = rowOf(evidence, index);
    const confined = model.inputs.find((column) => row.regions?.[column]);
    if (confined !== undefined) {
      const { name } = evidence.columns[confined];
      throw new Fault(
        "unsupported-operation",
        `The input ${quote(name)} takes no set or range. Send one value. The learner "auto" takes both.`,
      );
    }
    const isComplete = hasAllInputs(model, evidence, index, context);
    return {
      row,
      isComplete,
      findings: findingsIn(model, row),
      get prediction() {
        predictions ??= model.predict(evidence);
        return predictions[index];
      },
      inferred(statistic) {
        answers[statistic] ??= model.infer(evidence, statistic);
        return answers[statistic][index];
      },
    };
  };
}

/** `answer` gives nothing for an impossible row, and a row that it does not support fails alone. */
export function answerEach<Result>(
  model: OutputModel,
  { evidence, failures }: FrameReading,
  context: Context,
  answer: (question: Question, row: number) => Result | undefined,
): RowResult<Result>[] {
  const questionAt = questionsIn(model, evidence, context);
  return Array.from({ length: evidence.rows }, (_, row) => {
    context.checkCancelled();
    try {
      return failures[row] ?? answer(questionAt(row), row) ?? impossibleEvidence;
    } catch (error) {
      if (isFault(error, ...ROW_FAULTS)) return rowFailure(error.message, error.code);
      throw error;
    }
  });
}

/** The run of `answerEach`, where `index` counts over all frames. */
export function perQuestion<Result>(
  model: OutputModel,
  options: ReadingOptions & { ignore?: readonly number[] },
  context: Context,
  answer: (question: Question, index: number) => Result | undefined,
): RowRun<Result> {
  const read = readerFor(model, options, options.ignore);
  return {
    width: widthOf(model),
    answer: (frame) => answerEach(model, read(frame), context, (question, row) => answer(question, frame.offset + row)),
  };
}
