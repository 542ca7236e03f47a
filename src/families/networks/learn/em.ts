// Expectation maximisation with restarts, in its anytime form.
import type { CurvePoint } from "../../../context.js";
import type { Column } from "../../../data/column.js";
import { blend, sum } from "../../../numeric/arrays.js";
import type { Random } from "../../../numeric/random.js";
import type { Inference } from "../inference/inference.js";
import { tableSize } from "../network.js";
import { conditionalTable } from "./deletion.js";
import { type GappyRows, placesOf, tally, weightsIfObserved } from "./gappy-rows.js";
import type { Parents } from "./graph.js";

type Tables = readonly Float64Array[];

interface Expectation {
  readonly counts: Float64Array[];
  /** Of all the rows together. */
  readonly logLikelihood: number;
}

/** Gives nothing if `carryOn`, which is asked before each row, says no. */
type EStep = (tables: Tables, carryOn?: () => boolean) => Expectation | undefined;

interface EmSettings {
  readonly pseudocount: number;
  readonly iterations: number;
  readonly tolerance: number;
}

export interface EmRun {
  readonly tables: Tables;
  /** Up to a constant, for the tables that the last iteration began with. */
  readonly logPosterior: number;
  /** The mean log-likelihood that each iteration began with, after so many before it. */
  readonly curve: CurvePoint[];
  readonly converged: boolean;
  readonly cutShort: boolean;
}

/** The sum of weight * log(entry) over the tables, in which no weight means no term. */
function weightedLogs(tables: Tables, weightAt: (variable: number, entry: number) => number): number {
  let total = 0;
  for (const [variable, table] of tables.entries()) {
    for (let entry = 0; entry < table.length; entry++) {
      const weight = weightAt(variable, entry);
      if (weight > 0) total += weight * Math.log(table[entry]);
    }
  }
  return total;
}

/** Complete rows are counted once and for all. Only the others need inference. */
export function eStepOf(rows: GappyRows, columns: readonly Column[], parents: Parents, inference: Inference): EStep {
  const { arities, cells, weights } = rows;
  const complete = weightsIfObserved(rows, arities.keys());
  const known = parents.map((own, i) => tally(placesOf(rows, [...own, i]), complete, tableSize(arities, [...own, i])));
  const evidence = { columns, rows: 1, values: new Float64Array(arities.length) };
  return (tables, carryOn = () => true) => {
    inference.load(tables);
    const counts = known.map((table) => table.slice());
    let logLikelihood = weightedLogs(tables, (variable, entry) => known[variable][entry]);
    for (let row = 0; row < weights.length; row++) {
      if (complete[row] > 0) continue;
      if (!carryOn()) return undefined;
      for (let i = 0; i < arities.length; i++) evidence.values[i] = cells[i][row] < arities[i] ? cells[i][row] : NaN;
      const log = inference.infer(evidence, 0);
      logLikelihood += weights[row] * log;
      if (log > -Infinity)
        for (let i = 0; i < counts.length; i++) blend(counts[i], 1, inference.marginals[i], weights[row]);
    }
    return { counts, logLikelihood };
  };
}

/** Each row of the table is uniform over all distributions. */
export function randomTable(entries: number, arity: number, random: Random): Float64Array {
  const table = new Float64Array(entries).fill(1);
  for (let start = 0; start < entries; start += arity) random.dirichlet(table, start, start + arity);
  return table;
}

/** Exact EM, until the tables stand still. It has no batches, rate or validation, which are what `train` is for. */
export function runEm(
  eStep: EStep,
  { arities, weights }: GappyRows,
  start: Tables,
  { pseudocount, iterations, tolerance }: EmSettings,
  carryOn: () => boolean = () => true,
  report?: (curve: readonly CurvePoint[]) => void,
): EmRun {
  const total = sum(weights);
  const curve: CurvePoint[] = [];
  let [tables, logPosterior, converged] = [start, -Infinity, false];
  while (curve.length < iterations && !converged) {
    const expected = carryOn() ? eStep(tables, carryOn) : undefined;
    if (!expected) return { tables, logPosterior, curve, converged, cutShort: true };
    logPosterior = expected.logLikelihood + weightedLogs(tables, () => pseudocount);
    curve.push({ epoch: curve.length, train: expected.logLikelihood / total });
    report?.(curve);
    const before = tables;
    tables = expected.counts.map((counts, variable) => conditionalTable(counts, arities[variable], pseudocount));
    converged = tables.every((table, i) => table.every((p, entry) => Math.abs(p - before[i][entry]) <= tolerance));
  }
  return { tables, logPosterior, curve, converged, cutShort: false };
}
