// SPFlow's leaves, by the names of its classes and their fields.
import type { Column } from "../../../data/column.js";
import { quote, quoteAll } from "../../../wording.js";
import { exponential, geometric } from "../../leaves/decay.js";
import { poisson } from "../../leaves/poisson.js";
import { isOne } from "../../normalisation.js";
import { checkLength, commonShape, fromZero, isBernoulli, oddLeaf } from "../export-circuit.js";
import type { ShapeNode } from "../import-circuit.js";
import { type Fields, numberIn, numbersIn } from "../json-fields.js";
import {
  areaOf,
  bellShape,
  bernoulliShape,
  flaw,
  namedShape,
  piecesShape,
  type Shape,
  tableShape,
  wholeNumbers,
} from "../shapes.js";

/** A histogram gives every value at least this. */
const FLOOR = Number.EPSILON;

/** The text format does not say that a variable is discrete, but then each bin is one wide and stands for its lower break. */
function readHistogram(fields: Fields): Shape {
  const breaks = numbersIn(fields, "breaks");
  const shape = piecesShape("histogram", breaks, numbersIn(fields, "densities"), FLOOR);
  const points = Array.isArray(fields.bin_repr_points) ? fields.bin_repr_points : [];
  const isDiscrete = fields.meta_type
    ? fields.meta_type === "DISCRETE" || fields.meta_type === "BINARY"
    : breaks.slice(1).every((next, i) => Number.isInteger(next) && breaks[i] === next - 1 && points[i] === next - 1);
  return isDiscrete ? { ...shape, values: wholeNumbers(breaks[0], breaks[breaks.length - 1] - 1) } : shape;
}

function readLine(fields: Fields): Shape {
  return piecesShape("piecewise-linear", numbersIn(fields, "x_range"), numbersIn(fields, "y_range"));
}

const readers = new Map<string, (fields: Fields) => Shape>([
  ["Bernoulli", (fields) => bernoulliShape(numberIn(fields, "p"))],
  ["Categorical", (fields) => tableShape(numbersIn(fields, "p"))],
  ["Exponential", (fields) => namedShape(exponential, { rate: numberIn(fields, "l") })],
  ["Gaussian", (fields) => bellShape(numberIn(fields, "mean"), numberIn(fields, "stdev"))],
  ["Geometric", (fields) => namedShape(geometric, { p: numberIn(fields, "p"), start: 1 })],
  ["Histogram", readHistogram],
  ["PiecewiseLinear", readLine],
  ["Poisson", (fields) => namedShape(poisson, { rate: numberIn(fields, "mean") })],
]);

/** Throws for a type that cannot be read. */
export function leafReader(type: string): (fields: Fields) => Shape {
  const read = readers.get(type);
  if (read) return read;
  throw flaw(`the leaf type ${quote(type)} is not supported. These are: ${quoteAll([...readers.keys()])}`);
}

export type LeafFields = Record<string, number | string | readonly number[]>;

function histogramFields(breaks: number[], densities: number[], isDiscrete: boolean): LeafFields {
  return {
    breaks,
    densities,
    bin_repr_points: densities.map((_, i) => (isDiscrete ? breaks[i] : (breaks[i] + breaks[i + 1]) / 2)),
    meta_type: isDiscrete ? "DISCRETE" : "REAL",
    type: isDiscrete ? "CATEGORICAL" : "REAL",
  };
}

export function spflowLeaf(columns: readonly Column[], node: ShapeNode): [type: string, fields: LeafFields] {
  if (node.shape.type === "named") {
    const { family, unit } = node.shape;
    if (family === poisson) return ["Poisson", { mean: unit.rate }];
    if (family === exponential) return ["Exponential", { l: unit.rate }];
    if (family === geometric && unit.start === 1) return ["Geometric", { p: unit.p }];
    if (family === geometric) throw oddLeaf(columns[node.column], "a geometric distribution that does not start at 1");
  }
  const shape = commonShape(columns, node);
  if (shape.type === "gaussian") return ["Gaussian", { mean: shape.mean, stdev: shape.std }];
  if (shape.type === "categorical") {
    const p = fromZero(columns[node.column], shape);
    // SPFlow insists that a categorical leaf adds up to 1, but not that a histogram does.
    if (!isOne(areaOf(shape))) return ["Histogram", histogramFields([...p.keys(), p.length], p, true)];
    return isBernoulli(p) ? ["Bernoulli", { p: p[1] }] : ["Categorical", { p }];
  }
  const [knots, heights] = [[...shape.knots], [...shape.heights]];
  if (shape.type === "histogram") return ["Histogram", histogramFields(knots, heights, false)];
  return ["PiecewiseLinear", { x_range: knots, y_range: heights, bin_repr_points: knots.slice(1, -1) }];
}

/**
 * Both formats are trees, so a shared node is written once for each path to it. Adding strings copies nothing, so a
 * tree that is too large is refused in time that follows the circuit's size.
 */
export function nested(opening: string, parts: readonly string[], separator: string, closing: string): string {
  const text = parts.reduce((whole, part, i) => {
    checkLength(whole.length + part.length, "It writes a shared node out again for each path to it, so the file");
    return whole + (i > 0 ? separator : "") + part;
  }, opening);
  return text + closing;
}
