import { FEW_VALUES } from "../circuit/column-leaves.js";
import type { CompiledCircuit } from "../circuit/compiled/compiled-circuit.js";
import type { RowPass } from "../circuit/compiled/row-pass.js";
import type { CircuitModel } from "../circuit/kind.js";
import type { Context } from "../context.js";
import { recordsOf } from "../data/records.js";
import { spell } from "../data/values.js";
import { Fault, type RowResult } from "../errors.js";
import type { Model } from "../model/model.js";
import type { RowRun } from "../model/operation.js";
import { argMax } from "../numeric/arrays.js";
import { quote } from "../wording.js";
import { type Deviation, deviationOf } from "./distributions/distribution.js";
import { countedEdges, type Histogram, histogramOver, statedEdges } from "./distributions/histogram.js";
import { Mixture } from "./distributions/mixture.js";
import { priorsOf } from "./distributions/priors.js";
import { markingQuadrature } from "./distributions/quadrature.js";
import { eventProbabilities, scaledFor } from "./event-probability.js";
import type { Probability } from "./marginal.js";
import { columnsNamed, impossibleEvidence, optionRow, perRow, type ReadingOptions, readerFor } from "./rows.js";

export interface ConditionalOptions extends ReadingOptions {
  targets?: string[];
  event?: object;
  quantiles?: number[];
  bins?: number | Record<string, (number | string)[]>;
  leaveOneOut?: boolean;
}

type Value = number | string;

interface Description extends Deviation {
  distribution?: { value: Value; probability: number }[];
  mode: Value;
  mean?: Value;
  quantiles?: { p: number; value: Value }[];
  histogram?: Histogram;
}

type Conditional = Partial<Probability> & { targets?: Record<string, Description> };

function edgesFor(prior: Mixture, bins: ConditionalOptions["bins"]): number[] | undefined {
  const { column } = prior.leaves;
  if (typeof bins === "number") return column.type === "categorical" ? undefined : countedEdges(column, prior, bins);
  if (!bins || !Object.hasOwn(bins, column.name)) return undefined;
  if (column.type !== "categorical") return statedEdges(column, bins[column.name]);
  throw new Fault(
    "invalid-request",
    `${quote(column.name)} is categorical, so it has no histogram. Drop it from "bins".`,
  );
}

function listOf(values: readonly Value[], points: ArrayLike<number>): Description["distribution"] {
  const list = new Array(values.length);
  for (let i = 0; i < values.length; i++) list[i] = { value: values[i], probability: Math.min(points[i], 1) };
  return list;
}

/** What is said of a column depends on the model and the options alone, but for a moment that does not exist. */
function describer(prior: Mixture, { quantiles, bins }: ConditionalOptions): (mixture: Mixture) => Description {
  const { column, listed } = prior.leaves;
  const isCategorical = column.type === "categorical";
  const hasFew = isCategorical || (column.type === "integer" && listed.length <= FEW_VALUES && prior.isListed(1e-6));
  const edges = edgesFor(prior, bins);
  const histogramOf = edges && histogramOver(column, edges);
  const values = hasFew ? Array.from(listed, (value) => spell(column, value)) : undefined;
  return (mixture) => {
    const mode = spell(column, mixture.mode());
    const description: Description = values ? { mode, distribution: listOf(values, mixture.listedPoints()) } : { mode };
    if (isCategorical) return description;
    const spread = mixture.spread();
    if (!Number.isNaN(spread.mean)) description.mean = spell(column, spread.mean);
    Object.assign(description, deviationOf(spread));
    if (quantiles) description.quantiles = quantiles.map((p) => ({ p, value: spell(column, mixture.quantile(p)) }));
    if (histogramOf) description.histogram = histogramOf(mixture);
    return description;
  };
}

/** Gives nothing if the rest of the row is impossible. */
type TargetDescriber = (pass: RowPass) => Description | undefined;

function targetDescriber(circuit: CompiledCircuit, position: number, options: ConditionalOptions): TargetDescriber {
  const describe = describer(priorsOf(circuit)[position], options);
  const { column, listed, tabled } = circuit.leavesOf(position);
  if (!tabled) {
    return (pass) => {
      const mixture = Mixture.of(pass, position);
      return mixture.logEvidence === -Infinity ? undefined : describe(mixture);
    };
  }
  // On a sparse circuit the objects cost more than the passes, so only those of the result are made.
  const values = Array.from(listed, (value) => spell(column, value));
  const probabilities = values.map(() => Number.NaN);
  return (pass) => {
    if (pass.leaveOutCategory(position, probabilities) === -Infinity) return undefined;
    return { mode: values[argMax(probabilities)], distribution: listOf(values, probabilities) };
  };
}

export function checkConditional(model: Model, targets: readonly number[], { event, bins }: ConditionalOptions): void {
  if (targets.length === 0 && !event) {
    throw new Fault("invalid-request", 'Send "targets" (a list of column names), "event" (a row), or both.');
  }
  if (typeof bins !== "object") return;
  const stray = columnsNamed(model, Object.keys(bins)).find((column) => !targets.includes(column));
  if (stray === undefined) return;
  throw new Fault("invalid-request", `"bins" names ${quote(model.stored.columns[stray].name)}. Add it to "targets".`);
}

export function conditional(model: CircuitModel, options: ConditionalOptions, context: Context): RowRun<Conditional> {
  const { circuit } = model;
  const targets = columnsNamed(model, options.targets ?? []);
  checkConditional(model, targets, options);
  // A category that the model lacks is a mistake in an event: as a gap it would make the event certain.
  const event = options.event && optionRow(model, options.event, { recode: options.recode });
  const forEvent = event && scaledFor(circuit, event);
  const describers = targets.map((column) => targetDescriber(circuit, column, options));
  const byTarget = recordsOf(targets.map((column) => circuit.columns[column].name));

  return perRow(readerFor(model, options, options.leaveOneOut ? [] : targets), (evidence) => {
    const results: RowResult<Conditional>[] = event && forEvent ? eventProbabilities(forEvent, evidence, event) : [];
    if (targets.length === 0) return results;
    for (const pass of circuit.passes(evidence)) {
      context.checkCancelled();
      const ofEvent = results[pass.row];
      if (ofEvent === impossibleEvidence) continue;
      const described = describers.map((describe) => describe(pass));
      results[pass.row] = described.includes(undefined)
        ? impossibleEvidence
        : { targets: byTarget((i) => described[i] as Description), ...ofEvent };
    }
    return markingQuadrature(circuit, evidence, results, () => targets);
  });
}
