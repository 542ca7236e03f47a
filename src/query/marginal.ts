import type { CircuitModel } from "../circuit/kind.js";
import { isDiscrete } from "../data/column.js";
import type { RowRun } from "../model/operation.js";
import { markingQuadrature } from "./distributions/quadrature.js";
import { hasDensity, perRow, type ReadingOptions, readerFor } from "./rows.js";

export interface Probability {
  logProbability: number;
  probability: number;
  density?: true;
}

/** Rounding may lift a certain event just above 1; a density may lie there by right, but not overflow. */
export function probabilityFrom(log: number, isDensity: boolean, isNormalised = true): Probability {
  if (isDensity || !isNormalised) {
    const value = { logProbability: log, probability: Math.min(Math.exp(log), Number.MAX_VALUE) };
    return isDensity ? { ...value, density: true } : value;
  }
  const logProbability = log > -4 * Number.EPSILON ? 0 : log;
  return { logProbability, probability: Math.exp(logProbability) };
}

export function marginal(model: CircuitModel, options: ReadingOptions): RowRun<Probability> {
  const { circuit, logTotal, normalised } = model;
  const continuous = circuit.columns.flatMap((column, position) => (isDiscrete(column) ? [] : position));
  return perRow(readerFor(model, options), (evidence) =>
    markingQuadrature(
      circuit,
      evidence,
      Array.from(circuit.logMarginals(evidence), (log, row) =>
        probabilityFrom(
          log + logTotal,
          continuous.some((column) => hasDensity(evidence, row, column)),
          normalised,
        ),
      ),
    ),
  );
}
