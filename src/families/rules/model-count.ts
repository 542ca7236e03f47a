import { type Circuit, childOf, isProduct, Layer, leafIndexOf, unitCount } from "../../circuit/circuit.js";
import type { CircuitModel } from "../../circuit/kind.js";
import type { Context } from "../../context.js";
import { allows, cellOf, type EvidenceRow, meet, rowOf } from "../../data/evidence/evidence-rows.js";
import type { RowFailure } from "../../errors.js";
import type { Model } from "../../model/model.js";
import type { ListRun } from "../../model/operation.js";
import { optionRow, type ReadingOptions, readerFor } from "../../query/rows.js";

export interface CountOptions extends ReadingOptions {
  readonly given?: object;
}

/** A count and its log, or else the reason why a row could not be read. */
type Counted = Partial<{ count: string; logCount: number } & RowFailure>;

const BATCH = 1000;

function logOf(count: bigint): number {
  const spare = Math.max(4 * count.toString(16).length - 128, 0);
  return Math.log(Number(count >> BigInt(spare))) + spare * Math.LN2;
}

/** In a deterministic circuit the rows that a sum allows are those of its children, none of them twice. */
function countIn(circuit: Circuit, rows: readonly EvidenceRow[], context: Context): bigint {
  const { kinds, widths, arities, firstUnit, firstWeight, weights } = circuit;
  const counts = new Array<bigint>(unitCount(circuit));
  for (let layer = 0; layer < circuit.layers; layer++) {
    if (layer % 256 === 0) context.checkCancelled();
    if (kinds[layer] === Layer.leaf) {
      const leaf = circuit.leaves[leafIndexOf(circuit, layer)];
      const known = rows.flatMap((row) => cellOf(row, leaf.column) ?? []);
      const cell = known.length > 0 ? known.reduce(meet) : undefined;
      const values = Array.from(leaf.atoms ?? []).filter((value) => allows(cell, value));
      for (let unit = 0; unit < widths[layer]; unit++) {
        counts[firstUnit[layer] + unit] = BigInt(
          values.filter((value) => leaf.logPoint(unit, value) > -Infinity).length,
        );
      }
      continue;
    }
    const multiplies = isProduct(kinds[layer]);
    for (let unit = 0; unit < widths[layer]; unit++) {
      let count = multiplies ? 1n : 0n;
      for (let edge = 0; edge < arities[layer]; edge++) {
        const below = counts[childOf(circuit, layer, unit, edge)];
        if (multiplies) count *= below;
        else if (weights[firstWeight[layer] + unit * arities[layer] + edge] > 0) count += below;
      }
      counts[firstUnit[layer] + unit] = count;
    }
  }
  return counts[counts.length - 1];
}

/** One result for each row, or just one if there are no rows. */
function counting(model: Model, options: CountOptions, countOf: (rows: EvidenceRow[]) => bigint): ListRun<Counted> {
  const given = optionRow(model, options.given ?? {}, options);
  const read = readerFor(model, options);
  const results: Counted[] = [];
  const resultOf = (count: bigint) => ({ count: String(count), logCount: logOf(count) });
  return {
    add(frame, kept) {
      const { evidence, failures } = read(frame);
      for (let row = 0; row < frame.rows; row++) {
        const result = failures[row] ?? resultOf(countOf([given, rowOf(evidence, row)]));
        results.push({ ...(kept && { keep: kept[row] }), ...result });
      }
    },
    *results() {
      if (results.length === 0) yield [resultOf(countOf([given]))];
      for (let first = 0; first < results.length; first += BATCH) yield results.slice(first, first + BATCH);
    },
  };
}

export function modelCount(model: CircuitModel, options: CountOptions, context: Context): ListRun<Counted> {
  const circuit = model.circuit.source;
  return counting(model, options, (rows) => countIn(circuit, rows, context));
}

export function countOfContradiction(model: Model, options: CountOptions): ListRun<Counted> {
  return counting(model, options, () => 0n);
}
