// deeprob-kit's leaves, by the names of its classes and their parameters.
import type { Column } from "../../../data/column.js";
import { sum } from "../../../numeric/arrays.js";
import { quote, quoteAll } from "../../../wording.js";
import { commonShape, fromZero, isBernoulli, oddLeaf } from "../export-circuit.js";
import type { FileNode, ShapeNode } from "../import-circuit.js";
import { type Fields, numberIn, numbersIn, objectIn, variableIn } from "../json-fields.js";
import { areaOf, bellShape, bernoulliShape, dividedBy, flaw, piecesShape, type Shape, tableShape } from "../shapes.js";

/** Adds a node to the circuit, and returns its number. */
type Add = (node: FileNode) => number;

const single = new Float32Array(1);
const singleBits = new Int32Array(single.buffer);

/** Where numbers stop rounding to the float32 nearest `value`, going up (1) or down (-1). */
function edgeOfSingle(value: number, direction: 1 | -1): number {
  single[0] = value;
  const own = single[0];
  if (own === 0) return direction * 2 ** -150;
  singleBits[0] += direction * Math.sign(own);
  return (own + single[0]) / 2;
}

/** The library compares values with breaks as float32, and puts the first break outside the first bin. */
function readIsotonic(params: Fields): Shape {
  const knots = numbersIn(params, "breaks").map((value, i) => edgeOfSingle(value, i === 0 ? 1 : -1));
  const shape = piecesShape("histogram", knots, numbersIn(params, "densities"), Number.EPSILON);
  return dividedBy(shape, areaOf(shape));
}

function readUniform(params: Fields): Shape {
  const [start, width] = [numberIn(params, "start"), numberIn(params, "width")];
  if (!(width > 0)) throw flaw('"width" must be above 0');
  return piecesShape("piecewise-linear", [start, start + width], [1 / width, 1 / width]);
}

const readers = new Map<unknown, (params: Fields) => Shape>([
  ["Bernoulli", (params) => bernoulliShape(numberIn(params, "p"))],
  ["Categorical", (params) => tableShape(numbersIn(params, "probabilities"), numbersIn(params, "categories"))],
  ["Gaussian", (params) => bellShape(numberIn(params, "mean"), numberIn(params, "stddev"))],
  ["Isotonic", readIsotonic],
  ["Uniform", readUniform],
]);

function isPairOf<Item>(value: unknown, isItem: (item: unknown) => item is Item): value is [Item, Item] {
  return Array.isArray(value) && value.length === 2 && value.every(isItem);
}
const isPairOfNumbers = (value: unknown) => isPairOf(value, (item) => typeof item === "number");

/** A Chow-Liu tree as nodes: for each value of its parent, a variable is a sum over its own two values. */
function addTree(scope: readonly number[], params: Fields, add: Add): number {
  const parents = numbersIn(params, "tree", { length: scope.length, of: 'variable of "scope"' });
  const logs: unknown = params.params;
  if (
    !Array.isArray(logs) ||
    logs.length !== scope.length ||
    !logs.every((table) => isPairOf(table, isPairOfNumbers))
  ) {
    throw flaw('"params" must hold two pairs of log-probabilities for each variable');
  }
  const below = scope.map((): number[] => []);
  for (const [i, parent] of parents.entries()) below[parent]?.push(i);
  const order = parents.includes(-1) ? [parents.indexOf(-1)] : [];
  for (const i of order) for (const child of below[i]) order.push(child);
  if (order.length === 0 || order.length < scope.length)
    throw flaw('"tree" must join every variable to one root, marked -1');

  const given: number[][] = [];
  for (const i of order.toReversed()) {
    const children = [0, 1].map((value) => {
      const indicator = add({ column: scope[i], shape: bernoulliShape(value) });
      const rest = below[i].map((child) => given[child][value]);
      return rest.length > 0 ? add({ children: [indicator, ...rest] }) : indicator;
    });
    const rows = i === order[0] ? logs[i].slice(0, 1) : logs[i];
    given[i] = rows.map((row) => add({ children, weights: row.map(Math.exp) }));
  }
  return given[order[0]][0];
}

export function addLeaf(fields: Fields, add: Add): number {
  const read = readers.get(fields.class);
  if (!read && fields.class !== "BinaryCLT") {
    const known = quoteAll([...readers.keys(), "BinaryCLT"].map(String));
    throw flaw(`the leaf type ${quote(fields.class)} is not supported. These are: ${known}`);
  }
  const params = objectIn(fields.params, '"params"');
  return read
    ? add({ column: variableIn(fields), shape: read(params) })
    : addTree(numbersIn(fields, "scope"), params, add);
}

export function deeprobLeaf(columns: readonly Column[], node: ShapeNode): { class: string; params: Fields } {
  const shape = commonShape(columns, node);
  const column = columns[node.column];
  if (shape.type === "gaussian") {
    if (shape.std <= 1e-5) throw oddLeaf(column, "a Gaussian with a deviation of 1e-5 or less");
    return { class: "Gaussian", params: { mean: shape.mean, stddev: shape.std } };
  }
  if (shape.type === "categorical") {
    const { values, probabilities } = column.type === "categorical" ? tableShape(fromZero(column, shape)) : shape;
    if (values[0] === 0 && values[1] === 1 && isBernoulli(probabilities)) {
      return { class: "Bernoulli", params: { p: probabilities[1] } };
    }
    return { class: "Categorical", params: { categories: values, probabilities } };
  }
  const { knots, heights } = shape;
  if (shape.type === "piecewise-linear") {
    if (heights.some((height) => height !== heights[0])) throw oddLeaf(column, "a piecewise linear density");
    return { class: "Uniform", params: { start: knots[0], width: knots[knots.length - 1] - knots[0] } };
  }
  // A knot that was read from this format lies half-way between two float32 numbers, and goes back to its own.
  const breaks = Array.from(knots, (knot, i) =>
    Math.fround(knot + (i === 0 ? -1 : 1) * Number.EPSILON * Math.abs(knot)),
  );
  if (!breaks.every((value, i) => Number.isFinite(value) && (i === 0 || value > breaks[i - 1]))) {
    throw oddLeaf(column, "a histogram whose breaks float32 cannot tell apart");
  }
  const total = sum(heights);
  return { class: "Isotonic", params: { densities: Array.from(heights, (height) => height / total), breaks } };
}
