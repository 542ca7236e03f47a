import type { ColumnLeaves } from "../../circuit/column-leaves.js";
import type { CompiledCircuit } from "../../circuit/compiled/compiled-circuit.js";
import type { RowPass } from "../../circuit/compiled/row-pass.js";
import { logMassIn } from "../../circuit/leaves/on-region.js";
import type { Context } from "../../context.js";
import { cellOf, type EvidenceRow } from "../../data/evidence/evidence-rows.js";
import { intersect, type Region } from "../../data/evidence/region.js";
import type { Box, Condition } from "./box-space.js";

/** A box this many nats less likely than its row adds nothing, and is not worth a pass in log space. */
const NEGLIGIBLE_NATS = 200;
const BATCH_CELLS = 2 ** 16;

/**
 * The boxes' places, with those that share a rare column together. The kernel skips the layers of every column that
 * neighbours leave alone, and the common columns are in most neighbourhoods anyway.
 */
function inPassOrder(boxes: readonly Box[], columns: number): number[] {
  const uses = new Int32Array(columns);
  for (const { conditions } of boxes) for (const { column } of conditions) uses[column]++;
  const keys = boxes.map(({ conditions }) =>
    conditions.map(({ column }) => uses[column] * columns + column).sort((a, b) => a - b),
  );
  return [...boxes.keys()].sort((a, b) => {
    for (let i = 0; i < keys[a].length && i < keys[b].length; i++) {
      if (keys[a][i] !== keys[b][i]) return keys[b][i] - keys[a][i];
    }
    return keys[a].length - keys[b].length;
  });
}

/** A pass over the row with each box's conditions added in turn, unless that is negligible, and the box's place. */
export function* boxPasses(
  circuit: CompiledCircuit,
  row: EvidenceRow,
  logRow: number,
  boxes: readonly Box[],
  context: Context,
): Generator<[number, RowPass]> {
  const { columns } = circuit;
  // The kernel remembers masses by the region's identity, so each intersection is made once.
  const confined = new Map<Condition, Region>();
  const regionOf = (condition: Condition): Region => {
    const known = row.regions?.[condition.column];
    if (!known) return condition.region;
    const region = confined.get(condition) ?? intersect(known, condition.region);
    confined.set(condition, region);
    return region;
  };
  const size = 16 * Math.ceil(BATCH_CELLS / 16 / columns.length);
  const order = inPassOrder(boxes, columns.length);
  for (let first = 0; first < boxes.length; first += size) {
    const batch = order.slice(first, first + size);
    const values = new Float64Array(batch.length * columns.length);
    const regions = batch.map((place, i) => {
      values.set(row.values, i * columns.length);
      const ofBox = row.regions ? [...row.regions] : new Array<Region | undefined>(columns.length);
      for (const condition of boxes[place].conditions) ofBox[condition.column] = regionOf(condition);
      return ofBox;
    });
    const evidence = { columns, rows: batch.length, values, regions };
    for (const pass of circuit.passes(evidence, "sum", logRow - NEGLIGIBLE_NATS)) {
      context.checkCancelled();
      yield [batch[pass.row], pass];
    }
  }
}

/** P(box | row) for boxes on the row's gaps. `logRow` is the row's own log marginal, and is finite. */
export function boxProbabilities(
  circuit: CompiledCircuit,
  row: EvidenceRow,
  logRow: number,
  boxes: readonly Box[],
  context: Context,
): Float64Array {
  const probabilities = new Float64Array(boxes.length);
  if (boxes.every((box) => box.conditions.length === 0)) return probabilities.fill(1);
  for (const [place, pass] of boxPasses(circuit, row, logRow, boxes, context)) {
    probabilities[place] = Math.exp(pass.logValue - logRow);
  }
  return probabilities;
}

/** Each condition's mass under each component of its column. */
const knownMasses = new WeakMap<Condition, Float64Array>();

function massesOf({ leafOf, unitOf }: ColumnLeaves, condition: Condition): Float64Array {
  let masses = knownMasses.get(condition);
  if (!masses) {
    masses = Float64Array.from(leafOf, (leaf, i) => Math.exp(logMassIn(leaf, unitOf[i], condition.region)));
    knownMasses.set(condition, masses);
  }
  return masses;
}

/** Exactly 1 if every mass with any weight is, which is how a row is known to settle a score. */
function weightedMean(masses: Float64Array, weights: Float64Array): number {
  let weighted = 0;
  let total = 0;
  for (let i = 0; i < weights.length; i++) {
    weighted += weights[i] * masses[i];
    total += weights[i];
  }
  return weighted / total;
}

/** P(box | row) for those boxes that need no pass but the row's own: the ones on at most one column, an open gap. */
export function easyProbabilities(
  circuit: CompiledCircuit,
  pass: RowPass,
  row: EvidenceRow,
  boxes: Iterable<Box>,
): Map<Box, number> {
  const probabilities = new Map<Box, number>();
  const weightsOf = new Map<number, Float64Array>();
  for (const box of boxes) {
    if (box.conditions.length === 0) probabilities.set(box, 1);
    if (box.conditions.length !== 1) continue;
    const [condition] = box.conditions;
    const { column } = condition;
    if (cellOf(row, column) !== undefined) continue;
    const leaves = circuit.leavesOf(column);
    // The masses that are kept are not those of a joint Gaussian's members, given this row.
    if (pass.leavesOf(column) !== leaves) continue;
    const weights = weightsOf.get(column) ?? new Float64Array(leaves.count);
    if (!weightsOf.has(column)) pass.leaveOut(column, weights);
    weightsOf.set(column, weights);
    probabilities.set(box, weightedMean(massesOf(leaves, condition), weights));
  }
  return probabilities;
}
