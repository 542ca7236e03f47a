import { argMax } from "../../../numeric/arrays.js";
import { climb } from "../../../numeric/optimise/search-line.js";
import type { Rational } from "../../../numeric/rational.js";
import * as Q from "../../../numeric/rational.js";
import { fromUnit, logVolume, toUnit } from "../model/normal-form.js";
import type { Variable } from "../model/problem.js";
import type { SolverBudget } from "../solver/budget.js";
import { Density } from "../solver/density.js";
import { type Piece, pieceAbove, sumOn, termOn } from "../solver/piecewise.js";
import { cutAt, place, UNIT } from "../solver/place.js";
import { logOf } from "../solver/scaled.js";
import { constant, degreeOf, multiply, valueAt } from "../solver/term.js";

interface Belief {
  readonly density: Density;
  readonly logShare: number;
}

/** The density on [low, high], as a solver's term in the variable's own units. */
interface ShownPiece {
  low: number;
  high: number;
  probability: number;
  coefficients: number[];
  logStart: number;
  logEnd: number;
}

function mixed(beliefs: readonly Belief[], budget: SolverBudget): Density {
  const ends = beliefs.flatMap(({ density }) => density.pieces.flatMap(({ low, high }) => [low, high]));
  const pieces = cutAt(UNIT, ends).flatMap((interval) => {
    budget.step(beliefs.length);
    const terms = beliefs.flatMap(({ density, logShare }) => {
      const piece = pieceAbove(density.pieces, interval.low);
      const scale = constant({ log: logShare - density.logMass, share: 1 });
      return piece ? multiply(termOn(piece, interval.low, interval.high), scale) : [];
    });
    return sumOn(interval, terms, budget);
  });
  return new Density(pieces);
}

/** A piece of degree n has at most n turns, so a grid that grows with n starts the climb near the highest. */
function peakOf({ term }: Piece): { t: number; log: number } {
  const logAt = (t: number) => (t < 0 || t > 1 ? -Infinity : logOf(valueAt(term, place(t))));
  const steps = 8 + 2 * degreeOf(term);
  const logs = Array.from({ length: steps + 1 }, (_, i) => logAt(i / steps));
  const [start, top] = [argMax(logs) / steps, Math.max(...logs)];
  // The ends of a flat piece may be ruled out, and its middle never is.
  if (top - Math.min(...logs) < 1e-12) return { t: 0.5, log: top };
  const t = climb((at) => Math.exp(logAt(at) - top), start, 1 / steps, false);
  return { t, log: logAt(t) };
}

/** One variable's distribution in its own units. All the work is on [0, 1], so an offset costs no accuracy. */
export class Marginal {
  private readonly density: Density;

  constructor(
    readonly variable: Variable,
    beliefs: readonly Belief[],
    budget: SolverBudget,
  ) {
    this.density = beliefs.length === 1 ? beliefs[0].density : mixed(beliefs, budget);
  }

  /** Of a Boolean: false, then true. */
  truths(): Float64Array {
    return Float64Array.of(this.mass(-1, 0), this.mass(0, 1));
  }

  mass(low: number, high: number): number {
    const unit = (x: number) =>
      Number.isFinite(x) ? Q.min(Q.ONE, Q.max(Q.ZERO, toUnit(this.variable, Q.fromNumber(x)))) : x > 0 ? Q.ONE : Q.ZERO;
    return Math.exp(this.density.logProbability(unit(low), unit(high)));
  }

  spread(): { mean: number; std: number } {
    // Moments about a point among the mass do not cancel, however thin the support.
    const median = this.density.quantile(0.5);
    const [first, second] = [1, 2].map((order) => this.density.moment(order, median));
    const width = Math.exp(logVolume([this.variable]));
    return {
      mean: this.own(Q.add(median, Q.fromNumber(first))),
      std: width * Math.sqrt(Math.max(0, second - first ** 2)),
    };
  }

  quantile(p: number): number {
    return this.own(this.density.quantile(p));
  }

  mode(): number {
    const peaks = this.density.pieces.map(peakOf);
    const best = argMax(peaks.map(({ log }) => log));
    const { low, high } = this.density.pieces[best];
    return this.own(Q.add(low, Q.multiply(Q.subtract(high, low), Q.fromNumber(peaks[best].t))));
  }

  pieces(): ShownPiece[] {
    const logScale = this.density.logMass + logVolume([this.variable]);
    return this.density.pieces.map(({ low, high, term: { coefficients, logStart, logEnd } }) => {
      const top = Math.max(logStart, logEnd);
      const scale = Math.min(Math.exp(top - logScale), Number.MAX_VALUE);
      return {
        low: this.own(low),
        high: this.own(high),
        probability: Math.exp(this.density.logProbability(low, high)),
        coefficients: Array.from(coefficients, (coefficient) => coefficient * scale),
        logStart: logStart - top,
        logEnd: logEnd - top,
      };
    });
  }

  private own(unit: Rational): number {
    return Q.toNumber(fromUnit(this.variable, unit));
  }
}
