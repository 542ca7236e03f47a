import type { Random } from "../../numeric/random.js";
import type { ColumnLeaves } from "../column-leaves.js";
import type { JointGiven } from "../joint/joint-given.js";
import type { Joint } from "../leaves/leaf.js";

export type Semiring = "sum" | "max";

/** An upward pass over one row that kept its values, and what can be had from them. */
export interface RowPass {
  readonly row: number;
  /** The log of the root: the row's marginal, or under `max` that of its best induced tree. */
  readonly logValue: number;

  /** The column's leaves given the rest of the row. Only a joint Gaussian makes them differ from the circuit's own. */
  leavesOf(column: number): ColumnLeaves;

  /** On a circuit that has joint Gaussians: one of them, given the row. */
  given?(joint: Joint): JointGiven;

  /**
   * After a summing pass: fills `weights` with the column's distribution given all the other columns, as weights
   * on `leavesOf` it, and returns the log marginal of the row without that column. One down pass serves all
   * columns. Where the log is that of 0, so are the weights. With `logFactors`, each weight is first multiplied by
   * its factor, which may revive one that would have underflowed; the log returned is then that of their new total.
   */
  leaveOut(column: number, weights: Float64Array, logFactors?: Float64Array): number;

  /** What `leaveOut` returns, at less cost. */
  logWithout(column: number): number;

  /** As `leaveOut`, for a column whose leaves are `tabled`, but with a probability for each category. Far quicker. */
  leaveOutCategory(column: number, probabilities: number[]): number;

  /**
   * On a circuit without joint Gaussians, for a column of which the row says nothing: adds `factor` times the weights
   * of `leaveOut`, at less cost.
   */
  addWeights?(column: number, factor: number, totals: Float64Array): void;

  /**
   * Walks down to one leaf unit for each column, drawing each sum's child or else taking its largest. Returns
   * (place in `leaves`, unit) pairs by column, valid until the next walk. The root must not be 0.
   */
  descend(random?: Random): Int32Array;
}

/** Expected counts over some rows: what EM needs, and the gradient in disguise. */
export interface Flows {
  logLikelihood: number;
  /** For each edge of a sum, laid out as the weights. */
  readonly edges: Float64Array;
  /** Each leaf layer's statistics. */
  readonly leaves: readonly Float64Array[];
}
