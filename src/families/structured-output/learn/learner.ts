import type { Context } from "../../../context.js";
import { firstRows, selectColumns, type Table } from "../../../data/table.js";
import { Fault } from "../../../errors.js";
import { holdOut } from "../../../learn/hold-out.js";
import { hasTime, PLANNED_SHARE, paceOf, warnCutShort } from "../../../learn/pace.js";
import type { Learner, TrainingData } from "../../../model/learner.js";
import { Tape } from "../../../neural/tape.js";
import { clamp, indices, sum } from "../../../numeric/arrays.js";
import { Random } from "../../../numeric/random.js";
import { inputsFor } from "../../../predict/supervised/network-inputs.js";
import { thinCurve } from "../../../train/training-loop.js";
import { counted } from "../../../wording.js";
import { InferenceNetwork } from "../inference-network.js";
import { layoutOf } from "../layout.js";
import type { OutputNetwork } from "../network.js";
import { storeOutputNetwork } from "../stored.js";
import { gaussianMlp, kernelEstimateMlp } from "./baselines.js";
import { completeIn, type Examples, examplesOf, learnOutputTree, scaledOutput } from "./examples.js";
import { fitNetwork, parametersOf, scoresOf, secondsPerRow } from "./fit.js";
import { learnMaxMarginals } from "./max-marginals.js";
import { type OutputOptions, outputColumns, type Settings, settingsOf, structureOf } from "./options.js";
import { startingMlp } from "./start.js";

const PLANNED_EPOCHS = { least: 0.05, most: 200 };
const SHARE_BEFORE_MAX_MARGINALS = 0.6;
const MOST_SCORED_ROWS = 1024;
const SCORED_TOGETHER = 64;

/** The rows that have every output, shuffled, less those held out. */
function rowsToLearnFrom(data: TrainingData, positions: readonly number[], random: Random, context: Context) {
  const table = completeIn(data.table, positions);
  if (table.rows === 0) {
    throw new Fault("invalid-request", 'No row has every output. The learner "auto" can learn from rows with gaps.');
  }
  if (table.rows < data.table.rows) {
    context.warn(`Training left out ${counted(data.table.rows - table.rows, "row")} with a gap in an output.`);
  }
  const validation = data.validation && completeIn(data.validation, positions);
  return holdOut({ table, validation: validation?.rows ? validation : undefined }, random);
}

function startingNetwork(
  table: Table,
  positions: number[],
  settings: Settings,
  random: Random,
  carryOn: () => boolean,
) {
  const { method, hiddenLayers, messageUnits } = settings;
  const outputs = positions.map((column) => scaledOutput(table, column));
  const own = selectColumns(table, positions);
  const structure = structureOf(settings, own.columns, () => learnOutputTree(own, carryOn));
  const kernels = method === "kernel-estimate" ? Math.min(settings.kernels, table.rows) : settings.kernels;
  const layout = layoutOf({ ...settings.design, kernels }, structure, outputs);
  const training = examplesOf(table, outputs);
  const inputs = inputsFor(training);
  const mlp = {
    network: () => startingMlp(layout, [inputs.means.length, ...hiddenLayers, layout.width], training, random, carryOn),
    gaussian: () => gaussianMlp(layout, inputs, training, carryOn),
    "kernel-estimate": () => kernelEstimateMlp(layout, inputs, training),
  }[method]();
  const inference = settings.inference.includes("marginals")
    ? { marginals: new InferenceNetwork(layout, messageUnits).randomParameters(random) }
    : {};
  const network: OutputNetwork = { columns: table.columns, layout, inputs, mlp, messageUnits, inference };
  return { network, training };
}

/** Means over the rows, in the columns' own units. */
function validationMetrics(network: OutputNetwork, examples: Examples, logUnits: number, random: Random) {
  const [tape, numbers, rows, scores] = [new Tape(), parametersOf(network), indices(examples.rows), scoresOf(network)];
  const parameters = tape.constant(1, numbers.length, (into) => into.set(numbers));
  const totals: number[] = [];
  for (let first = 0; first < rows.length; first += SCORED_TOGETHER) {
    tape.briefly(() => {
      const terms = scores(parameters, examples, rows.subarray(first, first + SCORED_TOGETHER), random);
      for (const [i, { value }] of terms.entries()) totals[i] = (totals[i] ?? 0) + sum(value.numbers);
    });
  }
  const [joint, marginals] = totals.map((total) =>
    Number.isFinite(total) ? total / rows.length - logUnits : undefined,
  );
  return { validationLogLikelihood: joint, validationLogMarginals: marginals };
}

export const learnStructuredOutput: Learner<OutputOptions> = (data, options, limit, context) => {
  const { columns } = data.table;
  const settings = settingsOf(options);
  const names = options.targets ?? (data.target === undefined ? [] : [columns[data.target].name]);
  const positions = outputColumns(columns, names, data.leftOut);
  const random = new Random(context.seed);
  const { table, validation: heldOut } = rowsToLearnFrom(data, positions, random, context);
  const carryOn = () => {
    context.checkCancelled();
    return hasTime(limit);
  };
  const { network, training } = startingNetwork(table, positions, settings, random, carryOn);
  const { outputs } = network.layout;
  const validation = heldOut && examplesOf(firstRows(heldOut, MOST_SCORED_ROWS), outputs);
  const logUnits = sum(outputs.map(({ std }) => Math.log(std)));

  const { batchSize, learningRate } = settings;
  const share = settings.inference.includes("max-marginals") ? SHARE_BEFORE_MAX_MARGINALS : 1;
  const seconds = PLANNED_SHARE * limit.seconds;
  const affordable = (share * seconds) / secondsPerRow(network, Math.min(batchSize, table.rows));
  const { epochs = clamp(affordable / table.rows, PLANNED_EPOCHS.least, PLANNED_EPOCHS.most) } = settings;
  const stage = (from: number, to: number, message: string) => ({
    batchSize,
    learningRate,
    seed: context.seed,
    pace: paceOf(limit, context, (fraction, curve) =>
      context.progress(0.05 + 0.9 * (from + fraction * (to - from)), message, from === 0 ? curve : undefined),
    ),
  });
  const plan = { ...stage(0, share, "Fitting"), training, validation, budget: epochs * table.rows };
  const trained = settings.method === "network" ? fitNetwork(network, plan) : undefined;
  const taught =
    share < 1
      ? learnMaxMarginals(network, table, (1 - share) * seconds, stage(share, 1, "Learning max-marginals"))
      : undefined;
  if (trained?.interrupted || taught?.interrupted || !hasTime(limit)) warnCutShort(context);

  const inference = { ...network.inference, ...(taught && { "max-marginals": taught.best }) };
  return {
    model: storeOutputNetwork({ ...network, inference }, data.leftOut, { rows: table.rows }),
    metrics: {
      rows: table.rows,
      ...(validation && validationMetrics(network, validation, logUnits, random)),
      ...(trained && { epochs: trained.rowsSeen / table.rows, curve: thinCurve(trained.curve) }),
    },
  };
};
