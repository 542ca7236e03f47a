// The whole bijection: couplings in alternation (Section 3.5), over several scales (Section 3.6).
import { add, multiply, pickColumns, rowSums, spreadColumns, weightedSum } from "../../neural/arithmetic.js";
import { elementsOf, type Grid } from "../../neural/convolution.js";
import type { Tensor } from "../../neural/tape.js";
import { Coupling } from "./coupling.js";
import {
  channelMask,
  checkerboardMask,
  halfOfChannels,
  type Mask,
  squeeze,
  type View,
  vectorMask,
  wholeView,
} from "./masks.js";
import { perceptron, residualNetwork } from "./networks.js";
import { ParameterLayout, type Pass } from "./parameter-layout.js";

export type VectorDesign = { couplings: number; hiddenLayers: readonly number[]; isNormalised: boolean };
export type ImageDesign = { scales: number; blocks: number; channels: number; isNormalised: boolean };
export type Design = VectorDesign | ImageDesign;

/** The run of a code that one scale sets aside. */
type Scale = { start: number; length: number; shape: number[] };

/** No parameter belongs to a position, so one design has the same parameters on a grid of any size. */
export class Stack {
  readonly layout = new ParameterLayout();
  readonly size: number;
  /** Finest first. */
  readonly scales: Scale[] = [];
  readonly couplings: Coupling[] = [];
  /** The variable at each position of the code. */
  private readonly order: Int32Array;

  /** A vector is one pixel, with a channel for each column. */
  constructor(
    design: Design,
    readonly grid: Grid,
  ) {
    this.size = elementsOf(grid);
    this.order = new Int32Array(this.size);
    if ("scales" in design) this.layOutImage(design);
    else this.layOutVector(design);
  }

  /** Each row's code, and its log-density (Equation 3). */
  forward(input: Tensor, pass: Pass): { codes: Tensor; logDensities: Tensor } {
    let x = input;
    const terms: Tensor[] = [];
    for (const coupling of this.couplings) {
      const { y, logDeterminants } = coupling.forward(x, pass);
      terms.push(...logDeterminants);
      x = y;
    }
    const constant = x.tape.constant(x.value.rows, 1, (numbers) => numbers.fill(this.size * Math.log(2 * Math.PI)));
    const logPrior = weightedSum([rowSums(multiply(x, x)), constant], [-0.5, -0.5]);
    return { codes: pickColumns(x, this.order), logDensities: add(logPrior, ...terms) };
  }

  /** Holds one coupling's activations at a time. */
  invert(codes: Tensor, pass: Pass, checkCancelled: () => void): Tensor {
    const x = spreadColumns(codes, this.order, this.size);
    for (const coupling of this.couplings.toReversed()) {
      checkCancelled();
      x.tape.briefly(() => coupling.invert(x, pass));
    }
    return x;
  }

  private layOutVector({ couplings, hiddenLayers, isNormalised }: VectorDesign): void {
    const { layout, size } = this;
    for (let turn = 0; turn < couplings; turn++) {
      const mask = vectorMask(size, turn);
      const network = perceptron(layout, mask.seen.channels, 2 * mask.channels, hiddenLayers);
      this.couplings.push(new Coupling(layout, size, mask, network, isNormalised));
    }
    this.setAside(wholeView(this.grid), [size]);
  }

  private layOutImage(design: ImageDesign): void {
    let view = wholeView(this.grid);
    let { channels } = design;
    const couple = (maskOf: (view: View, side: number) => Mask, count: number) => {
      for (let turn = 0; turn < count; turn++) {
        const mask = maskOf(view, turn % 2);
        const network = residualNetwork(this.layout, mask.seen, 2 * mask.channels, { ...design, channels });
        this.couplings.push(new Coupling(this.layout, this.size, mask, network, design.isNormalised));
      }
    };
    for (let scale = 1; scale < design.scales; scale++) {
      couple(checkerboardMask, 3);
      [view, channels] = [squeeze(view), 2 * channels];
      couple(channelMask, 3);
      this.setAside(halfOfChannels(view, 0));
      view = halfOfChannels(view, 1);
    }
    couple(checkerboardMask, 4);
    this.setAside(view);
  }

  private setAside({ variables, height, width, channels }: View, shape = [height, width, channels]): void {
    const start = this.scales.reduce((total, { length }) => total + length, 0);
    this.order.set(variables, start);
    this.scales.push({ start, length: variables.length, shape });
  }
}
