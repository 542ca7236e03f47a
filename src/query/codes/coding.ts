// The operations encode, decode and reconstruct, for every kind of model that has a code.
import type { Context } from "../../context.js";
import type { Column } from "../../data/column.js";
import type { Evidence } from "../../data/evidence/evidence.js";
import { cellOf, type EvidenceRow, rowOf } from "../../data/evidence/evidence-rows.js";
import { cellAt } from "../../data/frame.js";
import { spellRow } from "../../data/values.js";
import { Fault, type RowResult, rowFailure } from "../../errors.js";
import { limitsInForce } from "../../limits.js";
import type { Coder, Decoded } from "../../model/capabilities/coder.js";
import type { Model } from "../../model/model.js";
import type { RowRun } from "../../model/operation.js";
import { argMax, clamp } from "../../numeric/arrays.js";
import { withWholeTimes } from "../completion.js";
import { impossibleEvidence, perRow, type ReadingOptions, readerFor } from "../rows.js";
import { type CodeOptions, chooseCoder, otherLayout } from "./choose-coder.js";
import { readCode } from "./read-code.js";

type Row = Record<string, unknown>;

export function checkCodeLength({ length }: Coder): void {
  const most = limitsInForce.codeEntries;
  if (length <= most) return;
  throw new Fault(
    "limit-exceeded",
    `This code has ${length} entries, and at most ${most} are allowed (the limit codeEntries). ` +
      "Keep some of its nodes with `minColumns` or `nodes`, or compress the model.",
  );
}

/** Decodes the codes, and leaves each failure in its place. */
function decodeSome(coder: Coder, codes: readonly RowResult<Float64Array>[]): RowResult<Decoded>[] {
  const sound = codes.filter((code) => code instanceof Float64Array);
  const decoded = sound.length > 0 ? coder.decode(sound) : [];
  let next = 0;
  return codes.map((code) => {
    const result = "error" in code ? code : decoded[next++];
    if ("error" in result || result.values.every(Number.isFinite)) return result;
    return rowFailure("The code is too far out to decode. Send one nearer to those that `encode` gives.");
  });
}

/** Each row as its own code decodes. */
export function roundTrip(coder: Coder, evidence: Evidence, offset: number): RowResult<Decoded>[] {
  return decodeSome(
    coder,
    coder.encode(evidence, offset).map((encoded) => ("error" in encoded ? encoded : encoded.code)),
  );
}

const spelt = (columns: readonly Column[], values: Float64Array) => spellRow({ columns, rows: 1, values }, 0);

export function encode(
  model: Model,
  options: CodeOptions & ReadingOptions,
  context: Context,
): RowRun<{ code: number[] }> {
  const { coder, layout } = chooseCoder(model, options, context);
  checkCodeLength(coder);
  const run = perRow(readerFor(model, options), (evidence, { offset }) =>
    coder.encode(evidence, offset).map((encoded) => {
      if ("error" in encoded) return encoded;
      const code = new Array<number>(encoded.code.length);
      for (let i = 0; i < code.length; i++) {
        code[i] = encoded.code[i];
        if (!Number.isFinite(code[i])) return rowFailure("The row is too far out to encode. Check its units.");
      }
      return { code, ...encoded.more };
    }),
  );
  return { ...run, width: coder.length, remarks: { codeLayout: layout } };
}

export function decode(model: Model, options: CodeOptions, context: Context): RowRun<{ row: Row }> {
  const { coder, layout } = chooseCoder(model, options, context);
  checkCodeLength(coder);
  return {
    width: coder.length,
    remarks: { codeLayout: layout },
    answer({ rows, cells }) {
      const [codes, layouts] = ["code", "codeLayout"].map((key) => cells.get(key) ?? { values: [] });
      const read = Array.from({ length: rows }, (_, row) => {
        const given = cellAt(layouts, row) ?? layout;
        return given === layout ? readCode(cellAt(codes, row), coder) : rowFailure(otherLayout(given, layout));
      });
      return decodeSome(coder, read).map((decoded) =>
        "error" in decoded ? decoded : { row: spelt(model.stored.columns, decoded.values), ...decoded.more },
      );
    },
  };
}

/** Keeps what the row observes, and moves each other value to the nearest that the row allows, if there is one. */
function agreeingWith(row: EvidenceRow, values: Float64Array): Float64Array {
  return values.map((value, column) => {
    const cell = cellOf(row, column) ?? value;
    if (typeof cell === "number") return cell;
    if ("points" in cell) return cell.points[argMax(cell.points.map((point) => -Math.abs(point - value)))];
    return cell.low <= cell.high ? clamp(value, cell.low, cell.high) : Number.NaN;
  });
}

export function reconstruct(
  model: Model,
  options: CodeOptions & ReadingOptions & { keepObserved?: boolean },
  context: Context,
): RowRun<{ row: Row }> {
  const { columns } = model.stored;
  const { coder, layout } = chooseCoder(model, options, context);
  const run = perRow(readerFor(model, options), (evidence, { offset }) =>
    roundTrip(coder, evidence, offset).map((decoded, index) => {
      if ("error" in decoded) return decoded;
      if (options.keepObserved === false) return { row: spelt(columns, decoded.values) };
      const row = rowOf(evidence, index);
      const { values } = withWholeTimes(columns, row, { values: agreeingWith(row, decoded.values) });
      return values.some(Number.isNaN) ? impossibleEvidence : { row: spelt(columns, values) };
    }),
  );
  return { ...run, width: coder.length, remarks: { codeLayout: layout } };
}
