import type { Context } from "../../context.js";
import { binnerOf } from "../../learn/dependence.js";
import { sum } from "../../numeric/arrays.js";
import type { Random } from "../../numeric/random.js";
import { logFactorial } from "../../numeric/special/gamma.js";
import type { Sides } from "./sides.js";

const NUMBER_BINS = 10;
const CATEGORY_BINS = 50;
/** Rows and table cells visited over all pairs. A table with more pairs than this allows has a random choice compared. */
const PAIR_BUDGET = 3e8;
const MOST_PAIRS = 50_000;
const WORST_PAIRS = 10;

interface Distance {
  /** The total variation distance: the share of rows that would have to change bin. */
  distance: number;
  /** What it would be on average if both sides came from one distribution. */
  samplingError: number;
}

interface Overall {
  mean: number;
  worst: number;
  samplingError: number;
}

export interface Marginals {
  oneWay: Overall & { columns: (Distance & { name: string })[] };
  twoWay?: Overall & { pairs: number; worstPairs: (Distance & { columns: string[] })[] };
}

/** A column's bins on each side, with -1 for a gap. */
interface Binned {
  readonly bins: number;
  readonly real: Int8Array;
  readonly synthetic: Int8Array;
}

function binned({ real, synthetic }: Sides, column: number): Binned {
  const binOf = binnerOf(real, column, real.columns[column].type === "categorical" ? CATEGORY_BINS : NUMBER_BINS);
  // Bins are numbered as they are met, so that the tables of pairs have no room to spare.
  const places = new Map<number, number>();
  const placeOf = (bin: number) => (bin < 0 ? bin : (places.get(bin) ?? places.set(bin, places.size).size - 1));
  const [ofReal, ofSynthetic] = [real, synthetic].map((table) =>
    new Int8Array(table.rows).map((_, row) => placeOf(binOf(table.values[row * table.columns.length + column]))),
  );
  return { bins: places.size, real: ofReal, synthetic: ofSynthetic };
}

/** The joint counts of two columns, over the rows that hold both. */
function countsOf(first: Binned, second: Binned, side: keyof Sides): Int32Array {
  const counts = new Int32Array(first.bins * second.bins);
  const [a, b, width] = [first[side], second[side], second.bins];
  for (let row = 0; row < a.length; row++) if ((a[row] | b[row]) >= 0) counts[a[row] * width + b[row]]++;
  return counts;
}

/**
 * Compares counts of up to `mostRows` rows in all. The sampling error is the exact mean over every way to deal the
 * pooled rows out to the two sides again, under which each bin's count is hypergeometric.
 */
export function countComparer(mostRows: number): (real: Int32Array, synthetic: Int32Array) => Distance | undefined {
  const logFactorials = new Float64Array(mostRows + 1).map((_, n) => logFactorial(n));
  const logChoose = (n: number, k: number) => logFactorials[n] - logFactorials[k] - logFactorials[n - k];

  /** The mean absolute deviation of the marked rows among those drawn. The sum telescopes, as in de Moivre's identity. */
  function meanDeviation(rows: number, marked: number, drawn: number): number {
    if (marked === 0 || marked === rows) return 0;
    const k = Math.floor((marked * drawn) / rows) + 1;
    const chance = Math.exp(logChoose(marked, k) + logChoose(rows - marked, drawn - k) - logChoose(rows, drawn));
    return (2 * k * (rows - marked - drawn + k) * chance) / rows;
  }

  return (real, synthetic) => {
    const [n, m] = [sum(real), sum(synthetic)];
    if (n === 0) return undefined;
    let difference = 0;
    let deviation = 0;
    for (let bin = 0; bin < real.length; bin++) {
      difference += Math.abs(real[bin] * m - synthetic[bin] * n);
      deviation += meanDeviation(n + m, real[bin] + synthetic[bin], n);
    }
    return { distance: difference / (2 * n * m), samplingError: (deviation * (1 / n + 1 / m)) / 2 };
  };
}

/** Every pair of columns, or a uniform choice of `most`. */
function* somePairs(columns: number, most: number, random: Random): Generator<[number, number]> {
  let left = (columns * (columns - 1)) / 2;
  let wanted = Math.min(most, left);
  for (let i = 0; i < columns; i++) {
    for (let j = i + 1; j < columns; j++, left--) {
      if (!random.selects(wanted, left)) continue;
      wanted--;
      yield [i, j];
    }
  }
}

function overall(distances: readonly Distance[]): Overall {
  const meanOf = (key: keyof Distance) => sum(distances.map((distance) => distance[key])) / distances.length;
  const worst = distances.reduce((most, { distance }) => Math.max(most, distance), 0);
  return { mean: meanOf("distance"), worst, samplingError: meanOf("samplingError") };
}

const worstFirst = (a: Distance, b: Distance) => b.distance - a.distance;

/** A real row counts towards each column and each pair that it holds, so a gap is never an error. */
export function marginalErrors(sides: Sides, random: Random, context: Context): Marginals {
  const names = sides.real.columns.map(({ name }) => name);
  const rows = sides.real.rows + sides.synthetic.rows;
  const compare = countComparer(rows);
  const all = names.map((_, column) => {
    context.checkCancelled();
    return binned(sides, column);
  });
  const distanceOf = (i: number, j: number) => {
    context.checkCancelled();
    return compare(countsOf(all[i], all[j], "real"), countsOf(all[i], all[j], "synthetic"));
  };

  // A column's joint table with itself is its own distribution.
  const columns = names.flatMap((name, i) => {
    const distance = distanceOf(i, i);
    return distance ? { name, ...distance } : [];
  });
  const oneWay = { ...overall(columns), columns: columns.sort(worstFirst) };

  const meanBins = sum(all.map(({ bins }) => bins)) / all.length;
  const most = Math.min(MOST_PAIRS, Math.floor(PAIR_BUDGET / (rows + 10 * meanBins ** 2)));
  const pairCount = (names.length * (names.length - 1)) / 2;
  if (pairCount > most) context.warn(`Two-way errors are those of a random ${most} of the ${pairCount} pairs.`);
  const pairs = [...somePairs(names.length, most, random)].flatMap(([i, j]) => {
    const distance = distanceOf(i, j);
    return distance ? { columns: [names[i], names[j]], ...distance } : [];
  });
  if (pairs.length === 0) return { oneWay };
  const worstPairs = pairs.sort(worstFirst).slice(0, WORST_PAIRS);
  return { oneWay, twoWay: { ...overall(pairs), pairs: pairs.length, worstPairs } };
}
