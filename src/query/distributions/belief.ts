// What to say of a belief: the probabilities of a column's categories, or of its consecutive whole numbers.
import type { Column } from "../../data/column.js";
import { spell } from "../../data/values.js";
import { argMax, dot, indices } from "../../numeric/arrays.js";
import type { ImputeOptions } from "../impute.js";

/** The value that the first entry of a column's belief is for. */
export const lowestOf = (column: Column) => (column.type === "integer" ? (column.min ?? 0) : 0);

function spreadOf(belief: Float64Array): { mean: number; std: number } {
  const mean = dot(belief, indices(belief.length));
  const squares = belief.map((_, state) => (state - mean) ** 2);
  return { mean, std: Math.sqrt(dot(belief, squares)) };
}

function quantileOf(belief: Float64Array, p: number): number {
  let below = 0;
  return belief.findIndex((probability) => {
    below += probability;
    return probability > 0 && below >= p - 1e-12;
  });
}

export function describe(column: Column, belief: Float64Array, quantiles?: readonly number[]): object {
  const lowest = lowestOf(column);
  const distribution = Array.from(belief, (probability, i) => ({ value: spell(column, lowest + i), probability }));
  const description = { mode: distribution[argMax(belief)].value, distribution };
  if (column.type === "categorical") return description;
  const { mean, std } = spreadOf(belief);
  const values = quantiles?.map((p) => ({ p, value: lowest + quantileOf(belief, p) }));
  return { ...description, mean: lowest + mean, std, quantiles: values };
}

/** A mean that falls on an impossible value gives way to the mode, as on a circuit. */
export function estimate(column: Column, belief: Float64Array, strategy: ImputeOptions["strategy"]): number {
  const lowest = lowestOf(column);
  if (column.type === "categorical" || strategy === "mode") return lowest + argMax(belief);
  if (strategy === "median") return lowest + quantileOf(belief, 0.5);
  const nearest = Math.round(spreadOf(belief).mean);
  return lowest + (belief[nearest] > 0 ? nearest : argMax(belief));
}

export function certainty(column: Column, belief: Float64Array, value: number): object {
  return column.type === "categorical" ? { probability: Math.min(belief[value], 1) } : { std: spreadOf(belief).std };
}
