// From a request's options to a design, and the bounds on any design, whether it was asked for or imported.

import type { Column } from "../../data/column.js";
import { shownNames } from "../../data/column-names.js";
import { isRecord } from "../../data/records.js";
import { imageOf } from "../../data/tensors/image.js";
import { Fault, type FaultCode } from "../../errors.js";
import { checkParameters, mostStepNumbers, stepTooLarge } from "../../neural/capacity.js";
import type { Grid } from "../../neural/convolution.js";
import { clamp } from "../../numeric/arrays.js";
import { quoteAll } from "../../wording.js";
import { type Design, Stack } from "./stack.js";

export interface FlowOptions {
  readonly couplings?: number;
  readonly hiddenLayers?: readonly number[];
  readonly scales?: number;
  readonly blocks?: number;
  readonly channels?: number;
  readonly flips?: boolean;
  readonly normalisation?: "batch" | "moving-average" | "none";
  readonly lag?: number;
  readonly epochs?: number;
  readonly batchSize?: number;
  readonly learningRate?: number;
}

const SMALL_BATCH = 16;

/** Each has a gradient beside it. */
export const mostActivations = (): number => mostStepNumbers() / 2;

/** The columns as an image, if that is all they are, and else as one pixel. */
export function gridOf(columns: readonly Column[]): Grid {
  const image = imageOf(columns);
  const { height, width, channels } =
    image?.size === columns.length ? image : { height: 1, width: 1, channels: columns.length };
  return { height, width, channels };
}

export const isImage = ({ height, width }: Grid): boolean => height * width > 1;

/** Whether each squeeze finds even sides, and the last leaves two pixels to couple. */
export function fitsScales({ height, width }: Grid, scales: number): boolean {
  const side = 2 ** (scales - 1);
  return height % side === 0 && width % side === 0 && height * width > side * side;
}

function usualScales(grid: Grid): number {
  let scales = 1;
  while (fitsScales(grid, scales + 1) && Math.min(grid.height, grid.width) >= 4 * 2 ** scales) scales++;
  return scales;
}

export function checkFlowColumns(columns: readonly Column[], code: FaultCode): void {
  const others = columns.filter(({ type }) => type !== "real" && type !== "integer");
  if (others.length > 0) {
    const names = quoteAll(others.map(({ name }) => name));
    throw new Fault(code, `A flow models numbers alone. Put ${names} in "exclude", or train the learner "auto".`);
  }
  if (columns.length < 2) {
    throw new Fault(
      code,
      'A flow needs two columns, so that one can steer the other. For one, train the learner "auto".',
    );
  }
  const image = imageOf(columns);
  if (image && image.size < columns.length) {
    const names = quoteAll(shownNames(columns).filter((name) => name !== image.name));
    const advice = `Put ${names} in "exclude", or train the learner "autoencoding-circuit".`;
    throw new Fault(code, `A flow models an image with nothing beside it. ${advice}`);
  }
}

const isCount = (value: unknown, most: number) =>
  Number.isInteger(value) && Number(value) >= 1 && Number(value) <= most;

/** The bounds are those of the learner's options. */
export function isDesignFor(grid: Grid, design: unknown): design is Design {
  if (!isRecord(design) || typeof design.isNormalised !== "boolean") return false;
  const { scales, blocks, channels, couplings, hiddenLayers: widths } = design;
  if (isImage(grid))
    return isCount(scales, 6) && fitsScales(grid, Number(scales)) && isCount(blocks, 8) && isCount(channels, 256);
  const hasWidths = Array.isArray(widths) && widths.length <= 8 && widths.every((width) => isCount(width, 4096));
  return !("scales" in design) && isCount(couplings, 64) && hasWidths;
}

/** Refuses a stack that is too large to keep, or to send so many rows through. */
export function checkSize({ layout }: Stack, rows: number, code: FaultCode): void {
  const advice = 'Lower "channels", "blocks", "hiddenLayers" or "couplings"';
  checkParameters("This flow", layout.parameterCount, `${advice}.`, code);
  if (rows * layout.activations > mostActivations()) throw stepTooLarge(`${advice}, or "batchSize".`, code);
}

/** Fills in the defaults, and refuses what cannot be trained. */
export function planFlow(options: FlowOptions, columns: readonly Column[]) {
  const refuse = (message: string) => new Fault("invalid-request", message);
  checkFlowColumns(columns, "invalid-request");
  const grid = gridOf(columns);
  const strays = isImage(grid) ? ["couplings", "hiddenLayers"] : ["scales", "blocks", "channels", "flips"];
  const stray = strays.find((option) => Reflect.get(options, option) !== undefined);
  if (stray) throw refuse(`"${stray}" does not apply to ${isImage(grid) ? "an image" : "a vector"}. Leave it out.`);

  const isNormalised = options.normalisation !== "none";
  const { couplings = 6, hiddenLayers = [64, 64], scales = usualScales(grid), blocks = 1, channels = 8 } = options;
  if (isImage(grid) && !fitsScales(grid, scales)) {
    throw refuse(`An image of ${grid.height} by ${grid.width} cannot be halved for ${scales} scales. Lower "scales".`);
  }
  const design: Design = isImage(grid)
    ? { scales, blocks, channels, isNormalised }
    : { couplings, hiddenLayers, isNormalised };
  const stack = new Stack(design, grid);

  const fitting = clamp(Math.floor(mostActivations() / stack.layout.activations), 2, isImage(grid) ? 32 : 128);
  const { batchSize = fitting, learningRate = 0.005, lag = 0.9 } = options;
  checkSize(stack, batchSize, "limit-exceeded");
  const { normalisation = batchSize < SMALL_BATCH || options.lag !== undefined ? "moving-average" : "batch" } = options;
  const isLagged = normalisation === "moving-average";
  if (options.lag !== undefined && !isLagged) throw refuse('"lag" needs the "normalisation" moving-average.');
  return { design, stack, batchSize, learningRate, averaging: isLagged ? { lag, momentum: 1 - lag } : undefined };
}
