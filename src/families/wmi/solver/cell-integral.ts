import type { Rational } from "../../../numeric/rational.js";
import * as Q from "../../../numeric/rational.js";
import type { SolverBudget } from "./budget.js";
import { type Cell, levelLine, lineAt } from "./cells.js";
import { type Curve, gaussNodes, integralFrom, integralUpTo, meanBetween } from "./integral.js";
import { LONG_DEGREE, Masses, type Piecewise, pieceAbove, product, termOn } from "./piecewise.js";
import { between, cutAt, type Interval, logWidth, type Place, placeIn } from "./place.js";
import { cancels, multipliedOut, type Product, scaledBy } from "./products.js";
import { raised } from "./scaled.js";
import {
  add,
  basis,
  constant,
  degreeOf,
  isZero,
  multiply,
  rateOf,
  restrict,
  type Term,
  termOf,
  valueAt,
} from "./term.js";
import { onTrapezoid, type Summand } from "./weight.js";

/** Where a line is at the start of an interval of y, and at its end. */
type Path = readonly [Rational, Rational];

interface Strand {
  readonly inX: Masses;
  readonly inY: Term;
}

const rangeOf = (path: Path): Interval => ({ low: Q.min(...path), high: Q.max(...path) });

/** The integral over x, across one cell, of a function of x times one summand of the cell's weight. */
export class CellIntegral {
  /** The values of y at which a side of the cell passes from one piece of the function to the next. */
  readonly turns: Rational[] = [];
  private readonly anchor: Rational;
  /** The function, times the summand's exponential in x. */
  private readonly tilted: Piecewise;
  private readonly separated: Strand[];
  private readonly canCancel: boolean;

  constructor(
    f: Piecewise,
    private readonly summand: Summand,
    private readonly cell: Cell,
    private readonly slab: Interval,
    private readonly budget: SolverBudget,
  ) {
    const [lower, upper] = this.pathsOver(slab);
    const box = { low: Q.min(...lower), high: Q.max(...upper) };
    this.anchor = Q.sign(summand.a) > 0 ? box.high : box.low;
    const [logStart, logEnd] = [box.low, box.high].map((x) =>
      Q.toNumber(Q.multiply(summand.a, Q.subtract(x, this.anchor))),
    );
    this.tilted = product([{ ...box, term: termOf(Float64Array.of(1), logStart, logEnd) }], f, budget);
    this.separated = this.separate(box, slab);
    this.canCancel = this.separated.some(({ inY }) => inY.coefficients.some((coefficient) => coefficient < 0));
    for (const { slope, offset } of [cell.lower, cell.upper]) {
      if (Q.isZero(slope)) continue;
      for (const { low, high } of this.tilted) {
        budget.step(8);
        this.turns.push(Q.divide(Q.subtract(low, offset), slope), Q.divide(Q.subtract(high, offset), slope));
      }
    }
  }

  /** Curves that add up to the integral, on an interval with no turn inside it. */
  over(ys: Interval): Curve[] {
    const [lower, upper] = this.pathsOver(ys);
    const [floor, ceiling] = [Q.max(...lower), Q.min(...upper)];
    if (Q.compare(floor, ceiling) > 0) return this.overBand(ys, lower, upper);
    // A rectangle with a triangle on either side. Unlike a difference of antiderivatives, these only add.
    const [from, to] = [placeIn(this.slab, ys.low), placeIn(this.slab, ys.high)];
    const products = this.separated.map(({ inX, inY }) => ({
      inY,
      parts: [
        constant(inX.between(floor, ceiling)),
        ...this.overTriangle(inX.pieces, lower, floor),
        ...this.overTriangle(inX.pieces, upper, ceiling),
      ],
    }));
    return this.canCancel && cancels(products, from, to)
      ? this.expandedAfresh(ys, lower, upper)
      : multipliedOut(products, from, to);
  }

  /** For a place where the weight is far smaller than elsewhere in the cell. */
  private expandedAfresh(ys: Interval, lower: Path, upper: Path): Curve[] {
    const middle = { low: Q.max(...lower), high: Q.min(...upper) };
    const over = (xs: Interval, partsOf: (inX: Masses) => Curve[]): Product[] =>
      Q.equals(xs.low, xs.high) ? [] : this.separate(xs, ys).map(({ inX, inY }) => ({ inY, parts: partsOf(inX) }));
    const products = [
      ...over(rangeOf(lower), ({ pieces }) => this.overTriangle(pieces, lower, middle.low)),
      ...over(rangeOf(upper), ({ pieces }) => this.overTriangle(pieces, upper, middle.high)),
    ];
    // The rectangle is halved for as long as it cancels, down to single pieces.
    const waiting = [
      cutAt(
        middle,
        this.tilted.map(({ high }) => high),
      ),
    ];
    for (let run = waiting.pop(); run; run = waiting.pop()) {
      const found = over({ low: run[0].low, high: run[run.length - 1].high }, (inX) => [constant(inX.ofPieces())]);
      const half = run.length >> 1;
      if (half > 0 && cancels(found)) waiting.push(run.slice(0, half), run.slice(half));
      else products.push(...found);
    }
    return multipliedOut(products);
  }

  /** The integrand on a rectangle, as a sum of products of a function of x and a function of y. */
  private separate(xs: Interval, ys: Interval): Strand[] {
    const rectangle = { ...ys, lower: levelLine(xs.low), upper: levelLine(xs.high) };
    return onTrapezoid(this.summand, this.anchor, rectangle, this.budget).flatMap((inY, i, { length }) => {
      if (isZero(inY)) return [];
      return [{ inX: new Masses(product([{ ...xs, term: basis(length - 1, i) }], this.tilted, this.budget)), inY }];
    });
  }

  private pathsOver({ low, high }: Interval): Path[] {
    return [this.cell.lower, this.cell.upper].map((line) => [lineAt(line, low), lineAt(line, high)]);
  }

  /** From a path to `corner`, which is one of its ends. */
  private overTriangle(f: Piecewise, path: Path, corner: Rational): Curve[] {
    const range = rangeOf(path);
    const piece = Q.equals(...path) ? undefined : pieceAbove(f, range.low);
    if (!piece) return [];
    this.budget.step(8 + degreeOf(piece.term));
    const term = multiply(termOn(piece, ...path), constant({ log: logWidth(range), share: 1 }));
    return [Q.equals(corner, path[0]) ? integralUpTo(term) : integralFrom(term)];
  }

  /** Between two paths whose ranges overlap, and so lie in one piece. */
  private overBand(ys: Interval, lower: Path, upper: Path): Curve[] {
    const range = { low: Q.min(...lower), high: Q.max(...upper) };
    const piece = pieceAbove(this.tilted, range.low);
    if (!piece) return [];
    const term = termOn(piece, range.low, range.high);
    const [lowerStart, lowerEnd, upperStart, upperEnd] = [...lower, ...upper].map((x) => placeIn(range, x));
    const widths = [0, 1].map((end) => Q.subtract(upper[end], lower[end]));
    const widest = widths.reduce(Q.max);
    const width = termOf(
      Float64Array.from(widths, (each) => Q.toNumber(Q.divide(each, widest))),
      Q.logAbs(widest),
    );
    const weights = onTrapezoid(this.summand, this.anchor, { ...this.cell, ...ys }, this.budget);

    // Gauss's rule across the band is exact for a polynomial, and each of its nodes is a line along the band.
    const isClosed = rateOf(term) === 0 && degreeOf(term) <= LONG_DEGREE;
    const lines = (isClosed ? gaussNodes(degreeOf(term) + weights.length - 1) : []).map((node) => ({
      ...node,
      along: restrict(term, between(lowerStart, upperStart, node.at), between(lowerEnd, upperEnd, node.at)),
    }));
    return weights.map((inY, i) => {
      this.budget.step(8 + degreeOf(term) * lines.length);
      const across = basis(weights.length - 1, i);
      const meanAt = (at: Place) =>
        meanBetween(term, between(lowerStart, lowerEnd, at), between(upperStart, upperEnd, at), across);
      const shares = lines.map(({ at, logWeight, along }) =>
        multiply(along, constant(raised(valueAt(across, at), logWeight))),
      );
      return scaledBy(isClosed ? shares.reduce(add) : meanAt, multiply(inY, width));
    });
  }
}
