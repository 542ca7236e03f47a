import type { Column } from "../../data/column.js";
import { spell } from "../../data/values.js";
import type { ModelFormat } from "../../model/format.js";
import type { StoredModel } from "../../model/model.js";
import { counted } from "../../wording.js";
import { type Circuit, edgeCount, inputLayersOf, isSum, Layer, leafIndexOf } from "../circuit.js";
import { allNodes, circuitIn, fileOf } from "./export-circuit.js";
import { flaw, type Shape } from "./shapes.js";

/** A circuit with more edges is drawn a layer to a node, since Graphviz could not lay it out. */
const MOST_EDGES = 10_000;
const MOST_VALUES = 6;
const LONGEST_LINE = 80;

const brief = (value: number) => String(Number(value.toPrecision(3)));

/** Graphviz reads backslashes and HTML entities in a label, so users' text has both escaped. */
function label(...lines: string[]): string {
  const escaped = lines.map((line) =>
    (line.length > LONGEST_LINE ? `${line.slice(0, LONGEST_LINE)}…` : line)
      .replace(/\p{Cc}/gu, " ")
      .replace(/["\\]/g, "\\$&")
      .replaceAll("&", "&amp;"),
  );
  return `label="${escaped.join("\\n")}"`;
}

export function describeShape(column: Column, shape: Shape): string[] {
  if (shape.type === "gaussian") return [`mean ${brief(shape.mean)}, std ${brief(shape.std)}`];
  if (shape.type === "named") {
    return [
      [shape.family.name, ...Object.entries(shape.unit).map(([name, value]) => `${name} ${brief(value)}`)].join(", "),
    ];
  }
  if (shape.type !== "categorical") {
    return [`${shape.type}, ${brief(shape.knots[0])} to ${brief(shape.knots[shape.knots.length - 1])}`];
  }
  const { values, probabilities } = shape;
  if (shape.isEmpirical) {
    const seen = values.filter((_, i) => probabilities[i] > 0);
    return [`empirical, ${counted(seen.length, "value")} from ${brief(seen[0])} to ${brief(seen[seen.length - 1])}`];
  }
  const likeliest = [...values.keys()]
    .filter((i) => probabilities[i] > 0)
    .sort((a, b) => probabilities[b] - probabilities[a]);
  const lines = likeliest.slice(0, MOST_VALUES).map((i) => `${spell(column, values[i])}: ${brief(probabilities[i])}`);
  return likeliest.length > MOST_VALUES ? [...lines, `and ${likeliest.length - MOST_VALUES} more`] : lines;
}

function* byNode(stored: StoredModel): Generator<string> {
  for (const [id, node] of allNodes(stored).entries()) {
    if ("joint" in node) {
      yield `  n${id} [shape=box, ${label(...node.joint.columns.map((column) => stored.columns[column].name), "joint Gaussian")}];\n`;
      continue;
    }
    if ("shape" in node) {
      const column = stored.columns[node.column];
      yield `  n${id} [shape=box, ${label(column.name, ...describeShape(column, node.shape))}];\n`;
      continue;
    }
    const { children, weights } = node;
    yield `  n${id} [shape=circle, ${label(weights ? "+" : "×")}];\n`;
    for (const [i, child] of children.entries()) {
      yield `  n${id} -> n${child}${weights ? ` [${label(brief(weights[i]))}]` : ""};\n`;
    }
  }
}

function* byLayer(circuit: Circuit): Generator<string> {
  for (const [layer, kind] of circuit.kinds.entries()) {
    const units = circuit.widths[layer] > 1 ? [`${circuit.widths[layer]} units`] : [];
    if (kind === Layer.leaf) {
      const { column, family } = circuit.leaves[leafIndexOf(circuit, layer)];
      yield `  n${layer} [shape=box, ${label(circuit.columns[column].name, family, ...units)}];\n`;
      continue;
    }
    yield `  n${layer} [${label(isSum(kind) ? "+" : "×", ...units)}];\n`;
    for (const input of inputLayersOf(circuit, layer)) yield `  n${layer} -> n${input};\n`;
  }
}

/** A drawing for Graphviz, with arrows from parent to child. */
export const dotFormat: ModelFormat = {
  recognises: () => false,

  read() {
    throw flaw("A DOT file is only a drawing, so it cannot be imported");
  },

  write(stored) {
    const circuit = circuitIn(stored);
    const body = edgeCount(circuit) > MOST_EDGES ? byLayer(circuit) : byNode(stored);
    return fileOf(["digraph circuit {\n"], body, ["}\n"]);
  },
};
