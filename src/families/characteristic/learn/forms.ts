// Leaves as functions of free numbers, which a gradient may move anywhere. They are measured in the column's own unit.
import { categoricalLeaf } from "../../../circuit/leaves/categorical.js";
import { geometricLeaf } from "../../../circuit/leaves/decay.js";
import { gaussianLeaf } from "../../../circuit/leaves/gaussian.js";
import type { Leaf } from "../../../circuit/leaves/leaf.js";
import { poissonLeaf } from "../../../circuit/leaves/poisson.js";
import type { Column } from "../../../data/column.js";
import { EVERYTHING } from "../../../data/evidence/region.js";
import { clamp, concatenate, countBelow, sum } from "../../../numeric/arrays.js";
import { toShares } from "../../../numeric/log-space.js";
import type { Complex } from "../expectation.js";
import { overAtoms, phaseOf, type Wave } from "../wave.js";

export interface Form {
  /** How many of the first free numbers say where a unit lies. */
  readonly places: number;
  /** The free numbers for some values in rising order. There is at least one, except for a table. */
  fit(sorted: Float64Array): Float64Array;
  leaf(units: readonly Float64Array[]): Leaf;
  /** Also writes the derivative in each free number to `slopes` from `at`, as real and imaginary parts. */
  characteristic(free: Float64Array, wave: Wave, slopes: Float64Array, at: number): Complex;
}

/** What the forms of a number column need to know of it. */
export interface Ground {
  readonly columns: readonly Column[];
  readonly column: number;
  readonly centre: number;
  readonly unit: number;
  readonly leastSpread: number;
  /** The deviation to expect of a leaf centred here. It counts as one row. */
  spreadAt(value: number): number;
}

/** Keeps a wild step from making a leaf that is not valid. */
export const boundedExp = (x: number) => Math.exp(clamp(x, -30, 30));

/** The exponential of `log`, with its slopes from those of the log, which come as real and imaginary parts in turn. */
export function fromLog(log: Complex, logSlopes: readonly number[], slopes: Float64Array, at: number): Complex {
  const size = Math.exp(log[0]);
  if (size === 0) return [0, 0];
  const [re, im] = [size * Math.cos(log[1]), size * Math.sin(log[1])];
  for (let i = 0; i < logSlopes.length; i += 2) {
    slopes[at + i] = re * logSlopes[i] - im * logSlopes[i + 1];
    slopes[at + i + 1] = re * logSlopes[i + 1] + im * logSlopes[i];
  }
  return [re, im];
}

const meanOf = (values: Float64Array) => values[0] + sum(values.map((value) => value - values[0])) / values.length;

/** Free: the mean, and the log of the deviation above its floor. */
export function normalForm({ columns, column, centre, unit, leastSpread, spreadAt }: Ground): Form {
  const meanAt = (free: Float64Array) => centre + unit * free[0];
  const stdAt = (free: Float64Array) => leastSpread + unit * boundedExp(free[1]);
  return {
    places: 1,
    fit(sorted) {
      const mean = meanOf(sorted);
      const scatter = sum(sorted.map((value) => (value - mean) ** 2));
      const std = Math.sqrt((scatter + spreadAt(mean) ** 2) / (sorted.length + 1));
      return Float64Array.of((mean - centre) / unit, Math.log(Math.max(std - leastSpread, leastSpread / 100) / unit));
    },
    leaf: (units) =>
      gaussianLeaf(
        columns,
        column,
        units.map((free) => ({ mean: meanAt(free), std: stdAt(free), ...EVERYTHING })),
      ),
    characteristic(free, { frequencies }, slopes, at) {
      const [t, std] = [frequencies[column], stdAt(free)];
      const log = [-((std * t) ** 2) / 2, t * meanAt(free)] as const;
      return fromLog(log, [0, t * unit, -std * t * t * (std - leastSpread), 0], slopes, at);
    },
  };
}

/** Free: a logit for each of the atoms. Other values are passed over. */
export function tableForm(column: number, atoms: Float64Array, pseudocount: number, spikeWidth = 1): Form {
  const shares = new Float64Array(atoms.length);
  function sharesAt(free: Float64Array): Float64Array {
    shares.set(free);
    toShares(shares);
    return shares;
  }
  return {
    places: atoms.length,
    fit(sorted) {
      const counts = atoms.map(() => pseudocount);
      for (const value of sorted) {
        const place = countBelow(atoms, value);
        if (atoms[place] === value) counts[place]++;
      }
      return counts.map(Math.log);
    },
    leaf: (units) =>
      categoricalLeaf(column, atoms, concatenate(units.map((free) => sharesAt(free).slice())), spikeWidth),
    characteristic(free, wave, slopes, at) {
      const value = overAtoms(wave, column, atoms, sharesAt(free));
      for (let i = 0; i < atoms.length; i++) {
        const phase = phaseOf(wave, column, atoms[i]);
        slopes[at + 2 * i] = shares[i] * (Math.cos(phase) - value[0]);
        slopes[at + 2 * i + 1] = shares[i] * (Math.sin(phase) - value[1]);
      }
      return value;
    },
  };
}

/** Half a count is added, so that rows of zeros leave other counts possible. */
const logMeanCount = (sorted: Float64Array) => Float64Array.of(Math.log((sum(sorted) + 0.5) / sorted.length));

/** Free: the log of the mean. */
export function poissonForm({ columns, column }: Ground): Form {
  return {
    places: 1,
    fit: logMeanCount,
    leaf: (units) =>
      poissonLeaf(
        columns,
        column,
        units.map(([free]) => ({ rate: boundedExp(free) })),
      ),
    characteristic([free], { frequencies }, slopes, at) {
      const [t, rate] = [frequencies[column], boundedExp(free)];
      const log = [rate * (Math.cos(t) - 1), rate * Math.sin(t)] as const;
      return fromLog(log, log, slopes, at);
    },
  };
}

/** Free: the log of the mean m. The function is 1 / (1 - m (exp(it) - 1)), and its log's slope is itself less 1. */
export function geometricForm({ columns, column }: Ground): Form {
  return {
    places: 1,
    fit: logMeanCount,
    leaf: (units) =>
      geometricLeaf(
        columns,
        column,
        units.map(([free]) => ({ p: 1 / (1 + boundedExp(free)), start: 0 })),
      ),
    characteristic([free], { frequencies }, slopes, at) {
      const [t, mean] = [frequencies[column], boundedExp(free)];
      const [x, y] = [1 + mean * (1 - Math.cos(t)), mean * Math.sin(t)];
      const square = x * x + y * y;
      return fromLog([-Math.log(square) / 2, Math.atan2(y, x)], [x / square - 1, y / square], slopes, at);
    },
  };
}
