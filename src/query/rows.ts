// What the operations share in reading their rows.
import type { Context } from "../context.js";
import { isDiscrete } from "../data/column.js";
import { columnIndex } from "../data/column-names.js";
import type { Evidence } from "../data/evidence/evidence.js";
import { type EvidenceRow, rowOf } from "../data/evidence/evidence-rows.js";
import { type EvidenceOptions, evidenceReader, type FrameReading, readRow } from "../data/evidence/read-evidence.js";
import type { Frame } from "../data/frame.js";
import { Fault, type RowFailure, type RowResult } from "../errors.js";
import type { Model } from "../model/model.js";
import type { RowRun } from "../model/operation.js";

export type ReadingOptions = Pick<EvidenceOptions, "unknownCategories" | "recode">;

export const impossibleEvidence: RowFailure = {
  error: {
    code: "impossible-evidence",
    message:
      "The model gives this row probability 0, so nothing can be conditioned on it. Leave out some of its values.",
  },
};

export function impossibleGiven(): Fault {
  return new Fault("impossible-evidence", 'The model gives "given" probability 0. Leave out some of its values.');
}

/** The positions of the named columns, each once. */
export function columnsNamed({ stored }: Model, names: readonly string[]): number[] {
  return [...new Set(names)].map((name) => columnIndex(stored.columns, name, stored.leftOut));
}

type FrameReader = ((frame: Frame) => FrameReading) & Pick<RowRun<never>, "unread">;

export function readerFor(
  { stored }: Model,
  { unknownCategories, recode }: ReadingOptions,
  ignore?: readonly number[],
): FrameReader {
  const read = evidenceReader(stored.columns, { unknownCategories, recode, ignore, leftOut: stored.leftOut });
  return Object.assign(read, { unread: ignore });
}

/** A row that is an option of the request, such as `given`. */
export function optionRow(
  { stored }: Model,
  row: object,
  { unknownCategories, recode }: ReadingOptions,
  ignore?: readonly number[],
): EvidenceRow {
  return rowOf(readRow(stored.columns, row, { unknownCategories, recode, ignore, leftOut: stored.leftOut }), 0);
}

/** A run in which a row that could not be read keeps its failure, whatever `answer` makes of the blank left there. */
export function perRow<Result>(
  read: FrameReader,
  answer: (evidence: Evidence, frame: Frame) => RowResult<Result>[],
): RowRun<Result> {
  return {
    unread: read.unread,
    answer(frame) {
      const { evidence, failures } = read(frame);
      return answer(evidence, frame).map((result, row) => failures[row] ?? result);
    },
  };
}

/** Whether the row pins this column, which is not discrete, to points. Its marginal is then a density. */
export function hasDensity({ columns, values, regions }: Evidence, row: number, column: number): boolean {
  if (isDiscrete(columns[column])) return false;
  const region = regions?.[row]?.[column];
  return region ? "points" in region && region.points.length > 0 : !Number.isNaN(values[row * columns.length + column]);
}

const warned = new WeakSet<Context>();

/** For an operation with no result for each row: names the first row that it has to pass over. */
export function warnOfFailures(
  failures: readonly (RowFailure | undefined)[],
  { offset }: Frame,
  context: Context,
): void {
  const first = failures.findIndex(Boolean);
  if (first < 0 || warned.has(context)) return;
  warned.add(context);
  context.warn(
    `Rows that could not be read were passed over. Row ${offset + first}: ${failures[first]?.error.message}`,
  );
}
