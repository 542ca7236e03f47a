import type { Materials } from "../../../learn/one-circuit.js";
import { paceOf } from "../../../learn/pace.js";
import type { ColumnRoles } from "../../../model/learner.js";
import { layersOf } from "../../../neural/mlp.js";
import { type Network, type NetworkShape, randomNetwork } from "../../../neural/network.js";
import type { Random } from "../../../numeric/random.js";
import { chooseLayout, countOffsets } from "./design.js";
import { fitDecoder, type Hybrid } from "./fit.js";
import type { MixtureOptions } from "./options.js";
import { planTraining, pointCount } from "./plan.js";

const DEFAULTS = { lambda: 0.2, learningRate: 0.01, weightDecay: 0.1 };
/** The last layer starts this small, so that the first components lie close to the one that counting gives. */
const FIRST_SPREAD = 0.1;

function firstNetwork(shape: NetworkShape, random: Random): Network {
  const network = randomNetwork(shape, random);
  if ("design" in network) return network;
  const layers = layersOf(network);
  const { weights } = layers[layers.length - 1];
  weights.set(weights.map((weight) => FIRST_SPREAD * weight));
  return network;
}

/** Trains for about `seconds`, and says how many points its circuit is to have. */
export function learnDecoder(materials: Materials, roles: ColumnRoles, options: MixtureOptions, seconds: number) {
  const { table, validation, target, random, limit, context } = materials;
  const { lambda, learningRate, weightDecay } = { ...DEFAULTS, ...options };
  const latentSize = options.embeddingDim ?? (target === undefined ? 4 : 16);
  const hybrid: Hybrid | undefined = target === undefined ? undefined : { target, lambda };
  const layout = chooseLayout(materials, roles, options);
  const points = pointCount(layout, options.points, limit.seconds);
  const work = { ...options, table, validation, isHybrid: !!hybrid?.lambda, seconds };
  const { shapes, trainingPoints, batchSize, budget } = planTraining(layout, latentSize, options, work);
  const networks = shapes.map((shape) => firstNetwork(shape, random));
  const first = { layout, latentSize, networks, offsets: countOffsets(layout, table) };
  const pace = paceOf(limit, context, (fraction, curve) =>
    context.progress(0.1 + 0.7 * fraction, "Training the decoder", curve),
  );
  const run = { table, validation, hybrid, batchSize, learningRate, budget, random, pace };
  return { ...fitDecoder(first, trainingPoints, weightDecay, run), hybrid, points, trainingPoints };
}
