import { firstWhere } from "../../../numeric/arrays.js";
import type { Rational } from "../../../numeric/rational.js";
import * as Q from "../../../numeric/rational.js";
import type { SolverBudget } from "./budget.js";
import { expand } from "./expansion.js";
import { type Curve, curveAt, meanBetween, meanOf } from "./integral.js";
import { type Interval, logWidth, type Place, placeIn, UNIT } from "./place.js";
import { NOTHING, plus, raised, type Scaled } from "./scaled.js";
import { add, basis, degreeOf, isZero, multiply, rateOf, restrict, span, type Term } from "./term.js";

/** Its term's t runs from 0 at `low` to 1 at `high`. */
export interface Piece extends Interval {
  readonly term: Term;
}

/** Pieces in order, which do not overlap. The function is 0 outside them. */
export type Piecewise = readonly Piece[];

export const EVERYWHERE: Piecewise = [{ ...UNIT, term: basis(0, 0) }];

/** Past this degree, a fresh expansion costs less than carrying every coefficient. */
export const LONG_DEGREE = 64;

export function termOn(piece: Piece, from: Rational, to: Rational): Term {
  return restrict(piece.term, placeIn(piece, from), placeIn(piece, to));
}

/** The index of the first piece that ends after x, or the number of pieces. */
export function firstAfter(pieces: readonly Interval[], x: Rational): number {
  return firstWhere(pieces.length, (i) => Q.compare(pieces[i].high, x) > 0);
}

/** The piece that holds the points just above x. */
export function pieceAbove(pieces: Piecewise, x: Rational): Piece | undefined {
  const piece = pieces[firstAfter(pieces, x)];
  return piece && Q.compare(piece.low, x) <= 0 ? piece : undefined;
}

export function product(f: Piecewise, g: Piecewise, budget: SolverBudget): Piecewise {
  const pieces: Piece[] = [];
  for (const a of f) {
    for (let j = firstAfter(g, a.low); j < g.length && Q.compare(g[j].low, a.high) < 0; j++) {
      const degree = degreeOf(a.term) + degreeOf(g[j].term);
      budget.allowDegree(degree);
      budget.step(4 + degree);
      const [low, high] = [Q.max(a.low, g[j].low), Q.min(a.high, g[j].high)];
      const term = multiply(termOn(a, low, high), termOn(g[j], low, high));
      if (!isZero(term)) budget.allowPieces(pieces.push({ low, high, term }));
    }
  }
  return pieces;
}

/** The sum of some curves on an interval. Terms of one rate add as they are. */
export function sumOn(interval: Interval, curves: readonly Curve[], budget: SolverBudget): Piecewise {
  const byRate = new Map<number, Term>();
  const others: Curve[] = [];
  for (const curve of curves) {
    if (typeof curve === "function") others.push(curve);
    else if (!isZero(curve)) {
      const sum = byRate.get(rateOf(curve));
      byRate.set(rateOf(curve), sum ? add(sum, curve) : curve);
    }
  }
  const terms = [...byRate.values()].filter((term) => !isZero(term));
  if (others.length === 0 && terms.length <= 1) return terms.map((term) => ({ ...interval, term }));
  return expanded(interval, [...terms, ...others], budget);
}

function expanded(interval: Interval, curves: readonly Curve[], budget: SolverBudget): Piecewise {
  const sumAt = (at: Place) => curves.reduce((sum, curve) => plus(sum, curveAt(curve, at)), NOTHING);
  return expand(sumAt, interval, budget).filter(({ term }) => !isZero(term));
}

/** Cuts down the long series that products of exponential pieces leave. Polynomials stay whole. */
export function shortened(pieces: Piecewise, budget: SolverBudget): Piecewise {
  return pieces.flatMap((piece) => {
    const [first, last] = span(piece.term);
    return rateOf(piece.term) !== 0 && last - first > LONG_DEGREE ? expanded(piece, [piece.term], budget) : [piece];
  });
}

/** Integrals over intervals. Sums of pieces come from a tree, because differences of running totals would cancel. */
export class Masses {
  private readonly tree: Scaled[];

  constructor(readonly pieces: Piecewise) {
    const leaves = pieces.map((piece) => raised(meanOf(piece.term), logWidth(piece)));
    this.tree = [...leaves, ...leaves];
    for (let i = pieces.length - 1; i > 0; i--) this.tree[i] = plus(this.tree[2 * i], this.tree[2 * i + 1]);
  }

  /** Of the pieces from `start` up to, but without, `end`. */
  ofPieces(start = 0, end = this.pieces.length): Scaled {
    let sum = NOTHING;
    for (let i = start + this.pieces.length, j = end + this.pieces.length; i < j; i >>= 1, j >>= 1) {
      if (i & 1) sum = plus(sum, this.tree[i++]);
      if (j & 1) sum = plus(sum, this.tree[--j]);
    }
    return sum;
  }

  between(low: Rational, high: Rational): Scaled {
    const [first, last] = [firstAfter(this.pieces, low), firstAfter(this.pieces, high)];
    if (first > last) return NOTHING;
    const head = this.within(first, low, high);
    return first === last ? head : plus(plus(head, this.ofPieces(first + 1, last)), this.within(last, low, high));
  }

  private within(index: number, from: Rational, to: Rational): Scaled {
    const piece = this.pieces[index];
    if (!piece) return NOTHING;
    const [low, high] = [Q.max(from, piece.low), Q.min(to, piece.high)];
    if (Q.compare(low, high) >= 0) return NOTHING;
    if (Q.equals(low, piece.low) && Q.equals(high, piece.high)) return this.ofPieces(index, index + 1);
    return raised(meanBetween(piece.term, placeIn(piece, low), placeIn(piece, high)), logWidth({ low, high }));
  }
}
