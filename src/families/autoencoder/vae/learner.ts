import { firstRows, selectRows, type Table } from "../../../data/table.js";
import { imageOf } from "../../../data/tensors/image.js";
import { placeOf } from "../../../data/tensors/tensor.js";
import { gatherMaterials } from "../../../learn/one-circuit.js";
import { PLANNED_SHARE, paceOf, warnCutShort } from "../../../learn/pace.js";
import type { Learner } from "../../../model/learner.js";
import { weightedSum } from "../../../neural/arithmetic.js";
import { divergenceFromStandard, drawFrom } from "../../../neural/losses.js";
import { applyNetwork, randomNetwork } from "../../../neural/network.js";
import { part } from "../../../neural/operations.js";
import { Tape } from "../../../neural/tape.js";
import { clamp, concatenate, indices } from "../../../numeric/arrays.js";
import { Random } from "../../../numeric/random.js";
import { RegressionScore } from "../../../numeric/scores.js";
import { NetworkAdam, type Objective } from "../../../train/network-adam.js";
import { thinCurve, train } from "../../../train/training-loop.js";
import { reconstructionError } from "../learn/objective.js";
import { codeLengthOf } from "../learn/options.js";
import { multiplicationsOf, type NetworkOptions, networkFor } from "../networks.js";
import { readingsOf, targetsOf } from "../readings.js";
import { VaeInference } from "./inference.js";
import { posteriorOf, storeVae, type Vae } from "./vae.js";

interface VaeOptions extends NetworkOptions {
  readonly embeddingDim?: number;
  readonly lossWeights?: { readonly reconstruction?: number; readonly kl?: number };
  readonly epochs?: number;
  readonly learningRate?: number;
}

const PLANNED_STEPS = { least: 50, most: 10_000 };
const NANOSECONDS = { multiplication: 1.2, column: 150 };
const MOST_SCORED_ROWS = 1024;

/** How far each Gaussian column lies from what a drawn code decodes to. A tensor is drawn without noise. */
function spreadsOn(vae: Vae, table: Table, random: Random): Float64Array {
  const inference = new VaeInference(vae);
  const cells = inference.decode(inference.encode(table, () => random).codes);
  return Float64Array.from(vae.readings, ({ family, scale }, column) => {
    if (family !== "gaussian" || placeOf(vae.columns[column])) return 0;
    const score = new RegressionScore();
    for (let at = column; at < cells.length; at += vae.columns.length) {
      if (!Number.isNaN(table.values[at])) score.add(cells[at] / scale, table.values[at] / scale);
    }
    return scale * Math.min(score.summary().rmse || 0, 1);
  });
}

export const learnVae: Learner<VaeOptions> = (data, options, limit, context) => {
  const { table, validation, random } = gatherMaterials(data, limit, context).materials;
  const { columns } = table;
  const {
    batchSize = imageOf(columns) ? 32 : 128,
    learningRate = 0.003,
    lossWeights: { reconstruction = 1, kl = 1 } = {},
  } = options;
  const readings = readingsOf(table);
  const codeLength = codeLengthOf(options, columns);
  const encoder = randomNetwork(networkFor("encoder", { columns, readings }, 2 * codeLength, options), random);
  const decoder = randomNetwork(networkFor("decoder", { columns, readings }, codeLength, options), random);
  const split = encoder.parameters.length;

  const objective: Objective<Table> = (parameters, from, rows) => {
    // Validation meets the same noise in every round, so that rounds differ by their parameters alone.
    const noise = from === table ? random : new Random(context.seed, 1, rows[0]);
    const targets = targetsOf(readings, selectRows(from, rows));
    const posterior = posteriorOf(encoder, parameters, targets);
    const outputs = applyNetwork(
      decoder,
      part(parameters, split, 1, decoder.parameters.length),
      drawFrom(posterior, noise),
    );
    const terms = [
      reconstructionError({ readings }, outputs, targets, "cross-entropy"),
      divergenceFromStandard(posterior),
    ];
    return weightedSum(terms, [-reconstruction, -kl]);
  };

  const rowsAStep = Math.min(batchSize, table.rows);
  const multiplications = multiplicationsOf(encoder) + multiplicationsOf(decoder);
  const stepSeconds =
    1e-9 * rowsAStep * (NANOSECONDS.multiplication * multiplications + NANOSECONDS.column * columns.length);
  const steps = Math.round(
    clamp((PLANNED_SHARE * limit.seconds) / stepSeconds, PLANNED_STEPS.least, PLANNED_STEPS.most),
  );
  const adam = new NetworkAdam(new Tape(), concatenate([encoder.parameters, decoder.parameters]), table, objective);
  const trained = train(adam, {
    ...paceOf(limit, context, (fraction, curve) => context.progress(0.05 + 0.9 * fraction, "Fitting", curve)),
    rows: indices(table.rows),
    validation: validation && firstRows(validation, MOST_SCORED_ROWS),
    batchSize,
    firstRate: learningRate,
    lastRate: learningRate / 30,
    budget: options.epochs ? options.epochs * table.rows : steps * rowsAStep,
    random,
  });
  if (trained.interrupted) warnCutShort(context);

  encoder.parameters.set(trained.best.subarray(0, split));
  decoder.parameters.set(trained.best.subarray(split));
  const vae = { columns, readings, encoder, decoder, spreads: new Float64Array(columns.length) };
  const { validationScore = Number.NaN } = trained;
  const spreads = spreadsOn(vae, firstRows(table, MOST_SCORED_ROWS), random);
  return {
    model: storeVae({ ...vae, spreads }, data.leftOut, { rows: table.rows }),
    metrics: {
      rows: table.rows,
      embeddingDim: codeLength,
      epochs: trained.rowsSeen / table.rows,
      validationLoss: Number.isFinite(validationScore) ? -validationScore : undefined,
      curve: thinCurve(trained.curve),
    },
  };
};
