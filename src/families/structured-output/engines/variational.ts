// Black-box variational inference (Ranganath et al., 2014): Eq. 19 of Lehrmann and Sigal, 2017. It fits a product of
// Gaussian mixtures, one for each output, by the score-function gradient of the evidence lower bound.

import { argMax, clamp, sum } from "../../../numeric/arrays.js";
import { childrenOf } from "../../../numeric/graphs/directed.js";
import { toShares } from "../../../numeric/log-space.js";
import { Adam } from "../../../numeric/optimise/adam.js";
import type { Random } from "../../../numeric/random.js";
import { weightedSpreadOf } from "../../../numeric/spread.js";
import { kernelShapes } from "../kernel-shapes.js";
import { conditionalOf, drawOutputs, type KernelMixture, logDensities, type Prediction } from "../potentials.js";
import { independentPosterior } from "./independent.js";
import { termsOf } from "./messages.js";
import { type Check, LEAST_LOG, outOfReach, type Posterior } from "./posterior.js";

interface VariationalSettings {
  /** In each step. */
  readonly samples: number;
  readonly steps: number;
}

const MOST_COMPONENTS = 4;
const STARTS = 64;
const FIRST_RATE = 0.15;
/** The answer is the mean of the steps after this share of them, which has less noise than the last (Polyak and Juditsky, 1992). */
const SETTLING = 1 / 3;

/** One output's mixture. Its free numbers are the logits, then the centres and the log bandwidths, both in `unit`s. */
class Factor {
  private readonly adam: Adam;
  private readonly size: number;
  private readonly settled: Float64Array;
  private settledSteps = 0;

  /** Starts from the heaviest kernels. */
  constructor(
    { weights, centres, bandwidths }: KernelMixture,
    private readonly unit: number,
  ) {
    const kept = [...weights.keys()].sort((a, b) => weights[b] - weights[a]).slice(0, MOST_COMPONENTS);
    this.size = kept.length;
    this.adam = new Adam(
      Float64Array.from([
        ...kept.map((j) => Math.log(weights[j] + 0.01)),
        ...kept.map((j) => centres[j] / unit),
        ...kept.map((j) => Math.log(bandwidths[j] / unit)),
      ]),
    );
    this.settled = this.adam.parameters.slice();
  }

  /** Counts this step in the answer. */
  settle(): void {
    this.settledSteps++;
    for (const [i, value] of this.adam.parameters.entries())
      this.settled[i] += (value - this.settled[i]) / this.settledSteps;
  }

  answer(): KernelMixture {
    return this.mixture(this.settled);
  }

  mixture(numbers = this.adam.parameters): KernelMixture {
    const [weights, centres, logs] = [0, 1, 2].map((part) => numbers.slice(part * this.size, (part + 1) * this.size));
    toShares(weights);
    return {
      shape: kernelShapes.gaussian,
      weights,
      centres: centres.map((centre) => centre * this.unit),
      bandwidths: logs.map((log) => Math.exp(clamp(log, -30, 30)) * this.unit),
    };
  }

  /** `logJoints` holds, for each of the values that it drew, the terms of the model's log-density that depend on it. */
  climb(values: readonly number[], logJoints: readonly number[], rate: number): void {
    const { size, unit } = this;
    const mixture = this.mixture();
    const { weights, centres, bandwidths } = mixture;
    const terms = termsOf(mixture);
    const shares = values.map((value) => terms(value).slice());
    const gains = shares.map((own, s) => logJoints[s] - toShares(own));
    // A score has mean 0, so taking the mean gain off every draw removes noise and nothing else.
    const baseline = sum(gains) / gains.length;
    const gradient = new Float64Array(3 * size);
    for (const [s, value] of values.entries()) {
      const gain = (gains[s] - baseline) / (values.length - 1);
      for (let k = 0; k < size; k++) {
        const [share, u] = [shares[s][k], (value - centres[k]) / bandwidths[k]];
        gradient[k] += gain * (share - weights[k]);
        gradient[size + k] += (gain * share * u * unit) / bandwidths[k];
        gradient[2 * size + k] += gain * share * (u * u - 1);
      }
    }
    // Gradients shrink a thousandfold on the way in, and Adam would remember the first ones for too long.
    const length = Math.hypot(...gradient);
    this.adam.climb(length > 1 ? gradient.map((slope) => slope / length) : gradient, rate);
  }
}

/** For any graph. Outputs that are not NaN in `known` are observed. */
export function variationalPosterior(
  prediction: Prediction,
  known: Float64Array,
  { samples, steps }: VariationalSettings,
  random: Random,
  check: Check,
): Posterior {
  const children = childrenOf(prediction.graph.parents);
  const open = prediction.graph.order.filter((node) => Number.isNaN(known[node]));
  // A product cannot cover several joint modes, so it starts in the best that a few draws find.
  const starts = Array.from({ length: STARTS }, () => drawOutputs(prediction, random, known));
  const start = starts[argMax(starts.map((outputs) => sum(logDensities(prediction, outputs))))];
  if (!(sum(logDensities(prediction, start)) > LEAST_LOG)) throw outOfReach();
  const factors = prediction.potentials.map((_, node) => {
    const local = conditionalOf(prediction, node, start);
    const narrow = local.bandwidths[argMax(local.weights)];
    const { std } = weightedSpreadOf(
      Float64Array.from(starts, (outputs) => outputs[node]),
      new Float64Array(STARTS).fill(1),
    );
    return new Factor(local, Math.sqrt(narrow * Math.max(std, narrow)));
  });

  for (let step = 0; step < steps && open.length > 0; step++) {
    const mixtures = factors.map((factor) => factor.mixture());
    // Draws come in mirrored pairs, which cancels most of the noise in the centres' gradients.
    const drawn = Array.from({ length: Math.ceil(samples / 2) }, () => {
      check();
      const pair = [known.slice(), known.slice()];
      for (const node of open) {
        const { weights, centres, bandwidths } = mixtures[node];
        const k = random.pick(weights);
        const offset = bandwidths[k] * random.normal();
        [pair[0][node], pair[1][node]] = [centres[k] + offset, centres[k] - offset];
      }
      return pair.map((outputs) => ({ outputs, logs: logDensities(prediction, outputs) }));
    }).flat();
    const rate = (FIRST_RATE * (1 + Math.cos((Math.PI * step) / steps))) / 2;
    for (const node of open) {
      const values = drawn.map(({ outputs }) => outputs[node]);
      const logJoints = drawn.map(({ logs }) =>
        children[node].reduce((total, child) => total + logs[child], logs[node]),
      );
      factors[node].climb(values, logJoints, rate);
      if (step + 1 > SETTLING * steps) factors[node].settle();
    }
  }
  return independentPosterior(
    factors.map((factor) => factor.answer()),
    known,
    check,
  );
}
