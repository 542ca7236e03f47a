import type { Rational } from "../../../numeric/rational.js";
import * as Q from "../../../numeric/rational.js";
import { allHold, leavesOf } from "../model/clauses.js";
import type { Factor, Inequality } from "../model/normal-form.js";
import type { SolverBudget } from "./budget.js";
import { cutAt, type Interval } from "./place.js";

/** x = slope * y + offset. */
export interface Line {
  readonly slope: Rational;
  readonly offset: Rational;
}

/** A trapezoid on which a factor's clauses hold, and the same weights apply. */
export interface Cell {
  readonly lower: Line;
  readonly upper: Line;
  /** Indices into the factor's weights. */
  readonly weights: readonly number[];
}

/** A range of y in which no two lines cross. */
interface Slab extends Interval {
  readonly cells: readonly Cell[];
}

export const levelLine = (offset: Rational): Line => ({ slope: Q.ZERO, offset });
export const lineAt = ({ slope, offset }: Line, y: Rational): Rational =>
  Q.isZero(slope) ? offset : Q.add(Q.multiply(slope, y), offset);

const sameWeights = (a: readonly number[], b: readonly number[]) =>
  a.length === b.length && a.every((weight, i) => weight === b[i]);
const sameCells = (a: readonly Cell[], b: readonly Cell[]) =>
  a.length === b.length &&
  a.every(
    ({ lower, upper, weights }, i) =>
      lower === b[i].lower && upper === b[i].upper && sameWeights(weights, b[i].weights),
  );

/** The distinct lines of a factor, after the two bounds of x, and the values of y at which an inequality on y turns. */
function boundariesOf({ clauses, weights }: Factor, xs: Interval) {
  const lines: Line[] = [];
  const known = new Map<string, number>();
  const enter = (line: Line) => {
    const key = `${line.slope.n}/${line.slope.d} ${line.offset.n}/${line.offset.d}`;
    const index = known.get(key) ?? lines.push(line) - 1;
    known.set(key, index);
    return index;
  };
  for (const bound of [xs.low, xs.high]) enter(levelLine(bound));
  const lineOf = new Map<Inequality, number>();
  const turns: Rational[] = [];
  for (const inequality of leavesOf([...clauses, ...weights.flatMap(({ when }) => when)])) {
    const { a, b, c } = inequality;
    const over = (top: Rational, bottom: Rational) => Q.negate(Q.divide(top, bottom));
    if (!Q.isZero(a)) lineOf.set(inequality, enter({ slope: over(b, a), offset: over(c, a) }));
    else if (!Q.isZero(b)) turns.push(over(c, b));
  }
  return { lines, lineOf, turns };
}

/** Cuts the part of a box where a factor is not 0 into trapezoids, exactly. Neighbours that are alike are joined. */
export function slabsOf(factor: Factor, xs: Interval, ys: Interval, budget: SolverBudget): Slab[] {
  const { lines, lineOf, turns } = boundariesOf(factor, xs);
  lines.forEach((first, i) => {
    for (const second of lines.slice(0, i)) {
      budget.step(8);
      if (Q.equals(first.slope, second.slope)) continue;
      const y = Q.divide(Q.subtract(second.offset, first.offset), Q.subtract(first.slope, second.slope));
      const x = lineAt(second, y);
      if (Q.compare(xs.low, x) <= 0 && Q.compare(x, xs.high) <= 0) budget.hold(turns.push(y));
    }
  });

  const cellsAt = (y: Rational): Cell[] => {
    const heights = lines.map((line) => lineAt(line, y));
    const order = [...lines.keys()].sort((i, j) => Q.compare(heights[i], heights[j]));
    const ranks = new Int32Array(lines.length);
    for (const [rank, line] of order.entries()) ranks[line] = rank;
    const cells: Cell[] = [];
    for (let strip = ranks[0]; strip < ranks[1]; strip++) {
      budget.step(4 + (lineOf.size >> 3) + factor.weights.length);
      const isMet = (inequality: Inequality) => {
        const line = lineOf.get(inequality);
        if (line === undefined) return Q.sign(Q.add(Q.multiply(inequality.b, y), inequality.c)) <= 0;
        return ranks[line] > strip === Q.sign(inequality.a) > 0;
      };
      if (!allHold(factor.clauses, isMet)) continue;
      const weights = factor.weights.flatMap(({ when }, i) => (allHold(when, isMet) ? [i] : []));
      const [lower, upper] = [lines[order[strip]], lines[order[strip + 1]]];
      const below = cells.at(-1);
      if (below?.upper === lower && sameWeights(below.weights, weights)) cells[cells.length - 1] = { ...below, upper };
      else cells.push({ lower, upper, weights });
    }
    return cells;
  };

  const slabs: Slab[] = [];
  for (const { low, high } of cutAt(ys, turns)) {
    budget.step(4 * lines.length);
    const cells = cellsAt(Q.midpoint(low, high));
    const before = slabs.at(-1);
    if (before && sameCells(before.cells, cells)) slabs[slabs.length - 1] = { ...before, high };
    else budget.allowPieces(slabs.push({ low, high, cells }));
  }
  return slabs.filter(({ cells }) => cells.length > 0);
}
