import type { ColumnLeaves } from "../../circuit/column-leaves.js";
import type { RowPass } from "../../circuit/compiled/row-pass.js";
import { tableOf } from "../../circuit/leaves/categorical.js";
import { logMassIn, meanAndVarianceIn, modeIn } from "../../circuit/leaves/on-region.js";
import { contains, EVERYTHING, type Interval, intersect, type Region } from "../../data/evidence/region.js";
import { nextUp } from "../../data/numbers.js";
import { argMax, clamp, countBelow, sum } from "../../numeric/arrays.js";
import { lowerByLargest } from "../../numeric/log-space.js";
import { bracketCrossing, climb } from "../../numeric/optimise/search-line.js";

/** Components with a smaller share than this are passed over in searches. */
const NEGLIGIBLE = 1e-16;
/** A search for the mode starts from this many of the tallest components, and as many of the heaviest. */
const MODE_STARTS = 4;
/** It also tries the corners of this many of each, since trying all would cost the square of their number. */
const CORNER_STARTS = 32;
/** Each round narrows a quantile's bracket by 13 digits, so these cover the range of doubles. */
const QUANTILE_ROUNDS = 24;

/** One column's distribution given a row: a mixture of its leaves, perhaps confined to a region. */
export class Mixture {
  private cachedListed?: Float64Array;
  private cachedActive?: number[];

  /** Given the pass's other columns, and `region` in place of whatever the row said of this one. */
  static of(pass: RowPass, column: number, region: Region = EVERYTHING): Mixture {
    const leaves = pass.leavesOf(column);
    const shares = new Float64Array(leaves.count);
    if (region === EVERYTHING) return new Mixture(leaves, region, shares, pass.leaveOut(column, shares));
    const logMasses = shares.map((_, i) => logMassIn(leaves.leafOf[i], leaves.unitOf[i], region));
    const logFactors = logMasses.slice();
    const logEvidence = lowerByLargest(logFactors) + pass.leaveOut(column, shares, logFactors);
    return new Mixture(leaves, region, shares, logEvidence, logMasses);
  }

  private constructor(
    readonly leaves: ColumnLeaves,
    readonly region: Region,
    /** Each component's probability, given the region. */
    private readonly shares: Float64Array,
    /** The log marginal of all that this distribution is conditioned on. At the log of 0 nothing else is defined. */
    readonly logEvidence: number,
    /** Each component's log mass in the region, unless that is everything. */
    private readonly logMasses?: Float64Array,
    /** What to divide each component's points by. The mass of a set of points has done that already. */
    private readonly areas = "points" in region ? null : leaves.areas,
  ) {}

  /** With rough leaves' points as written, so that a point times the evidence is the marginal of the filled row. */
  asWritten(): Mixture {
    return this.areas
      ? new Mixture(this.leaves, this.region, this.shares, this.logEvidence, this.logMasses, null)
      : this;
  }

  /** What a component adds to the mixture where, unconfined, it has this log probability or density. */
  private term(component: number, log: number): number {
    return this.shares[component] * Math.exp(log - (this.logMasses?.[component] ?? 0));
  }

  private get active(): number[] {
    if (!this.cachedActive) {
      this.cachedActive = [];
      for (let i = 0; i < this.shares.length; i++) if (this.shares[i] > NEGLIGIBLE) this.cachedActive.push(i);
    }
    return this.cachedActive;
  }

  /** The probability or density of a value. */
  point(value: number): number {
    if (!contains(this.region, value)) return 0;
    const { leafOf, unitOf } = this.leaves;
    let total = 0;
    for (const i of this.active) total += this.term(i, leafOf[i].logPoint(unitOf[i], value)) / (this.areas?.[i] ?? 1);
    return total;
  }

  /** `point` for each of the column's listed values. */
  listedPoints(): Float64Array {
    const { listed } = this.leaves;
    if (this.region === EVERYTHING && !this.areas) this.cachedListed ??= this.leaves.mixAtListed(this.shares);
    else this.cachedListed ??= listed.map((value) => this.point(value));
    return this.cachedListed;
  }

  /** Whether the listed values hold all the probability, to within `tolerance`. */
  isListed(tolerance = 1e-9): boolean {
    return this.leaves.discrete && sum(this.listedPoints()) >= 1 - tolerance;
  }

  mass(region: Region): number {
    const within = intersect(this.region, region);
    if (this.areas && "points" in within) return Math.min(sum(within.points.map((value) => this.point(value))), 1);
    const { leafOf, unitOf } = this.leaves;
    let total = 0;
    for (const i of this.active) total += this.term(i, logMassIn(leafOf[i], unitOf[i], within));
    return Math.min(total, 1);
  }

  /** `mass` of each interval. `known` keeps each component's own masses, for other mixtures of the same leaves. */
  masses(intervals: readonly Interval[], known?: Float64Array[]): number[] {
    if (!known || this.region !== EVERYTHING) return intervals.map((interval) => this.mass(interval));
    const { leafOf, unitOf } = this.leaves;
    const totals = new Float64Array(intervals.length);
    for (const i of this.active) {
      known[i] ??= Float64Array.from(intervals, (interval) => Math.exp(logMassIn(leafOf[i], unitOf[i], interval)));
      const own = known[i];
      for (let k = 0; k < totals.length; k++) totals[k] += this.shares[i] * own[k];
    }
    return Array.from(totals, (total) => Math.min(total, 1));
  }

  /** Each is NaN where a tail is too heavy for it to exist. */
  spread(): { mean: number; std: number } {
    const { means, variances } = this.region === EVERYTHING ? this.leaves.spreads : this.confinedSpreads();
    const { shares } = this;
    // Measured from one component, so that values far from 0 keep their precision and equal values stay exact.
    const origin = means[argMax(shares)];
    let offset = 0;
    for (let i = 0; i < shares.length; i++) if (shares[i] > 0) offset += shares[i] * (means[i] - origin);
    let variance = 0;
    for (let i = 0; i < shares.length; i++) {
      if (shares[i] > 0) variance += shares[i] * (variances[i] + (means[i] - origin - offset) ** 2);
    }
    return { mean: origin + offset, std: Math.min(Math.sqrt(variance), Number.MAX_VALUE) };
  }

  private confinedSpreads(): ColumnLeaves["spreads"] {
    const { leafOf, unitOf, count } = this.leaves;
    const spreads = { means: new Float64Array(count), variances: new Float64Array(count) };
    for (let i = 0; i < count; i++) {
      if (this.shares[i] === 0) continue;
      [spreads.means[i], spreads.variances[i]] = meanAndVarianceIn(leafOf[i], unitOf[i], this.region);
    }
    return spreads;
  }

  /** Exact among listed values, sets of points and a few dozen leaves of straight pieces; elsewhere the best of a few local searches. */
  mode(): number {
    if ("points" in this.region) return this.best(this.region.points);
    const { listed, leafOf, unitOf, discrete } = this.leaves;
    const bare = this.active.filter((i) => leafOf[i].hasNoDensity);
    if (bare.length > 0) return this.heaviestAtom(bare);
    const points = this.listedPoints();
    const top = argMax(points);
    if (discrete && points[top] >= 1 - sum(points)) return listed[top];

    const smooth = this.active.filter((i) => !leafOf[i].atoms);
    const rankings = [
      (i: number) => this.shares[i] / (this.widthOf(i) || Math.sqrt(Number.MIN_VALUE)),
      (i: number) => this.shares[i],
    ].map((score) => smooth.toSorted((a, b) => score(b) - score(a)));
    const leading = (count: number) => [...new Set(rankings.flatMap((ranking) => ranking.slice(0, count)))];
    const peaks = leading(MODE_STARTS)
      .map((i) => ({ value: modeIn(leafOf[i], unitOf[i], this.region), step: this.widthOf(i) / 2 }))
      .map((start) => ({ ...start, height: this.point(start.value) }))
      .sort((a, b) => b.height - a.height)
      .filter((start, rank, [first]) => rank === 0 || Math.abs(start.value - first.value) > first.step)
      .slice(0, 2)
      .map(({ value, step }) => climb((x) => this.point(x), value, step, discrete));
    return this.best([...(points[top] > 0 ? [listed[top]] : []), ...this.cornersOf(leading(CORNER_STARTS)), ...peaks]);
  }

  /** A component's deviation, or if it has none, that of a Gaussian as tall. */
  private widthOf(component: number): number {
    const variance = this.leaves.spreads.variances[component];
    if (!Number.isNaN(variance)) return Math.sqrt(variance);
    const [leaf, unit] = [this.leaves.leafOf[component], this.leaves.unitOf[component]];
    return Math.exp(-leaf.logPoint(unit, leaf.mode(unit, EVERYTHING))) / Math.sqrt(2 * Math.PI);
  }

  /** An atom that has no width stands above any density. */
  private heaviestAtom(components: readonly number[]): number {
    const { listed, leafOf, unitOf } = this.leaves;
    const masses = new Float64Array(listed.length);
    for (const i of components) {
      const { values, probabilities } = tableOf(leafOf[i], unitOf[i]);
      const factor = this.term(i, 0);
      values.forEach((value, k) => {
        if (contains(this.region, value)) masses[countBelow(listed, value)] += factor * probabilities[k];
      });
    }
    return listed[argMax(masses)];
  }

  /** Where a mixture of straight pieces may be highest. The middles come first, to win the tie on a flat piece. */
  private cornersOf(components: readonly number[]): number[] {
    const { leafOf, unitOf } = this.leaves;
    const { low, high } = this.region as Interval;
    const all = components.flatMap((i) => Array.from(leafOf[i].knotsOf?.(unitOf[i]) ?? []));
    const knots = [...new Set(all.map((knot) => clamp(knot, low, high)))].sort((a, b) => a - b);
    return [...knots.slice(1).map((knot, i) => (knots[i] + knot) / 2), ...knots];
  }

  private best(values: readonly number[]): number {
    return values[argMax(values.map((value) => this.point(value)))];
  }

  /** The smallest value with at least `p` at or below it, for 0 < p < 1. */
  quantile(p: number): number {
    const { region, leaves } = this;
    // Rounding must not push the answer past a value whose cumulative probability is exactly p.
    const wanted = p * (1 - 1e-13);
    const tolerance = 1e-9 * Math.min(1, 10 * p, 10 * (1 - p));
    if ("points" in region || this.isListed(tolerance)) {
      const values = "points" in region ? region.points : leaves.listed;
      const probabilities = "points" in region ? region.points.map((point) => this.point(point)) : this.listedPoints();
      let cumulative = 0;
      for (const [i, probability] of probabilities.entries()) {
        cumulative += probability;
        if (cumulative >= wanted) return values[i];
      }
      if ("points" in region) return values[values.length - 1];
    }
    return clamp(this.searchQuantile(wanted, tolerance), region.low, region.high);
  }

  /** From Chebyshev's inequality, or without a variance, by widening until it holds. */
  private bracketOf(p: number, excess: (x: number) => number): [number, number] {
    const { mean, std } = this.spread();
    if (!Number.isNaN(std)) {
      const reach = 1.01 * std + 1e-12 * Math.abs(mean) + Number.MIN_VALUE;
      return [mean - reach / Math.sqrt(p), mean + reach / Math.sqrt(1 - p)];
    }
    const heaviest = argMax(this.shares);
    const centre = modeIn(this.leaves.leafOf[heaviest], this.leaves.unitOf[heaviest], this.region);
    const side = excess(centre) < 0 ? 1 : -1;
    let [near, reach] = [0, this.widthOf(heaviest) || 1];
    while (reach < 1e306 && excess(centre + side * reach) < 0 === side > 0) [near, reach] = [reach, 8 * reach];
    return side > 0 ? [centre + near, centre + reach] : [centre - reach, centre - near];
  }

  private searchQuantile(p: number, tolerance: number): number {
    const { listed, discrete } = this.leaves;
    const excess = (x: number) => this.mass({ low: -Infinity, high: x }) - p;
    const [from, to] = this.bracketOf(p, excess);
    let [low, high] = discrete ? [Math.floor(from) - 1, Math.ceil(to)] : [from, to];
    // One round is enough, unless an outlier or an extreme p made the bracket far wider than the crowd of values.
    for (let round = 0; round < QUANTILE_ROUNDS; round++) {
      const width = high - low;
      [low, high] = bracketCrossing(excess, [low, high], discrete);
      const spike = listed[countBelow(listed, low)];
      if (!discrete && spike <= high && excess(spike) >= 0 && excess(-nextUp(-spike)) < 0) return spike;
      if (high - low === width || (discrete ? high - low <= 1 : excess(high) - excess(low) < tolerance)) break;
    }
    return high;
  }
}
