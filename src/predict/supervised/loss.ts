import { logAdd, toShares } from "../../numeric/log-space.js";
import { sigmoid } from "../../numeric/special/logistic.js";
import type { LinkName } from "../link.js";

/**
 * One row's negative log-likelihood, up to a constant, given its raw scores. `target` is a number, or a class's index
 * (0 or 1 under the logistic link). Fills in the first derivative by each score and, if asked, the second.
 */
type Loss = (scores: Float64Array, target: number, gradient: Float64Array, curvature?: Float64Array) => number;

/** The loss of which each link is the canonical one, so that the gradient is always prediction minus truth. */
export const losses: Readonly<Record<LinkName, Loss>> = {
  identity(scores, target, gradient, curvature) {
    gradient[0] = scores[0] - target;
    if (curvature) curvature[0] = 1;
    return gradient[0] ** 2 / 2;
  },

  logistic(scores, target, gradient, curvature) {
    const probability = sigmoid(scores[0]);
    gradient[0] = probability - target;
    if (curvature) curvature[0] = probability * (1 - probability);
    return logAdd(0, scores[0]) - target * scores[0];
  },

  softmax(scores, target, gradient, curvature) {
    for (let i = 0; i < scores.length; i++) gradient[i] = scores[i];
    const logTotal = toShares(gradient);
    if (curvature) for (let i = 0; i < scores.length; i++) curvature[i] = gradient[i] * (1 - gradient[i]);
    gradient[target] -= 1;
    return logTotal - scores[target];
  },

  log(scores, target, gradient, curvature) {
    const rate = Math.exp(scores[0]);
    gradient[0] = rate - target;
    if (curvature) curvature[0] = rate;
    return rate - target * scores[0];
  },
};
