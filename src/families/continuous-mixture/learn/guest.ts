import type { Invitation } from "../../../learn/ensemble/guests.js";
import { learnMixture } from "./learner.js";

/** A decoder needs half a minute before it rivals the trees, and many rows and columns to learn from. */
const LEAST = { seconds: 150, rows: 1000, columns: 32 };
const WIDE_COLUMNS = 256;
const PLANNED_SHARE = 0.25;

export const continuousGuest: Invitation = {
  learner: "continuous-mixture",
  leastSeconds: LEAST.seconds,
  leastGain: 0.02,
  // A Gaussian for each point and column makes real numbers too dear for a guest.
  suits: ({ rows, columns }) =>
    rows >= LEAST.rows && columns.length >= LEAST.columns && columns.every(({ type }) => type !== "real"),
  learn(materials, roles) {
    const { table, limit } = materials;
    const embeddingDim = table.columns.length < WIDE_COLUMNS ? 4 : 8;
    const options = { component: "chow-liu", embeddingDim, weightDecay: 0.3, optimisePoints: true } as const;
    return learnMixture({ ...materials, target: undefined }, roles, options, PLANNED_SHARE * limit.seconds).circuit;
  },
};
