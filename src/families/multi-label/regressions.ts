// One linear model for each target, all on the same inputs and under the same penalty.
import { sum } from "../../numeric/arrays.js";
import { spreadOf } from "../../numeric/spread.js";
import type { Design } from "../../predict/linear/design.js";
import { fitRidge, type Regression, totalLoss, weightsOf } from "../../predict/linear/ridge.js";

interface Targets {
  readonly count: number;
  /** Row after row. A row with NaN takes no part in that target's model. */
  readonly values: Float64Array;
  /** Bits get logistic regression, and numbers ridge. */
  readonly areBits: boolean;
  /** Whether a bit's two classes weigh the same. */
  readonly balanced: boolean;
}

/** The rows from `from` up to `to`. */
export type Span = readonly [from: number, to: number];

/** Each fit starts from the last, and a slope this small is far below what chance in the rows gives. */
const FIT = { steps: 25, tolerance: 2e-3 };

export class Regressions {
  constructor(
    private readonly design: Design,
    private readonly targets: Targets,
  ) {}

  /** A target on some rows. Numbers are standardised, and classes weighed, by what all the rows hold. */
  private task(target: number, [from, to]: Span) {
    const { count, values, areBits, balanced } = this.targets;
    const cells = new Float64Array(this.design.rows).map((_, row) => values[row * count + target]);
    const known = cells.filter((cell) => !Number.isNaN(cell));
    const { mean, std } = areBits ? { mean: 0, std: 1 } : spreadOf(known);
    const ones = sum(known);
    const weigh = (cell: number) => (areBits && balanced ? known.length / 2 / (cell ? ones : known.length - ones) : 1);
    const regression: Required<Regression> = {
      design: this.design,
      targets: cells.map((cell) => (cell - mean) / (std || 1)),
      counts: cells.map((cell, row) => (row < from || row >= to || Number.isNaN(cell) ? 0 : weigh(cell))),
      link: areBits ? "logistic" : "identity",
      outputs: 1,
    };
    return { regression, mean, std };
  }

  /** Each target's parameters. One that is constant, or that `carryOn` leaves no time for, still gets its base rate. */
  fit(rows: Span, l2: number, carryOn: () => boolean, starts?: readonly Float64Array[]): Float64Array[] {
    const fitted: Float64Array[] = [];
    // A code ends in the root's entry, which matters most.
    for (let target = this.targets.count - 1; target >= 0; target--) {
      const { regression } = this.task(target, rows);
      const { counts, targets } = regression;
      const all = sum(counts);
      const ones = sum(counts.map((count, row) => (count && targets[row] > 0 ? count : 0)));
      const plain = new Float64Array(this.design.slotCount + 1);
      if (this.targets.areBits) plain[this.design.slotCount] = Math.log((ones + 0.5) / (all - ones + 0.5));
      const varies = ones > 0 && ones < all;
      fitted[target] = varies ? fitRidge(regression, l2, { ...FIT, carryOn }, starts?.[target] ?? plain) : plain;
    }
    return fitted;
  }

  loss(rows: Span, fitted: readonly Float64Array[]): number {
    return sum(fitted.map((parameters, target) => totalLoss(this.task(target, rows).regression, parameters)));
  }

  /** For `scoreRow`, in the targets' own units. */
  weights(fitted: readonly Float64Array[]): Float64Array {
    const { encodings, slotCount, rows } = this.design;
    const all = new Float64Array((slotCount + 1) * fitted.length);
    for (const [target, parameters] of fitted.entries()) {
      const { mean, std } = this.task(target, [0, rows]);
      for (const [slot, weight] of weightsOf(encodings, parameters, 1).entries())
        all[slot * fitted.length + target] = std * weight + (slot === slotCount ? mean : 0);
    }
    return all;
  }
}
