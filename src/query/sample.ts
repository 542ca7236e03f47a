import type { CompiledCircuit } from "../circuit/compiled/compiled-circuit.js";
import type { CircuitModel } from "../circuit/kind.js";
import type { Context } from "../context.js";
import { cellOf, type EvidenceRow, gapsOf, stackRows, withCells } from "../data/evidence/evidence-rows.js";
import { spellRow, statedRange } from "../data/values.js";
import type { Model } from "../model/model.js";
import type { ListRun } from "../model/operation.js";
import { Random } from "../numeric/random.js";
import { completeByDescent, withWholeTimes } from "./completion.js";
import { impossibleGiven, optionRow, type ReadingOptions } from "./rows.js";

const BATCH_CELLS = 50_000;
/** After this many rows, a fresh value lies outside the range that was seen less than once in 500 times. */
const ROWS_TO_TRUST_RANGE = 1000;

export interface SampleOptions extends ReadingOptions {
  count: number;
  given?: object;
  withinRange?: boolean;
}

export function keepsToRange({ stored }: Model, withinRange?: boolean): boolean {
  return withinRange ?? Number(stored.meta.rows) >= ROWS_TO_TRUST_RANGE;
}

/** `given`, with each number column that it leaves open confined to the column's `min` and `max`. */
export function confined(model: CircuitModel, given: EvidenceRow, withinRange?: boolean): EvidenceRow {
  if (!keepsToRange(model, withinRange)) return given;
  const ranges = model.stored.columns.flatMap((column, position) => {
    const { low = -Infinity, high = Infinity } = statedRange(column);
    // A density has no mass on a range of one value.
    const isRange = low < high && (Number.isFinite(low) || Number.isFinite(high));
    return isRange && cellOf(given, position) === undefined ? [[position, { low, high }] as const] : [];
  });
  return withCells(given, ranges);
}

/** Draws that complete `given`, in batches, up to row `count`. Row i depends on the seed and on i alone. */
export function* drawRows(
  circuit: CompiledCircuit,
  given: EvidenceRow,
  count: number,
  context: Context,
  from = 0,
): Generator<EvidenceRow[]> {
  const { columns } = circuit;
  const evidence = stackRows(columns, [given]);
  const gaps = gapsOf(given);
  const batchRows = Math.ceil(BATCH_CELLS / columns.length);
  for (let first = from; first < count; first += batchRows) {
    context.checkCancelled();
    context.progress(first / count, `Drew ${first} of ${count} rows`);
    // One pass serves a batch. It is not kept longer, as other work may use the circuit between batches.
    const [pass] = circuit.passes(evidence);
    yield Array.from({ length: Math.min(batchRows, count - first) }, (_, i) => {
      const drawn = completeByDescent(circuit, pass, given, gaps, new Random(context.seed, first + i));
      return withWholeTimes(columns, given, drawn);
    });
  }
}

export function sample(
  model: CircuitModel,
  options: SampleOptions,
  context: Context,
): ListRun<{ row: Record<string, string | number> }> {
  const { circuit } = model;
  const { columns } = circuit;
  const { count } = options;
  const given = confined(model, optionRow(model, options.given ?? {}, options), options.withinRange);
  if (circuit.logMarginals(stackRows(columns, [given]))[0] === -Infinity) throw impossibleGiven();

  return {
    count,
    isDivisible: true,
    *results(from = 0, to = count) {
      for (const batch of drawRows(circuit, given, Math.min(to, count), context, from)) {
        yield batch.map(({ values }) => ({ row: spellRow({ columns, rows: 1, values }, 0) }));
      }
    },
  };
}
