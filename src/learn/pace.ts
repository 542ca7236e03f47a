// Work is planned from a model of its cost, so that a seed repeats. The clock steps in only on a slow or busy machine.
import type { Context } from "../context.js";
import type { TimeLimit } from "../model/learner.js";
import type { Pace } from "../train/training-loop.js";

/** The part of the time limit that fitting is planned to take. */
export const PLANNED_SHARE = 0.45;

/** The parts of the time limit that are left when a run begins to hurry, and when it stops so that it can be stored. */
const LEFT = { toHurry: 0.3, toStop: 0.05 };

export function hasTime(limit: TimeLimit): boolean {
  return limit.secondsLeft() > LEFT.toStop * limit.seconds;
}

/** Is told the share of a run that is done, and its curve so far. */
export type Report = (...news: Parameters<Pace["carryOn"]>) => void;

/** For a run that starts now. */
export function paceOf(limit: TimeLimit, context: Context, report: Report): Pace {
  const spare = () => limit.secondsLeft() - LEFT.toStop * limit.seconds;
  const allowed = spare();
  return {
    lateness: () => (allowed > 0 && limit.secondsLeft() < LEFT.toHurry * limit.seconds ? 1 - spare() / allowed : 0),
    onDiverged: () =>
      context.warn('Training diverged, and kept its best checkpoint from before. If you set "learningRate", lower it.'),
    carryOn(fraction, curve) {
      context.checkCancelled();
      report(fraction, curve);
      return hasTime(limit);
    },
  };
}

export function warnCutShort(context: Context): void {
  context.warn('The time limit cut training short, so the seed may not repeat this model. Raise "timeLimitSeconds".');
}
