import type { EvidenceRow } from "../../data/evidence/evidence-rows.js";
import { contains, intersect, isEmpty, isWithin } from "../../data/evidence/region.js";
import type { Box, BoxSpace, Condition } from "./box-space.js";

/** A function that adds, for each box that holds, a number for each output. */
export type BoxSum = Map<Box, Float64Array>;

export function addTerm(sum: BoxSum, box: Box, outputs: number, output: number, value: number): void {
  let values = sum.get(box);
  if (!values) {
    values = new Float64Array(outputs);
    sum.set(box, values);
  }
  values[output] += value;
}

/** Whether the row makes the condition true or false, or nothing if it leaves that open. */
export function decides({ values, regions }: EvidenceRow, { column, region }: Condition): boolean | undefined {
  if (!Number.isNaN(values[column])) return contains(region, values[column]);
  const known = regions?.[column];
  if (!known) return undefined;
  if (isWithin(known, region)) return true;
  return isEmpty(intersect(known, region)) ? false : undefined;
}

/** A score that is a sum of boxes. `boxScore` makes a whole `Score` of it. */
export interface BoxFunction {
  readonly space: BoxSpace;
  readonly outputs: number;
  /** The function on this row's completions. No box mentions a condition that the row decides. */
  given(row: EvidenceRow): BoxSum;
}
