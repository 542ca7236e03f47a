export const DELETIONS = ["loops", "all"] as const;
export const UPDATES = ["cells", "literals"] as const;
export const MOST_THRESHOLDS = 32;
export const MOST_ITERATIONS = 1000;

export type RecoinSettings = {
  /** `loops` keeps a spanning forest. `all` leaves only stars, which makes ReCoIn a loopy message passing. */
  readonly deleteEdges: (typeof DELETIONS)[number];
  /** For each copied real. With none, nothing makes up for the deleted edges. */
  readonly thresholds: number;
  readonly method: (typeof UPDATES)[number];
  readonly damping: number;
  readonly iterations: number;
  readonly tolerance: number;
};

export function settingsOf({
  deleteEdges = "loops",
  thresholds = 4,
  method = "cells",
  damping = 0.5,
  iterations = 30,
  tolerance = 1e-3,
}: Partial<RecoinSettings>): RecoinSettings {
  return { deleteEdges, thresholds, method, damping, iterations, tolerance };
}
