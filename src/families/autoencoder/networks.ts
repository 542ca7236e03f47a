// The networks between a row and its code: convolutional where the row holds an image, and else perceptrons.

import type { Column } from "../../data/column.js";
import { imageOf } from "../../data/tensors/image.js";
import { Fault } from "../../errors.js";
import { checkPartSize, mostStepNumbers, stepTooLarge } from "../../neural/capacity.js";
import { imageNetworkCost, imageParameterCount } from "../../neural/image-network.js";
import type { NetworkShape } from "../../neural/network.js";
import { clamp, sum } from "../../numeric/arrays.js";
import { outputsOf, type Reading } from "./readings.js";

export interface NetworkOptions {
  /** The widths of a perceptron, from the code outwards. */
  readonly hiddenLayers?: readonly number[];
  /** Of a convolutional network, at the image's own size. */
  readonly channels?: number;
  readonly batchSize?: number;
}

export interface RowLayout {
  readonly columns: readonly Column[];
  readonly readings: readonly Reading[];
}

/** Of the finest layer. A larger image gets fewer channels, so as to stay within the limits. */
const USUAL_FEATURES = 8 * 48 * 48;
/** For each of a layer's outputs, a step holds about five numbers. The rest is left to the other half of the model. */
const NUMBERS_AN_OUTPUT = 8;
/** Validation rows are scored this many at a time, whatever the batch. */
const LEAST_BATCH = 256;

export function checkNetworkOptions({ hiddenLayers, channels }: NetworkOptions, columns: readonly Column[]): void {
  if (channels === undefined || (imageOf(columns) && !hiddenLayers)) return;
  throw new Fault(
    "invalid-request",
    '"channels" is for a convolutional network, which needs an image column and no "hiddenLayers".',
  );
}

export function multiplicationsOf(shape: NetworkShape): number {
  if ("design" in shape) return imageNetworkCost(shape).multiplications;
  return sum(shape.widths.slice(1).map((width, i) => width * shape.widths[i]));
}

function shapeFor(
  role: "encoder" | "decoder",
  { columns, readings }: RowLayout,
  vectorLength: number,
  options: NetworkOptions,
): NetworkShape {
  const outputs = readings.map(outputsOf);
  const placed = imageOf(columns);
  if (!placed || options.hiddenLayers) {
    const widths = [vectorLength, ...(options.hiddenLayers ?? [64, 128]), sum(outputs)];
    return { widths: role === "encoder" ? widths.reverse() : widths, activation: "leakyRelu" };
  }
  const { height, width, channels, start, size } = placed;
  return {
    design: role === "encoder" ? "encoder" : "residual",
    vectorLength,
    image: { height, width, channels },
    features: options.channels ?? clamp(Math.floor(USUAL_FEATURES / (height * width)), 1, 8),
    beside: [sum(outputs.slice(0, start)), sum(outputs.slice(start + size))],
  };
}

/** `vectorLength` is how many numbers it has at the code's end. */
export function networkFor(...request: Parameters<typeof shapeFor>): NetworkShape {
  const [role, , , { batchSize = 0 }] = request;
  const shape = shapeFor(...request);
  const [weights, numbers, option] =
    "design" in shape
      ? [imageParameterCount(shape), imageNetworkCost(shape).numbers, "channels"]
      : [multiplicationsOf(shape), sum(shape.widths), "hiddenLayers"];
  checkPartSize(`The ${role}`, weights, `Narrow "${option}", or exclude columns with many categories.`);
  if (NUMBERS_AN_OUTPUT * numbers * Math.max(batchSize, LEAST_BATCH) > mostStepNumbers()) {
    throw stepTooLarge(`Lower "${option}" or "batchSize", or shrink the rows.`);
  }
  return shape;
}
