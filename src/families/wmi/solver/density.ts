import { Fault } from "../../../errors.js";
import { clamp, countBelow } from "../../../numeric/arrays.js";
import { bracketCrossing } from "../../../numeric/optimise/search-line.js";
import type { Rational } from "../../../numeric/rational.js";
import * as Q from "../../../numeric/rational.js";
import { curveAt, integralUpTo } from "./integral.js";
import { firstAfter, Masses, type Piecewise, pieceAbove } from "./piecewise.js";
import { place, placeIn } from "./place.js";
import { logOf } from "./scaled.js";
import { multiply, termOf, valueAt } from "./term.js";

/** A mass that is negative by a smaller share than this is a zero that was rounded. */
const ROUNDING = 1e-9;

/** The distribution of one variable on [0, 1]. All but `logMass` needs a mass above 0. */
export class Density {
  /** Of the pieces, which are not normalised. */
  readonly logMass: number;
  private readonly masses: Masses;
  private runningShares?: Float64Array;

  constructor(readonly pieces: Piecewise) {
    this.masses = new Masses(pieces);
    const mass = this.masses.ofPieces();
    if (mass.share < -ROUNDING) {
      throw new Fault(
        "invalid-model",
        "The weights integrate to less than 0. Keep each at 0 or above where it applies.",
      );
    }
    this.logMass = logOf(mass);
  }

  logProbability(low: Rational, high: Rational): number {
    return Math.min(0, logOf(this.masses.between(low, high)) - this.logMass);
  }

  /** At a jump, the value just above it. At the end of a stretch of the support, the value just inside. */
  logAt(x: Rational): number {
    const before = this.pieces[firstAfter(this.pieces, x) - 1];
    const piece = pieceAbove(this.pieces, x) ?? (before && Q.equals(before.high, x) ? before : undefined);
    return piece ? logOf(valueAt(piece.term, placeIn(piece, x))) - this.logMass : -Infinity;
  }

  /** The mean of (x - centre)^order. */
  moment(order: number, centre = Q.ZERO): number {
    const weighted = this.pieces.map(({ low, high, term }) => {
      const [start, end] = [low, high].map((x) => Q.toNumber(Q.subtract(x, centre)));
      const power = Float64Array.from({ length: order + 1 }, (_, k) => start ** (order - k) * end ** k);
      return { low, high, term: multiply(term, termOf(power)) };
    });
    const { log, share } = new Masses(weighted).ofPieces();
    return share * Math.exp(log - this.logMass);
  }

  /** The point with this share of the mass below it. It is a fraction, so that it falls inside even a thin piece. */
  quantile(share: number): Rational {
    this.runningShares ??= Float64Array.from(this.pieces, (_, i) =>
      Math.exp(logOf(this.masses.ofPieces(0, i + 1)) - this.logMass),
    );
    const shares = this.runningShares;
    const index = Math.min(countBelow(shares, share), shares.length - 1);
    const before = shares[index - 1] ?? 0;
    const within = clamp((share - before) / (shares[index] - before) || 0, 0, 1);
    const { low, high, term } = this.pieces[index];
    if (within === 0 || within === 1) return within === 0 ? low : high;
    const integral = integralUpTo(term);
    const logUpTo = (t: number) => logOf(curveAt(integral, place(t)));
    const logWhole = logUpTo(1);
    const [, t] = bracketCrossing((at) => Math.exp(logUpTo(at) - logWhole) - within, [0, 1], false);
    return Q.add(low, Q.multiply(Q.subtract(high, low), Q.of(Math.round(t * 2 ** 48), 2 ** 48)));
  }
}
