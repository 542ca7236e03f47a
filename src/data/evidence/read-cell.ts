import type { RowFailure } from "../../errors.js";
import { quote } from "../../wording.js";
import { type Column, isDiscrete, isValueOf } from "../column.js";
import { nextUp } from "../numbers.js";
import { isRecord } from "../records.js";
import { Misshapen } from "../tensors/tensor-cells.js";
import { invalidValue, scaleReader, textOf, unreadable, valueReader } from "../values.js";
import { contains, type Interval, type Region } from "./region.js";

/** An observed value, NaN for an unobserved cell, a region, or why the cell cannot be read. */
type CellReading = number | Region | RowFailure;

/** The code of a category that the column lacks, where that is kept as an observation. No leaf can produce it. */
export const UNSEEN = -1;

interface CellRules {
  /** What a category that the column lacks is read as: NaN or `UNSEEN`. Without this it is a failure. */
  readonly unknownAs?: number;
  /** Replacements, by a value's trimmed text. */
  readonly recode?: ReadonlyMap<string | undefined, unknown>;
}

export function isFailure(reading: CellReading): reading is RowFailure {
  return typeof reading === "object" && "error" in reading;
}

const REGION_FORMS = 'takes a value, {"in": [...]}, or a range of "gt", "gte", "lt" and "lte"';

export function cellReader(column: Column, { unknownAs, recode }: CellRules): (cell: unknown) => CellReading {
  const readValue = valueReader(column);
  const forgiving = unknownAs !== undefined && column.type === "categorical";

  function readOne(given: unknown): number | RowFailure {
    const value = recode?.has(textOf(given)) ? recode.get(textOf(given)) : given;
    if (value === null || value === undefined) return NaN;
    const x = readValue(value);
    if (!Number.isNaN(x)) return x;
    // An empty string is a gap that was sent wrongly, and no stranger.
    return forgiving && (textOf(value) || (textOf(value) === "" && unknownAs !== UNSEEN))
      ? unknownAs
      : unreadable(column, value);
  }

  function readSet(members: unknown): Region | RowFailure {
    if (!Array.isArray(members) || members.includes(null)) {
      return invalidValue(column, 'takes a list of values under "in", with no null among them.');
    }
    const points = new Set<number>();
    for (const member of members) {
      const reading = readOne(member);
      if (isFailure(reading)) return reading;
      if (isValueOf(column, reading)) points.add(reading);
    }
    return { points: [...points].sort((a, b) => a - b) };
  }

  return (cell) => {
    if (!isRecord(cell) || cell instanceof Misshapen) return readOne(cell);
    const keys = Object.keys(cell);
    if (keys.length === 0) return invalidValue(column, `${REGION_FORMS}, not {}. Send null for a gap.`);
    if (!keys.includes("in")) return readRange(column, cell);
    return keys.length === 1 ? readSet(cell.in) : invalidValue(column, `${REGION_FORMS}. "in" must stand alone.`);
  };
}

function readRange(column: Column, ends: Record<string, unknown>): Region | RowFailure {
  const interval = readInterval(column, ends);
  if (isFailure(interval) || column.type !== "categorical") return interval;
  const numbers = column.categories.map(scaleReader(column));
  if (numbers.some(Number.isNaN)) {
    return invalidValue(column, 'has categories that are not numbers, so it takes {"in": [...]} but no range.');
  }
  return { points: numbers.flatMap((x, index) => (contains(interval, x) ? [index] : [])) };
}

function readInterval(column: Column, ends: Record<string, unknown>): Interval | RowFailure {
  const whole = column.type !== "categorical" && isDiscrete(column);
  const from = (x: number) => (whole ? Math.ceil(x) : x);
  const above = (x: number) => (whole ? Math.floor(x) + 1 : Math.min(nextUp(x), Number.MAX_VALUE));
  let low = -Infinity;
  let high = Infinity;
  for (const [key, end] of Object.entries(ends)) {
    const x = scaleReader(column)(end);
    // An upper end is a lower end of the mirrored scale.
    if (key === "gte") low = Math.max(low, from(x));
    else if (key === "gt") low = Math.max(low, above(x));
    else if (key === "lte") high = Math.min(high, -from(-x));
    else if (key === "lt") high = Math.min(high, -above(-x));
    else return invalidValue(column, `${REGION_FORMS}, not the key ${quote(key)}.`);
    if (Number.isNaN(x)) {
      const wanted = column.type === "date" ? "an ISO 8601 date" : "a finite number";
      return invalidValue(column, `needs ${wanted} for "${key}", not ${quote(end)}.`);
    }
  }
  // Adding zero turns -0 into 0.
  return { low: low + 0, high: high + 0 };
}
