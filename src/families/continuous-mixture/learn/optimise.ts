// Moves the points of a circuit to where the rows are, so that few do the work of many.

import type { Materials } from "../../../learn/one-circuit.js";
import { paceOf } from "../../../learn/pace.js";
import type { Recipe } from "../stored-decoder.js";
import { fitPoints } from "./fit.js";
import type { Steps } from "./options.js";
import { planSteps, tooLargeToTrain } from "./plan.js";

const LEARNING_RATE = 0.03;
/** Unless the request counts epochs. Few numbers move, and they settle soon. */
const MOST_STEPS = 600;

export function optimisePoints(
  { decoder, points, hybrid }: Recipe,
  { table, validation, random, limit, context }: Omit<Materials, "emissions">,
  steps: Steps,
  seconds: number,
) {
  const work = { ...steps, table, validation, isHybrid: !!hybrid?.lambda, seconds };
  const {
    batchSize,
    budget: affordable,
    fits,
  } = planSteps(decoder.layout, decoder.networks, points.length / decoder.latentSize, work);
  if (!fits) throw tooLargeToTrain('"points" or "batchSize"');
  const budget = steps.epochs ? affordable : Math.min(affordable, MOST_STEPS * batchSize);
  const pace = paceOf(limit, context, (fraction) => context.progress(0.8 + 0.15 * fraction, "Optimising the points"));
  const learningRate = steps.learningRate ?? LEARNING_RATE;
  return fitPoints(decoder, points, { table, validation, hybrid, batchSize, learningRate, budget, random, pace });
}
