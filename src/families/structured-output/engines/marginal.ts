// One output's belief, integrated so that it can be described. Every engine's answer is read through this.
import { contains, isEmpty, type Region } from "../../../data/evidence/region.js";
import { addTo, argMax, clamp, countBelow, sum } from "../../../numeric/arrays.js";
import { toShares } from "../../../numeric/log-space.js";
import { bracketCrossing, climb } from "../../../numeric/optimise/search-line.js";
import { weightedSpreadOf } from "../../../numeric/spread.js";
import { byKernel, type Cells, cellsFor, cutsOffMass, GAUSS_NODE, refined } from "./cells.js";
import { MOST_ROUNDS } from "./grid.js";
import { logBeliefOf, termsOf } from "./messages.js";
import {
  type Belief,
  type Check,
  evaluateAt,
  intervalOf,
  type LogFunction,
  listedBy,
  outOfReach,
} from "./posterior.js";

const POINTS = 192;
/** Components and peaks with less of the mass than this are not worth a place in a reply. */
const LEAST_SHARE = 1e-3;

interface Component {
  weight: number;
  mean: number;
  std: number;
}

export class Marginal {
  /** Rising. Without `cells` they are all the values that the output may take. */
  readonly values: Float64Array;
  private readonly cells?: Cells;
  private readonly shares: Float64Array;
  /** The mass before each value. */
  private readonly before: Float64Array;
  private readonly logBelief: LogFunction;
  private readonly logTotal: number;

  constructor(
    private readonly belief: Belief,
    private readonly region: Region | undefined,
    check: Check,
  ) {
    this.logBelief = logBeliefOf(belief);
    const [listed, interval] = [listedBy(region), intervalOf(region)];
    let cells = listed ? undefined : cellsFor(belief, interval, POINTS);
    let isSettled = !belief.logLikelihood && !region;
    for (let round = 0; ; round++) {
      this.values = cells?.values ?? Float64Array.from(listed ?? []);
      this.shares = evaluateAt(this.logBelief, this.values, check);
      this.logTotal = toShares(cells ? addTo(this.shares, cells.logMeasures) : this.shares);
      if (!cells || isSettled || round === MOST_ROUNDS) break;
      isSettled = !cutsOffMass(cells, this.shares, interval).includes(true);
      cells = refined(cells, this.shares, interval);
    }
    if (!Number.isFinite(this.logTotal)) throw outOfReach();
    this.cells = cells;
    this.before = new Float64Array(this.shares.length + 1);
    for (const [t, share] of this.shares.entries()) this.before[t + 1] = this.before[t] + share;
  }

  logDensity(value: number): number {
    return this.region && !contains(this.region, value) ? -Infinity : this.logBelief(value) - this.logTotal;
  }

  /** The mass below a value. */
  below(value: number): number {
    if (!this.cells) return this.before[countBelow(this.values, value)];
    const { edges } = this.cells;
    if (!(value > edges[0])) return 0;
    if (value >= edges[edges.length - 1]) return 1;
    const t = (countBelow(edges, value) - 1) & ~1;
    const [from, width] = [edges[t], value - edges[t]];
    const heights = [GAUSS_NODE, 1 - GAUSS_NODE].map((node) => Math.exp(this.logDensity(from + node * width)));
    return Math.min(this.before[t] + (sum(heights) * width) / 2, this.before[t + 2], 1);
  }

  /** The probability of an interval, or the total density of a set of points. */
  mass(region: Region): number {
    if ("points" in region) return sum(region.points.map((point) => Math.exp(this.logDensity(point))));
    return isEmpty(region) ? 0 : Math.max(this.below(region.high) - this.below(region.low), 0);
  }

  quantile(p: number): number {
    const t = clamp(countBelow(this.before, p) - 1, 0, this.values.length - 1);
    if (!this.cells) return this.values[t];
    const { edges } = this.cells;
    return bracketCrossing((value) => this.below(value) - p, [edges[t & ~1], edges[(t & ~1) + 2]], false)[1];
  }

  spread(): { mean: number; std: number } {
    return weightedSpreadOf(this.values, this.shares);
  }

  /** The peaks of the density, tallest first, each with the mass between the valleys on its two sides. */
  modes(): { value: number; probability: number }[] {
    const { values, shares, cells } = this;
    if (!cells) return [{ value: values[argMax(shares)], probability: shares[argMax(shares)] }];
    const heights = shares.map((share, t) => share / Math.exp(cells.logMeasures[t]) || 0);
    const hills: { top: number; probability: number }[] = [];
    for (let t = 0, isFalling = true; t < heights.length; t++) {
      const rises = t === 0 || heights[t] > heights[t - 1];
      if (rises && isFalling) hills.push({ top: t, probability: 0 });
      const hill = hills[hills.length - 1];
      if (rises) hill.top = t;
      hill.probability += shares[t];
      isFalling = !rises;
    }
    const density = (value: number) => Math.exp(this.logDensity(value));
    const { low, high } = intervalOf(this.region);
    return hills
      .filter(({ probability }) => probability >= LEAST_SHARE)
      .map(({ top, probability }) => {
        const peak = climb(density, values[top], cells.edges[top + 1] - cells.edges[top], false);
        const candidates = [peak, ...(top === 0 ? [low] : []), ...(top === values.length - 1 ? [high] : [])];
        const value = candidates[argMax(candidates.map((one) => density(one) || 0))];
        return { value, probability: Math.min(probability, 1) };
      })
      .sort((a, b) => density(b.value) - density(a.value));
  }

  /** Each kernel's part of the distribution, heaviest first. They are the kernels themselves unless findings bend them. */
  components(): Component[] {
    const { mixture, kernels, logLikelihood } = this.belief;
    let all: Component[];
    if (logLikelihood || this.region) {
      const terms = termsOf(mixture);
      const parts = Array.from({ length: kernels }, () => new Float64Array(this.values.length));
      for (const [t, value] of this.values.entries()) {
        const own = terms(value);
        toShares(own);
        for (let c = 0; c < own.length; c++) parts[c % kernels][t] += this.shares[t] * own[c];
      }
      all = parts.map((part) => ({ weight: sum(part), ...weightedSpreadOf(this.values, part) }));
    } else {
      const { weights, centres, bandwidths } = byKernel(this.belief);
      all = Array.from(weights, (weight, j) => ({ weight, mean: centres[j], std: bandwidths[j] }));
    }
    const least = LEAST_SHARE / kernels;
    const kept = all.filter(({ weight }) => weight >= least).sort((a, b) => b.weight - a.weight);
    const total = sum(kept.map(({ weight }) => weight));
    return kept.map((component) => ({ ...component, weight: component.weight / total }));
  }
}
