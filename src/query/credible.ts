// Credible intervals, for a circuit that keeps posterior samples: each sample answers the question on its own.
import { type Circuit, inputsOf, Layer, topologyOf, weightsOf } from "../circuit/circuit.js";
import { CompiledCircuit } from "../circuit/compiled/compiled-circuit.js";
import type { CircuitModel } from "../circuit/kind.js";
import { checkScopes } from "../circuit/scopes.js";
import { restoreCircuit } from "../circuit/stored-circuit.js";
import type { Context } from "../context.js";
import type { Column } from "../data/column.js";
import { record } from "../data/records.js";
import { spell, valueReader } from "../data/values.js";
import { Fault, type RowResult } from "../errors.js";
import type { StoredModel } from "../model/model.js";
import type { RowRun } from "../model/operation.js";
import { clamp } from "../numeric/arrays.js";

/** The part that holds the samples: a circuit whose root mixes them evenly, each in a run of layers of its own. */
export const POSTERIOR = "posterior";
/** Each sample is compiled on its own, with memory of its own. */
const MOST_SAMPLES = 400;

type Value = number | string;

interface Span<Bound = number> {
  low: Bound;
  high: Bound;
}

interface Target {
  distribution?: { value: Value; probability: number; interval?: Span }[];
  mean?: Value;
  meanInterval?: Span<Value>;
}

interface Answer {
  probability?: number;
  interval?: Span;
  targets?: Record<string, Target>;
}

/** The layers from `first` to `last` as a circuit, if they read no others. */
function sliceOf(circuit: Circuit, first: number, last: number, firstLeaf: number): Circuit | undefined {
  const inputs: number[] = [];
  let leaves = 0;
  for (let layer = first; layer <= last; layer++) {
    if (circuit.kinds[layer] === Layer.leaf) inputs.push(leaves++);
    else for (const unit of inputsOf(circuit, layer)) inputs.push(unit - circuit.firstUnit[first]);
  }
  if (last < first || circuit.widths[last] !== 1 || inputs.some((input) => input < 0)) return undefined;
  const { kinds, widths, arities, firstWeight } = circuit;
  const end = last + 1;
  return {
    ...topologyOf(
      kinds.slice(first, end),
      widths.slice(first, end),
      arities.slice(first, end),
      Int32Array.from(inputs),
    ),
    columns: circuit.columns,
    weights: circuit.weights.subarray(firstWeight[first], firstWeight[end]),
    leaves: circuit.leaves.slice(firstLeaf, firstLeaf + leaves),
  };
}

/** Checks the part as it takes it apart, since it may come from an imported file. */
export function posteriorSamplesIn({ parts, columns }: StoredModel): Circuit[] {
  const broken = (flaw: string) => new Fault("invalid-model", `The model's posterior samples ${flaw}.`);
  if (JSON.stringify(parts[POSTERIOR].columns) !== JSON.stringify(columns)) throw broken("have other columns than it");
  const mixture = restoreCircuit(parts[POSTERIOR]);
  checkScopes(mixture);
  const root = mixture.layers - 1;
  const isEven = weightsOf(mixture, root).every((weight, _, all) => weight === all[0]);
  if (mixture.kinds[root] !== Layer.sparseSum || !isEven) throw broken("must be mixed evenly by one root");
  if (mixture.arities[root] > MOST_SAMPLES) throw broken(`must be no more than ${MOST_SAMPLES}`);
  let layers = 0;
  let leaves = 0;
  return Array.from(inputsOf(mixture, root), (unit) => {
    const sample = sliceOf(mixture, layers, mixture.layerOfUnit[unit], leaves);
    if (!sample) throw broken("must follow one another, and share no node");
    layers += sample.layers;
    leaves += sample.leaves.length;
    return sample;
  });
}

const opened = new WeakMap<StoredModel, readonly CircuitModel[]>();

function sampleModels(model: CircuitModel): readonly CircuitModel[] {
  let samples = opened.get(model.stored);
  if (!samples) {
    const circuits = posteriorSamplesIn(model.stored).map((sample) => new CompiledCircuit(sample));
    model.extras.push(...circuits);
    samples = circuits.map((circuit) => ({ ...model, circuit }));
    opened.set(model.stored, samples);
  }
  return samples;
}

/**
 * The central interval. The k-th smallest of n draws has k / (n + 1) of the posterior below it on average, so those
 * are the ranks used: the usual ones would make intervals from a few dozen samples too narrow.
 */
function spanOf(draws: readonly (number | undefined)[], level: number): Span | undefined {
  const sorted = Float64Array.from(draws.flatMap((draw) => draw ?? [])).sort();
  const at = (share: number) => {
    const rank = clamp(share * (sorted.length + 1) - 1, 0, sorted.length - 1);
    const below = sorted[Math.floor(rank)];
    return below + (rank % 1) * (sorted[Math.ceil(rank)] - below);
  };
  return sorted.length > 0 ? { low: at((1 - level) / 2), high: at((1 + level) / 2) } : undefined;
}

function meanSpanOf(column: Column, draws: readonly (Target | undefined)[], level: number): Span<Value> | undefined {
  const read = valueReader(column);
  const means = draws.map((draw) => (typeof draw?.mean === "string" ? read(draw.mean) : draw?.mean));
  const span = spanOf(means, level);
  return span && { low: spell(column, span.low), high: spell(column, span.high) };
}

function targetWithSpans(
  column: Column,
  target: Target,
  draws: readonly (Target | undefined)[],
  level: number,
): Target {
  const distribution = target.distribution?.map((entry, i) => {
    const probabilities = draws.map((draw) => draw?.distribution?.[i]?.probability);
    return { ...entry, interval: spanOf(probabilities, level) };
  });
  return {
    ...target,
    ...(distribution && { distribution }),
    ...(target.mean !== undefined && { meanInterval: meanSpanOf(column, draws, level) }),
  };
}

function withSpans<Result extends Answer>(
  columns: readonly Column[],
  answer: Result,
  draws: readonly Answer[],
  level: number,
): Result {
  const probabilities = draws.map(({ probability }) => probability);
  const targets = Object.entries(answer.targets ?? {}).map(([name, target]) => {
    const column = columns.find((column) => column.name === name) as Column;
    const own = draws.map(({ targets }) => targets?.[name]);
    return [name, targetWithSpans(column, target, own, level)] as const;
  });
  return {
    ...answer,
    ...(answer.targets && { targets: record(targets) }),
    ...(answer.probability !== undefined && { interval: spanOf(probabilities, level) }),
  };
}

type Operation<Options, Result> = (model: CircuitModel, options: Options, context: Context) => RowRun<Result>;

/** The operation with the option `credible`. */
export function withCredibleIntervals<Options, Result extends Answer>(
  operation: Operation<Options, Result>,
): Operation<Options & { credible?: number }, Result> {
  return (model, options, context) => {
    const run = operation(model, options, context);
    const { credible } = options;
    if (credible === undefined) return run;
    if (!Object.hasOwn(model.stored.parts, POSTERIOR)) {
      throw new Fault(
        "invalid-request",
        '"credible" needs posterior samples, and this model has none. Train one with the learner bayesian-spn.',
      );
    }
    const samples = sampleModels(model);
    const widest = (samples.length - 1) / (samples.length + 1);
    if (credible > widest) {
      context.warn(
        `The model's ${samples.length} samples span a level of about ${widest.toFixed(2)}, so these intervals are ` +
          'too narrow. Train it with more "samples".',
      );
    }
    // The samples are spared the costly parts of an answer that get no interval.
    const spared = { ...options, quantiles: undefined, bins: undefined };
    const runs = samples.map((sample) => operation(sample, spared, context));
    const isAnswer = (result: RowResult<Result>): result is Result => !("error" in result);
    return {
      answer(frame) {
        const bySample = runs.map((run) => {
          context.checkCancelled();
          return run.answer(frame);
        });
        return run.answer(frame).map((result, row) => {
          const draws = bySample.map((results) => results[row]).filter(isAnswer);
          return isAnswer(result) ? withSpans(model.stored.columns, result, draws, credible) : result;
        });
      },
    };
  };
}
