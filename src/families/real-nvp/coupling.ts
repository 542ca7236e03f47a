// The affine coupling layer (Sections 3.2 and 3.3), and the normalisation of what it changes (Section 3.7).
import { add, exp, joinColumns, multiply, pickColumns, rowSums } from "../../neural/arithmetic.js";
import { standardise, unstandardise } from "../../neural/batch-norm.js";
import { elementwise, part } from "../../neural/operations.js";
import type { Tensor } from "../../neural/tape.js";
import { indices } from "../../numeric/arrays.js";
import { type Mask, ZERO } from "./masks.js";
import type { Stage } from "./networks.js";
import type { ParameterLayout, Pass } from "./parameter-layout.js";

const tanh = elementwise(Math.tanh, (y) => 1 - y * y);

export class Coupling {
  private readonly gains: (pass: Pass) => Tensor;
  private readonly running?: (pass: Pass) => Float64Array;
  /** Among the two constants and then the variables. */
  private readonly seen: Int32Array;
  /** Among the network's outputs. */
  private readonly scales: Int32Array;
  private readonly shifts: Int32Array;
  /** Where each variable is found afterwards, among all the old values and then the changed ones. */
  private readonly sources: Int32Array;

  /** At each pixel, the network gives a raw scale for each channel and then a shift for each. */
  constructor(
    layout: ParameterLayout,
    size: number,
    private readonly mask: Mask,
    private readonly network: Stage,
    isNormalised: boolean,
  ) {
    const { seen, changed, channels, pixels } = mask;
    this.gains = layout.parameters(1, channels, 1, true);
    this.running = isNormalised ? layout.statistics(channels) : undefined;
    this.seen = seen.variables.map((variable) => variable - ZERO);
    this.scales = changed.map((_, i) => 2 * channels * pixels[Math.floor(i / channels)] + (i % channels));
    this.shifts = this.scales.map((at) => at + channels);
    this.sources = indices(size);
    for (const [i, variable] of changed.entries()) this.sources[variable] = size + i;
    layout.activations += 3 * size + this.seen.length + 11 * changed.length;
  }

  forward(x: Tensor, pass: Pass): { y: Tensor; logDeterminants: Tensor[] } {
    const { logScales, shifts } = this.conditioned(x, pass);
    const moved = add(multiply(pickColumns(x, this.mask.changed), exp(logScales)), shifts);
    const normal = this.running && standardise(moved, this.running(pass), pass.mode, pass.averaging);
    return {
      y: pickColumns(joinColumns([x, normal?.y ?? moved]), this.sources),
      logDeterminants: [rowSums(logScales), ...(normal ? [normal.logDeterminant] : [])],
    };
  }

  /** In place, and in evaluation only. */
  invert(y: Tensor, pass: Pass): void {
    const { changed } = this.mask;
    const { logScales, shifts } = this.conditioned(y, pass);
    const moved = pickColumns(y, changed).value.numbers;
    if (this.running) unstandardise(moved, this.running(pass));
    const [into, s, t] = [y.value.numbers, logScales.value.numbers, shifts.value.numbers];
    for (let start = 0, at = 0; start < into.length; start += y.value.columns) {
      for (let i = 0; i < changed.length; i++, at++) into[start + changed[i]] = (moved[at] - t[at]) * Math.exp(-s[at]);
    }
  }

  /** The gain times a tanh keeps each log-scale within bounds, whatever the input. */
  private conditioned(x: Tensor, pass: Pass): { logScales: Tensor; shifts: Tensor } {
    const { rows } = x.value;
    const constants = x.tape.constant(rows, 2, (numbers) => {
      for (let row = 0; row < rows; row++) numbers[2 * row + 1] = 1;
    });
    const outputs = this.network(pickColumns(joinColumns([constants, x]), this.seen), pass);
    const channelOf = indices(rows * this.scales.length).map((at) => at % this.mask.channels);
    const gains = part(pickColumns(this.gains(pass), channelOf), 0, rows, this.scales.length);
    return {
      logScales: multiply(gains, tanh(pickColumns(outputs, this.scales))),
      shifts: pickColumns(outputs, this.shifts),
    };
  }
}
