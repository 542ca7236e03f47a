// Sizes the decoder and its training from a model of their cost, so that a seed repeats.

import type { Table } from "../../../data/table.js";
import type { Fault } from "../../../errors.js";
import { checkSize, excessOf } from "../../../learn/check-size.js";
import { mostStepNumbers, stepTooLarge } from "../../../neural/capacity.js";
import { elementsOf } from "../../../neural/convolution.js";
import type { NetworkShape } from "../../../neural/network.js";
import { clamp, sum } from "../../../numeric/arrays.js";
import { type Layout, tableCount } from "../layout.js";
import { featuresOf } from "../score.js";
import { sizeOf } from "../to-circuit.js";
import { imageAmong } from "./design.js";
import { ROUNDS } from "./fit.js";
import type { MixtureOptions, Steps } from "./options.js";

/** For each point. The costs of a row and of a parameter are paid once a step. */
const NANOSECONDS = {
  weight: 0.5,
  hidden: 30,
  line: 14,
  piece: 4000,
  score: 14,
  entry: 0.8,
  link: 16,
  row: 1500,
  parameter: 8,
};
/** Points in training and the width of the hidden layers. The first that the time pays enough steps of is used. */
const SIZES = [
  [1024, 128],
  [1024, 64],
  [512, 64],
  [256, 64],
  [256, 32],
  [128, 32],
  [64, 32],
  [32, 32],
  [16, 32],
];
const ENOUGH_STEPS = 800;
const MOST_EPOCHS = 200;
const IMAGE_FEATURES = 8;
/** What a step holds for each value that a plan counts, with gradients and working room. */
const NUMBERS_A_VALUE = 4;
/** Every query pays for every point, so by default a circuit is kept to this many nodes. */
const USUAL = { points: 2048, units: 2 ** 20 };
/** And to this size for each second of the time limit, which must also pay for building and storing it. */
const EACH_SECOND = { units: 100_000, parameters: 500_000 };
const PROBED_ROWS = 200;

export function shapesOf(layout: Layout, latentSize: number, hidden: readonly number[]): NetworkShape[] {
  const shapes: NetworkShape[] = [];
  const [height, width, depth = 1] = (layout.image && imageAmong(layout.columns)?.shape) ?? [0, 0];
  const image = { height, width, channels: depth * layout.channels };
  if (layout.image)
    shapes.push({ design: "deconvolutional", vectorLength: latentSize, image, features: IMAGE_FEATURES });
  const rest = layout.outputs - elementsOf(image);
  if (rest > 0 || !layout.image)
    shapes.push({ widths: [latentSize, ...hidden, Math.max(rest, 1)], activation: "leakyRelu" });
  return shapes;
}

/** What scoring a row costs for each point, judged from the first rows. */
function nanosecondsToScore(layout: Layout, table: Table): number {
  const rows = Math.min(table.rows, PROBED_ROWS);
  let total = 0;
  for (let row = 0; row < rows; row++) {
    const { pairs, gapped = [] } = featuresOf(layout, table, row);
    total += (NANOSECONDS.entry * pairs.length) / 2;
    for (const [column, state] of gapped.entries()) {
      if (state < 0) total += NANOSECONDS.link * (tableCount(layout, column) + layout.states[column]);
    }
  }
  return NANOSECONDS.score + total / rows;
}

/** For each point: the multiplications of a forward pass, the hidden values, and the parameters. */
function workOf(shapes: readonly NetworkShape[]) {
  const work = { weights: 0, hidden: 0, parameters: 0 };
  for (const shape of shapes) {
    if ("design" in shape) {
      const { image, features } = shape;
      work.weights += image.height * image.width * features * (image.channels + 20 * features);
      work.hidden += 6 * image.height * image.width * features;
    } else {
      const weights = sum(shape.widths.slice(1).map((width, i) => width * shape.widths[i]));
      work.weights += weights;
      work.parameters += weights;
      work.hidden += sum(shape.widths.slice(1, -1));
    }
  }
  return work;
}

interface Work extends Steps {
  readonly table: Table;
  readonly validation?: Table;
  readonly isHybrid: boolean;
  readonly seconds: number;
}

/** The batches of a run on so many points, and what the tape must hold for them. */
export function planSteps(layout: Layout, shapes: readonly NetworkShape[], points: number, work: Work) {
  const { table, validation, epochs } = work;
  const { weights, hidden, parameters } = workOf(shapes);
  const lines = Math.max(layout.baseLine, layout.outputs);
  const pieces = sum(layout.fitted.map(({ size }) => size));
  const decoding =
    points *
      (NANOSECONDS.weight * weights +
        NANOSECONDS.hidden * hidden +
        NANOSECONDS.line * lines +
        NANOSECONDS.piece * pieces) +
    NANOSECONDS.parameter * parameters;
  const perRow = (work.isHybrid ? 2 : 1) * (points * nanosecondsToScore(layout, table) + NANOSECONDS.row);
  // The points are decoded once for the whole batch, so rows are cheap until they cost about as much.
  const usual = Math.min(Math.round(clamp(decoding / perRow, 128, 512)), Math.ceil(table.rows / 3));
  const batchSize = Math.min(work.batchSize ?? usual, table.rows);
  const judging = (ROUNDS * (decoding + perRow * (validation?.rows ?? 0))) / 2;
  const steps = Math.max(1e9 * work.seconds - judging, 2e8 * work.seconds) / (decoding + batchSize * perRow);
  const budget = epochs ? epochs * table.rows : Math.min(Math.ceil(steps) * batchSize, MOST_EPOCHS * table.rows);
  const numbers = points * (2 * lines + 3 * hidden + 4 * batchSize) + 3 * parameters;
  return { batchSize, budget, steps, fits: NUMBERS_A_VALUE * numbers <= mostStepNumbers() };
}

export function tooLargeToTrain(option: string): Fault {
  return stepTooLarge(`Lower ${option}, or leave some columns out.`);
}

export function planTraining(layout: Layout, latentSize: number, options: MixtureOptions, work: Work) {
  const plans = SIZES.map(([count, width]) => {
    const shapes = shapesOf(layout, latentSize, options.hiddenLayers ?? [width, width, width]);
    // More points than rows add little to a small table.
    const trainingPoints = options.trainingPoints ?? Math.min(count, Math.max(work.table.rows, 64));
    return { shapes, trainingPoints, ...planSteps(layout, shapes, trainingPoints, work) };
  }).filter(({ fits }) => fits);
  if (plans.length === 0) throw tooLargeToTrain('"trainingPoints", "batchSize" or "hiddenLayers"');
  return plans.find(({ steps }) => steps >= ENOUGH_STEPS) ?? plans[plans.length - 1];
}

/** The points of a circuit: those asked for, if it can hold them, or else the usual number. */
export function pointCount(layout: Layout, asked?: number, seconds = Infinity): number {
  let points = asked ?? USUAL.points;
  const mostUnits = Math.min(USUAL.units, EACH_SECOND.units * seconds);
  function isLarge() {
    const size = sizeOf(layout, points);
    return size.units > mostUnits || size.parameters > EACH_SECOND.parameters * seconds || excessOf(size);
  }
  while (!asked && points > 16 && isLarge()) points = Math.floor(0.9 * points);
  checkSize(sizeOf(layout, points), 'Ask for fewer "points".');
  return points;
}
