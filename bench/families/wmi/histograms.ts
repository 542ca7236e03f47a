// Marginals as histograms: the truth from a fine grid, the rejection baseline, and the error between two of them.
import { normalise, sum } from "../../../src/numeric/arrays.js";
import type { Random } from "../../../src/numeric/random.js";
import { type Factor, factorsOf, namesOf, type Spec } from "./spec.js";

/** For each real variable, the probability of each of some equal bins between its bounds. */
type Histograms = readonly ArrayLike<number>[];

/** Integrated absolute error: the summed error of a variable's bins, averaged over variables. */
export function iae(truth: Histograms, estimate: Histograms): number {
  const errors = truth.map((bins, i) => sum(Array.from(bins, (mass, bin) => Math.abs(mass - estimate[i][bin]))));
  return sum(errors) / errors.length;
}

/** Uniform draws from the box, each counted by its weight. If none is in the support, every bin is 0. */
export function rejectionHistograms(spec: Spec, bins: number, draws: number, random: Random): Histograms {
  const [bounds, factors] = [Object.values(spec.reals), factorsOf(spec)];
  const histograms = bounds.map(() => new Float64Array(bins));
  const shares = new Float64Array(bounds.length);
  const point = new Float64Array(namesOf(spec).length);
  for (let draw = 0; draw < draws; draw++) {
    for (const [i, [low, high]] of bounds.entries()) {
      shares[i] = random.next();
      point[i] = low + (high - low) * shares[i];
    }
    for (let i = bounds.length; i < point.length; i++) point[i] = random.below(2);
    const weight = factors.reduce((product, factor) => product && product * factor.at(point), 1);
    for (const [i, histogram] of histograms.entries()) histogram[Math.floor(shares[i] * bins)] += weight;
  }
  for (const histogram of histograms) if (sum(histogram) > 0) normalise(histogram);
  return histograms;
}

/** A function of one or two variables on the grid, with the last one running fastest. */
interface Table {
  readonly scope: readonly number[];
  readonly values: Float64Array;
}

/** A cell's value is the mean over a Fibonacci lattice, so that a line through the cell splits it about fairly. */
const [PROBES, STRIDE] = [13, 8];

function tabulate(factor: Factor, spec: Spec, size: number): Table {
  const { scope } = factor;
  const bounds = Object.values(spec.reals);
  const point = new Float64Array(bounds.length);
  const place = (variable: number, cell: number, share: number) => {
    const [low, high] = bounds[variable];
    point[variable] = low + ((high - low) * (cell + share)) / size;
  };
  const values = new Float64Array(size ** scope.length).map((_, cell) => {
    let total = 0;
    for (let probe = 0; probe < PROBES; probe++) {
      place(scope[scope.length - 1], cell % size, (probe + 0.5) / PROBES);
      if (scope.length > 1) place(scope[0], Math.floor(cell / size), (((probe * STRIDE) % PROBES) + 0.45) / PROBES);
      total += factor.at(point);
    }
    return total / PROBES;
  });
  return { scope, values };
}

/** The product of some tables over `variable` and `other`, in rows by `other`. Without `other` it is one row. */
function rowsOf(tables: readonly Table[], variable: number, other: number | undefined, size: number): Float64Array {
  const rows = new Float64Array(other === undefined ? size : size * size).fill(1);
  for (const { scope, values } of tables) {
    const [across, down] = scope.length === 1 ? [1, 0] : scope[1] === variable ? [1, size] : [size, 1];
    for (let i = 0; i < rows.length; i++) rows[i] *= values[(i % size) * across + Math.floor(i / size) * down];
  }
  return rows;
}

function neighboursOf(tables: readonly Table[], variable: number): number[] {
  const near = tables.flatMap(({ scope }) => (scope.includes(variable) ? scope : []));
  return [...new Set(near)].filter((other) => other !== variable);
}

function sumOut(tables: readonly Table[], variable: number, size: number): Table[] {
  const scope = neighboursOf(tables, variable);
  if (scope.length > 2) throw new Error("The grid takes graphs of treewidth 2 at most.");
  const used = tables.filter((table) => table.scope.includes(variable));
  const second = used.filter((table) => table.scope.includes(scope[1]));
  const first = used.filter((table) => !second.includes(table));
  const [left, right] = [rowsOf(first, variable, scope[0], size), rowsOf(second, variable, scope[1], size)];
  const values = new Float64Array(size ** scope.length);
  for (let a = 0, cell = 0; a < left.length; a += size) {
    for (let b = 0; b < right.length; b += size) {
      let total = 0;
      for (let k = 0; k < size; k++) total += left[a + k] * right[b + k];
      values[cell++] = total;
    }
  }
  return [...tables.filter((table) => !used.includes(table)), { scope, values }];
}

/** Variable elimination on a grid, for ladders and single loops of reals. `size` is a multiple of `bins`. */
export function gridHistograms(spec: Spec, bins: number, size = 100): Histograms {
  const all = factorsOf(spec).map((factor) => tabulate(factor, spec, size));
  const variables = [...Object.keys(spec.reals).keys()];
  return variables.map((wanted) => {
    let tables = all;
    const waiting = variables.filter((variable) => variable !== wanted);
    while (waiting.length > 0) {
      waiting.sort((a, b) => neighboursOf(tables, b).length - neighboursOf(tables, a).length);
      tables = sumOut(tables, waiting.pop() as number, size);
    }
    const left = tables.filter(({ scope }) => scope.length > 0);
    const histogram = new Float64Array(bins);
    for (const [cell, mass] of rowsOf(left, wanted, undefined, size).entries()) {
      histogram[Math.floor((cell * bins) / size)] += mass;
    }
    normalise(histogram);
    return histogram;
  });
}
