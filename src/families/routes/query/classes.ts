import { Fault, type RowResult, rowFailure } from "../../../errors.js";
import { toShares } from "../../../numeric/log-space.js";
import { type Baselines, classesByBaseline } from "../baselines.js";
import type { Question } from "./cases.js";
import type { Router } from "./router.js";

export interface ClassOptions {
  baseline?: keyof Baselines;
}

export function sharesOf(logs: Float64Array): Float64Array {
  const shares = logs.slice();
  toShares(shares);
  return shares;
}

/** Each class's probability given a possible question and its `classLogs`, by the circuit or by a baseline. */
export function classifier(
  router: Router,
  { baseline }: ClassOptions,
  asksForClass: boolean,
): (question: Question, logs: Float64Array) => RowResult<Float64Array> {
  if (!baseline) return (_, logs) => sharesOf(logs);
  const { baselines } = router.model;
  if (!baselines || !asksForClass) {
    const advice = baselines ? "Name the class as the only target" : 'Train the model with a "target"';
    throw new Fault("invalid-request", `A "baseline" only tells classes apart. ${advice}.`);
  }
  return ({ trips }) =>
    trips
      ? classesByBaseline(baselines[baseline], router.logPriors, trips)
      : rowFailure("A baseline needs a whole trip, or a batch of them.");
}
