import type { CircuitModel } from "../circuit/kind.js";
import type { Context } from "../context.js";
import { gapsOf, rowOf, withCells } from "../data/evidence/evidence-rows.js";
import { record } from "../data/records.js";
import { spellRow } from "../data/values.js";
import type { RowRun } from "../model/operation.js";
import { argMax } from "../numeric/arrays.js";
import { Random } from "../numeric/random.js";
import { quote } from "../wording.js";
import { completeByDescent, withWholeTimes } from "./completion.js";
import {
  type Deviation,
  type Distribution,
  deviationOf,
  distributionOf,
  isOfNumbers,
} from "./distributions/distribution.js";
import type { Mixture } from "./distributions/mixture.js";
import { markingQuadrature } from "./distributions/quadrature.js";
import { makePossible } from "./possible-completion.js";
import { impossibleEvidence, perRow, type ReadingOptions, readerFor } from "./rows.js";

export interface ImputeOptions extends ReadingOptions {
  strategy?: "mean" | "median" | "mode" | "sample";
}

type Certainty = Deviation & { probability?: number };

interface Imputation {
  row: Record<string, string | number>;
  filled: Record<string, Certainty>;
}

/** The nearest value to the mean that the cell may hold, or the median where there is no mean. */
function validMean(mixture: Mixture, context: Context): number {
  const { mean } = mixture.spread();
  if (Number.isNaN(mean)) {
    context.warn(`${quote(mixture.leaves.column.name)} has tails too heavy for a mean, so its median was used.`);
    return mixture.quantile(0.5);
  }
  const { region } = mixture;
  if ("points" in region) return region.points[argMax(region.points.map((point) => -Math.abs(point - mean)))];
  return mixture.leaves.discrete ? Math.round(mean) : mean;
}

function estimate(mixture: Distribution, strategy: "mean" | "median" | "mode", context: Context): number {
  if (strategy === "mode" || !isOfNumbers(mixture)) return mixture.mode();
  return strategy === "mean" ? validMean(mixture, context) : mixture.quantile(0.5);
}

/** It reads the mixture at once, since a later pass may overwrite it. */
function certaintyOf(mixture: Distribution): (value: number) => Certainty {
  if (isOfNumbers(mixture)) {
    const deviation = deviationOf(mixture.spread());
    return () => deviation;
  }
  const probabilities = mixture.listedPoints();
  return (value) => ({ probability: Math.min(probabilities[value], 1) });
}

export function impute(model: CircuitModel, options: ImputeOptions, context: Context): RowRun<Imputation> {
  const { circuit } = model;
  const { columns } = circuit;
  const { strategy = "mean" } = options;
  return perRow(readerFor(model, options), (evidence, { offset }) => {
    const drafts = Array.from(circuit.passes(evidence), (pass) => {
      context.checkCancelled();
      if (pass.logValue === -Infinity) return undefined;
      const row = rowOf(evidence, pass.row);
      const gaps = gapsOf(row);
      const mixtures = gaps.map((column) => distributionOf(circuit, pass, column, row.regions?.[column]));
      const completed =
        strategy === "sample"
          ? completeByDescent(circuit, pass, row, gaps, new Random(context.seed, offset + pass.row))
          : withCells(
              row,
              gaps.map((column, i) => [column, estimate(mixtures[i], strategy, context)]),
            );
      return { row, gaps, completed, certainties: mixtures.map(certaintyOf) };
    });
    if (strategy !== "sample") {
      const filled = drafts.flatMap((draft) => (draft?.gaps.length ? draft : []));
      makePossible(circuit, filled, (mixture) => estimate(mixture, strategy, context), context);
    }
    const results = drafts.map((draft) => {
      if (!draft) return impossibleEvidence;
      const { values } = withWholeTimes(columns, draft.row, draft.completed);
      return {
        row: spellRow({ columns, rows: 1, values }, 0),
        filled: record(draft.gaps.map((column, i) => [columns[column].name, draft.certainties[i](values[column])])),
      };
    });
    return markingQuadrature(circuit, evidence, results, gapsOf);
  });
}
