import { toShares } from "../numeric/log-space.js";
import { logit, sigmoid } from "../numeric/special/logistic.js";

/** `logistic` is applied to each output on its own, and `log` means that the score is the prediction's log. */
export const LINK_NAMES = ["identity", "logistic", "softmax", "log"] as const;
export type LinkName = (typeof LINK_NAMES)[number];

export type Link = {
  readonly name: LinkName;
  /** The raw score is multiplied by this first, as LightGBM's `sigmoid` setting asks. Positive; 1 if absent. */
  readonly scale?: number;
};

/** Turns raw scores into predictions, in place. */
export function applyLink({ name, scale = 1 }: Link, scores: Float64Array): Float64Array {
  for (let i = 0; i < scores.length; i++) {
    scores[i] *= scale;
    if (name === "logistic") scores[i] = sigmoid(scores[i]);
    if (name === "log") scores[i] = Math.min(Math.exp(scores[i]), Number.MAX_VALUE);
  }
  if (name === "softmax") toShares(scores);
  return scores;
}

/** The raw score of one output that gives this prediction, before any `scale`. */
export function undoLink(name: LinkName, prediction: number): number {
  return name === "logistic" ? logit(prediction) : name === "log" ? Math.log(prediction) : prediction;
}

export function isClassifier({ name }: Link): boolean {
  return name === "logistic" || name === "softmax";
}
