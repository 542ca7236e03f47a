import { Fault, type RowFailure } from "../../errors.js";
import { quote } from "../../wording.js";
import type { Column } from "../column.js";
import { columnIndex } from "../column-names.js";
import type { Frame } from "../frame.js";
import { isRecord } from "../records.js";
import { checkRowKeys, frameFromRows } from "../request-rows.js";
import { tensorsOf } from "../tensors/tensor.js";
import { unfoldFrame } from "../tensors/tensor-cells.js";
import type { Evidence } from "./evidence.js";
import { cellReader, isFailure, UNSEEN } from "./read-cell.js";
import type { Region } from "./region.js";

export interface EvidenceOptions {
  readonly unknownCategories?: "error" | "missing" | "unseen";
  /** Respells values before they are read: `{column: {from: to}}`. */
  readonly recode?: Readonly<Record<string, Readonly<Record<string, unknown>>>>;
  /** Positions of columns that stay unobserved, whatever the rows hold. */
  readonly ignore?: readonly number[];
  readonly leftOut?: readonly string[];
}

export interface FrameReading {
  /** A failed row is wholly unobserved here. */
  readonly evidence: Evidence;
  /** For each row, the failure of its first bad cell. */
  readonly failures: (RowFailure | undefined)[];
}

const unknownReadings = { error: undefined, missing: NaN, unseen: UNSEEN };

/** Checks the options, and returns a function that reads frames under a model's columns. */
export function evidenceReader(
  columns: readonly Column[],
  options: EvidenceOptions = {},
): (frame: Frame) => FrameReading {
  const unknownAs = unknownReadings[options.unknownCategories ?? "error"];
  const recodes = checkRecodes(columns, options);
  const ignored = new Set(options.ignore);
  const readers = columns.map((column, position) =>
    ignored.has(position) || column.type === "text"
      ? undefined
      : cellReader(column, { unknownAs, recode: recodes.get(position) }),
  );
  const width = columns.length;

  return ({ rows, cells }) => {
    const values = new Float64Array(rows * width).fill(NaN);
    const failures = new Array<RowFailure | undefined>(rows).fill(undefined);
    const regions = new Map<number, (Region | undefined)[]>();
    // Columns share it, since in a small frame an array costs more to allocate than to fill.
    let numbers = new Float64Array(0);

    for (const [position, read] of readers.entries()) {
      const column = read && cells.get(columns[position].name);
      if (!read || !column) continue;
      const { codes, values: given } = column;
      // Each stored value is read once, however many rows share it.
      const count = codes ? given.length : rows;
      if (numbers.length < count) numbers = new Float64Array(count);
      let others: Map<number, Region | RowFailure> | undefined;
      for (let code = 0; code < count; code++) {
        const reading = given[code] === undefined || given[code] === null ? NaN : read(given[code]);
        numbers[code] = typeof reading === "number" ? reading : NaN;
        if (typeof reading !== "number") others = (others ?? new Map()).set(code, reading);
      }
      for (let row = 0; row < rows; row++) values[row * width + position] = numbers[codes ? codes[row] : row];
      for (let row = 0; others && row < rows; row++) {
        const other = others.get(codes ? codes[row] : row);
        if (!other) continue;
        if (isFailure(other)) failures[row] ??= other;
        else regionsOfRow(regions, row, width)[position] = other;
      }
    }

    for (let row = 0; row < rows; row++) {
      if (!failures[row]) continue;
      values.fill(NaN, row * width, (row + 1) * width);
      regions.delete(row);
    }
    const byRow = regions.size > 0 ? Array.from({ length: rows }, (_, row) => regions.get(row)) : undefined;
    return { evidence: { columns, rows, values, regions: byRow }, failures };
  };
}

function regionsOfRow(regions: Map<number, (Region | undefined)[]>, row: number, width: number) {
  const ofRow = regions.get(row) ?? new Array<Region | undefined>(width).fill(undefined);
  regions.set(row, ofRow);
  return ofRow;
}

function checkRecodes(columns: readonly Column[], { recode = {}, leftOut, unknownCategories }: EvidenceOptions) {
  const recodes = new Map<number, ReadonlyMap<string, unknown>>();
  for (const [name, replacements] of Object.entries(recode)) {
    if (leftOut?.includes(name)) continue;
    const position = columnIndex(columns, name);
    if (!isRecord(replacements)) {
      throw new Fault("invalid-request", `"recode" needs an object of {from: to} for the column ${quote(name)}.`);
    }
    const read = cellReader(columns[position], { unknownAs: unknownCategories === "missing" ? NaN : undefined });
    for (const [from, to] of Object.entries(replacements)) {
      const reading = read(to);
      if (typeof reading === "number") continue;
      const reason = isFailure(reading) ? reading.error.message : "Give a single value or null.";
      throw new Fault("invalid-request", `"recode" cannot turn ${quote(from)} into ${quote(to)}. ${reason}`);
    }
    recodes.set(position, new Map(Object.entries(replacements).map(([from, to]) => [from.trim(), to])));
  }
  return recodes;
}

/** Reads a row that is an option of the request, such as `given`. A problem with it fails the request. */
export function readRow(columns: readonly Column[], row: object, options: EvidenceOptions = {}): Evidence {
  checkRowKeys([row], undefined, { columns, leftOut: options.leftOut ?? [] }, []);
  const frame = unfoldFrame(frameFromRows([row], undefined, 0), tensorsOf(columns));
  const { evidence, failures } = evidenceReader(columns, options)(frame);
  if (failures[0]) throw new Fault(failures[0].error.code, failures[0].error.message);
  return evidence;
}
