import type { CompiledCircuit } from "../../circuit/compiled/compiled-circuit.js";
import type { Interval } from "../../data/evidence/region.js";
import type { Table } from "../../data/table.js";
import { statedRange } from "../../data/values.js";
import { clamp, countBelow } from "../../numeric/arrays.js";
import type { Mixture } from "../../query/distributions/mixture.js";
import { priorsOf } from "../../query/distributions/priors.js";

/** No cell counts as more than this many nats stranger than a wild value, so that even the impossible has a score. */
export const MOST_BLAME = 200;
/** In a row's score, no value counts as more than this many times as likely as a wild one. */
const TALLEST = 2;

/** The share of wrong cells that hold another row's value. The others are wild. */
const SWAPPED = 0.05;
/** The shares of wild numbers that fall evenly in the column's whole range, evenly in its usual one, and anywhere. */
const WILD = { whole: 0.8, usual: 0.15, anywhere: 0.05 };
/** Cells that are all extreme together fit each other well, so this share of each one's own surprise is added. */
const OWN_SURPRISE = 0.4;

function evenIn({ low, high }: Interval, value: number): number {
  return value >= low && value <= high ? 1 / (high - low) : 0;
}

function logNoise(usual: number, wild: number): number {
  return Math.log(SWAPPED * usual + (1 - SWAPPED) * wild);
}

/**
 * How a wrong cell of one column comes about. Blame compares the model's probability for a cell with this. Both change
 * alike with the column's units and its number of values, so their ratio puts all columns on a common footing.
 */
export class Noise {
  private readonly numbers?: { centre: number; scale: number; usual: Interval; whole: Interval };

  constructor(private readonly prior: Mixture) {
    const { column, discrete } = prior.leaves;
    if (column.type === "categorical") return;
    const [low, lower, centre, upper, high] = [0.001, 0.05, 0.5, 0.95, 0.999].map((p) => prior.quantile(p));
    const scale = Math.max((upper - lower) / 3.3 || (high - low) / 6, discrete ? 0.5 : 0) || Math.abs(centre) || 1;
    const margin = Math.max(scale / 10, discrete ? 0.5 : 0);
    // One stray value must not stretch the range, except where nearly all values are one and the rest are all there is.
    const reach = upper > lower ? 2 * (high - low) : Infinity;
    const widened = (ends: Partial<Interval>) => ({
      low: clamp(ends.low ?? low, low - reach, low) - margin,
      high: clamp(ends.high ?? high, high, high + reach) + margin,
    });
    this.numbers = { centre, scale, usual: widened({}), whole: widened(statedRange(column)) };
  }

  /** Even over categories. Far from a column's numbers it is nearly even in the log, since slips come in all sizes. */
  wild(value: number): number {
    if (!this.numbers) return 1 / this.prior.leaves.listed.length;
    const { centre, scale, usual, whole } = this.numbers;
    const distance = Math.min(Math.abs(value - centre) / scale, 1e50);
    const anywhere = 1 / (2 * scale * (1 + distance) * (1 + Math.log1p(distance)) ** 2);
    return WILD.whole * evenIn(whole, value) + WILD.usual * evenIn(usual, value) + WILD.anywhere * anywhere;
  }

  /** The value's probability or density in a row about which nothing else is known. */
  usual(value: number): number {
    const { listed } = this.prior.leaves;
    const place = countBelow(listed, value);
    return listed[place] === value ? this.prior.listedPoints()[place] : this.prior.point(value);
  }

  log(value: number): number {
    return logNoise(this.usual(value), this.wild(value));
  }
}

export function noisesOf(circuit: CompiledCircuit): Noise[] {
  return priorsOf(circuit).map((prior) => new Noise(prior));
}

/** Rows as evidence in which no one cell counts for too much, either way. */
export interface Levelled extends Table {
  /** No cell costs more than `MOST_BLAME`. */
  readonly floors: Float64Array;
  /**
   * By cell, nats to add to the row's surprise: those by which a spike stands above the rest of its column, since
   * not being one is nothing strange, and a share of the cell's own surprise.
   */
  readonly additions: Float64Array;
  /** By cell, its `Noise.log`. */
  readonly logNoises: Float64Array;
}

export function levelled(noises: readonly Noise[], { columns, rows, values }: Table): Levelled {
  const [floors, additions, logNoises] = [0, 1, 2].map(() => new Float64Array(values.length));
  const least = Math.exp(-MOST_BLAME);
  for (const [column, noise] of noises.entries()) {
    // Most columns repeat their values, and each new one costs a look at every leaf.
    const usuals = new Map<number, number>();
    for (let i = column; i < values.length; i += noises.length) {
      const value = values[i];
      if (Number.isNaN(value)) continue;
      let usual = usuals.get(value);
      if (usual === undefined) {
        usual = noise.usual(value);
        usuals.set(value, usual);
      }
      const wild = noise.wild(value);
      const height = Math.log(Math.max(usual / wild, 1e-6));
      const capped = Math.min(height, Math.log(TALLEST));
      floors[i] = least * wild;
      additions[i] = height - capped - OWN_SURPRISE * (capped + Math.log(wild));
      logNoises[i] = logNoise(usual, wild);
    }
  }
  return { columns, rows, values, floors, additions, logNoises };
}
