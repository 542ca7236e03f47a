// The squared distance from a circuit's characteristic function to targets, as a function of its free numbers.
import { type Circuit, childOf, isProduct, isSum, Layer, leafIndexOf } from "../../../circuit/circuit.js";
import { concatenate } from "../../../numeric/arrays.js";
import { toShares } from "../../../numeric/log-space.js";
import type { Random } from "../../../numeric/random.js";
import { type AtLeaf, type Complex, Expectation, ONE } from "../expectation.js";
import { characteristicAt, type Wave } from "../wave.js";
import type { Draft, FormedLayer } from "./draft.js";

/** A frequency, and the value that the characteristic function should have there. */
export interface Probe {
  readonly wave: Wave;
  readonly target: Complex;
}

/** A leaf layer whose units are views of the parameters, the first of which is at `start`. */
interface FreeLayer extends FormedLayer {
  readonly start: number;
}

/** It has passes of its own, since its values are complex and the kernel's are real. */
export class CharacteristicLoss {
  /** The logits of the weights, then each formed leaf unit's free numbers. */
  readonly parameters: Float64Array;
  private readonly circuit: Circuit;
  private readonly layers = new Map<Circuit["leaves"][number], FreeLayer>();
  private readonly up: Expectation;
  /** For each unit, the complex number whose product with a change in its value has the change in the loss as its real part. */
  private readonly pullRe: Float64Array;
  private readonly pullIm: Float64Array;
  /** Laid out as the parameters: the derivative of a leaf unit's value in each, as real and imaginary parts. */
  private readonly slopes: Float64Array;

  constructor({ circuit, formed }: Draft) {
    const free = [...formed.values()].flatMap(({ units }) => units);
    this.parameters = concatenate([circuit.weights.map(Math.log), ...free]);
    let at = circuit.weights.length;
    for (const [leaf, { form, units }] of formed) {
      const [start, size] = [at, units[0].length];
      const views = units.map((_, unit) => this.parameters.subarray(start + unit * size, start + (unit + 1) * size));
      this.layers.set(leaf, { form, units: views, start });
      at += units.length * size;
    }
    this.circuit = { ...circuit, weights: circuit.weights.slice() };
    this.up = new Expectation(this.circuit);
    this.pullRe = new Float64Array(this.up.re.length);
    this.pullIm = new Float64Array(this.up.re.length);
    this.slopes = new Float64Array(2 * at);
  }

  /** Moves the weights and every leaf's place at random, so that equal units can part. */
  shake(random: Random): void {
    for (let i = 0; i < this.circuit.weights.length; i++) this.parameters[i] += random.normal() / 2;
    for (const { form, units } of this.layers.values()) {
      for (const free of units) for (let i = 0; i < form.places; i++) free[i] += random.normal() / 2;
    }
    this.settle();
  }

  /** Call it after any change to the parameters. */
  settle(): void {
    const { layers, kinds, arities, weights, firstWeight } = this.circuit;
    weights.set(this.parameters.subarray(0, weights.length));
    for (let layer = 0; layer < layers; layer++) {
      if (!isSum(kinds[layer])) continue;
      const arity = arities[layer];
      for (let at = firstWeight[layer]; at < firstWeight[layer + 1]; at += arity)
        toShares(weights.subarray(at, at + arity));
    }
  }

  snapshot(): Circuit {
    const leaves = this.circuit.leaves.map((leaf) => {
      const layer = this.layers.get(leaf);
      return layer ? layer.form.leaf(layer.units) : leaf;
    });
    return { ...this.circuit, weights: this.circuit.weights.slice(), leaves };
  }

  /** The squared gap at one frequency. Its gradient is added to `gradient`. */
  at({ wave, target }: Probe, gradient: Float64Array): number {
    const [re, im] = this.up.of(this.leafValues(wave));
    const [x, y] = [re - target[0], im - target[1]];
    this.pullDown([2 * x, -2 * y], gradient);
    return x * x + y * y;
  }

  private leafValues(wave: Wave): AtLeaf {
    const fixed = characteristicAt(wave);
    this.slopes.fill(0);
    return (leaf, unit) => {
      if (wave.frequencies[leaf.column] === 0 && !wave.phases[leaf.column]) return ONE;
      const layer = this.layers.get(leaf);
      if (!layer) return fixed(leaf, unit);
      const free = layer.units[unit];
      return layer.form.characteristic(free, wave, this.slopes, 2 * (layer.start + unit * free.length));
    };
  }

  private pullDown(atRoot: Complex, gradient: Float64Array): void {
    const { circuit, pullRe, pullIm } = this;
    pullRe.fill(0).fill(atRoot[0], -1);
    pullIm.fill(0).fill(atRoot[1], -1);
    for (let layer = circuit.layers - 1; layer >= 0; layer--) {
      const kind = circuit.kinds[layer];
      if (kind === Layer.leaf) this.pullLeaves(layer, gradient);
      else if (isProduct(kind)) this.pullProducts(layer);
      else this.pullSums(layer, gradient);
    }
  }

  private pullLeaves(layer: number, gradient: Float64Array): void {
    const { circuit, pullRe, pullIm, slopes } = this;
    const own = this.layers.get(circuit.leaves[leafIndexOf(circuit, layer)]);
    if (!own) return;
    for (let unit = 0, at = own.start; unit < own.units.length; unit++) {
      const id = circuit.firstUnit[layer] + unit;
      for (const end = at + own.units[0].length; at < end; at++) {
        gradient[at] += pullRe[id] * slopes[2 * at] - pullIm[id] * slopes[2 * at + 1];
      }
    }
  }

  /** A factor is pulled by the product of the others. Where it is too small to divide by, so are its derivatives. */
  private pullProducts(layer: number): void {
    const { circuit, pullRe, pullIm } = this;
    const { re, im } = this.up;
    for (let unit = 0, id = circuit.firstUnit[layer]; unit < circuit.widths[layer]; unit++, id++) {
      const x = pullRe[id] * re[id] - pullIm[id] * im[id];
      const y = pullRe[id] * im[id] + pullIm[id] * re[id];
      for (let edge = 0; edge < circuit.arities[layer]; edge++) {
        const child = childOf(circuit, layer, unit, edge);
        const square = re[child] ** 2 + im[child] ** 2;
        if (square < 1e-200) continue;
        pullRe[child] += (x * re[child] + y * im[child]) / square;
        pullIm[child] += (y * re[child] - x * im[child]) / square;
      }
    }
  }

  private pullSums(layer: number, gradient: Float64Array): void {
    const { circuit, pullRe, pullIm } = this;
    const { re, im } = this.up;
    let at = circuit.firstWeight[layer];
    for (let unit = 0, id = circuit.firstUnit[layer]; unit < circuit.widths[layer]; unit++, id++) {
      for (let edge = 0; edge < circuit.arities[layer]; edge++, at++) {
        const child = childOf(circuit, layer, unit, edge);
        const x = circuit.weights[at] * pullRe[id];
        const y = circuit.weights[at] * pullIm[id];
        pullRe[child] += x;
        pullIm[child] += y;
        gradient[at] += x * (re[child] - re[id]) - y * (im[child] - im[id]);
      }
    }
  }
}
