// A smoothed bootstrap that keeps the variance (Silverman, 1986), in a copula's normal scores. A row's numbers move
// together, as the table's do, so tight ties stay tight while the accidents of single rows wash out.
import { columnValues, type Table } from "../../data/table.js";
import { countBelow, dot } from "../../numeric/arrays.js";
import { factorise } from "../../numeric/normal/multinormal.js";
import { sweep } from "../../numeric/normal/sweep.js";
import type { Random } from "../../numeric/random.js";
import { normalQuantile } from "../../numeric/special/normal-quantile.js";
import type { Copula } from "./copula.js";

/** A copy of the rows, in which `width` squared of the numbers' variance given the categories is drawn anew. */
export type Blur = (rows: Table, width: number, random: Random) => Table;

/** Moves between a column's values and normal scores by rank, so that spikes, whole numbers and bounds all hold. */
function ladderOf(table: Table, column: number) {
  const sorted = columnValues(table, column)
    .filter((cell) => !Number.isNaN(cell))
    .sort();
  const { length } = sorted;
  const edges = sorted.subarray(1).map((_, rank) => normalQuantile((rank + 1) / length));
  const scores = sorted.map((_, rank) => normalQuantile((rank + 0.5) / length));
  const ties = new Int32Array(length).fill(1);
  for (let rank = length - 2; rank >= 0; rank--) if (sorted[rank] === sorted[rank + 1]) ties[rank] += ties[rank + 1];
  return {
    scoreOf(cell: number, random: Random): number {
      const first = Math.min(countBelow(sorted, cell), length - 1);
      return scores[first + random.below(ties[first])];
    },
    cellAt: (score: number) => sorted[countBelow(edges, score)],
  };
}

/** Numbers take only values that they have in `table`. Categories and gaps stay as they are. */
export function blurOf({ axes, covariance }: Copula, table: Table): Blur {
  const graded = [...axes.keys()].filter((axis) => axes[axis].isGraded);
  const fixed = [...axes.keys()].filter((axis) => !axes[axis].isGraded);
  const swept = covariance.map((row) => row.slice());
  sweep(swept, fixed);
  const slopes = graded.map((axis) => Float64Array.from(fixed, (other) => swept[axis][other]));
  const factor = graded.flatMap((axis) => graded.map((other) => swept[axis][other]));
  factorise(factor, graded.length);
  const loadings = graded.map((_, i) => Float64Array.from(factor.slice(i * graded.length, i * graded.length + i + 1)));
  const ladders = graded.map((axis) => ladderOf(table, axes[axis].column));
  const given = new Float64Array(fixed.length);
  const noise = new Float64Array(graded.length);

  return ({ columns, rows, values }, width, random) => {
    const blurred = values.slice();
    const kept = Math.sqrt(1 - width ** 2);
    for (let start = 0; start < values.length; start += columns.length) {
      for (let i = 0; i < fixed.length; i++) {
        const { column, scoreOf } = axes[fixed[i]];
        given[i] = scoreOf(values[start + column]) || 0;
      }
      for (let i = 0; i < graded.length; i++) {
        noise[i] = random.normal();
        const at = start + axes[graded[i]].column;
        if (Number.isNaN(values[at])) continue;
        const mean = dot(slopes[i], given);
        const score = ladders[i].scoreOf(values[at], random);
        blurred[at] = ladders[i].cellAt(mean + kept * (score - mean) + width * dot(loadings[i], noise));
      }
    }
    return { columns, rows, values: blurred };
  };
}
