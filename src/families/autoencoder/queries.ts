// What the circuit's own distribution over codes, p(z), is good for.

import type { Context } from "../../context.js";
import { warnOfRegions } from "../../data/evidence/evidence.js";
import { spellRow } from "../../data/values.js";
import { Fault } from "../../errors.js";
import type { ListRun, RowRun } from "../../model/operation.js";
import { countBelow } from "../../numeric/arrays.js";
import { Random } from "../../numeric/random.js";
import { perRow, type ReadingOptions, readerFor } from "../../query/rows.js";
import { decodeAll } from "./coder.js";
import type { AutoencoderModel } from "./kind.js";

const BATCH_CELLS = 50_000;

/** Section 5.3. A row of gaps encodes to p(z). Row i depends on the seed and on i alone. */
export function generate(
  { inference }: AutoencoderModel,
  { count }: { count: number },
  context: Context,
): ListRun<{ row: ReturnType<typeof spellRow>; code: number[] }> {
  const { columns, codeLength } = inference.model.encoder;
  const batchRows = Math.ceil(BATCH_CELLS / (columns.length + codeLength));
  return {
    count,
    isDivisible: true,
    *results(from = 0, to = count) {
      const end = Math.min(to, count);
      for (let first = from; first < end; first += batchRows) {
        context.checkCancelled();
        context.progress(first / count, `Drew ${first} of ${count} rows`);
        const rows = Math.min(batchRows, end - first);
        const gaps = { columns, rows, values: new Float64Array(rows * columns.length).fill(NaN) };
        const drawn = inference.encode(gaps, (row) => new Random(context.seed, first + row)).codes;
        const codes = Array.from({ length: rows }, (_, row) =>
          drawn.subarray(row * codeLength, (row + 1) * codeLength),
        );
        yield decodeAll(inference, codes).map(({ values }, row) => ({
          row: spellRow({ columns, rows: 1, values }, 0),
          code: [...codes[row]],
        }));
      }
    },
  };
}

export interface NoveltyOptions extends ReadingOptions {
  readonly falseAlarmRate?: number;
  readonly minLogDensity?: number;
}

/** Appendix F. */
export function novelty(
  model: AutoencoderModel,
  options: NoveltyOptions,
  context: Context,
): RowRun<{ logDensity: number; pValue?: number; outlier: boolean }> {
  const { inference, references } = model;
  if (options.falseAlarmRate !== undefined && options.minLogDensity !== undefined) {
    throw new Fault("invalid-request", "Give `falseAlarmRate` or `minLogDensity`, not both.");
  }
  const { falseAlarmRate = 0.01, minLogDensity = references[Math.floor(falseAlarmRate * references.length)] } = options;
  if (minLogDensity === undefined) {
    throw new Fault("invalid-request", "This model saw no rows from which to set a threshold. Give `minLogDensity`.");
  }
  // Many rows can share one code, and ties count against novelty.
  const falling = references.map((log) => -log).reverse();
  const pValueOf = (log: number) => 1 - countBelow(falling, -log) / (falling.length + 1);
  const run = perRow(readerFor(model, options), (evidence) => {
    warnOfRegions(evidence, context);
    return Array.from(inference.logDensities(inference.encode(evidence).codes), (logDensity) => ({
      logDensity,
      ...(references.length > 0 && { pValue: pValueOf(logDensity) }),
      outlier: logDensity < minLogDensity,
    }));
  });
  return { ...run, remarks: { minLogDensity } };
}
