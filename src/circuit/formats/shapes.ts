// A leaf as files describe it, apart from any column. Readers make shapes, and writers are given them.
import { type Column, isDiscrete } from "../../data/column.js";
import { Fault } from "../../errors.js";
import { limitsInForce } from "../../limits.js";
import { sum } from "../../numeric/arrays.js";
import { stdOf } from "../../numeric/normal/multinormal.js";
import { categorical, categoricalLeaf, roughCategorical, tableOf } from "../leaves/categorical.js";
import { empirical } from "../leaves/empirical.js";
import { namedFamilies } from "../leaves/families.js";
import type { NamedFamily } from "../leaves/fixed.js";
import { bellsOf, type GaussianUnit, gaussian } from "../leaves/gaussian.js";
import { histogram } from "../leaves/histogram.js";
import type { Leaf, LeafFamily } from "../leaves/leaf.js";
import { areaUnderOutline, flawInOutline, type Outline, outlinesOf, piecesLeaf } from "../leaves/pieces.js";
import { piecewiseLinear } from "../leaves/piecewise-linear.js";
import { isOne } from "../normalisation.js";

export interface TableShape {
  readonly type: "categorical";
  readonly values: readonly number[];
  readonly probabilities: readonly number[];
  readonly spikeWidth?: number;
  /** Its values lie on a real column, and have no width and so no density. */
  readonly isEmpirical?: boolean;
}

export interface BellShape extends GaussianUnit {
  readonly type: "gaussian";
}

export interface PiecesShape extends Outline {
  readonly type: "histogram" | "piecewise-linear";
  /** The whole numbers that it is meant for, where the file says that its variable is discrete. */
  readonly values?: readonly number[];
}

/** A distribution that a few named numbers settle, such as a Poisson one. */
export interface NamedShape {
  readonly type: "named";
  readonly family: NamedFamily;
  readonly unit: Readonly<Record<string, number>>;
}

export type Shape = TableShape | BellShape | PiecesShape | NamedShape;

const drawings = { histogram, "piecewise-linear": piecewiseLinear };

/** A node's own flaws are thrown without its place in the file, which the caller adds. */
export function flaw(complaint: string): Fault {
  return new Fault("invalid-model", `${complaint}.`);
}

export function tableShape(probabilities: readonly number[], values = [...probabilities.keys()]): TableShape {
  if (values.length !== probabilities.length) throw flaw("it needs a probability for each of its values");
  return { type: "categorical", values, probabilities };
}

export function bernoulliShape(p: number): TableShape {
  if (p >= 0 && p <= 1) return tableShape([1 - p, p]);
  throw flaw(`its probability must lie between 0 and 1, not ${p}`);
}

export function bellShape(mean: number, std: number, low = -Infinity, high = Infinity): BellShape {
  return { type: "gaussian", mean, std, low, high };
}

export function namedShape(family: NamedFamily, unit: NamedShape["unit"]): NamedShape {
  return { type: "named", family, unit };
}

export function piecesShape(
  type: PiecesShape["type"],
  knots: ArrayLike<number>,
  heights: ArrayLike<number>,
  floor = 0,
): PiecesShape {
  const shape = { type, floor, knots: Float64Array.from(knots), heights: Float64Array.from(heights) };
  const problem = flawInOutline(drawings[type], shape);
  if (problem) throw flaw(problem);
  return shape;
}

/** The whole numbers of an interval, unless there are too many for a table. */
export function wholeNumbers(low: number, high: number): number[] | undefined {
  const length = Math.floor(high) - Math.ceil(low) + 1;
  if (!(length <= limitsInForce.modelledCategories)) return undefined;
  return Array.from({ length }, (_, i) => Math.ceil(low) + i);
}

/** On a discrete column, straight pieces become the table of their heights. */
export function suitedTo(column: Column, shape: Shape): Shape {
  if (!("knots" in shape) || !isDiscrete(column)) return shape;
  const values =
    column.type === "categorical"
      ? [...column.categories.keys()]
      : wholeNumbers(shape.knots[0], shape.knots[shape.knots.length - 1]);
  if (!values) throw flaw('it spans too many whole numbers. Give its column the type "real"');
  const leaf = piecesLeaf(drawings[shape.type], 0, shape);
  const heights = values.map((value) => Math.exp(leaf.logPoint(0, value)));
  return tableShape(heights, values);
}

/** What its probabilities, or the area under its density, add up to. */
export function areaOf(shape: Shape): number {
  if (shape.type === "gaussian" || shape.type === "named") return 1;
  if (shape.type !== "categorical") return areaUnderOutline(drawings[shape.type], shape);
  const area = sum(shape.probabilities);
  if (area > 0 && area < Infinity && shape.probabilities.every((p) => p >= 0)) return area;
  throw flaw("its probabilities must be finite, not negative and not all 0");
}

export function dividedBy(shape: Shape, area: number): Shape {
  if (shape.type === "gaussian" || shape.type === "named") return shape;
  if (shape.type === "categorical") return { ...shape, probabilities: shape.probabilities.map((p) => p / area) };
  return { ...shape, heights: shape.heights.map((height) => height / area) };
}

function parametersOf(shape: Shape): [LeafFamily, Float64Array] {
  if (shape.type === "named") return [shape.family, shape.family.layer([], 0, [shape.unit]).parameters];
  if (shape.type === "gaussian") return [gaussian, Float64Array.of(shape.mean, shape.std, shape.low, shape.high)];
  if (shape.type !== "categorical")
    return [drawings[shape.type], piecesLeaf(drawings[shape.type], 0, shape).parameters];
  const { values, probabilities, spikeWidth } = shape;
  const order = [...values.keys()].sort((a, b) => values[a] - values[b]);
  const inOrder = (list: readonly number[]) => order.map((i) => list[i]);
  const { parameters } = categoricalLeaf(0, inOrder(values), inOrder(probabilities), spikeWidth);
  if (shape.isEmpirical) return [empirical, parameters];
  return [isOne(sum(probabilities)) ? categorical : roughCategorical, parameters];
}

/** A checked layer of one unit. */
export function leafFrom(columns: readonly Column[], column: number, shape: Shape): Leaf {
  const [family, parameters] = parametersOf(shape);
  const problem = family.flawIn(columns[column], 1, parameters);
  if (problem) throw flaw(problem);
  return family.create(columns, column, 1, parameters);
}

export function shapeOf(leaf: Leaf, unit: number): Shape {
  if (leaf.joint) {
    const axis = leaf.joint.columns.indexOf(leaf.column);
    return bellShape(leaf.joint.mean[axis], stdOf(leaf.joint, axis));
  }
  const bell = bellsOf(leaf)?.[unit];
  if (bell) return bellShape(bell.mean, bell.std, bell.low, bell.high);
  const outline = outlinesOf(leaf)?.[unit];
  if (outline) return { type: leaf.family as PiecesShape["type"], ...outline };
  const named = namedFamilies.find(({ name }) => name === leaf.family);
  if (named) return namedShape(named, named.unitAt(leaf.parameters, unit));
  return { type: "categorical", ...tableOf(leaf, unit), ...(leaf.hasNoDensity && { isEmpirical: true }) };
}
