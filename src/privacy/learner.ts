import type { Circuit } from "../circuit/circuit.js";
import type { Column } from "../data/column.js";
import type { Random } from "../numeric/random.js";
import type { Rows } from "./curator/rows.js";

/** All that a private learner has. It can reach the rows through noisy answers alone. */
export interface PrivateData {
  readonly rows: Rows;
  /** A noisy count of the rows, and at least 1. */
  readonly size: number;
  /** Each with its categories or both its bounds. */
  readonly columns: readonly Column[];
  readonly target?: number;
  /** For choices that need no secrecy, such as where a centre starts. Never for noise. */
  readonly random: Random;
  checkCancelled(): void;
}

export type PrivateLearner<Options> = (data: PrivateData, options: Options) => Circuit;
