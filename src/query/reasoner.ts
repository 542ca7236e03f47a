import type { Context } from "../context.js";
import type { EvidenceRow } from "../data/evidence/evidence-rows.js";
import type { Model } from "../model/model.js";
import type { Random } from "../numeric/random.js";

/** Answers one request about a model that is not a circuit. Where a method gives nothing, the row is impossible. */
export interface Reasoner {
  /** Whether its beliefs and best completions are. */
  readonly isExact: boolean;
  logProbability(row: EvidenceRow): { readonly log: number; readonly exact: boolean };
  /** By column, for the wanted ones at least: its distribution given the row, until the next call. */
  beliefs(row: EvidenceRow, wanted: readonly number[]): readonly Float64Array[] | undefined;
  bestCompletion(row: EvidenceRow, searches: boolean): EvidenceRow | undefined;
  drawer(row: EvidenceRow): ((random: Random) => Float64Array | undefined) | undefined;
  drawsExactly(row: EvidenceRow): boolean;
}

export interface ReasoningModel extends Model {
  reasoner(context: Context): Reasoner;
}
