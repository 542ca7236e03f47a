import { faultInFile, type Line, type TextFile, textFile } from "../../model/files/text-file.js";
import type { ModelFormat } from "../../model/format.js";
import type { StoredModel } from "../../model/model.js";
import { counted, quote } from "../../wording.js";
import { isOne } from "../normalisation.js";
import { commonShape, fileOf, fromZero, oddLeaf, plainNodes } from "./export-circuit.js";
import type { FileNode, ShapeNode } from "./import-circuit.js";
import { importNumbered } from "./numbered-variables.js";
import { bodyOf, headerOf, isVtree, logText, nodeOnLine } from "./psdd/vtree.js";
import { areaOf, bellShape, bernoulliShape, flaw, tableShape } from "./shapes.js";

function readInner(line: Line, positions: ReadonlyMap<number, number>, isSum: boolean): FileNode {
  const count = line.integer("the number of children");
  if (count < 1 || line.wordsLeft !== (isSum ? 2 : 1) * count) {
    throw line.fault(
      `its count is ${count}, but it needs an id${isSum ? " and a log-weight" : ""} for each of 1 or more children`,
    );
  }
  const weights: number[] = [];
  const children = Array.from({ length: count }, () => {
    const id = line.integer("a child's id");
    const child = positions.get(id);
    if (child === undefined) throw line.fault(`the child ${id} is not an earlier node`);
    if (isSum) weights.push(Math.exp(line.real("a log-weight")));
    return child;
  });
  return isSum ? { children, weights } : { children };
}

function readLeaf(line: Line, type: string): ShapeNode {
  if (type === "L") {
    const literal = line.integer("the literal");
    return { column: Math.abs(literal) - 1, shape: bernoulliShape(literal > 0 ? 1 : 0) };
  }
  const column = line.integer("the variable") - 1;
  if (type === "I") return { column, shape: tableShape([1], [line.integer("the value")]) };
  if (type === "G") return { column, shape: bellShape(line.real("the mean"), line.real("the deviation")) };
  const probabilities = Array.from({ length: line.wordsLeft }, () => Math.exp(line.real("a log-probability")));
  return { column, shape: tableShape(probabilities) };
}

function readNodes(file: TextFile): FileNode[] {
  const nodes: FileNode[] = [];
  const positions = new Map<number, number>();
  for (const line of bodyOf(file, /^jpc$/, "jpc 19")) {
    const type = line.word("its type");
    if (type === "B") throw line.fault('the leaf type "B" (binomial) is not supported. These are: L, I, C and G');
    if (!/^[LICGPS]$/.test(type)) throw line.fault(`a node's type is L, I, C, G, P or S, not ${quote(type)}`);
    const id = line.integer("the node's id");
    if (positions.has(id)) throw line.fault(`the id ${id} is already taken`);
    line.integer("the vtree id");
    const node = type === "P" || type === "S" ? readInner(line, positions, type === "S") : readLeaf(line, type);
    line.end();
    positions.set(id, nodes.push({ ...node, place: line.number }) - 1);
  }
  if (nodes.length === 0) throw faultInFile(file, "it lists no nodes");
  // The root is whichever node comes last, so a file that was cut short would pass for a smaller circuit.
  const declared = Number(headerOf(file).split(/\s+/)[1]);
  if (nodes.length < declared) {
    const complaint = `it ends after ${counted(nodes.length, "node")}, but its header counts ${declared}`;
    throw faultInFile(file, complaint, nodes[nodes.length - 1].place);
  }
  return nodes;
}

/** A binary variable is written with literals alone, which every version of the library reads. */
function linesOf(stored: StoredModel): string[] {
  const lines: string[] = [];
  const add = (type: string, ...words: (string | number)[]) =>
    lines.push(`${type} ${lines.length} 0 ${words.join(" ")}\n`) - 1;
  const addSum = (children: readonly number[], weights: readonly number[]) =>
    add("S", children.length, children.map((child, i) => `${child} ${logText(weights[i])}`).join(" "));
  const literals = new Map<number, number>();
  const literal = (signed: number) =>
    literals.get(signed) ?? (literals.set(signed, add("L", signed)).get(signed) as number);

  function addLeaf(node: ShapeNode): number {
    const shape = commonShape(stored.columns, node);
    const [column, variable] = [stored.columns[node.column], node.column + 1];
    if (shape.type === "gaussian") return add("G", variable, shape.mean, shape.std);
    if (shape.type !== "categorical") throw oddLeaf(column, `a ${shape.type} density`);
    const p = fromZero(column, shape);
    if (p.length !== 2 || !isOne(areaOf(shape))) return add("C", variable, p.map(logText).join(" "));
    if (p.includes(0)) return literal(p[0] === 0 ? variable : -variable);
    return addSum([literal(-variable), literal(variable)], p);
  }

  const ids: number[] = [];
  for (const node of plainNodes(stored)) {
    if ("shape" in node) {
      ids.push(addLeaf(node));
    } else {
      const children = node.children.map((child) => ids[child]);
      ids.push(node.weights ? addSum(children, node.weights) : add("P", children.length, children.join(" ")));
    }
  }
  return lines;
}

/** The files of ProbabilisticCircuits.jl. A vtree may come with one, and adds nothing to it. */
export const jpcFormat: ModelFormat = {
  recognises: (files) => files.some((file) => /^jpc\s+\d/.test(headerOf(file))),

  read(request) {
    const files = request.files.filter((file) => !isVtree(file));
    if (files.length !== 1) throw flaw(`A jpc model is one .jpc file, not ${files.length}`);
    return importNumbered({ nodes: readNodes(textFile(files[0], ".jpc")), nameOf: nodeOnLine }, request);
  },

  write(stored) {
    const lines = linesOf(stored);
    return fileOf([`jpc ${lines.length}\n`], lines);
  },
};
