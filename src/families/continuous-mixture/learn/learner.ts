// Continuous mixtures of tractable models (Correia et al., 2023), with the hybrid loss of Batista's thesis.
import { gatherMaterials, type Materials } from "../../../learn/one-circuit.js";
import { hasTime, warnCutShort } from "../../../learn/pace.js";
import type { ColumnRoles, Learner } from "../../../model/learner.js";
import { sum } from "../../../numeric/arrays.js";
import { logMarginalsOf } from "../../../train/circuit-optimiser.js";
import { thinCurve } from "../../../train/training-loop.js";
import { latticeOf } from "../lattice.js";
import { storeMixture } from "../stored-decoder.js";
import { circuitOf } from "../to-circuit.js";
import { learnDecoder } from "./learn-decoder.js";
import { optimisePoints } from "./optimise.js";
import type { MixtureOptions } from "./options.js";
import { plainMixture } from "./plain-mixture.js";

/** The part of the time limit that training is planned to take, and the part of that which goes to the points. */
const PLANNED_SHARE = 0.5;
const POINTS_SHARE = 0.15;

/** Works for about `seconds`. */
export function learnMixture(materials: Materials, roles: ColumnRoles, options: MixtureOptions, seconds: number) {
  const { random, context } = materials;
  const forPoints = options.optimisePoints ? POINTS_SHARE * seconds : 0;
  const trained = learnDecoder(materials, roles, options, seconds - forPoints);
  const { best: decoder, hybrid } = trained;
  const drawn = { decoder, hybrid, points: latticeOf(trained.points, decoder.latentSize)(random) };
  const moved = forPoints > 0 && !trained.interrupted ? optimisePoints(drawn, materials, {}, forPoints) : undefined;
  if (trained.interrupted || moved?.interrupted) warnCutShort(context);
  const recipe = { ...drawn, points: moved?.best ?? drawn.points };
  context.progress(0.95, "Compiling the circuit");
  return { trained, recipe, circuit: circuitOf(decoder, recipe.points, context) };
}

export const continuousMixture: Learner<MixtureOptions> = (data, options, limit, context) => {
  if (options.baseline) return plainMixture(data, options, limit, context);
  const { materials } = gatherMaterials(data, limit, context);
  const { table, validation } = materials;
  const { trained, recipe, circuit } = learnMixture(materials, data, options, PLANNED_SHARE * limit.seconds);
  const { rows } = table;
  // A large circuit takes a while to score, so a run that is out of time does without.
  const logs = validation && hasTime(limit) ? logMarginalsOf(circuit, validation, context) : undefined;
  return {
    model: storeMixture(circuit, recipe, data.leftOut, { rows }),
    metrics: {
      rows,
      points: trained.points,
      trainingPoints: trained.trainingPoints,
      lambda: recipe.hybrid?.lambda,
      epochs: trained.rowsSeen / rows,
      validationLogLikelihood: logs && sum(logs) / logs.length,
      curve: thinCurve(trained.curve),
    },
  };
};
