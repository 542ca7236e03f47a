import { type Column, isDiscrete, isValueOf } from "../../data/column.js";
import type { Interval } from "../../data/evidence/region.js";
import { Op } from "../../kernels/layout.js";
import { argMax, countBelow, normalise, sum } from "../../numeric/arrays.js";
import { flawInDistribution, smoothCounts } from "../../numeric/distributions.js";
import { addPowers } from "../../numeric/moments.js";
import type { Random } from "../../numeric/random.js";
import type { KernelForm, Leaf, LeafFamily, LeafPrior } from "./leaf.js";

/**
 * Probabilities for a list of values: categories, or the spikes of a number column. On a real column a spike's
 * density is its probability over a nominal `spikeWidth`, so that it changes with the units as other densities do.
 *
 * Parameters: the spike width, the n values in rising order, then n probabilities for each unit.
 */
export class CategoricalLeaf implements Leaf {
  readonly family: string = "categorical";
  readonly atoms: Float64Array;
  readonly sharedLength: number;
  readonly statisticsLength: number;
  protected readonly probabilities: Float64Array;

  constructor(
    readonly column: number,
    readonly width: number,
    readonly parameters: Float64Array,
  ) {
    const count = (parameters.length - 1) / (width + 1);
    this.sharedLength = 1 + count;
    this.atoms = parameters.subarray(1, 1 + count);
    this.probabilities = parameters.subarray(1 + count);
    this.statisticsLength = count * width;
  }

  private positionOf(value: number): number {
    const position = countBelow(this.atoms, value);
    return this.atoms[position] === value ? position : -1;
  }

  /** The unit's probabilities for the values in the interval, and the position of the first of those. */
  private within(unit: number, { low, high }: Interval): [Float64Array, number] {
    const first = countBelow(this.atoms, low);
    const end = Math.max(first, countBelow(this.atoms, high) + (this.positionOf(high) < 0 ? 0 : 1));
    const start = unit * this.atoms.length;
    return [this.probabilities.subarray(start + first, start + end), first];
  }

  logPoint(unit: number, value: number): number {
    const position = this.positionOf(value);
    if (position < 0) return -Infinity;
    return Math.log(this.probabilities[unit * this.atoms.length + position] / this.parameters[0]);
  }

  logMass(unit: number, interval: Interval): number {
    return Math.log(sum(this.within(unit, interval)[0]));
  }

  moments(unit: number, interval: Interval, centre: number, moments: Float64Array): void {
    const [probabilities, first] = this.within(unit, interval);
    const mass = sum(probabilities);
    moments.fill(0);
    for (let i = 0; i < probabilities.length; i++) {
      addPowers(moments, this.atoms[first + i] - centre, probabilities[i] / mass);
    }
  }

  mode(unit: number, interval: Interval): number {
    const [probabilities, first] = this.within(unit, interval);
    return this.atoms[first + argMax(probabilities)];
  }

  sample(unit: number, interval: Interval, random: Random): number {
    const [probabilities, first] = this.within(unit, interval);
    return this.atoms[first + random.pick(probabilities)];
  }

  /** Of the values as they are stored, so of a category's position from 0. */
  characteristic(unit: number, t: number): [number, number] {
    const { atoms } = this;
    let [re, im, mass] = [0, 0, 0];
    for (let i = 0; i < atoms.length; i++) {
      const probability = this.probabilities[unit * atoms.length + i];
      if (probability === 0) continue;
      re += probability * Math.cos(t * atoms[i]);
      im += probability * Math.sin(t * atoms[i]);
      mass += probability;
    }
    return [re / mass, im / mass];
  }

  kernelForm(logScale: number): KernelForm {
    const { atoms, probabilities, width } = this;
    const count = atoms.length;
    const factor = Math.exp(-logScale) / this.parameters[0];
    // After the values' lines come those for any other value, for a gap that is summed out and for one maximised out.
    const data = new Float64Array((count + 3) * width).fill(1, (count + 1) * width, (count + 2) * width);
    for (let unit = 0; unit < width; unit++) {
      let largest = 0;
      for (let i = 0; i < count; i++) {
        const value = probabilities[unit * count + i] * factor;
        data[i * width + unit] = value;
        if (value > largest) largest = value;
      }
      data[(count + 2) * width + unit] = largest;
    }
    return { op: Op.table, data, count, values: atoms.every((value, i) => value === i) ? undefined : atoms };
  }

  addStatistics(statistics: Float64Array, unit: number, value: number, flow: number): void {
    const position = this.positionOf(value);
    if (position >= 0) statistics[position * this.width + unit] += flow;
  }

  refit(statistics: Float64Array, prior: LeafPrior): Leaf {
    const count = this.atoms.length;
    const parameters = this.parameters.slice();
    const counts = parameters.subarray(1 + count);
    for (let unit = 0; unit < this.width; unit++) {
      for (let i = 0; i < count; i++) counts[unit * count + i] = statistics[i * this.width + unit];
    }
    smoothCounts(counts, count, prior.pseudocount, this.probabilities);
    return new CategoricalLeaf(this.column, this.width, parameters);
  }
}

/** Probabilities that do not add up to 1, kept as a file wrote them. */
class RoughCategoricalLeaf extends CategoricalLeaf {
  override readonly family = "rough-categorical";

  areaOf(unit: number): number {
    return sum(this.probabilities.subarray(unit * this.atoms.length, (unit + 1) * this.atoms.length));
  }

  override logMass(unit: number, interval: Interval): number {
    return super.logMass(unit, interval) - Math.log(this.areaOf(unit));
  }

  normalised(): Leaf {
    const parameters = this.parameters.slice();
    for (let start = this.sharedLength; start < parameters.length; start += this.atoms.length) {
      normalise(parameters.subarray(start, start + this.atoms.length));
    }
    return new CategoricalLeaf(this.column, this.width, parameters);
  }

  /** Each unit keeps its total, as a unit of straight pieces does. */
  override refit(statistics: Float64Array, prior: LeafPrior): Leaf {
    const { parameters } = this.normalised().refit(statistics, prior);
    for (let unit = 0, at = this.sharedLength; unit < this.width; unit++) {
      const area = this.areaOf(unit);
      for (const end = at + this.atoms.length; at < end; at++) parameters[at] *= area;
    }
    return new RoughCategoricalLeaf(this.column, this.width, parameters);
  }
}

/** `probabilities` holds a distribution over `values` for each unit in turn. */
export function categoricalLeaf(
  column: number,
  values: ArrayLike<number>,
  probabilities: ArrayLike<number>,
  spikeWidth = 1,
): Leaf {
  const parameters = new Float64Array(1 + values.length + probabilities.length);
  parameters[0] = spikeWidth;
  parameters.set(values, 1);
  parameters.set(probabilities, 1 + values.length);
  return new CategoricalLeaf(column, probabilities.length / values.length, parameters);
}

/** One unit of a layer that lists its values. */
export function tableOf({ atoms = new Float64Array(), parameters, sharedLength }: Leaf, unit: number) {
  const start = sharedLength + unit * atoms.length;
  const probabilities = [...parameters.subarray(start, start + atoms.length)];
  return { values: [...atoms], probabilities, spikeWidth: parameters[0] };
}

function flawInTable(
  column: Column,
  width: number,
  parameters: Float64Array,
  flawInUnit: (probabilities: Float64Array) => string | undefined,
): string | undefined {
  const count = (parameters.length - 1) / (width + 1);
  if (!Number.isInteger(count) || count < 1) return "it needs a probability for each of its values";
  const spikeWidth = parameters[0];
  if (isDiscrete(column) ? spikeWidth !== 1 : !(spikeWidth > 1e-150 && spikeWidth < 1e150)) {
    return "its spike width must be positive, and 1 on a discrete column";
  }
  const values = parameters.subarray(1, 1 + count);
  if (!values.every((value, i) => isValueOf(column, value) && (i === 0 || value > values[i - 1]))) {
    return "its values must be distinct values of its column";
  }
  for (let start = 1 + count; start < parameters.length; start += count) {
    const flaw = flawInUnit(parameters.subarray(start, start + count));
    if (flaw) return `its probabilities ${flaw}`;
  }
  return undefined;
}

export const categorical: LeafFamily = {
  name: "categorical",
  flawIn: (column, width, parameters) => flawInTable(column, width, parameters, flawInDistribution),
  create: (_columns, column, width, parameters) => new CategoricalLeaf(column, width, parameters),
};

/** None may be above 1, which the kernel relies on. */
function flawInRough(probabilities: Float64Array): string | undefined {
  const isSound = probabilities.every((p) => p >= 0 && p <= 1) && sum(probabilities) > 1e-150;
  return isSound ? undefined : "must lie between 0 and 1, and not all be 0";
}

export const roughCategorical: LeafFamily = {
  name: "rough-categorical",
  flawIn: (column, width, parameters) => flawInTable(column, width, parameters, flawInRough),
  create: (_columns, column, width, parameters) => new RoughCategoricalLeaf(column, width, parameters),
};
