import type { Rational } from "../../../numeric/rational.js";
import * as Q from "../../../numeric/rational.js";
import { type Factor, transposed } from "../model/normal-form.js";
import type { SolverBudget } from "./budget.js";
import { CellIntegral } from "./cell-integral.js";
import { slabsOf } from "./cells.js";
import { EVERYWHERE, firstAfter, type Piece, type Piecewise, sumOn } from "./piecewise.js";
import { cutAt, type Interval, placeIn } from "./place.js";
import { isMostlyRounding } from "./products.js";
import { degreeOf, valueAt } from "./term.js";
import { summandsOf } from "./weight.js";

const hullOf = (f: Piecewise): Interval => ({ low: f[0].low, high: f[f.length - 1].high });

/** The receiver's breakpoints at which a piece is mostly rounding. The receiver may put all its weight just there. */
function dipsIn(piece: Piece, receiver: Piecewise, budget: SolverBudget): Rational[] {
  if (piece.term.coefficients.every((coefficient) => coefficient >= 0)) return [];
  const met = receiver.slice(firstAfter(receiver, piece.low), firstAfter(receiver, piece.high) + 1);
  budget.step(met.length * (8 + degreeOf(piece.term)));
  return met
    .flatMap(({ low, high }) => [low, high])
    .filter((y) => Q.compare(piece.low, y) < 0 && Q.compare(y, piece.high) < 0)
    .filter((y) => isMostlyRounding(valueAt(piece.term, placeIn(piece, y))));
}

/** The integral over x of f(x) times a factor, as a function of y, as far as `receiver` reaches. */
export function message(f: Piecewise, factor: Factor, receiver: Piecewise, budget: SolverBudget): Piecewise {
  if (f.length === 0 || receiver.length === 0) return [];
  const summands = summandsOf(factor, budget);
  const pieces: Piece[] = [];
  for (const { cells, ...slab } of slabsOf(factor, hullOf(f), hullOf(receiver), budget)) {
    const integrals = cells.flatMap((cell) =>
      summands(cell.weights).map((summand) => new CellIntegral(f, summand, cell, slab, budget)),
    );
    const piecesOn = (ys: Interval) => {
      budget.allowBreakpoint(ys.high);
      budget.step(16 * integrals.length);
      const curves = integrals.flatMap((integral) => integral.over(ys));
      return sumOn(ys, curves, budget);
    };
    const turns = integrals.flatMap((integral) => integral.turns);
    for (const ys of cutAt(slab, turns)) {
      const whole = piecesOn(ys);
      const dips = whole.flatMap((piece) => dipsIn(piece, receiver, budget));
      for (const piece of dips.length > 0 ? cutAt(ys, dips).flatMap(piecesOn) : whole) {
        budget.allowDegree(degreeOf(piece.term));
        budget.allowPieces(pieces.push(piece));
      }
    }
  }
  return pieces;
}

/** A factor on one variable, which is the message from a second variable that it does not mention. */
export function piecewiseOf(factor: Factor, budget: SolverBudget): Piecewise {
  if (factor.clauses.length + factor.weights.length === 0) return EVERYWHERE;
  return message(EVERYWHERE, transposed(factor), EVERYWHERE, budget);
}
