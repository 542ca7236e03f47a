import type { CircuitModel } from "../../../circuit/kind.js";
import type { Context } from "../../../context.js";
import { rowOf, stackRows } from "../../../data/evidence/evidence-rows.js";
import { record } from "../../../data/records.js";
import { Fault } from "../../../errors.js";
import type { SummaryRun } from "../../../model/operation.js";
import { argMax } from "../../../numeric/arrays.js";
import { columnsNamed, type ReadingOptions, readerFor, warnOfFailures } from "../../../query/rows.js";
import { quoteAll } from "../../../wording.js";
import { byColumn } from "../read-request.js";
import { checkCharacteristic } from "../wave.js";
import { axesOf, shareColumns } from "./comparison.js";
import { estimateBetween, RowTotals, type Sampling } from "./estimate.js";
import { exactDistance } from "./exact.js";

const USUAL_SAMPLES = 200;

interface DistanceOptions extends ReadingOptions {
  other?: CircuitModel;
  measure?: string;
  columns?: string[];
  columnUnits?: Record<string, number>;
  scale?: number;
  sweep?: number[];
  samples?: number;
}

interface AtScale {
  scale: number;
  distance: number;
  exact: boolean;
  standardError?: number;
  samplingError?: number;
}

interface Distance extends AtScale {
  measure: "characteristic";
  columns: string[];
  columnUnits: Record<string, number>;
  rows?: number;
  sweep?: AtScale[];
  maximum?: AtScale;
}

function namesToCompare(model: CircuitModel, { other = model, columns }: DistanceOptions, context: Context): string[] {
  if (columns) return columnsNamed(model, columns).map((column) => model.stored.columns[column].name);
  const [own, theirs] = [model, other].map(({ stored }) => new Set(stored.columns.map(({ name }) => name)));
  const shared = [...own].filter((name) => theirs.has(name));
  if (shared.length === 0) {
    const message = `The models share no column: one has ${quoteAll([...own])}, and the other ${quoteAll([...theirs])}.`;
    throw new Fault("invalid-request", message);
  }
  const apart = [...own, ...theirs].filter((name) => own.has(name) !== theirs.has(name));
  if (apart.length > 0) context.warn(`Summed out, since only one model has them: ${quoteAll(apart)}.`);
  // In one order from either side, so that a seed draws the same frequencies.
  return shared.sort();
}

/** The squared distance between characteristic functions, averaged over normal frequencies of some scale. */
export function distance(model: CircuitModel, options: DistanceOptions, context: Context): SummaryRun<Distance> {
  const { other, sweep, samples = USUAL_SAMPLES } = options;
  if (options.measure === "kl") throw new Fault("unsupported-operation", 'The measure "kl" takes two networks.');
  if (other && !other.circuit) {
    throw new Fault("invalid-request", '`other` is a network that is not compiled, so only the measure "kl" takes it.');
  }
  const models = other ? [model, other] : [model];
  const shared = shareColumns(models, namesToCompare(model, options, context));
  models.forEach(({ circuit }, side) => {
    checkCharacteristic(
      circuit.source.leaves,
      circuit.columns,
      shared.map(({ positions }) => positions[side]),
    );
  });
  const stated = byColumn(model, options.columnUnits ?? {});
  // At a fixed scale, both functions would fade to 0 as columns are added.
  const { scale = 1 / Math.sqrt(shared.length) } = options;
  const scales = [...new Set([scale, ...(sweep ?? [])])];
  const read = readerFor(model, options);

  let known: Sampling | undefined;
  const sampling = (): Sampling => (known ??= { models, axes: axesOf(models, shared, stated), samples, context });
  let totals: RowTotals | undefined;
  let mayBeExact = options.samples === undefined;

  function measureAt(scale: number, place: number): AtScale {
    if (totals) return { scale, ...totals.estimate(scale), exact: false };
    context.progress(place / scales.length, `Compared at ${place} of ${scales.length} scales`);
    const exact = mayBeExact ? exactDistance(sampling(), scale) : undefined;
    if (exact !== undefined) return { scale, distance: exact, exact: true };
    mayBeExact = false;
    return { scale, ...estimateBetween(sampling(), scale), exact: false };
  }

  return {
    add(frame) {
      if (other) throw new Fault("invalid-request", 'Compare the model with "other" or with rows, not both.');
      const { evidence, failures } = read(frame);
      warnOfFailures(failures, frame, context);
      const rows = failures.flatMap((failure, row) => (failure ? [] : rowOf(evidence, row)));
      totals ??= new RowTotals(sampling(), scales);
      totals.add(stackRows(evidence.columns, rows));
    },

    summary() {
      if (!other && !totals?.rows) {
        const message =
          'There is nothing to compare with. Send "rows" or a "dataset" that the model can read, or name a model in "other".';
        throw new Fault("invalid-request", message);
      }
      const measured = scales.map(measureAt);
      const swept = sweep?.map((scale) => measured[scales.indexOf(scale)]);
      const { axes } = sampling();
      return {
        measure: "characteristic",
        ...measured[0],
        rows: totals?.rows,
        columns: axes.map(({ name }) => name),
        columnUnits: record(axes.flatMap(({ name, labels, unit }) => (labels ? [] : [[name, unit] as const]))),
        sweep: swept,
        maximum: swept?.[argMax(swept.map(({ distance }) => distance))],
      };
    },
  };
}
