import { applyMlp, layersOf, type Mlp, randomMlp } from "../../../neural/mlp.js";
import { logProbabilityOfClass } from "../../../neural/operations.js";
import { Tape } from "../../../neural/tape.js";
import { indices } from "../../../numeric/arrays.js";
import type { Random } from "../../../numeric/random.js";
import { inputBatch, inputsFor } from "../../../predict/supervised/network-inputs.js";
import type { Examples, SupervisedTask } from "../../../predict/supervised/supervised.js";
import { NetworkAdam, type Objective } from "../../../train/network-adam.js";
import { type Pace, train } from "../../../train/training-loop.js";
import type { Scorer } from "../table.js";

/** The parents' cells, each row with its child's class as 0 or 1. */
export type Task = Pick<SupervisedTask, "all" | "training" | "validation">;

export interface NetworkSettings {
  readonly hiddenLayers: readonly number[];
  readonly activation: "relu" | "step";
  readonly restarts: number;
  /** The most passes over the rows in one fit. */
  readonly epochs: number;
}

const BATCH_SIZE = 64;
const RATES = { first: 0.03, last: 0.001 };
/** With more inputs than this the rates fall, since Adam moves all of a unit's weights at once. */
const FEW_INPUTS = 32;
/** Shorter rounds would take the noise of a few steps for a stall. */
const LEAST_BATCHES_A_ROUND = 32;
/** Sigmoids are made steeper by each factor in turn and fitted again, so that little changes when they become steps. */
const STEEPENINGS = [3, 3];

function steeper(network: Mlp, factor: number): Mlp {
  const copy = { ...network, parameters: network.parameters.slice() };
  const [{ weights, biases }] = layersOf(copy);
  for (const numbers of [weights, biases]) numbers.set(numbers.map((number) => factor * number));
  return copy;
}

/** The best of several networks on the validation rows. Once `pace` says to stop, it makes do with what it has. */
export function learnScorer(
  { training, validation }: Task,
  settings: NetworkSettings,
  random: Random,
  pace: Pace,
): Scorer {
  const { hiddenLayers, activation, restarts, epochs } = settings;
  const inputs = inputsFor(training);
  const widths = [inputs.means.length, ...hiddenLayers, 1];
  const slowing = Math.min(1, Math.sqrt(FEW_INPUTS / widths[0]));
  const tape = new Tape();
  const fits = restarts * (activation === "step" ? STEEPENINGS.length + 2 : 1);
  let fitsDone = 0;

  function fitted(start: Mlp): { network: Mlp; score: number } {
    const objective: Objective<Examples> = (parameters, table, rows) =>
      logProbabilityOfClass(
        applyMlp(start, parameters, inputBatch(tape, inputs, table, rows)),
        Array.from(rows, (row) => table.targets[row]),
      );
    const batches = Math.ceil(training.rows / BATCH_SIZE);
    const { best, curve, validationScore } = train(new NetworkAdam(tape, start.parameters, training, objective), {
      rows: indices(training.rows),
      validation: validation.rows > 0 ? validation : undefined,
      batchSize: BATCH_SIZE,
      firstRate: RATES.first * slowing,
      lastRate: RATES.last * slowing,
      budget: epochs * training.rows,
      roundEpochs: batches < LEAST_BATCHES_A_ROUND ? Math.ceil(LEAST_BATCHES_A_ROUND / batches) : undefined,
      random,
      onDiverged: pace.onDiverged,
      carryOn: (fraction, curve) => pace.carryOn((fitsDone + fraction) / fits, curve),
    });
    fitsDone++;
    return { network: { ...start, parameters: best }, score: validationScore ?? curve.at(-1)?.train ?? -Infinity };
  }

  function attempt(): ReturnType<typeof fitted> {
    if (activation === "relu") return fitted(randomMlp({ widths, activation }, random));
    let { network } = fitted(randomMlp({ widths, activation: "sigmoid" }, random));
    for (const factor of STEEPENINGS) network = fitted(steeper(network, factor)).network;
    return fitted({ ...network, activation });
  }

  let best = attempt();
  for (let tried = 1; tried < restarts && pace.carryOn(fitsDone / fits); tried++) {
    const other = attempt();
    if (other.score > best.score) best = other;
  }
  return { inputs, network: best.network };
}
