import { sum } from "./arrays.js";

/** Why the numbers are no probability distribution, or nothing if they are one. */
export function flawInDistribution(probabilities: Float64Array): string | undefined {
  if (!probabilities.every((p) => p >= 0 && p < Infinity)) return "must be finite and not negative";
  const total = sum(probabilities);
  return Math.abs(total - 1) > 1e-9 ? `must add up to 1, not ${total}` : undefined;
}

/** The share of a pseudocount that is spread evenly, so that an outcome that nothing has met stays possible. */
const EVEN_SHARE = 0.2;

/**
 * Turns counts, in place, into one distribution for each run of `outcomes`. Each is drawn towards the pooled
 * distribution of them all by `pseudocount` rows. One with no counts at all takes its `fallback` values.
 */
export function smoothCounts(
  counts: Float64Array,
  outcomes: number,
  pseudocount: number,
  fallback: Float64Array,
): void {
  const { length } = counts;
  const prior = new Float64Array(outcomes);
  const totals = new Float64Array(length / outcomes);
  for (let start = 0, run = 0; start < length; start += outcomes, run++) {
    let total = 0;
    for (let i = 0; i < outcomes; i++) {
      prior[i] += counts[start + i];
      total += counts[start + i];
    }
    totals[run] = total;
  }
  const pooled = sum(prior) || 1;
  for (let i = 0; i < outcomes; i++) {
    prior[i] = pseudocount * (((1 - EVEN_SHARE) * prior[i]) / pooled + EVEN_SHARE / outcomes);
  }
  const added = sum(prior);
  for (let start = 0, run = 0; start < length; start += outcomes, run++) {
    const total = totals[run] + added;
    if (total > 0) for (let i = 0; i < outcomes; i++) counts[start + i] = (counts[start + i] + prior[i]) / total;
    else counts.set(fallback.subarray(start, start + outcomes), start);
  }
}

/** n log n for each count up to `most`: the terms of every entropy of counts. */
export function nLogNTable(most: number): Float64Array {
  return new Float64Array(most + 1).map((_, n) => n && n * Math.log(n));
}
