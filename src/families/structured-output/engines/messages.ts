// What passes along one edge of a tree, between weighted points. With diagonal bandwidths the edge is a sum over
// kernels of a term in the parent times a term in the child, so a message costs points x kernels, not points^2 x kernels.

import { addTo } from "../../../numeric/arrays.js";
import { logSumExp, toShares } from "../../../numeric/log-space.js";
import { conditionOn, type KernelMixture, type Potential } from "../potentials.js";
import type { Belief, LogFunction } from "./posterior.js";

/** Each component's log weight plus log density, in a buffer that the next call overwrites. */
export function termsOf({ shape, weights, centres, bandwidths }: KernelMixture): (value: number) => Float64Array {
  return weightedTerms(shape, weights.map(Math.log), centres, bandwidths);
}

function weightedTerms(
  shape: Potential["shape"],
  logWeights: Float64Array,
  centres: Float64Array,
  widths: Float64Array,
) {
  const levels = logWeights.map((log, j) => log - Math.log(widths[j]));
  const terms = new Float64Array(levels.length);
  return (value: number) => {
    for (let j = 0; j < terms.length; j++) terms[j] = levels[j] + shape.logDensity((value - centres[j]) / widths[j]);
    return terms;
  };
}

export function logDensityOf(mixture: KernelMixture): LogFunction {
  const terms = termsOf(mixture);
  return (value) => logSumExp(terms(value));
}

export function logBeliefOf({ mixture, logLikelihood }: Belief): LogFunction {
  const logDensity = logDensityOf(mixture);
  return logLikelihood ? (value) => logDensity(value) + logLikelihood(value) : logDensity;
}

/** The kernels' logits, given the one parent's value. */
function gatesOf({ shape, logWeights, centres, bandwidths }: Potential) {
  return weightedTerms(shape, logWeights, centres, bandwidths);
}

/** The kernels' log densities on the child's axis, where they do not move with the parent. */
function heightsOf({ shape, logWeights: { length }, centres, bandwidths }: Potential) {
  return weightedTerms(shape, new Float64Array(length), centres.subarray(length), bandwidths.subarray(length));
}

/** The child's distribution, when the parent takes these values with these shares. */
export function messageDown(potential: Potential, values: Float64Array, shares: Float64Array): KernelMixture {
  const { shape, logWeights, centres, bandwidths, slopes } = potential;
  const kernels = logWeights.length;
  if (slopes) {
    const blank = () => new Float64Array(values.length * kernels);
    const all = { shape, weights: blank(), centres: blank(), bandwidths: blank() };
    for (const [s, value] of values.entries()) {
      const given = conditionOn(potential, [value]);
      for (let j = 0; j < kernels; j++) all.weights[s * kernels + j] = shares[s] * given.weights[j];
      all.centres.set(given.centres, s * kernels);
      all.bandwidths.set(given.bandwidths, s * kernels);
    }
    return all;
  }
  const gates = gatesOf(potential);
  const weights = new Float64Array(kernels);
  for (let s = 0; s < values.length; s++) {
    if (shares[s] === 0) continue;
    const own = gates(values[s]);
    toShares(own);
    for (let j = 0; j < kernels; j++) weights[j] += shares[s] * own[j];
  }
  return { shape, weights, centres: centres.subarray(kernels), bandwidths: bandwidths.subarray(kernels) };
}

/** log of the sum, over the child's values, of p(value | parent) times the value's mass: a function of the parent. */
export function messageUp(potential: Potential, values: Float64Array, logMasses: Float64Array): LogFunction {
  if (potential.slopes) {
    const rowAt = transitionsTo(potential, values);
    return (parent) => logSumExp(addTo(rowAt(parent), logMasses));
  }
  const heights = heightsOf(potential);
  const table = Array.from(potential.logWeights, () => logMasses.slice());
  for (let t = 0; t < values.length; t++) {
    const own = heights(values[t]);
    for (let j = 0; j < own.length; j++) table[j][t] += own[j];
  }
  const byKernel = Float64Array.from(table, logSumExp);
  const gates = gatesOf(potential);
  return (parent) => {
    const logits = gates(parent);
    const logTotal = logSumExp(logits);
    return logSumExp(addTo(logits, byKernel)) - logTotal;
  };
}

/** log p(each value | parent), in a buffer that the next call overwrites. A maximum does not factor, so it needs these. */
export function transitionsTo(potential: Potential, values: Float64Array): (parent: number) => Float64Array {
  const row = new Float64Array(values.length);
  if (potential.slopes) {
    return (parent) => {
      const logDensity = logDensityOf(conditionOn(potential, [parent]));
      for (let t = 0; t < row.length; t++) row[t] = logDensity(values[t]);
      return row;
    };
  }
  const heights = heightsOf(potential);
  const table = Array.from(potential.logWeights, () => new Float64Array(values.length));
  const logScales = values.map((value, t) => {
    const own = heights(value);
    const logScale = toShares(own);
    for (let j = 0; j < own.length; j++) table[j][t] = own[j];
    return logScale;
  });
  const gates = gatesOf(potential);
  return (parent) => {
    const weights = gates(parent);
    toShares(weights);
    // The floor keeps a row that underflows in order.
    row.fill(1e-300);
    for (let j = 0; j < weights.length; j++) {
      const [weight, own] = [weights[j], table[j]];
      if (weight > 1e-30) for (let t = 0; t < row.length; t++) row[t] += weight * own[t];
    }
    for (let t = 0; t < row.length; t++) row[t] = Math.log(row[t]) + logScales[t];
    return row;
  };
}
