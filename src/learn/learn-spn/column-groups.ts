// Splits columns into groups between which no pair is found to be dependent.

import { nLogNTable } from "../../numeric/distributions.js";
import type { Random } from "../../numeric/random.js";
import { chiSquareCritical } from "../../numeric/special/chi-square.js";
import { overlap } from "../dependence.js";
import { type Binned, MOST_BINS } from "./bins.js";

const SIDE = MOST_BINS + 1;
const SINE_FEATURES = 5;
/** The deviation of a feature's frequency, in radians over the whole range of ranks. */
const SINE_FREQUENCY = 6;
const POWER_STEPS = 12;

export type DependenceTest = (a: Binned, b: Binned) => boolean;

/** Counts of the rows that hold both of two columns, by their bins. One table serves every pair in turn. */
class CrossTable {
  readonly cells = new Int32Array(SIDE * SIDE);
  readonly first = new Int32Array(SIDE);
  readonly second = new Int32Array(SIDE);
  total = 0;

  fill(a: Binned, b: Binned): void {
    const { cells, first, second } = this;
    // Gaps are one more bin until the first bins, which have no sets, have been had by subtraction.
    let corner = a.counts[0];
    for (let j = 1; j <= b.sets.length; j++) cells[j] = j < b.counts.length ? b.counts[j] : b.gaps;
    for (let i = 1; i <= a.sets.length; i++) {
      let rest = i < a.counts.length ? a.counts[i] : a.gaps;
      for (let j = 1; j <= b.sets.length; j++) {
        const count = overlap(a.sets[i - 1], b.sets[j - 1]);
        cells[i * SIDE + j] = count;
        cells[j] -= count;
        rest -= count;
      }
      cells[i * SIDE] = rest;
    }
    for (let j = 1; j <= b.sets.length; j++) corner -= cells[j];
    cells[0] = corner;

    this.total = 0;
    for (let j = 0; j < b.counts.length; j++) second[j] = 0;
    for (let i = 0; i < a.counts.length; i++) {
      first[i] = 0;
      for (let j = 0; j < b.counts.length; j++) {
        first[i] += cells[i * SIDE + j];
        second[j] += cells[i * SIDE + j];
      }
      this.total += first[i];
    }
  }
}

/** Dependent where the G statistic's p-value is below `significance` (Gens and Domingos, 2013). */
export function gTest(significance: number, mostRows: number): DependenceTest {
  const table = new CrossTable();
  const nLogN = nLogNTable(mostRows);
  const critical = new Float64Array(SIDE * SIDE);
  critical[1] = chiSquareCritical(significance, 1);
  return (a, b) => {
    if (a.sets.length === 1 && b.sets.length === 1) {
      // Two values each and no gaps: by far the commonest pair on a wide table.
      const a0 = a.counts[0];
      const a1 = a.counts[1];
      const b1 = b.counts[1];
      const both = overlap(a.sets[0], b.sets[0]);
      const joint = nLogN[both] + nLogN[a1 - both] + nLogN[b1 - both] + nLogN[a0 - b1 + both];
      return 2 * (joint + nLogN[a0 + a1] - nLogN[a0] - nLogN[a1] - nLogN[b.counts[0]] - nLogN[b1]) > critical[1];
    }
    table.fill(a, b);
    let information = nLogN[table.total];
    for (let j = 0; j < b.counts.length; j++) information -= nLogN[table.second[j]];
    for (let i = 0; i < a.counts.length; i++) {
      information -= nLogN[table.first[i]];
      for (let j = 0; j < b.counts.length; j++) information += nLogN[table.cells[i * SIDE + j]];
    }
    const freedom = (a.counts.length - 1) * (b.counts.length - 1);
    critical[freedom] ||= chiSquareCritical(significance, freedom);
    return 2 * information > critical[freedom];
  };
}

/** Functions of a column's bin, uncorrelated and of variance 1: random sines of its rank, or all of a category's. */
function featuresOf({ counts, ranks }: Binned, random: Random): number[][] {
  const rows = counts.reduce((a, b) => a + b);
  const meanProduct = (f: number[], g: number[]) => f.reduce((mean, x, i) => mean + (x * g[i] * counts[i]) / rows, 0);
  const basis = [counts.map(() => 1)];
  for (let bin = 1; bin < counts.length && !(ranks && bin > SINE_FEATURES); bin++) {
    const [frequency, phase] = [SINE_FREQUENCY * random.normal(), 2 * Math.PI * random.next()];
    let feature = ranks?.map((rank) => Math.sin(frequency * rank + phase)) ?? counts.map((_, i) => Number(i === bin));
    for (const earlier of basis) {
      const shared = meanProduct(feature, earlier);
      feature = feature.map((x, i) => x - shared * earlier[i]);
    }
    const length = Math.sqrt(meanProduct(feature, feature));
    if (length > 1e-9) basis.push(feature.map((x) => x / length));
  }
  return basis.slice(1);
}

/** Whether the largest singular value of a matrix, laid out with `SIDE` cells to a row, exceeds the bound. */
function stretchesBeyond(matrix: Float64Array, rows: number, columns: number, bound: number): boolean {
  let squares = 0;
  for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) squares += matrix[i * SIDE + j] ** 2;
  if (squares <= bound ** 2) return false;
  if (squares > bound ** 2 * Math.min(rows, columns)) return true;
  let direction = Array.from({ length: columns }, (_, j) => 1 / (j + Math.PI));
  for (let step = 0; step < POWER_STEPS; step++) {
    const length = Math.hypot(...direction);
    const next = direction.map(() => 0);
    for (let i = 0; i < rows; i++) {
      const image = direction.reduce((total, x, j) => total + x * matrix[i * SIDE + j], 0) / length;
      for (let j = 0; j < columns; j++) next[j] += image * matrix[i * SIDE + j];
    }
    if (Math.hypot(...next) > bound ** 2) return true;
    direction = next;
  }
  return false;
}

/**
 * Dependent where the randomised dependence coefficient, the largest canonical correlation between the columns'
 * features, exceeds `threshold` (Molina et al., 2018). Features of bins need the cross table alone, not the rows.
 */
export function rdcTest(threshold: number, random: Random): DependenceTest {
  const table = new CrossTable();
  const known = new WeakMap<Binned, number[][]>();
  const features = (own: Binned) => known.get(own) ?? (known.set(own, featuresOf(own, random)).get(own) as number[][]);
  const covariances = new Float64Array(SIDE * SIDE);
  return (a, b) => {
    table.fill(a, b);
    const { cells, first, second, total } = table;
    if (total < 2) return false;
    const [left, right] = [features(a), features(b)];
    for (let f = 0; f < left.length; f++) {
      for (let g = 0; g < right.length; g++) covariances[f * SIDE + g] = 0;
      for (let j = 0; j < b.counts.length; j++) {
        let mean = 0;
        for (let i = 0; i < a.counts.length; i++) {
          mean += (left[f][i] * (cells[i * SIDE + j] - (first[i] * second[j]) / total)) / total;
        }
        for (let g = 0; g < right.length; g++) covariances[f * SIDE + g] += mean * right[g][j];
      }
    }
    return stretchesBeyond(covariances, left.length, right.length, threshold);
  };
}

/** The connected parts of the graph of dependence. Nothing if `spend`, which is told of each cost in ns, says to stop. */
export function columnGroups(
  columns: readonly Binned[],
  areDependent: DependenceTest,
  spend: (nanoseconds: number) => boolean,
): Binned[][] | undefined {
  const groups: Binned[][] = [];
  // The evenest columns come last, and so are seeds first: they have the most neighbours, which then leave the list.
  let waiting = [...columns].sort((a, b) => b.counts[0] - a.counts[0]);
  for (let seed = waiting.pop(); seed; seed = waiting.pop()) {
    const group = [seed];
    for (let i = 0; i < group.length && waiting.length > 0; i++) {
      const joined = group[i];
      let sets = 0;
      waiting = waiting.filter((other) => {
        sets += other.sets.length;
        return !(areDependent(joined, other) && group.push(other));
      });
      if (!spend(sets * joined.sets.length * (160 + 10 * joined.sets[0].length))) return undefined;
    }
    groups.push(group);
  }
  return groups;
}
