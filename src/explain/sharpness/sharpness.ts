// How sharply a circuit's likelihood of some rows curves in its weights (Suresh et al., 2026).

import { type Circuit, isSum } from "../../circuit/circuit.js";
import { CompiledCircuit } from "../../circuit/compiled/compiled-circuit.js";
import { Hessian } from "../../circuit/curvature/hessian.js";
import { TraceMeter } from "../../circuit/curvature/trace.js";
import { restoreFolds } from "../../circuit/folds.js";
import type { CircuitModel } from "../../circuit/kind.js";
import type { Context } from "../../context.js";
import { warnOfRegions } from "../../data/evidence/evidence.js";
import { rowOf } from "../../data/evidence/evidence-rows.js";
import { selectRows, type Table } from "../../data/table.js";
import { Fault } from "../../errors.js";
import type { SummaryRun } from "../../model/operation.js";
import { concatenate, indices, sum } from "../../numeric/arrays.js";
import { Random } from "../../numeric/random.js";
import { impossibleEvidence, type ReadingOptions, readerFor, warnOfFailures } from "../../query/rows.js";
import { logLikelihoodOf } from "../../train/circuit-optimiser.js";
import { evenStrengths, Penalty } from "../../train/penalty.js";
import { degreeOfOverfitting } from "../../train/sharpness-watch.js";
import { Reservoir } from "../reservoir.js";
import { type Curvature, type CurvatureOptions, checkCurvature, curvatureOf } from "./curvature.js";
import { type Landscape, type LandscapeOptions, landscapeOf } from "./landscape.js";

const SAMPLE = { rows: 1000, mostCells: 2 ** 22 };
const MOST_LISTED_ROWS = 100_000;
const MOST_LISTED_LAYERS = 1000;

interface SharpnessRequest extends ReadingOptions, CurvatureOptions {
  perRow?: boolean;
  logitPenalty?: boolean;
  validationLogLikelihood?: number;
  landscape?: LandscapeOptions;
  sampledRows?: number;
  seed?: number;
}

interface LayerTrace {
  layer: number;
  firstEdge: number;
  edges: number;
  trace: number;
}

export interface SharpnessReport extends Curvature {
  rows: number;
  failedRows: number;
  impossibleRows: number;
  trace: number;
  meanTrace: number;
  layers: LayerTrace[];
  rowTraces?: (number | null)[];
  meanLogProbability: number;
  validationLogLikelihood?: number;
  degreeOfOverfitting?: number;
  sampledRows?: number;
  logitPenalty?: number;
  landscape?: Landscape;
}

function sharpestLayers({ kinds, firstWeight }: Circuit, traces: Float64Array): LayerTrace[] {
  return [...kinds.keys()]
    .filter((layer) => isSum(kinds[layer]))
    .sort((a, b) => traces[b] - traces[a])
    .slice(0, MOST_LISTED_LAYERS)
    .map((layer) => {
      const firstEdge = firstWeight[layer];
      return { layer, firstEdge, edges: firstWeight[layer + 1] - firstEdge, trace: traces[layer] };
    });
}

/** The mean score of the rows that the model kept back, each under the judge that had not seen it. */
function heldOutScore({ stored }: CircuitModel, context: Context): number | undefined {
  const folds = restoreFolds(stored);
  const rows = sum(folds.map((fold) => fold.rows.rows));
  const totals = folds.map((fold) =>
    logLikelihoodOf(new CompiledCircuit(fold.judge), fold.rows, context.checkCancelled),
  );
  return rows > 0 ? sum(totals) / rows : undefined;
}

/** All that needs the rows more than once, or costs too much for every row. */
function studySample(model: CircuitModel, table: Table, options: SharpnessRequest, context: Context) {
  const { source } = model.circuit;
  const { checkCancelled, seed } = context;
  const { hessian, eigenvalues, logitPenalty, landscape } = options;
  const penalty = () =>
    new Penalty(source, "logit", checkCancelled).of(source, table, evenStrengths(source, new Set(), 1));
  return {
    sampledRows: table.rows,
    ...(logitPenalty && { logitPenalty: penalty().value / table.rows }),
    ...((hessian || eigenvalues) &&
      curvatureOf(source, new Hessian(source, table, checkCancelled), options, new Random(seed, 1))),
    ...(landscape && {
      landscape: landscapeOf({ ...model, source }, table, landscape, new Random(seed, 2), checkCancelled),
    }),
  };
}

export function sharpness(
  model: CircuitModel,
  options: SharpnessRequest,
  context: Context,
): SummaryRun<SharpnessReport> {
  const { source, columns } = model.circuit;
  checkCurvature(source, options);
  const read = readerFor(model, options);
  const needsSample = options.hessian || options.eigenvalues || options.logitPenalty || options.landscape;
  const mostSampled = Math.min(options.sampledRows ?? SAMPLE.rows, Math.ceil(SAMPLE.mostCells / columns.length));
  // Impossible rows are kept out of the sample as unreadable ones are. Only the latter deserve its warning.
  const sample = new Reservoir(needsSample ? mostSampled : 0, new Random(context.seed), { ...context, warn() {} });
  const byLayer = new Float64Array(source.layers);
  const rowTraces: (number | null)[] = [];
  let [impossibleRows, logLikelihood] = [0, 0];
  let meter: TraceMeter | undefined;

  return {
    add(frame) {
      const { evidence, failures } = read(frame);
      warnOfFailures(failures, frame, context);
      warnOfRegions(evidence, context);
      if (options.perRow && rowTraces.length + frame.rows > MOST_LISTED_ROWS) {
        throw new Fault(
          "limit-exceeded",
          `"perRow" lists up to ${MOST_LISTED_ROWS} rows. Send fewer, or leave it out.`,
        );
      }
      const all = { columns, rows: frame.rows, values: evidence.values };
      const logs = model.circuit.logMarginals(all);
      const flaws = Array.from(
        logs,
        (log, row) => failures[row] ?? (log === -Infinity ? impossibleEvidence : undefined),
      );
      const sound = indices(frame.rows).filter((row) => !flaws[row]);
      impossibleRows += flaws.filter((flaw) => flaw === impossibleEvidence).length;
      for (const row of sound) logLikelihood += logs[row] + model.logTotal;
      sample.add(frame, flaws, (row) => rowOf(all, row).values);

      meter ??= new TraceMeter(source);
      const traces = meter.measure(selectRows(all, sound), context.checkCancelled);
      for (const [layer, trace] of traces.byLayer.entries()) byLayer[layer] += trace;
      let next = 0;
      if (options.perRow) for (const flaw of flaws) rowTraces.push(flaw ? null : traces.byRow[next++]);
    },

    summary() {
      const { rows, failedRows } = sample.counts;
      if (rows === 0) throw new Fault("invalid-request", "Send at least one row that the model can read and allows.");
      const meanLogProbability = logLikelihood / rows;
      const { validationLogLikelihood = heldOutScore(model, context) } = options;
      const kept = needsSample ? sample.shuffled() : undefined;
      return {
        rows,
        failedRows: failedRows - impossibleRows,
        impossibleRows,
        trace: sum(byLayer),
        meanTrace: sum(byLayer) / rows,
        layers: sharpestLayers(source, byLayer),
        ...(options.perRow && { rowTraces }),
        meanLogProbability,
        ...(validationLogLikelihood !== undefined && {
          validationLogLikelihood,
          degreeOfOverfitting: degreeOfOverfitting(meanLogProbability, validationLogLikelihood),
        }),
        ...(kept && studySample(model, { columns, rows: kept.length, values: concatenate(kept) }, options, context)),
      };
    },
  };
}
