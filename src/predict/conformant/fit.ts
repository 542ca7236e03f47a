import { addTo, indices, normalise, sum } from "../../numeric/arrays.js";
import { toShares } from "../../numeric/log-space.js";
import type { Random } from "../../numeric/random.js";
import type { Piece } from "./pieces.js";

/** A row that lacks some columns. */
export interface PartialRow {
  readonly gaps: readonly number[];
  /** Each class's score from the intercept and the other columns: -Infinity for those that a label rules out. */
  readonly scores: Float64Array;
}

export interface NaiveBayes {
  readonly prior: Float64Array;
  /** By column and class, the log probability of each piece. */
  readonly logConditionals: readonly (readonly Float64Array[])[];
}

const MOST_SWEEPS = 2000;
/** A sweep that moves no piece's probability by more than this is the last. */
const TOLERANCE = 1e-10;

/** One column's base measure, and what follows from it. */
class Factor {
  private readonly logBase: Float64Array;
  /** For each class: the log of the tilted base's total, and the share of that in each piece. */
  readonly logTotals: Float64Array;
  private readonly shares: Float64Array[];

  constructor(
    private readonly pieces: readonly Piece[],
    classes: number,
  ) {
    this.logBase = new Float64Array(pieces.length);
    this.logTotals = new Float64Array(classes);
    this.shares = Array.from({ length: classes }, () => new Float64Array(pieces.length));
    const noGaps = new Float64Array(classes);
    const counts = this.expectedShares(noGaps);
    const meanScores = noGaps.map((_, k) => sum(counts.map((share, i) => share * pieces[i].logMasses[k])));
    this.match(
      meanScores.map((score) => -score),
      noGaps,
    );
  }

  /** The share of rows in each piece, when each class's `gaps` are spread as the model now expects. */
  private expectedShares(gaps: Float64Array): Float64Array {
    const counts = Float64Array.from(this.pieces, ({ count }) => count);
    this.shares.forEach((shares, k) => {
      if (gaps[k] > 0) for (let i = 0; i < counts.length; i++) counts[i] += gaps[k] * shares[i];
    });
    normalise(counts);
    return counts;
  }

  /**
   * Sets the base so that the column's marginal is the data's, given each class's log weight from all else. That is
   * the likelihood's maximum over this column. Returns how far the conditionals moved.
   */
  match(logOthers: Float64Array, gaps: Float64Array): number {
    const { pieces, logBase } = this;
    const wanted = this.expectedShares(gaps);
    const logs = new Float64Array(logOthers.length);
    pieces.forEach(({ logMasses }, i) => {
      for (let k = 0; k < logs.length; k++) logs[k] = logOthers[k] + logMasses[k];
      logBase[i] = Math.log(wanted[i]) - toShares(logs);
    });
    let moved = 0;
    this.shares.forEach((before, k) => {
      const shares = this.logWeights(k);
      this.logTotals[k] = toShares(shares);
      for (let i = 0; i < shares.length; i++) moved = Math.max(moved, Math.abs(shares[i] - before[i]));
      before.set(shares);
    });
    return moved;
  }

  private logWeights(k: number): Float64Array {
    return this.logBase.map((log, i) => log + this.pieces[i].logMasses[k]);
  }

  logConditionals(): Float64Array[] {
    return Array.from(this.logTotals, (logTotal, k) => this.logWeights(k).map((log) => log - logTotal));
  }
}

/** For each column, how many of its gaps are expected to be in rows of each class. */
function expectedGaps(factors: readonly Factor[], rows: readonly PartialRow[], classes: number): Float64Array[] {
  const counts = factors.map(() => new Float64Array(classes));
  const posterior = new Float64Array(classes);
  for (const { gaps, scores } of rows) {
    posterior.set(scores);
    for (const gap of gaps) addTo(posterior, factors[gap].logTotals);
    toShares(posterior);
    for (const gap of gaps) addTo(counts[gap], posterior);
  }
  return counts;
}

/**
 * The most likely model among those that conform, by iterative proportional fitting, inside EM where rows have gaps.
 * On complete rows the likelihood is concave in the logs of the bases, so this is the optimum of the geometric program
 * of Khosravi (2023, section 2.4). Every model on the way conforms, so `carryOn` may stop it at any sweep.
 */
export function fitConformant(
  intercepts: Float64Array,
  columns: readonly (readonly Piece[])[],
  partialRows: readonly PartialRow[],
  random: Random,
  carryOn: (fraction: number) => boolean,
): NaiveBayes & { iterations: number; converged: boolean } {
  const factors = columns.map((pieces) => new Factor(pieces, intercepts.length));
  const logWeights = () =>
    factors.reduce<Float64Array>((logs, { logTotals }) => addTo(logs, logTotals), intercepts.slice());
  const order = indices(factors.length);
  let iterations = 0;
  let moved = 1;
  for (
    ;
    moved > TOLERANCE && iterations < MOST_SWEEPS && carryOn(Math.log(moved) / Math.log(TOLERANCE));
    iterations++
  ) {
    const gaps = expectedGaps(factors, partialRows, intercepts.length);
    const logs = logWeights();
    moved = 0;
    // All columns are tied through the class, which is the case in which a fixed order is slowest.
    for (const column of random.shuffle(order)) {
      const factor = factors[column];
      moved = Math.max(moved, factor.match(addTo(logs, factor.logTotals, -1), gaps[column]));
      addTo(logs, factor.logTotals);
    }
  }
  const prior = logWeights();
  toShares(prior);
  const logConditionals = factors.map((factor) => factor.logConditionals());
  return { prior, logConditionals, iterations, converged: moved <= TOLERANCE };
}
