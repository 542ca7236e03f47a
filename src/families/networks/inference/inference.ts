import type { Evidence } from "../../../data/evidence/evidence.js";
import { contains } from "../../../data/evidence/region.js";

/** Answers one row after another for a fixed graph, and allocates nothing for a row. */
export interface Inference {
  /**
   * The log of the total weight of what agrees with the row, which in a Bayesian network is its log-probability.
   * Unless that is the log of 0, it also fills `marginals`.
   */
  infer(evidence: Evidence, row: number): number;
  /** For each factor, laid out as its table: the joint distribution of its variables given the last row. */
  readonly marginals: readonly Float64Array[];
  /** Takes new values for the factors, in their order. */
  load(tables: readonly Float64Array[]): void;
}

/** Writes 1 for each state that the row allows the variable, and 0 for the others. False if it says nothing of it. */
export function readAllowed(evidence: Evidence, row: number, variable: number, into: Float64Array): boolean {
  const value = evidence.values[row * evidence.columns.length + variable];
  const region = evidence.regions?.[row]?.[variable];
  if (!region && Number.isNaN(value)) return false;
  for (let state = 0; state < into.length; state++) into[state] = +(region ? contains(region, state) : state === value);
  return true;
}
