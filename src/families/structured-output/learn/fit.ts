// Trains the network on the likelihood, together with the inference network for marginals (Secs. 3.1 and 4).
import { add } from "../../../neural/arithmetic.js";
import { applyMlp } from "../../../neural/mlp.js";
import { part } from "../../../neural/operations.js";
import { Tape, type Tensor } from "../../../neural/tape.js";
import { concatenate, indices, sum } from "../../../numeric/arrays.js";
import { Random } from "../../../numeric/random.js";
import { inputBatch } from "../../../predict/supervised/network-inputs.js";
import { NetworkAdam, type Objective } from "../../../train/network-adam.js";
import { type Pace, train } from "../../../train/training-loop.js";
import { InferenceNetwork } from "../inference-network.js";
import { jointLogDensity } from "../layout.js";
import type { OutputNetwork } from "../network.js";
import { type Examples, jitteredTargets } from "./examples.js";

export interface FitPlan {
  readonly training: Examples;
  readonly validation?: Examples;
  readonly batchSize: number;
  readonly learningRate: number;
  /** Rows to learn from in all, repeats included. */
  readonly budget: number;
  readonly seed: number;
  readonly pace: Pace;
}

const NANOSECONDS = { multiplication: 0.7, number: 60, step: 12 };
const LAST_RATE_SHARE = 1 / 30;
const SHORT_RUN_EPOCHS = 30;
const LEAST_ROUND_BATCHES = 8;

/** A brief rise, a plateau, and a straight fall. */
const rateShape = (spent: number) => Math.max(LAST_RATE_SHARE, Math.min(1, 50 * spent, 1.5 * (1 - spent)));

/** The planned cost of learning from one row once, with its share of a step. */
export function secondsPerRow({ layout, mlp, inference, messageUnits }: OutputNetwork, batchSize: number): number {
  const passer = inference.marginals && new InferenceNetwork(layout, messageUnits);
  const parameters = mlp.parameters.length + (passer ? passer.size : 0);
  const numbers = sum(layout.factors.map(({ head }) => head.width)) * (passer ? 1.6 + 0.4 * passer.reuse : 1);
  const { multiplication, number, step } = NANOSECONDS;
  return 1e-9 * (parameters * (multiplication + step / batchSize) + numbers * number);
}

/** The joint log-density of each row and, if there is an inference network, its summed log-beliefs. */
export function scoresOf(network: OutputNetwork) {
  const { layout, mlp, inputs, inference, messageUnits } = network;
  const passer = inference.marginals && new InferenceNetwork(layout, messageUnits);
  return (parameters: Tensor, examples: Examples, rows: Int32Array, random: Random): Tensor[] => {
    const values = jitteredTargets(examples, rows, random);
    const raw = applyMlp(mlp, parameters, inputBatch(parameters.tape, inputs, examples, rows));
    const joint = jointLogDensity(layout, raw, values);
    if (!passer) return [joint];
    return [joint, passer.logBeliefs(part(parameters, mlp.parameters.length, 1, passer.size), raw, values)];
  };
}

export function parametersOf({ mlp, inference }: OutputNetwork): Float64Array {
  return concatenate([mlp.parameters, inference.marginals ?? []]);
}

/** Adam on an objective whose labels are noisy. Validation meets the same noise in every round. */
export function climb(
  parameters: Float64Array,
  score: (parameters: Tensor, examples: Examples, rows: Int32Array, noise: Random) => Tensor,
  { training, validation, batchSize, learningRate, budget, seed, pace }: FitPlan,
) {
  const random = new Random(seed, 1);
  const objective: Objective<Examples> = (own, examples, rows) =>
    score(own, examples, rows, examples === training ? random : new Random(seed, 2, rows[0]));
  return train(new NetworkAdam(new Tape(), parameters, training, objective), {
    ...pace,
    rows: indices(training.rows),
    validation,
    batchSize,
    firstRate: learningRate,
    lastRate: learningRate * LAST_RATE_SHARE,
    // A short run is still gaining when it ends, and its stalls are noise. A long one slows at each, and so ends early.
    ...(budget <= SHORT_RUN_EPOCHS * training.rows
      ? { rateShape }
      : { roundEpochs: Math.ceil(LEAST_ROUND_BATCHES / Math.ceil(training.rows / batchSize)) }),
    budget,
    random,
  });
}

/** Leaves the best parameters in the network. */
export function fitNetwork(network: OutputNetwork, plan: FitPlan) {
  const { mlp, inference } = network;
  const scores = scoresOf(network);
  const trained = climb(parametersOf(network), (...given) => add(...scores(...given)), plan);
  mlp.parameters.set(trained.best.subarray(0, mlp.parameters.length));
  inference.marginals?.set(trained.best.subarray(mlp.parameters.length));
  return trained;
}
