import { isDiscrete } from "../../data/column.js";
import { EVERYTHING, type Interval } from "../../data/evidence/region.js";
import { clamp, countBelow, dot, normalise, sum } from "../../numeric/arrays.js";
import { addPowers } from "../../numeric/moments.js";
import { gaussLegendre, type QuadratureRule } from "../../numeric/quadrature.js";
import type { Random } from "../../numeric/random.js";
import { hostedForm } from "./fixed.js";
import type { KernelForm, Leaf, LeafFamily, LeafPrior } from "./leaf.js";

/** One unit's density. `floor` is the least that it gives any value, even outside its knots; it carries no mass. */
export interface Outline {
  readonly floor: number;
  readonly knots: Float64Array;
  readonly heights: Float64Array;
}

/** How a family draws straight pieces between its knots. Piece i starts at `heights[i]`. */
interface Drawing {
  readonly name: string;
  /** Piece i ends at `heights[i + step]`: 0 makes it flat, and 1 joins it to the next. */
  readonly step: 0 | 1;
}

/** The part of a piece that lies in some interval, with the heights at its ends. */
interface Piece extends Interval {
  readonly left: number;
  readonly right: number;
}

const areaUnder = ({ low, high, left, right }: Piece) => ((high - low) * (left + right)) / 2;
const rules: QuadratureRule[] = [];

function outlinesIn({ step }: Drawing, width: number, parameters: Float64Array): Outline[] {
  const length = parameters.length / width;
  const knots = (length - step) / 2;
  return Array.from({ length: width }, (_, unit) => {
    const own = parameters.subarray(unit * length, (unit + 1) * length);
    return { floor: own[0], knots: own.subarray(1, 1 + knots), heights: own.subarray(1 + knots) };
  });
}

/** The area that each height adds when it is 1. */
function spansOf({ step }: Drawing, { knots, heights }: Outline): Float64Array {
  const spans = new Float64Array(heights.length);
  for (let i = 0; i + 1 < knots.length; i++) {
    spans[i] += (knots[i + 1] - knots[i]) / 2;
    spans[i + step] += (knots[i + 1] - knots[i]) / 2;
  }
  return spans;
}

export function areaUnderOutline(drawing: Drawing, outline: Outline): number {
  return dot(outline.heights, spansOf(drawing, outline));
}

/**
 * Densities made of straight pieces. Each is a mixture with a fixed part, a box or a tent, for every height, so EM
 * moves the heights and leaves the knots and the area alone.
 *
 * Parameters: the floor, the knots and the heights of each unit in turn. Statistics: the flow to each height.
 */
class PiecesLeaf implements Leaf {
  readonly family: string;
  readonly sharedLength = 0;
  readonly statisticsLength: number;
  readonly outlines: readonly Outline[];
  private readonly areas: readonly number[];

  constructor(
    private readonly drawing: Drawing,
    readonly column: number,
    readonly width: number,
    readonly parameters: Float64Array,
  ) {
    this.family = drawing.name;
    this.outlines = outlinesIn(drawing, width, parameters);
    this.areas = this.outlines.map((outline) => areaUnderOutline(drawing, outline));
    this.statisticsLength = width * this.outlines[0].heights.length;
  }

  /** The piece that holds the value, or -1. A knot belongs to the piece after it; a line also holds its last. */
  private pieceAt({ knots }: Outline, value: number): number {
    let end = countBelow(knots, value);
    while (knots[end] === value) end++;
    if (end < knots.length) return end - 1;
    return this.drawing.step === 1 && value === knots[end - 1] ? countBelow(knots, value) - 1 : -1;
  }

  private heightAt({ knots, heights }: Outline, piece: number, value: number): number {
    const [left, right] = [heights[piece], heights[piece + this.drawing.step]];
    if (left === right) return left;
    const [from, to] = [knots[piece], knots[piece + 1]];
    return left * ((to - value) / (to - from)) + right * ((value - from) / (to - from));
  }

  private within(unit: number, interval: Interval): Piece[] {
    const outline = this.outlines[unit];
    const { knots } = outline;
    const pieces: Piece[] = [];
    for (let i = 0; i + 1 < knots.length; i++) {
      const [low, high] = [Math.max(knots[i], interval.low), Math.min(knots[i + 1], interval.high)];
      if (low >= high) continue;
      pieces.push({ low, high, left: this.heightAt(outline, i, low), right: this.heightAt(outline, i, high) });
    }
    return pieces;
  }

  logPoint(unit: number, value: number): number {
    const outline = this.outlines[unit];
    const piece = this.pieceAt(outline, value);
    return Math.log(Math.max(piece < 0 ? 0 : this.heightAt(outline, piece, value), outline.floor));
  }

  logMass(unit: number, interval: Interval): number {
    return Math.min(0, Math.log(sum(this.within(unit, interval).map(areaUnder)) / this.areas[unit]));
  }

  moments(unit: number, interval: Interval, centre: number, moments: Float64Array): void {
    rules[moments.length] ??= gaussLegendre(Math.ceil((moments.length + 1) / 2));
    const { nodes, weights } = rules[moments.length];
    const pieces = this.within(unit, interval);
    const mass = sum(pieces.map(areaUnder));
    moments.fill(0);
    for (const { low, high, left, right } of pieces) {
      nodes.forEach((t, i) => {
        const share = (weights[i] * (high - low) * (left + t * (right - left))) / mass;
        addPowers(moments, low - centre + t * (high - low), share);
      });
    }
  }

  mode(unit: number, interval: Interval): number {
    const top = ({ left, right }: Piece) => Math.max(left, right);
    const { low, high, left, right } = this.within(unit, interval).reduce((a, b) => (top(b) > top(a) ? b : a));
    if (left === right) return low + (high - low) / 2;
    return left > right ? low : high;
  }

  sample(unit: number, interval: Interval, random: Random): number {
    const pieces = this.within(unit, interval);
    const { low, high, left, right } = pieces[random.pick(pieces.map(areaUnder))];
    // A trapezium is a falling triangle and a rising one.
    const rising = Math.sqrt(random.next());
    const t = random.next() * (left + right) < right ? rising : 1 - rising;
    return clamp(low + t * (high - low), low, high);
  }

  characteristic(unit: number, t: number): [number, number] {
    let [re, im] = [0, 0];
    for (const { low, high, left, right } of this.within(unit, EVERYTHING)) {
      // About its middle, a piece is a flat part, whose transform is real, and a slope, whose transform is imaginary.
      const half = (high - low) / 2;
      const x = t * half;
      const sinc = x === 0 ? 1 : Math.sin(x) / x;
      const even = half * (left + right) * sinc;
      const odd = half * (right - left) * (Math.abs(x) < 5e-3 ? x / 3 - x ** 3 / 30 : (sinc - Math.cos(x)) / x);
      const [cos, sin] = [Math.cos(t * (low + half)), Math.sin(t * (low + half))];
      re += even * cos - odd * sin;
      im += even * sin + odd * cos;
    }
    return [re / this.areas[unit], im / this.areas[unit]];
  }

  kernelForm(logScale: number): KernelForm {
    return hostedForm(this, logScale);
  }

  addStatistics(statistics: Float64Array, unit: number, value: number, flow: number): void {
    const outline = this.outlines[unit];
    const piece = this.pieceAt(outline, value);
    const height = piece < 0 ? 0 : this.heightAt(outline, piece, value);
    if (height === 0) return;
    const { knots, heights } = outline;
    const toLeft = (heights[piece] / height) * ((knots[piece + 1] - value) / (knots[piece + 1] - knots[piece]));
    statistics[unit * heights.length + piece] += flow * toLeft;
    statistics[unit * heights.length + piece + this.drawing.step] += flow * Math.max(0, 1 - toLeft);
  }

  refit(statistics: Float64Array, { pseudocount }: LeafPrior): Leaf {
    return this.withHeights((outline, unit) => {
      const { length } = outline.heights;
      const before = this.sharesOfParts(unit);
      const shares = before.map((share, i) => statistics[unit * length + i] + pseudocount * share);
      if (!(normalise(shares) > 0)) return outline.heights;
      return spansOf(this.drawing, outline).map((span, i) => (span > 0 ? (this.areas[unit] * shares[i]) / span : 0));
    });
  }

  sharesOfParts(unit: number): Float64Array {
    const outline = this.outlines[unit];
    return spansOf(this.drawing, outline).map((span, i) => (span * outline.heights[i]) / this.areas[unit]);
  }

  knotsOf(unit: number): Float64Array {
    return this.outlines[unit].knots;
  }

  areaOf(unit: number): number {
    return this.areas[unit];
  }

  normalised(): Leaf {
    return this.withHeights(({ heights }, unit) => heights.map((height) => height / this.areas[unit]));
  }

  private withHeights(heightsOf: (outline: Outline, unit: number) => Float64Array): Leaf {
    const parameters = this.parameters.slice();
    outlinesIn(this.drawing, this.width, parameters).forEach(({ heights }, unit) => {
      heights.set(heightsOf(this.outlines[unit], unit));
    });
    return new PiecesLeaf(this.drawing, this.column, this.width, parameters);
  }
}

/** The units of a layer of pieces. Another family has none. */
export function outlinesOf(leaf: Leaf): readonly Outline[] | undefined {
  return leaf instanceof PiecesLeaf ? leaf.outlines : undefined;
}

/** Why this is no unit of the drawing, or nothing if it is one. */
export function flawInOutline(drawing: Drawing, outline: Outline): string | undefined {
  const { floor, knots, heights } = outline;
  if (knots.length < 2 || heights.length !== knots.length - 1 + drawing.step) {
    return `it needs two or more points, and a density ${drawing.step ? "at each" : "between each and the next"}`;
  }
  if (!knots.every((knot, i) => Math.abs(knot) < 1e150 && (i === 0 || knot >= knots[i - 1]))) {
    return "its points must be in rising order, within ±1e150";
  }
  if (!heights.every((height) => height >= 0 && height < 1e150)) return "its densities must lie between 0 and 1e150";
  if (!(floor >= 0 && floor <= 1e-9)) return "its floor must lie between 0 and 1e-9";
  return areaUnderOutline(drawing, outline) > 1e-150 ? undefined : "it has no area under it";
}

export function piecesFamily(drawing: Drawing): LeafFamily & Drawing {
  return {
    ...drawing,
    flawIn(column, width, parameters) {
      if (isDiscrete(column)) return `a ${drawing.name} leaf needs a column of real numbers`;
      if (!Number.isInteger((parameters.length / width - drawing.step) / 2)) return "its units differ in length";
      return outlinesIn(drawing, width, parameters)
        .map((outline) => flawInOutline(drawing, outline))
        .find(Boolean);
    },
    create: (_columns, column, width, parameters) => new PiecesLeaf(drawing, column, width, parameters),
  };
}

/** A layer of one unit. It checks nothing. */
export function piecesLeaf(drawing: Drawing, column: number, { floor, knots, heights }: Outline): Leaf {
  const parameters = new Float64Array(1 + knots.length + heights.length).fill(floor, 0, 1);
  parameters.set(knots, 1);
  parameters.set(heights, 1 + knots.length);
  return new PiecesLeaf(drawing, column, 1, parameters);
}
