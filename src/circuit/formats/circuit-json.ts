import { checkColumns } from "../../data/check-columns.js";
import type { Column } from "../../data/column.js";
import { columnIndex } from "../../data/column-names.js";
import { isRecord } from "../../data/records.js";
import { scaleReader, spell, valueReader } from "../../data/values.js";
import { declaresFormat, readJsonFile } from "../../model/files/json-file.js";
import type { ModelFormat } from "../../model/format.js";
import { tallyOf } from "../../numeric/arrays.js";
import { quote, quoteAll } from "../../wording.js";
import { namedFamilies } from "../leaves/families.js";
import type { NamedFamily } from "../leaves/fixed.js";
import { flawInJoint } from "../leaves/joint-gaussian.js";
import type { Joint } from "../leaves/leaf.js";
import { isNormalised } from "../normalisation.js";
import { allNodes, circuitIn, fileOf, jsonList, type PlainNode } from "./export-circuit.js";
import { type FileNode, importCircuit, readAt } from "./import-circuit.js";
import { type Fields, numberIn, numbersIn } from "./json-fields.js";
import {
  bellShape,
  flaw,
  namedShape,
  type PiecesShape,
  piecesShape,
  type Shape,
  type TableShape,
  tableShape,
} from "./shapes.js";

/** Hand-written probabilities such as 0.333333 are scaled to add up to 1, if they come this close. */
const ROUNDING = 1e-5;
const KNOTS_FIELD = { histogram: "breaks", "piecewise-linear": "points" };

interface NodeType {
  readonly fields: readonly string[];
  read(fields: Fields, columns: readonly Column[], id: number): FileNode;
}

function childrenOf({ children }: Fields, id: number): number[] {
  if (!Array.isArray(children) || children.length === 0) throw flaw('"children" must list at least one node');
  const stray = children.findIndex((child) => !Number.isInteger(child) || child < 0 || child >= id);
  if (stray >= 0) throw flaw(`its child ${quote(children[stray])} is not an earlier node. Nodes count from 0`);
  return children;
}

function readSum(fields: Fields, _columns: readonly Column[], id: number): FileNode {
  const children = childrenOf(fields, id);
  return { children, weights: numbersIn(fields, "weights", { length: children.length, of: "child" }) };
}

/** On a number column the values are listed, or else they are 0, 1, and so on. */
function readTable(fields: Fields, column: Column): TableShape {
  if (fields.values !== undefined && !Array.isArray(fields.values)) throw flaw('"values" must be a list');
  const values = fields.values?.map((value) => valueReader(column)(value));
  const categories = column.type === "categorical" ? column.categories : undefined;
  const each = values
    ? { length: values.length, of: "value" }
    : categories && { length: categories.length, of: `category of ${quote(column.name)}` };
  const table = tableShape(numbersIn(fields, "probabilities", each), values);
  return { ...table, spikeWidth: numberIn(fields, "spikeWidth", 1) };
}

/** Without `probabilities` the values are a sample, in which one may come many times. */
function readEmpirical(fields: Fields, column: Column): Shape {
  if (!Array.isArray(fields.values) || fields.values.length === 0) throw flaw('"values" must list at least one value');
  if (fields.probabilities !== undefined) return { ...readTable(fields, column), isEmpirical: true };
  const sample = Float64Array.from(fields.values.map((value) => valueReader(column)(value)));
  const { values, counts } = tallyOf(sample.sort());
  const shares = counts.map((count) => count / sample.length);
  return { ...tableShape(shares, values), isEmpirical: true };
}

function readBell(fields: Fields, column: Column): Shape {
  const onScale = (name: string, otherwise?: number) =>
    column.type === "date" && typeof fields[name] === "string"
      ? scaleReader(column)(fields[name])
      : numberIn(fields, name, otherwise);
  return bellShape(onScale("mean"), numberIn(fields, "std"), onScale("min", -Infinity), onScale("max", Infinity));
}

function leafType(names: readonly string[], readShape: (fields: Fields, column: Column) => Shape): NodeType {
  return {
    fields: ["column", ...names],
    read(fields, columns) {
      if (typeof fields.column !== "string") throw flaw('"column" must name a column');
      const column = columnIndex(columns, fields.column);
      return { column, shape: readShape(fields, columns[column]) };
    },
  };
}

function piecesType(type: PiecesShape["type"]): NodeType {
  return leafType([KNOTS_FIELD[type], "densities", "floor"], (fields) =>
    piecesShape(
      type,
      numbersIn(fields, KNOTS_FIELD[type]),
      numbersIn(fields, "densities"),
      numberIn(fields, "floor", 0),
    ),
  );
}

function namedType(family: NamedFamily): NodeType {
  return leafType(family.fields, (fields) =>
    namedShape(family, Object.fromEntries(family.fields.map((name) => [name, numberIn(fields, name)]))),
  );
}

function readJoint(fields: Fields, columns: readonly Column[]): FileNode {
  const { columns: names, covariance: rows } = fields;
  if (!Array.isArray(names) || names.length === 0 || names.some((name) => typeof name !== "string"))
    throw flaw('"columns" must list names');
  const each = { length: names.length, of: "column" };
  if (!Array.isArray(rows) || rows.length !== names.length) throw flaw('"covariance" must have a row for each column');
  const joint = {
    columns: names.map((name) => columnIndex(columns, name)),
    mean: numbersIn(fields, "mean", each),
    covariance: rows.flatMap((covariance) => numbersIn({ covariance }, "covariance", each)),
  };
  const problem = flawInJoint(columns, joint);
  if (problem) throw flaw(problem);
  return { joint };
}

function fieldsOfJoint({ columns: own, mean, covariance }: Joint, columns: readonly Column[]): Fields {
  const rows = own.map((_, i) => Array.from(covariance).slice(i * own.length, (i + 1) * own.length));
  return {
    type: "joint-gaussian",
    columns: own.map((column) => columns[column].name),
    mean: Array.from(mean),
    covariance: rows,
  };
}

const nodeTypes = new Map<unknown, NodeType>([
  ["categorical", leafType(["probabilities", "values", "spikeWidth"], readTable)],
  ["gaussian", leafType(["mean", "std", "min", "max"], readBell)],
  ["joint-gaussian", { fields: ["columns", "mean", "covariance"], read: readJoint }],
  ["histogram", piecesType("histogram")],
  ["piecewise-linear", piecesType("piecewise-linear")],
  ["empirical", leafType(["values", "probabilities"], readEmpirical)],
  ...namedFamilies.map((family) => [family.name, namedType(family)] as const),
  ["product", { fields: ["children"], read: (fields, _, id) => ({ children: childrenOf(fields, id) }) }],
  ["sum", { fields: ["children", "weights"], read: readSum }],
]);

function readNode(fields: unknown, columns: readonly Column[], id: number): FileNode {
  if (!isRecord(fields)) throw flaw('it must be an object with a "type"');
  const type = nodeTypes.get(fields.type);
  if (!type)
    throw flaw(`its type ${quote(fields.type)} is unknown. Use ${quoteAll([...nodeTypes.keys()].map(String))}`);
  const stray = Object.keys(fields).find((key) => key !== "type" && !type.fields.includes(key));
  if (stray !== undefined) throw flaw(`a ${fields.type} node takes ${quoteAll(type.fields)}, not ${quote(stray)}`);
  return { ...type.read(fields, columns, id), place: id };
}

/** A field that has its default value is left out. */
function fieldsOf(node: PlainNode, columns: readonly Column[]): Fields {
  if (!("shape" in node)) return { type: node.weights ? "sum" : "product", ...node };
  const { shape } = node;
  const column = columns[node.column];
  const head = { type: shape.type, column: column.name };
  const unless = (usual: number, value?: number) => (value === usual ? undefined : value);
  if (shape.type === "named") return { ...head, type: shape.family.name, ...shape.unit };
  if (shape.type === "gaussian") {
    const { mean, std, low, high } = shape;
    return { ...head, mean, std, min: unless(-Infinity, low), max: unless(Infinity, high) };
  }
  if (shape.type === "categorical") {
    const isWhole = column.type === "categorical" && column.categories.length === shape.values.length;
    const values = isWhole ? undefined : shape.values.map((value) => spell(column, value));
    if (shape.isEmpirical) return { ...head, type: "empirical", values, probabilities: shape.probabilities };
    return { ...head, values, probabilities: shape.probabilities, spikeWidth: unless(1, shape.spikeWidth) };
  }
  const { type, knots, heights, floor } = shape;
  return { ...head, [KNOTS_FIELD[type]]: [...knots], densities: [...heights], floor: unless(0, floor) };
}

/** The format for writing a circuit by hand. It can hold any. */
export const circuitJsonFormat: ModelFormat = {
  recognises: (files) => declaresFormat(files, "circuit-json"),

  read(request) {
    const file = readJsonFile(request.files, "circuit-json", [
      "format",
      "columns",
      "leftOut",
      "gapsCountAsOne",
      "nodes",
    ]);
    const columns = checkColumns(file.columns ?? request.metadata.columns);
    const { leftOut = [], gapsCountAsOne = false } = file;
    const names = new Set(columns.map(({ name }) => name));
    if (!Array.isArray(leftOut) || leftOut.some((name) => typeof name !== "string" || names.has(name))) {
      throw flaw('"leftOut" must list names that are not in "columns"');
    }
    if (typeof gapsCountAsOne !== "boolean") throw flaw('"gapsCountAsOne" must be true or false');
    if (!Array.isArray(file.nodes) || file.nodes.length === 0) throw flaw('"nodes" must list at least one node');
    const nameOf = (id: number) => `Node ${id}`;
    const nodes = file.nodes.map((fields, id) => readAt(nameOf, id, () => readNode(fields, columns, id)));
    const rounding = gapsCountAsOne ? undefined : ROUNDING;
    return importCircuit({ columns, leftOut, nodes, nameOf, rounding, gapsCountAsOne }, request);
  },

  write(stored) {
    const { columns, leftOut } = stored;
    const head = JSON.stringify({
      format: "circuit-json",
      columns,
      leftOut: leftOut.length > 0 ? leftOut : undefined,
      gapsCountAsOne: isNormalised(circuitIn(stored), 0) ? undefined : true,
    });
    const nodes = allNodes(stored).map((node) =>
      "joint" in node ? fieldsOfJoint(node.joint, columns) : fieldsOf(node, columns),
    );
    return fileOf([`${head.slice(0, -1)},"nodes":`], jsonList(nodes), ["}\n"]);
  },
};
