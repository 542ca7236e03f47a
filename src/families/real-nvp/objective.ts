import type { Table } from "../../data/table.js";
import { add } from "../../neural/arithmetic.js";
import type { Averaging } from "../../neural/batch-norm.js";
import type { Grid } from "../../neural/convolution.js";
import { clamp, indices } from "../../numeric/arrays.js";
import type { Random } from "../../numeric/random.js";
import type { Objective } from "../../train/network-adam.js";
import { batchesOf } from "../../train/training-loop.js";
import { jitter } from "./axes.js";
import { type Flow, firstLayerInput } from "./flow.js";

const SETTLING = { mostRows: 4096, activationsTogether: 2 ** 24 };

/** For each element of an image, the one that faces it from left to right. */
function mirrorOf({ height, width, channels }: Grid): Int32Array {
  return indices(height * width * channels).map((at) => {
    const x = Math.floor(at / channels) % width;
    return at + (width - 1 - 2 * x) * channels;
  });
}

/** Each row's log-density in training: freshly jittered, perhaps flipped, and under its batch's statistics. */
export function objectiveOf(
  { stack, state }: Flow,
  averaging: Averaging,
  flips: boolean | undefined,
  random: Random,
): Objective<Table> {
  const { axes, statistics } = state;
  const [straight, mirror] = [indices(stack.size), mirrorOf(stack.grid)];
  return (parameters, { values }, rows) => {
    const batch = Array.from(rows, (row) => {
      const order = flips && random.next() < 0.5 ? mirror : straight;
      const cells = new Float64Array(stack.size);
      for (let i = 0; i < cells.length; i++)
        cells[i] = jitter(values[row * stack.size + order[i]], axes[i % axes.length], random);
      return cells;
    });
    const { x, logDeterminants } = firstLayerInput(parameters.tape, batch, axes);
    return add(stack.forward(x, { parameters, statistics, mode: "training", averaging }).logDensities, logDeterminants);
  };
}

/** The running statistics trail the parameters, so they are measured afresh: as a plain mean over large batches. */
export function settleStatistics(
  flow: Flow,
  table: Table,
  flips: boolean | undefined,
  random: Random,
  carryOn: () => boolean,
): void {
  const { tape, stack, state } = flow;
  state.statistics.set(stack.layout.firstStatistics());
  const rows = indices(Math.min(table.rows, SETTLING.mostRows));
  const batchSize = clamp(Math.floor(SETTLING.activationsTogether / stack.layout.activations), 2, rows.length);
  const batches = batchesOf({ rows, batchSize, random });
  for (let done = 0; done * batchSize < rows.length && (done === 0 || carryOn()); done++) {
    tape.clear();
    const parameters = tape.constant(1, state.parameters.length, (numbers) => numbers.set(state.parameters));
    objectiveOf(flow, { lag: 0, momentum: 1 / (done + 1) }, flips, random)(parameters, table, batches.next().value);
  }
}
