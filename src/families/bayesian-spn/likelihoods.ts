// The likelihoods of Table 3, each with its conjugate prior.
import { categoricalLeaf } from "../../circuit/leaves/categorical.js";
import { exponentialLeaf } from "../../circuit/leaves/decay.js";
import { gaussianLeaf } from "../../circuit/leaves/gaussian.js";
import type { Leaf } from "../../circuit/leaves/leaf.js";
import { poissonLeaf } from "../../circuit/leaves/poisson.js";
import { type Column, isDiscrete } from "../../data/column.js";
import type { Interval } from "../../data/evidence/region.js";
import { clamp, concatenate, indices, sum } from "../../numeric/arrays.js";
import type { Random } from "../../numeric/random.js";
import { LOG_ROOT_TWO_PI, logFactorial, logGamma } from "../../numeric/special/gamma.js";

/** No drawn probability is below this, so that no row is impossible and sums can pass over what is negligible. */
const LEAST_SHARE = 1e-12;

/** Statistics and parameters are runs within larger arrays, from `at` on. The first statistic counts the cells. */
export interface Likelihood {
  readonly name: string;
  readonly statistics: number;
  readonly parameters: number;
  add(statistics: Float64Array, at: number, value: number): void;
  /** With the parameters integrated out. Poisson leaves out its factorials, which are the same in any leaf. */
  logEvidence(statistics: Float64Array, at: number): number;
  /** Draws from the posterior. With `isMean`, a table takes its mean instead, which is its exact predictive. */
  draw(statistics: Float64Array, at: number, into: Float64Array, to: number, random: Random, isMean: boolean): void;
  /** Fills `logs` with the value's log-likelihood in one leaf after another, whose parameters are `stride` apart. */
  logPoints(parameters: Float64Array, at: number, stride: number, value: number, logs: Float64Array): void;
  leaf(columns: readonly Column[], column: number, units: readonly Float64Array[]): Leaf;
}

/** Turns Dirichlet concentrations, in place, into a draw or into their mean. */
export function drawShares(values: Float64Array, start: number, end: number, random: Random, isMean: boolean): void {
  if (!isMean) random.dirichlet(values, start, end);
  let total = 0;
  for (let i = start; i < end; i++) {
    values[i] = Math.max(values[i], LEAST_SHARE);
    total += values[i];
  }
  for (let i = start; i < end; i++) values[i] /= total;
}

/** Over the whole numbers from `low` up, with a Dirichlet prior. With two values it is the Bernoulli. */
export function categorical(prior: Float64Array, low = 0): Likelihood {
  const count = prior.length;
  const strength = sum(prior);
  const logGammas = prior.map(logGamma);
  const logGammaOfAll = logGamma(strength);
  return {
    name: count === 2 ? "bernoulli" : "categorical",
    statistics: 1 + count,
    parameters: count,
    add(statistics, at, value) {
      statistics[at]++;
      statistics[at + 1 + (value - low)]++;
    },
    logEvidence(statistics, at) {
      let log = logGammaOfAll - logGamma(strength + statistics[at]);
      for (let i = 0; i < count; i++) {
        const seen = statistics[at + 1 + i];
        if (seen > 0) log += logGamma(prior[i] + seen) - logGammas[i];
      }
      return log;
    },
    draw(statistics, at, into, to, random, isMean) {
      for (let i = 0; i < count; i++) into[to + i] = prior[i] + statistics[at + 1 + i];
      drawShares(into, to, to + count, random, isMean);
    },
    logPoints(parameters, at, stride, value, logs) {
      for (let i = 0, own = at + (value - low); i < logs.length; i++, own += stride)
        logs[i] = Math.log(parameters[own]);
    },
    leaf: (_columns, column, units) =>
      categoricalLeaf(
        column,
        Array.from(indices(count), (i) => low + i),
        concatenate(units),
      ),
  };
}

function addCountAndTotal(statistics: Float64Array, at: number, value: number): void {
  statistics[at]++;
  statistics[at + 1] += value;
}

/** The log of the integral of rate^(shape - 1) exp(-slope rate). */
function logGammaArea(shape: number, slope: number): number {
  return logGamma(shape) - shape * Math.log(slope);
}

/** Parameters: a rate and its log. */
function drawRate(shape: number, slope: number, into: Float64Array, to: number, random: Random): void {
  into[to] = Math.max(random.gamma(shape), LEAST_SHARE) / slope;
  into[to + 1] = Math.log(into[to]);
}

/** The rate, in units of `scale`, has the prior Gamma(1, 1). */
export function poisson(scale: number): Likelihood {
  return {
    name: "poisson",
    statistics: 2,
    parameters: 2,
    add: addCountAndTotal,
    logEvidence: (statistics, at) => logGammaArea(1 + statistics[at + 1], 1 / scale + statistics[at]) - Math.log(scale),
    draw: (statistics, at, into, to, random) =>
      drawRate(1 + statistics[at + 1], 1 / scale + statistics[at], into, to, random),
    logPoints(parameters, at, stride, value, logs) {
      const logOrders = logFactorial(value);
      for (let i = 0, own = at; i < logs.length; i++, own += stride) {
        logs[i] = value * parameters[own + 1] - parameters[own] - logOrders;
      }
    },
    leaf: (columns, column, units) =>
      poissonLeaf(
        columns,
        column,
        units.map(([rate]) => ({ rate })),
      ),
  };
}

/** On values in units of `scale`, the rate has the prior Gamma(1, 1). */
export function exponential(scale: number): Likelihood {
  return {
    name: "exponential",
    statistics: 2,
    parameters: 2,
    add: addCountAndTotal,
    logEvidence: (statistics, at) => logGammaArea(1 + statistics[at], scale + statistics[at + 1]) + Math.log(scale),
    draw: (statistics, at, into, to, random) =>
      drawRate(1 + statistics[at], scale + statistics[at + 1], into, to, random),
    logPoints(parameters, at, stride, value, logs) {
      for (let i = 0, own = at; i < logs.length; i++, own += stride) {
        logs[i] = value < 0 ? -Infinity : parameters[own + 1] - parameters[own] * value;
      }
    },
    leaf: (columns, column, units) =>
      exponentialLeaf(
        columns,
        column,
        units.map(([rate]) => ({ rate })),
      ),
  };
}

interface NormalPrior {
  /** These standardise the column. */
  readonly centre: number;
  readonly scale: number;
  /** The variance is InvGamma(2, `spread`), and the mean is known as if from `meanRows` rows at the centre. */
  readonly spread: number;
  readonly meanRows: number;
  /** Each value stands for an interval this wide, which keeps a leaf from closing in on one whole number. */
  readonly step: number;
  readonly bounds: Interval;
}

const VARIANCE_SHAPE = 2;
/** Further out than this many deviations, squares could overflow. */
const FARTHEST = 1e40;

/** Parameters, on the standardised column: the mean, half the precision, and the log of the peak. */
export function normal({ centre, scale, spread, meanRows, step, bounds }: NormalPrior): Likelihood {
  const blur = (step / scale) ** 2 / 12;
  const logUnit = Math.log(scale) + LOG_ROOT_TWO_PI;
  const logPriorArea = logGammaArea(VARIANCE_SHAPE, spread);
  const standard = (value: number) => clamp((value - centre) / scale, -FARTHEST, FARTHEST);
  const spreadAfter = (statistics: Float64Array, at: number) =>
    spread + Math.max(statistics[at + 2] - statistics[at + 1] ** 2 / (meanRows + statistics[at]), 0) / 2;
  return {
    name: "normal",
    statistics: 3,
    parameters: 3,
    add(statistics, at, value) {
      const z = standard(value);
      addCountAndTotal(statistics, at, z);
      statistics[at + 2] += z * z + blur;
    },
    logEvidence(statistics, at) {
      const cells = statistics[at];
      const logArea = logGammaArea(VARIANCE_SHAPE + cells / 2, spreadAfter(statistics, at));
      return logArea - logPriorArea - Math.log1p(cells / meanRows) / 2 - cells * logUnit;
    },
    draw(statistics, at, into, to, random) {
      const rows = meanRows + statistics[at];
      const precision = random.gamma(VARIANCE_SHAPE + statistics[at] / 2) / spreadAfter(statistics, at);
      into[to] = statistics[at + 1] / rows + random.normal() / Math.sqrt(rows * precision);
      into[to + 1] = precision / 2;
      into[to + 2] = (Math.log(precision) - precision * blur) / 2 - logUnit;
    },
    logPoints(parameters, at, stride, value, logs) {
      const z = standard(value);
      for (let i = 0, own = at; i < logs.length; i++, own += stride) {
        const distance = z - parameters[own];
        logs[i] = parameters[own + 2] - parameters[own + 1] * distance * distance;
      }
    },
    leaf(columns, column, units) {
      const leastStd = isDiscrete(columns[column]) ? 0.1 : 1e-140;
      const bells = units.map(([mean, halfPrecision]) => ({
        mean: clamp(centre + scale * mean, bounds.low, bounds.high),
        std: clamp(scale / Math.sqrt(2 * halfPrecision), leastStd, 1e140),
        ...bounds,
      }));
      return gaussianLeaf(columns, column, bells);
    },
  };
}
