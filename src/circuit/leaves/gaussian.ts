import { type Column, isDiscrete } from "../../data/column.js";
import type { Interval } from "../../data/evidence/region.js";
import { Op } from "../../kernels/layout.js";
import { clamp } from "../../numeric/arrays.js";
import { type Bell, bellMoments, logArea, logHeight, peakOf, sampleBell } from "../../numeric/normal/bell.js";
import { bellCharacteristic } from "../../numeric/normal/bell-characteristic.js";
import type { Random } from "../../numeric/random.js";
import type { KernelForm, Leaf, LeafFamily, LeafPrior } from "./leaf.js";

export type GaussianUnit = Omit<Bell, "whole">;

/** A unit's mean may lie this many of its deviations outside its bounds, which gives it an exponential shape. */
const FARTHEST_OUTSIDE = 2;

/**
 * Normal distributions, cut to bounds. On a discrete column each is a discrete Gaussian: the same curve at
 * the whole numbers, scaled to add up to 1.
 *
 * Parameters: mean, std, low and high for each unit in turn. Statistics: flow and its two moments about the mean.
 */
class GaussianLeaf implements Leaf {
  readonly family = "gaussian";
  readonly sharedLength = 0;
  readonly width: number;
  readonly statisticsLength: number;
  readonly bells: readonly Bell[];
  private readonly logAreas: Float64Array;

  constructor(
    readonly column: number,
    private readonly whole: boolean,
    readonly parameters: Float64Array,
  ) {
    this.width = parameters.length / 4;
    this.statisticsLength = 3 * this.width;
    this.bells = Array.from({ length: this.width }, (_, unit) => bellAt(parameters, unit, whole));
    this.logAreas = Float64Array.from(this.bells, logArea);
  }

  private within(unit: number, interval: Interval): Bell {
    const bell = this.bells[unit];
    if (interval.low <= bell.low && interval.high >= bell.high) return bell;
    const { mean, std, whole } = bell;
    return { mean, std, low: Math.max(bell.low, interval.low), high: Math.min(bell.high, interval.high), whole };
  }

  logPoint(unit: number, value: number): number {
    const { mean, std, low, high } = this.bells[unit];
    return value < low || value > high ? -Infinity : logHeight(mean, std, value) - this.logAreas[unit];
  }

  logMass(unit: number, interval: Interval): number {
    const bell = this.within(unit, interval);
    if (bell === this.bells[unit]) return 0;
    return bell.low > bell.high ? -Infinity : Math.min(0, logArea(bell) - this.logAreas[unit]);
  }

  moments(unit: number, interval: Interval, centre: number, moments: Float64Array): void {
    bellMoments(this.within(unit, interval), centre, moments);
  }

  mode(unit: number, interval: Interval): number {
    return peakOf(this.within(unit, interval));
  }

  sample(unit: number, interval: Interval, random: Random): number {
    return sampleBell(this.within(unit, interval), random);
  }

  characteristic(unit: number, t: number): [number, number] {
    return bellCharacteristic(this.bells[unit], t);
  }

  kernelForm(logScale: number): KernelForm {
    const data = new Float64Array(6 * this.width);
    this.bells.forEach((bell, unit) => {
      const peak = Math.exp(this.logPoint(unit, peakOf(bell)) - logScale);
      data.set(
        [bell.mean, Math.SQRT1_2 / bell.std, -this.logAreas[unit] - logScale, bell.low, bell.high, peak],
        6 * unit,
      );
    });
    return { op: Op.bell, data };
  }

  addStatistics(statistics: Float64Array, unit: number, value: number, flow: number): void {
    const distance = value - this.bells[unit].mean;
    statistics[3 * unit] += flow;
    statistics[3 * unit + 1] += flow * distance;
    statistics[3 * unit + 2] += flow * distance * distance;
  }

  refit(statistics: Float64Array, prior: LeafPrior): Leaf {
    const fitted = this.bells.map((bell, unit) => {
      const [flow, first, second] = statistics.subarray(3 * unit);
      if (!(flow > 1e-9)) return bell;
      const mean = bell.mean + first / flow;
      const scatter = Math.max(0, second - (first * first) / flow);
      const variance = (scatter + prior.spreadCount * prior.spreadAt(mean) ** 2) / (flow + prior.spreadCount);
      const next = matchMoments(bell, mean, Math.sqrt(variance), prior.leastSpread);
      statistics[3 * unit + 1] = flow * (mean - next.mean);
      statistics[3 * unit + 2] = scatter + flow * (mean - next.mean) ** 2;
      return next;
    });
    return new GaussianLeaf(this.column, this.whole, pack(fitted));
  }
}

const actual = new Float64Array(3);

/**
 * Moves a bell towards the given mean and deviation. Matching them is maximum likelihood, and takes one step
 * unless a bound or the grid of whole numbers distorts the curve; then the steps of EM carry on what this starts.
 */
function matchMoments(bell: Bell, mean: number, std: number, leastStd: number): Bell {
  const isClear = mean - 5 * std > bell.low && mean + 5 * std < bell.high && (!bell.whole || std > 0.7);
  if (isClear) return { ...bell, mean, std: Math.max(std, leastStd) };
  bellMoments(bell, mean, actual);
  const actualStd = Math.sqrt(Math.max(actual[2] - actual[1] ** 2, 0));
  // On the grid, the deviation collapses much faster than the parameter does, so a full step would overshoot.
  const ratio = clamp(std / actualStd || 1, 0.25, 2) ** (bell.whole && bell.std < 0.7 ? 0.25 : 1);
  const nextStd = clamp(bell.std * ratio, leastStd, Math.max(leastStd, 4 * std));
  const margin = FARTHEST_OUTSIDE * nextStd;
  return { ...bell, mean: clamp(bell.mean - actual[1], bell.low - margin, bell.high + margin), std: nextStd };
}

function bellAt(parameters: Float64Array, unit: number, whole: boolean): Bell {
  const at = 4 * unit;
  return { mean: parameters[at], std: parameters[at + 1], low: parameters[at + 2], high: parameters[at + 3], whole };
}

function pack(units: readonly GaussianUnit[]): Float64Array {
  const parameters = new Float64Array(4 * units.length);
  let at = 0;
  for (const { mean, std, low, high } of units) {
    parameters[at++] = mean;
    parameters[at++] = std;
    parameters[at++] = low;
    parameters[at++] = high;
  }
  return parameters;
}

export function gaussianLeaf(columns: readonly Column[], column: number, units: readonly GaussianUnit[]): Leaf {
  return new GaussianLeaf(column, isDiscrete(columns[column]), pack(units));
}

/** The units of a Gaussian layer. Another family has none. */
export function bellsOf(leaf: Leaf): readonly Bell[] | undefined {
  return leaf instanceof GaussianLeaf ? leaf.bells : undefined;
}

export const gaussian: LeafFamily = {
  name: "gaussian",
  flawIn(column, width, parameters) {
    if (column.type === "categorical") return "a categorical column cannot have a gaussian leaf";
    if (parameters.length !== 4 * width) return "it needs a mean, a std and two bounds for each unit";
    for (let unit = 0; unit < width; unit++) {
      const bell = bellAt(parameters, unit, isDiscrete(column));
      const { mean, std, low, high, whole } = bell;
      if (!(Math.abs(mean) < 1e150)) return "its mean must be a number within ±1e150";
      if (!(std > 1e-150 && std < 1e150)) return "its std must be positive, between 1e-150 and 1e150";
      if (whole && std < 0.05) return "its std must be at least 0.05 on a column of whole numbers";
      if (!(whole ? low <= high && low < Infinity && high > -Infinity : low < high))
        return "its bounds leave no values";
      if (whole && (Math.round(low) !== low || Math.round(high) !== high)) return "its bounds must be whole numbers";
      if (logHeight(mean, std, peakOf(bell)) < -200) return "its mean lies too far outside its bounds";
    }
    return undefined;
  },
  create: (columns, column, _width, parameters) => new GaussianLeaf(column, isDiscrete(columns[column]), parameters),
};
