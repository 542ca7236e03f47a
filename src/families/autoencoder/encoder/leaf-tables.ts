// An encoder's leaves on the tape. Each family is exponential, so the log of a product of leaves is a matrix product:
// the rows' statistics by the leaves' natural parameters. A gap's statistics are 0, which sums it out.
import { add, exp, multiply, scale, weightedSum } from "../../../neural/arithmetic.js";
import { activations, elementwise, part } from "../../../neural/operations.js";
import type { Tensor } from "../../../neural/tape.js";
import { logFactorial } from "../../../numeric/special/gamma.js";
import { type Block, type Encoder, MOST_SPREAD } from "./encoder.js";
import { softmaxDown } from "./layers.js";

export interface LeafTables {
  readonly probabilities: Tensor;
  readonly logProbabilities: Tensor;
  readonly means: Tensor;
  readonly logVariances: Tensor;
  /** What 1, x and x² are multiplied by in a Gaussian's log density. */
  readonly byPower: readonly Tensor[];
}

/** Bounded logits do the work of a pseudocount: no value is ever ruled out. */
const LARGEST_LOGIT = 5;
const bounded = elementwise(
  (x) => LARGEST_LOGIT * Math.tanh(x / LARGEST_LOGIT),
  (y) => 1 - (y / LARGEST_LOGIT) ** 2,
);
const log = elementwise(Math.log, (_, x) => 1 / x);

export function leafTablesOf(
  { graph: { leaves }, runs, leastSpreads, starts }: Encoder,
  parameters: Tensor,
): LeafTables {
  const probabilities = softmaxDown(bounded(part(parameters, 0, starts.means / leaves, leaves)), runs);
  const byRow = (own: (least: number) => number) =>
    parameters.tape.constant(leastSpreads.length, leaves, (numbers) => {
      for (const [row, least] of leastSpreads.entries()) numbers.fill(own(least), row * leaves, (row + 1) * leaves);
    });
  const [means, spreads] = [starts.means, starts.spreads].map((at) =>
    part(parameters, at, leastSpreads.length, leaves),
  );
  const [lowest, range] = [byRow((least) => 2 * Math.log(least)), byRow((least) => 2 * Math.log(MOST_SPREAD / least))];
  const logVariances = add(lowest, multiply(range, activations.sigmoid(spreads)));
  const precisions = exp(scale(logVariances, -1));
  const slopes = multiply(means, precisions);
  const offsets = [multiply(means, slopes), logVariances, byRow(() => Math.log(2 * Math.PI))];
  const byPower = [weightedSum(offsets, [-0.5, -0.5, -0.5]), slopes, scale(precisions, -0.5)];
  return { probabilities, logProbabilities: log(probabilities), means, logVariances, byPower };
}

export function rowsOf(table: Tensor, { first, places }: Block): Tensor {
  return part(table, first * table.value.columns, places.length, table.value.columns);
}

/** The pairs whose products add up to the log of a region's leaves on the data. `targets` are the rows' outputs. */
export function dataTerms(encoder: Encoder, tables: LeafTables, region: number, targets: Float64Array): Tensor[][] {
  const { counted, measured } = encoder.blocks[region];
  const { outputs, readings } = encoder;
  const rows = targets.length / outputs;
  const statistics = ({ places }: Block, of: (target: number, i: number) => number) =>
    tables.means.tape.constant(rows, places.length, (numbers) => {
      for (let row = 0, at = 0; row < rows; row++) {
        for (let i = 0; i < places.length; i++, at++) {
          const place = places[i];
          const target = place < 0 ? 1 - targets[row * outputs + ~place] : targets[row * outputs + place];
          if (!Number.isNaN(target)) numbers[at] = of(target, i);
        }
      }
    });
  const trials = counted.variables.flatMap((column) => {
    const { family, scale } = readings[column];
    return family === "binomial" ? [scale, scale] : Array<number>(scale).fill(1);
  });
  const counts = trials.length
    ? [[statistics(counted, (x, i) => x * trials[i]), rowsOf(tables.logProbabilities, counted)]]
    : [];
  if (measured.places.length === 0) return counts;
  const powers = tables.byPower.map((table, power) => [
    statistics(measured, (x) => x ** power),
    rowsOf(table, measured),
  ]);
  return [...counts, ...powers];
}

const knownWays: Float64Array[] = [];

/** The log of the binomial coefficient, for each number of successes. */
export function logWaysOf(trials: number): Float64Array {
  knownWays[trials] ??= new Float64Array(trials + 1).map(
    (_, k) => logFactorial(trials) - logFactorial(k) - logFactorial(trials - k),
  );
  return knownWays[trials];
}

/** The part of each row's log-likelihood on these columns that is the same under every leaf, which `dataTerms` lacks. */
export function logBaseOf(encoder: Encoder, targets: Float64Array, columns: Iterable<number>): Float64Array {
  const { readings, outputs, firstOutputs } = encoder;
  const logs = new Float64Array(targets.length / outputs);
  for (const column of columns) {
    const { family, scale } = readings[column];
    if (family === "categorical" || scale === 1) continue;
    const [ways, logUnit] = [family === "binomial" && logWaysOf(scale), -Math.log(scale)];
    for (let row = 0; row < logs.length; row++) {
      const target = targets[row * outputs + firstOutputs[column]];
      if (!Number.isNaN(target)) logs[row] += ways ? ways[Math.round(target * scale)] : logUnit;
    }
  }
  return logs;
}
