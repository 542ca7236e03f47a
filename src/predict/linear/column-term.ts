import type { ColumnLeaves } from "../../circuit/column-leaves.js";
import { logMassIn, momentsIn } from "../../circuit/leaves/on-region.js";
import { EVERYTHING, intersect, isEmpty, type Region } from "../../data/evidence/region.js";
import { logAdd } from "../../numeric/log-space.js";
import { shiftMoments } from "../../numeric/moments.js";
import { type Binding, regionsAt, regionsBetween } from "../binding.js";

/** A feature that reads the column, with its rows of coefficients. */
export interface Reader {
  readonly binding: Binding;
  readonly coefficients: readonly (readonly number[])[];
}

/** For each of a column's components: the log of its mass in a region, and the term's moments there by output. */
export interface ComponentMoments {
  readonly logMasses: Float64Array;
  /** About the term's `centres`. */
  readonly moments: readonly (readonly Float64Array[])[];
}

/** All that one column adds to a linear model's scores: a slope, and steps at some cells. */
export class ColumnTerm {
  /** A value of the term for each output, near enough to the others that moments about it keep their precision. */
  readonly centres: Float64Array;
  readonly slopes: Float64Array;
  private readonly steps: ReadonlyMap<number, Float64Array>;
  private readonly elsewhere: Float64Array;
  private readonly pieces: readonly { readonly region: Region; readonly offsets: Float64Array }[];
  private readonly origin: number;
  private unconfined?: ComponentMoments;

  constructor(
    readonly column: number,
    private readonly leaves: ColumnLeaves,
    readers: readonly Reader[],
    outputs: number,
  ) {
    const total = (isDirect: boolean, cell: number) => {
      const sums = new Float64Array(outputs);
      for (const { binding, coefficients } of readers) {
        if (binding.isDirect !== isDirect) continue;
        const { isCategorical } = binding;
        const value = binding.featureAt(cell);
        const row = coefficients[isCategorical ? value : 0];
        for (let i = 0; row && i < outputs; i++) sums[i] += row[i] * (isCategorical ? 1 : value);
      }
      return sums;
    };
    const cells = [...new Set(readers.flatMap(({ binding }) => binding.cells))].sort((a, b) => a - b);
    this.slopes = total(true, 1);
    this.steps = new Map(cells.map((cell) => [cell, total(false, cell)]));
    this.elsewhere = total(false, Number.NaN);
    this.pieces = [
      ...[...this.steps].map(([cell, offsets]) => ({ region: regionsAt(leaves.column, [cell])[0], offsets })),
      ...regionsBetween(leaves.column, cells).map((region) => ({ region, offsets: this.elsewhere })),
    ];
    this.origin = leaves.leafOf[0].mode(0, EVERYTHING);
    this.centres = this.slopes.map((slope) => slope * this.origin);
  }

  addAt(cell: number, scores: Float64Array): void {
    const offsets = this.steps.get(cell) ?? this.elsewhere;
    for (let i = 0; i < scores.length; i++) scores[i] += this.slopes[i] * cell + offsets[i];
  }

  /** One output of the term at a cell, less its centre. */
  offsetAt(cell: number, output: number): number {
    return this.slopes[output] * (cell - this.origin) + (this.steps.get(cell) ?? this.elsewhere)[output];
  }

  private piecesIn(region: Region): ColumnTerm["pieces"] {
    return this.pieces
      .map((piece) => ({ ...piece, region: intersect(piece.region, region) }))
      .filter((piece) => !isEmpty(piece.region));
  }

  /** The most that the weighted outputs can add up to within the region. */
  highest(region: Region, weights: Float64Array): number {
    const weigh = (values: Float64Array) => values.reduce((total, value, i) => total + value * weights[i], 0);
    const slope = weigh(this.slopes);
    return this.piecesIn(region).reduce((most, { region, offsets }) => {
      const [low, high] =
        "points" in region ? [region.points[0], region.points[region.points.length - 1]] : [region.low, region.high];
      return Math.max(most, weigh(offsets) + (slope === 0 ? 0 : slope * (slope > 0 ? high : low)));
    }, -Infinity);
  }

  /** `leaves` are the column's, given the row. */
  componentMoments(leaves: ColumnLeaves, region: Region, order: number): ComponentMoments {
    if (region !== EVERYTHING || leaves !== this.leaves) return this.measure(leaves, region, order);
    if (!this.unconfined || this.unconfined.moments[0][0].length <= order)
      this.unconfined = this.measure(leaves, region, order);
    return this.unconfined;
  }

  private measure({ leafOf, unitOf, count }: ColumnLeaves, region: Region, order: number): ComponentMoments {
    const pieces = this.piecesIn(region);
    const logMasses = new Float64Array(count).fill(-Infinity);
    const ofCell = new Float64Array(order + 1);
    const moments = leafOf.map((leaf, i) => {
      const logs = pieces.map((piece) => logMassIn(leaf, unitOf[i], piece.region));
      logMasses[i] = logs.reduce(logAdd, -Infinity);
      const totals = Array.from(this.slopes, () => new Float64Array(order + 1));
      pieces.forEach((piece, p) => {
        if (logs[p] === -Infinity) return;
        momentsIn(leaf, unitOf[i], piece.region, this.origin, ofCell);
        const share = Math.exp(logs[p] - logMasses[i]);
        for (const [output, total] of totals.entries()) {
          // Without a slope the term has every moment, even where the column has not.
          const slope = this.slopes[output];
          const ofTerm = ofCell.map((moment, k) => (slope === 0 && k > 0 ? 0 : moment * slope ** k));
          shiftMoments(ofTerm, piece.offsets[output]);
          for (let k = 0; k <= order; k++) total[k] += share * ofTerm[k];
        }
      });
      return totals;
    });
    return { logMasses, moments };
  }
}
