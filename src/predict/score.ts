import type { CompiledCircuit } from "../circuit/compiled/compiled-circuit.js";
import type { Context } from "../context.js";
import type { EvidenceRow } from "../data/evidence/evidence-rows.js";
import type { Region } from "../data/evidence/region.js";
import type { Model } from "../model/model.js";
import type { Binding } from "./binding.js";
import type { PredictorHead } from "./head.js";

export interface PredictorModel extends Model {
  readonly head: PredictorHead;
  /** `bindings` has an entry for each feature; one that the predictor never reads may be missing. */
  bind(circuit: CompiledCircuit, bindings: readonly (Binding | undefined)[]): Score;
  /** Whether the score depends on this feature at all. */
  reads(feature: number): boolean;
}

/** The lowest moment that a score lacks, and the open column whose tails are the cause. */
export interface HeavyTail {
  readonly column: string;
  readonly order: number;
}

/** The distribution of the raw scores given one row. Arrays have an entry for each output. */
export interface ScoreMoments {
  readonly means: Float64Array;
  /** `central[output][k]` is the expectation of (score - mean)^k, for k from 0 to the order asked for. */
  readonly central: readonly Float64Array[];
  /** Whether the row settles the score, so that it is known and not just expected. */
  readonly isSettled: boolean;
  /** Set where a joint Gaussian had to be integrated numerically. */
  readonly isIntegrated?: boolean;
  /** From its order up, the moments here are NaN. */
  readonly heavyTail?: HeavyTail;
}

/** Something that might yet be observed of one column: a value or a region, within what the row allows. */
export interface Probe {
  readonly column: number;
  readonly cell: number | Region;
}

/** A predictor's raw scores as a function of a circuit's columns. All that it says is exact, but for quadrature. */
export interface Score {
  /** The columns that it reads. */
  readonly columns: readonly number[];
  /** Fills `scores` for a row that has a value in each of those columns. */
  evaluate(values: Float64Array, scores: Float64Array): void;
  /** Moments up to `order` (at least 1) for each row, or nothing for a row that is impossible. */
  moments(rows: readonly EvidenceRow[], order: number, context: Context): (ScoreMoments | undefined)[];
  /** No completion of the row takes the sum of the weighted scores above this. It may be infinite. */
  upperBound(row: EvidenceRow, weights: Float64Array): number;
  /** An open column whose tail leaves exp(the sum of the weighted scores) with no mean, if there is one. */
  tailAgainstExp?(row: EvidenceRow, weights: Float64Array): string | undefined;
  /** The values of a number column after which the score can jump. */
  cuts?(column: number): readonly number[];
  /** A faster way to the means given the row and each probe in turn, where there is one. See `meansAfter`. */
  meansAfter?(row: EvidenceRow, probes: readonly Probe[], context: Context): (Float64Array | undefined)[];
}
