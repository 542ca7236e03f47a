// What every way to learn an autoencoding circuit shares: all but its structure and the source of its rows.

import type { Context } from "../../../context.js";
import { firstRows, type Table } from "../../../data/table.js";
import { checkSize } from "../../../learn/check-size.js";
import { PLANNED_SHARE, paceOf, warnCutShort } from "../../../learn/pace.js";
import type { Learned, TimeLimit } from "../../../model/learner.js";
import { mostStepNumbers, stepTooLarge } from "../../../neural/capacity.js";
import type { NetworkShape } from "../../../neural/network.js";
import { clamp, sum } from "../../../numeric/arrays.js";
import { Random } from "../../../numeric/random.js";
import { thinCurve } from "../../../train/training-loop.js";
import { type Autoencoder, randomAutoencoder } from "../autoencoder.js";
import { type Encoder, encoderOf } from "../encoder/encoder.js";
import type { RegionGraph } from "../encoder/regions.js";
import { Inference } from "../inference.js";
import { multiplicationsOf } from "../networks.js";
import type { Reading } from "../readings.js";
import { storeAutoencoder } from "../stored.js";
import { type FitSettings, fitAutoencoder, type Source } from "./fit.js";
import type { AutoencoderOptions } from "./options.js";

export interface Design {
  readonly codeLength: number;
  readonly graph: RegionGraph;
  /** What suits it, where the request is silent. */
  readonly defaults?: AutoencoderOptions;
  decoderFor(inputs: number, outputs: number): NetworkShape;
}

interface Lessons {
  readonly source: Source;
  /** Rows in a random order, which set the columns' scales and the first leaves. There may be none. */
  readonly sample: Table;
  readonly readings: readonly Reading[];
  readonly leftOut: readonly string[];
}

const BATCH_SIZE = 128;
const PLANNED_STEPS = { least: 50, most: 5000 };
/** A small table would be learned by heart long before the most steps. */
const MOST_PLANNED_EPOCHS = 300;
/** For each row, but `circuitParameter` for each step. */
const NANOSECONDS = { parameter: 2.5, unit: 110, unitWithHiding: 180, circuitParameter: 150 };
/** Encoding them takes seconds on images, so there are only so many for each row that training had time for. */
const REFERENCES = { least: 200, most: 2000, forEachRowSeen: 0.25 };
/** These are scored after every round, which is at most 64 batches. */
const MOST_SCORED_ROWS = 1024;
/** A step holds about this many numbers for each unit and output, for every row of its batch. */
const NUMBERS_A_UNIT = 14;

function checkEncoderSize({ graph, readings, widths, size, outputs }: Encoder, batchSize: number): void {
  const variables = graph.regions.flatMap((region) => (region.kind === "product" ? region.variables : []));
  const listed = sum(variables.map((own) => (readings[own]?.family === "binomial" ? readings[own].scale : 0)));
  const units = sum(widths) + graph.leaves * variables.length;
  const advice = 'Lower "units", "depth" or "repetitions".';
  checkSize({ units, edges: size + units, parameters: size + graph.leaves * listed }, advice);
  if (NUMBERS_A_UNIT * (size + Math.max(batchSize, 256) * (sum(widths) + outputs)) > mostStepNumbers()) {
    throw stepTooLarge('Lower "batchSize", "units", "depth" or "repetitions".');
  }
}

function settingsFor(
  { encoder, decoder, parameters }: Autoencoder,
  rows: number,
  options: AutoencoderOptions,
  seconds: number,
): FitSettings {
  const { batchSize = BATCH_SIZE } = options;
  const rowsAStep = Math.min(batchSize, rows);
  // A convolution uses each weight many times, at the kernel's full speed.
  const convolved = decoder && "design" in decoder ? multiplicationsOf(decoder) / 3 : 0;
  const perRow =
    NANOSECONDS.parameter * (parameters.length + convolved) +
    (options.hideRate ? NANOSECONDS.unitWithHiding : NANOSECONDS.unit) * sum(encoder.widths) +
    (NANOSECONDS.circuitParameter * encoder.size) / rowsAStep;
  const steps = clamp((PLANNED_SHARE * seconds) / (1e-9 * perRow * rowsAStep), PLANNED_STEPS.least, PLANNED_STEPS.most);
  return {
    gradientEstimator: "simple",
    reconstructionLoss: "cross-entropy",
    epochs: Math.min(
      (Math.round(steps) * rowsAStep) / rows,
      Math.max(MOST_PLANNED_EPOCHS, (10 * PLANNED_STEPS.least * rowsAStep) / rows),
    ),
    learningRate: 0.1,
    decoderLearningRate: 0.003,
    ...options,
    batchSize,
    lossWeights: { reconstruction: 1, kl: 1, likelihood: 1, ...options.lossWeights },
  };
}

/** The log densities of ordinary rows' codes, against which novelty is judged. */
function referencesOf(model: Autoencoder, rows: Table, most: number): Float64Array {
  if (model.encoder.codeLength === 0) return new Float64Array();
  const inference = new Inference(model);
  return inference.logDensities(inference.encode(firstRows(rows, most)).codes).sort();
}

export function learnAutoencoder(
  design: Design,
  lessons: Lessons,
  requested: AutoencoderOptions,
  limit: TimeLimit,
  context: Context,
): Learned {
  const { source, sample, readings, leftOut } = lessons;
  const { codeLength, graph, decoderFor, defaults } = design;
  const options = { ...defaults, ...requested, lossWeights: { ...defaults?.lossWeights, ...requested.lossWeights } };
  const { method = "apc", batchSize = BATCH_SIZE } = options;
  const encoder = encoderOf({ columns: sample.columns, readings, codeLength, graph });
  checkEncoderSize(encoder, Math.min(batchSize, source.rows));
  const start = randomAutoencoder(
    method,
    encoder,
    decoderFor,
    firstRows(sample, graph.leaves),
    new Random(context.seed, 4),
  );
  const settings = settingsFor(start, source.rows, options, limit.seconds);
  const pace = paceOf(limit, context, (fraction, curve) => context.progress(0.05 + 0.9 * fraction, "Fitting", curve));
  const validation = source.validation && firstRows(source.validation, MOST_SCORED_ROWS);
  const fitted = fitAutoencoder(start, { ...source, validation }, settings, context.seed, pace);
  if (fitted.interrupted) warnCutShort(context);
  const { best, validationScore = NaN } = fitted;
  const most = clamp(Math.floor(REFERENCES.forEachRowSeen * fitted.rowsSeen), REFERENCES.least, REFERENCES.most);
  return {
    model: storeAutoencoder(best, referencesOf(best, source.validation ?? sample, most), leftOut, {
      rows: sample.rows,
    }),
    metrics: {
      rows: sample.rows,
      method,
      embeddingDim: codeLength || undefined,
      epochs: fitted.rowsSeen / source.rows,
      validationLoss: Number.isFinite(validationScore) ? -validationScore : undefined,
      curve: thinCurve(fitted.curve),
      losses: thinCurve(fitted.losses),
    },
  };
}
