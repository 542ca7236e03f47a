// Other libraries number their variables, and say nothing of them but through their leaves.
import type { Column } from "../../data/column.js";
import { limitsInForce } from "../../limits.js";
import type { ImportRequest } from "../../model/format.js";
import type { StoredModel } from "../../model/model.js";
import { counted, quoteAll } from "../../wording.js";
import { type CircuitFile, importCircuit } from "./import-circuit.js";
import { flaw, type Shape } from "./shapes.js";

interface NumberedFile extends Pick<CircuitFile, "nodes" | "nameOf" | "rounding"> {
  /** For a file that does name its variables. */
  readonly names?: readonly string[];
}

/** Beside leaves over whole numbers, a line's inner points are values too, and its two ends are padding. */
function valuesOf(shape: Shape): readonly number[] {
  if (shape.type === "gaussian" || shape.type === "named") return [];
  return shape.type === "piecewise-linear" ? [...shape.knots.subarray(1, -1)] : (shape.values ?? []);
}

function columnFor(name: string, shapes: readonly Shape[]): Column {
  const named = shapes.find((shape) => shape.type === "named");
  if (named) return { name, type: named.family.columnType };
  const values = shapes.flatMap(valuesOf);
  const isListed = shapes.some((shape) => "values" in shape && shape.values) && values.every(Number.isInteger);
  if (!isListed || shapes.some(({ type }) => type === "gaussian")) return { name, type: "real" };
  if (values.some((value) => value < 0 || value >= limitsInForce.modelledCategories)) return { name, type: "integer" };
  // A variable that is only ever seen to be 0 is still binary.
  const length = 1 + values.reduce((most, value) => Math.max(most, value), 1);
  return { name, type: "categorical", categories: Array.from({ length }, (_, value) => String(value)) };
}

/** Takes the columns from the metadata, or else from the leaves. A variable with no leaf is left out. */
export function importNumbered(file: NumberedFile, request: ImportRequest): StoredModel {
  const stated = request.metadata.columns;
  const shapes = new Map<number, Shape[]>();
  let count = stated?.length ?? 0;
  for (const node of file.nodes) {
    if (!("shape" in node)) continue;
    const { column, shape, place = 0 } = node;
    if (!(Number.isInteger(column) && column >= 0 && column < (stated?.length ?? limitsInForce.tableColumns))) {
      const known = stated
        ? `the ${stated.length} that "metadata.columns" lists. List them all, in order`
        : `the first ${limitsInForce.tableColumns}`;
      throw flaw(`${file.nameOf(place)}: its variable is not among ${known}`);
    }
    if (!shapes.get(column)?.push(shape)) shapes.set(column, [shape]);
    count = Math.max(count, column + 1);
  }

  const columns: Column[] = [];
  const leftOut: string[] = [];
  const positions = Array.from({ length: count }, (_, variable) => {
    const name = stated?.[variable].name ?? file.names?.[variable] ?? `x${variable}`;
    const own = shapes.get(variable);
    if (own) return columns.push(stated?.[variable] ?? columnFor(name, own)) - 1;
    leftOut.push(name);
    return -1;
  });
  if (leftOut.length > 0) {
    request.warn(`Left out ${counted(leftOut.length, "column")} with no leaf: ${quoteAll(leftOut)}.`);
  }
  const nodes = file.nodes.map((node) => ("shape" in node ? { ...node, column: positions[node.column] } : node));
  return importCircuit({ ...file, columns, leftOut, nodes, gapsCountAsOne: true }, request);
}
