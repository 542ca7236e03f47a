import type { EvidenceRow } from "../../data/evidence/evidence-rows.js";

/** One row's search for its most probable completion. The searches improve `best` in place. */
export interface Problem {
  readonly row: EvidenceRow;
  /** The columns to fill. Any other gap is summed out. */
  readonly free: readonly number[];
  best: EvidenceRow;
  logBest: number;
  exact: boolean;
}

/** Logs that differ by less than this are a tie. */
export const TIE = 1e-11;

export function offer(problem: Problem, completion: EvidenceRow, log: number): void {
  if (!(log > problem.logBest + TIE)) return;
  problem.best = completion;
  problem.logBest = log;
}
