import { type Circuit, unitCount } from "../../circuit/circuit.js";
import type { CircuitModel } from "../../circuit/kind.js";
import type { Leaf } from "../../circuit/leaves/leaf.js";
import { logMassIn } from "../../circuit/leaves/on-region.js";
import { foldMoments } from "../../circuit/moment-fold.js";
import type { Context } from "../../context.js";
import { isDiscrete } from "../../data/column.js";
import { blankRow, cellOf, type EvidenceRow, meet, rowOf, withCells } from "../../data/evidence/evidence-rows.js";
import type { Region } from "../../data/evidence/region.js";
import { Fault, type RowResult } from "../../errors.js";
import type { RowRun } from "../../model/operation.js";
import { dot, indices, normalise } from "../../numeric/arrays.js";
import { scaledFor } from "../../query/event-probability.js";
import {
  columnsNamed,
  impossibleEvidence,
  optionRow,
  perRow,
  type ReadingOptions,
  readerFor,
} from "../../query/rows.js";
import { quote } from "../../wording.js";
import { pickedAmong } from "./items.js";

/** Every unit holds a probability for each count. */
const MOST_NUMBERS = 2 ** 25;

export interface CardinalityOptions extends ReadingOptions {
  group: string[] | Record<string, unknown>;
}

interface Cardinality {
  mean: number;
  std: number;
  probabilities: number[];
}

/** The group as a row, each of whose cells is a condition. */
function conditionsOf(model: CircuitModel, options: CardinalityOptions): EvidenceRow {
  if (!Array.isArray(options.group)) return optionRow(model, options.group, options);
  const { columns } = model.circuit;
  const cells = columnsNamed(model, options.group).map((position) => {
    const column = columns[position];
    const picked = column.type === "categorical" ? pickedAmong(column.categories) : -1;
    if (picked >= 0) return [position, picked] as const;
    throw new Fault(
      "invalid-request",
      `Column ${quote(column.name)} is not a flag such as 0 and 1, or no and yes. ` +
        'Write "group" as a row that gives each column the value to count.',
    );
  });
  return withCells(blankRow(columns), cells);
}

function logOf(leaf: Leaf, unit: number, cell: number | Region | undefined): number {
  if (cell === undefined) return 0;
  return typeof cell === "number" ? leaf.logPoint(unit, cell) : logMassIn(leaf, unit, cell);
}

/** Turns the distribution of a count, in place, into that of its sum with an independent one. */
function convolve(own: Float64Array, other: Float64Array): void {
  let last = other.length - 1;
  while (last > 0 && other[last] === 0) last--;
  for (let count = own.length - 1; count >= 0; count--) {
    const share = own[count];
    if (share === 0) continue;
    own[count] = 0;
    for (let more = 0; more <= last; more++) own[count + more] += share * other[more];
  }
}

function countGiven(circuit: Circuit, group: EvidenceRow, size: number, row: EvidenceRow): RowResult<Cardinality> {
  function atLeaf(index: number, unit: number, counts: Float64Array): number {
    const leaf = circuit.leaves[index];
    const [cell, condition] = [cellOf(row, leaf.column), cellOf(group, leaf.column)];
    const log = logOf(leaf, unit, cell);
    if (log === -Infinity) return log;
    counts[1] = condition === undefined ? 0 : Math.min(1, Math.exp(logOf(leaf, unit, meet(cell, condition)) - log));
    counts[0] = 1 - counts[1];
    return log;
  }
  const probabilities = foldMoments(circuit, size, atLeaf, convolve);
  if (!(normalise(probabilities) > 0)) return impossibleEvidence;
  const mean = dot(probabilities, indices(size + 1));
  const variance = probabilities.reduce((total, share, count) => total + share * (count - mean) ** 2, 0);
  return { mean, std: Math.sqrt(variance), probabilities: [...probabilities] };
}

/** The distribution of how many of a group's conditions hold, given each row. */
export function cardinality(model: CircuitModel, options: CardinalityOptions, context: Context): RowRun<Cardinality> {
  const group = conditionsOf(model, options);
  let size = 0;
  for (const [position, column] of model.circuit.columns.entries()) {
    const condition = cellOf(group, position);
    if (condition === undefined) continue;
    size++;
    if (!isDiscrete(column) && (typeof condition === "number" || "points" in condition)) {
      throw new Fault("invalid-request", `Column ${quote(column.name)} is continuous, so give it a range in "group".`);
    }
  }
  if (size === 0) throw new Fault("invalid-request", '"group" is empty. Name at least one column.');
  const { source } = scaledFor(model.circuit, group);
  const largest = Math.floor(MOST_NUMBERS / unitCount(source));
  if (size > largest) {
    throw new Fault("limit-exceeded", `A "group" on this model can have ${largest} columns, not ${size}. Split it.`);
  }
  return perRow(readerFor(model, options), (evidence) =>
    Array.from({ length: evidence.rows }, (_, row) => {
      context.checkCancelled();
      return countGiven(source, group, size, rowOf(evidence, row));
    }),
  );
}
