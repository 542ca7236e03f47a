// Compares models by the log-likelihoods that they give to rows which none of them has seen.
import { sum } from "../../numeric/arrays.js";
import { toShares } from "../../numeric/log-space.js";
import { meanWithError } from "../../numeric/spread.js";

const ROUNDS = 100;
/** The first model starts with this many rows to its name, so that a few rows cannot unseat it. */
const HEAD_START = 10;

/** The weights of the most likely mixture of the models, by EM: stacking (Smyth and Wolpert, 1999). */
export function stackingWeights(logs: readonly Float64Array[]): Float64Array {
  let weights = new Float64Array(logs.length).fill(1 / logs.length);
  const shares = new Float64Array(logs.length);
  for (let round = 0; round < ROUNDS; round++) {
    const counts = weights.map((_, model) => (model === 0 ? HEAD_START : 0));
    const logWeights = weights.map(Math.log);
    for (let row = 0; row < logs[0].length; row++) {
      for (let model = 0; model < logs.length; model++) shares[model] = logWeights[model] + logs[model][row];
      toShares(shares);
      for (let model = 0; model < logs.length; model++) counts[model] += shares[model];
    }
    const total = sum(counts);
    weights = counts.map((count) => count / total);
  }
  return weights;
}

/** The mean log-likelihood of that mixture. */
export function mixtureScore(logs: readonly Float64Array[]): number {
  const logWeights = stackingWeights(logs).map(Math.log);
  const mixed = logs[0].map((_, row) => toShares(logWeights.map((logWeight, model) => logWeight + logs[model][row])));
  return sum(mixed) / mixed.length;
}

/** Whether the rival's mean gain on the same rows is more than two of its standard errors. */
export function isClearlyBetter(rival: Float64Array, incumbent: Float64Array): boolean {
  const { mean, standardError } = meanWithError(rival.map((log, row) => log - incumbent[row]));
  return mean > 2 * standardError;
}
