// The networks that give a coupling its scales and shifts (Sections 3.7 and 4.1). Each starts by giving zeros.
import { add } from "../../neural/arithmetic.js";
import { batchNorm } from "../../neural/batch-norm.js";
import { convolve, elementsOf, type Grid } from "../../neural/convolution.js";
import { activations } from "../../neural/operations.js";
import type { Tensor } from "../../neural/tape.js";
import { weightNorm } from "../../neural/weight-norm.js";
import type { ParameterLayout, Pass } from "./parameter-layout.js";

export type Stage = (x: Tensor, pass: Pass) => Tensor;

const chain =
  (...stages: Stage[]): Stage =>
  (x, pass) =>
    stages.reduce((y, stage) => stage(y, pass), x);

function convolution(layout: ParameterLayout, grid: Grid, size: number, outputs: number, firstMagnitude = 1): Stage {
  const directions = layout.parameters(size * size * grid.channels, outputs, "random");
  const magnitudes = layout.parameters(1, outputs, firstMagnitude, true);
  const biases = layout.parameters(1, outputs, 0);
  layout.multiplications += size * size * elementsOf(grid) * outputs;
  layout.activations += 2 * grid.height * grid.width * outputs;
  return (x, pass) =>
    convolve(x, grid, { size, stride: 1 }, weightNorm(directions(pass), magnitudes(pass)), biases(pass));
}

function rectifier(layout: ParameterLayout, grid: Grid, isNormalised: boolean): Stage {
  layout.activations += elementsOf(grid);
  if (!isNormalised) return activations.relu;
  const [parameters, running] = [layout.parameters(1, 2 * grid.channels, 0), layout.statistics(grid.channels)];
  return (x, pass) => batchNorm(x, parameters(pass), running(pass), pass.mode, { averaging: pass.averaging, floor: 0 });
}

export function residualNetwork(
  layout: ParameterLayout,
  input: Grid,
  outputs: number,
  { channels, blocks, isNormalised }: { channels: number; blocks: number; isNormalised: boolean },
): Stage {
  const hidden = { ...input, channels };
  const layer = (size: number, width: number, firstMagnitude?: number) =>
    chain(rectifier(layout, hidden, isNormalised), convolution(layout, hidden, size, width, firstMagnitude));
  const first = convolution(layout, input, 3, channels);
  const residuals = Array.from({ length: blocks }, () => chain(layer(3, channels), layer(3, channels)));
  const skips = Array.from({ length: blocks + 1 }, () => convolution(layout, hidden, 1, channels));
  const last = layer(1, outputs, 0);
  return (x, pass) => {
    const levels = [first(x, pass)];
    for (const [i, residual] of residuals.entries()) levels.push(add(levels[i], residual(levels[i], pass)));
    return last(add(...levels.map((level, i) => skips[i](level, pass))), pass);
  };
}

/** A dense layer is a convolution over one pixel. */
export function perceptron(
  layout: ParameterLayout,
  inputs: number,
  outputs: number,
  hiddenLayers: readonly number[],
): Stage {
  const grids = [inputs, ...hiddenLayers].map((channels) => ({ height: 1, width: 1, channels }));
  const hidden = hiddenLayers.map((width, i) =>
    chain(convolution(layout, grids[i], 1, width), rectifier(layout, grids[i + 1], false)),
  );
  return chain(...hidden, convolution(layout, grids[hiddenLayers.length], 1, outputs, 0));
}
