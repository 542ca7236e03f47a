import type { Traversal } from "./canonical.js";
import type { Alphabet } from "./encoding.js";

export const INVARIANCES = ["sort", "none", "exact", "rand", "kary"] as const;
export type Invariance = (typeof INVARIANCES)[number];

export const MOST_RANDOM_ORDERS = 1000;
/** Of each kind. */
export const MOST_LABELS = 1000;

/** All that turns a circuit over slots into a distribution over graphs. */
export type Design = Alphabet & {
  readonly invariance: Invariance;
  readonly maxGraphNodes: number;
  /** The nodes that the circuit sees at once: all of them, except under `kary`. */
  readonly slots: number;
  /** The circuit cannot tell apart the sizes that fill its slots. These are their shares, from `slots` nodes up. */
  readonly sizeShares: readonly number[];
  /** For `sort`. */
  readonly traversal: Traversal;
  /** For `rand`. */
  readonly orders: number;
};

/** Whether the mode averages over orders, and so gives every numbering of a graph the same share. */
export function isAveraged({ invariance }: Design): boolean {
  return invariance !== "sort" && invariance !== "none";
}
