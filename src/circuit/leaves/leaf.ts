import type { Column } from "../../data/column.js";
import type { Interval } from "../../data/evidence/region.js";
import type { Multinormal } from "../../numeric/normal/multinormal.js";
import type { Random } from "../../numeric/random.js";

/** A Gaussian with an axis for each of these columns. */
export interface Joint extends Multinormal {
  readonly columns: readonly number[];
}

/** A layer of distributions of one family over one column. Immutable. */
export interface Leaf {
  readonly family: string;
  readonly column: number;
  readonly width: number;
  /** All that is stored of the layer: `sharedLength` numbers for all its units, then those of each unit in turn. */
  readonly parameters: Float64Array;
  readonly sharedLength: number;
  /** The only values that it can take, in rising order, where they can be listed. */
  readonly atoms?: Float64Array;
  /** Where the layer is one member of a joint Gaussian. All else that it says is of its own column's marginal. */
  readonly joint?: Joint;
  /** For a member: the log of the highest density that it can have, given the others. */
  readonly logCeiling?: number;
  /** Its atoms lie on a real column and have no width, so `logPoint` refuses the request. */
  readonly hasNoDensity?: boolean;

  /** The log of a value's probability, or of its density on a column that is not discrete. */
  logPoint(unit: number, value: number): number;
  logMass(unit: number, interval: Interval): number;

  // The interval of each of these three must have some mass.
  /** Fills `moments[k]` with the expectation of (X - centre)^k, given that X is in the interval: NaN if it has none. */
  moments(unit: number, interval: Interval, centre: number, moments: Float64Array): void;
  mode(unit: number, interval: Interval): number;
  sample(unit: number, interval: Interval, random: Random): number;

  /** Whether the expectation of exp(t X) is infinite. Without this method it never is. */
  outgrows?(unit: number, t: number): boolean;
  /** The expectation of exp(i t X). */
  characteristic?(unit: number, t: number): [re: number, im: number];

  /** The layer in the kernel's terms, with the value of every point divided by exp(logScale). */
  kernelForm(logScale: number): KernelForm;

  /** Set where the shared optimisers cannot fit a circuit that has this layer. */
  readonly isFixed?: boolean;
  /** Sufficient statistics are laid out as the kernel adds them up. */
  readonly statisticsLength: number;
  addStatistics(statistics: Float64Array, unit: number, value: number, flow: number): void;
  /** The layer that fits the statistics. They are changed in place to be read against the new layer. */
  refit(statistics: Float64Array, prior: LeafPrior): Leaf;

  /** Where a unit mixes fixed parts, and has the flow to each as its statistics: their probabilities. */
  sharesOfParts?(unit: number): Float64Array;
  /** Where a unit's density is straight between some values: those values. */
  knotsOf?(unit: number): Float64Array;

  // Files hold leaves whose points do not add up to 1, though a gap gives 1. Families that can hold one have these two.
  /** What a unit's points add up to. Its masses, moments and draws are those of the points divided by this. */
  areaOf?(unit: number): number;
  normalised?(): Leaf;
}

export interface KernelForm {
  readonly op: number;
  readonly data: Float64Array;
  /** For a table: how many values it has, and the values unless each is its own position. */
  readonly count?: number;
  readonly values?: Float64Array;
  /** The form serves for gaps alone. The host works out the values of observed cells, and the statistics. */
  readonly isHosted?: boolean;
}

/** What a fit falls back on where rows are few. */
export interface LeafPrior {
  /** Rows' worth of belief that a unit's values are spread like those of its whole layer. */
  readonly pseudocount: number;
  /** Rows' worth of belief in `spreadAt`. */
  readonly spreadCount: number;
  /** The standard deviation to expect of a unit centred at this value. */
  spreadAt(value: number): number;
  readonly leastSpread: number;
}

export interface LeafFamily {
  readonly name: string;
  /** Why these parameters are no layer of this family on this column, or nothing if they are one. */
  flawIn(column: Column, width: number, parameters: Float64Array): string | undefined;
  create(columns: readonly Column[], column: number, width: number, parameters: Float64Array): Leaf;
}
