import type { EvidenceRow } from "../../data/evidence/evidence-rows.js";

export interface RefitPlan {
  /** The loss expected over a row's completions, or the loss of its expected prediction. */
  readonly loss: "expected" | "of-expectation";
  /**
   * `bagging` fits each tree to the target on its own; `boosting` fits each to what the trees before it leave, and
   * keeps `learningRate` of that; `forest` fits all leaves together.
   */
  readonly method: "bagging" | "boosting" | "forest";
  readonly l2: number;
  readonly learningRate: number;
}

export interface LabelledRow {
  readonly row: EvidenceRow;
  readonly truth: number;
  /** Its position in the whole input. */
  readonly index: number;
}

export interface Fitter {
  /** Returns how many of the rows were possible, and so used. */
  add(rows: readonly LabelledRow[]): number;
  /** The value of every node, numbered as in `BoundForest`. */
  solve(): Float64Array;
}

/** A leaf that less than this many rows' worth reach says nothing, and keeps its value. */
export const LEAST_FLOW = 1e-9;
