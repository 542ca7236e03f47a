import type { Column } from "../../../data/column.js";
import { Fault } from "../../../errors.js";
import { faultInFile, type Line } from "../../../model/files/text-file.js";
import type { ModelFormat } from "../../../model/format.js";
import { counted, quote } from "../../../wording.js";
import { NOISE } from "../../normalisation.js";
import { type FileNode, importCircuit } from "../import-circuit.js";
import { withoutUnreached } from "../node-list.js";
import { tableShape } from "../shapes.js";
import { psddFile } from "./psdd-writer.js";
import { bodyOf, headerOf, isVtree, nodeOnLine, withVtree } from "./vtree.js";
import { type Placed, VtreeAssembler } from "./vtree-assembler.js";

export function binaryColumns(count: number): Column[] {
  return Array.from({ length: count }, (_, i) => ({ name: `x${i}`, type: "categorical", categories: ["0", "1"] }));
}

export function binaryColumnsFor(
  count: number,
  stated: readonly Column[] | undefined,
  source = "vtree",
): readonly Column[] {
  if (!stated) return binaryColumns(count);
  const misfit = (complaint: string) => new Fault("invalid-model", `"metadata.columns" ${complaint}.`);
  if (stated.length !== count) {
    throw misfit(
      `lists ${stated.length}, but the ${source} has ${counted(count, "variable")}. List them all, in order`,
    );
  }
  const odd = stated.find((column) => column.type !== "categorical" || column.categories.length !== 2);
  if (odd) throw misfit(`must make ${quote(odd.name)} categorical, with two categories: for false, then for true`);
  return stated;
}

function bernoulli(variable: number, logTrue: number): FileNode {
  return { column: variable, shape: tableShape([Math.abs(Math.expm1(logTrue)), Math.exp(logTrue)]) };
}

function readLiteral(line: Line, assembler: VtreeAssembler<FileNode>): Placed {
  const literal = line.integer("the literal");
  return assembler.terminal(line, Math.abs(literal), (variable) => bernoulli(variable, literal > 0 ? 0 : -Infinity));
}

/** Some writers give the log-probability of true, and others that of false and then that of true. */
function readTrueNode(line: Line, assembler: VtreeAssembler<FileNode>): Placed {
  const written = line.integer("the variable");
  const logs = Array.from({ length: line.wordsLeft === 2 ? 2 : 1 }, () => {
    const log = line.real("the log-probability");
    if (log > NOISE) throw line.fault(`a log-probability cannot be ${log}, which is above 0`);
    return Math.min(log, 0);
  });
  return assembler.terminal(line, written, (column) =>
    logs.length === 1
      ? bernoulli(column, logs[0])
      : { column, shape: tableShape(logs.map(Math.exp)), place: line.number },
  );
}

function readDecision(line: Line, assembler: VtreeAssembler<FileNode>): Placed {
  const count = line.integer("the number of elements");
  if (count < 1 || line.wordsLeft !== 3 * count) {
    throw line.fault(
      `it declares ${counted(count, "element")}, but needs a prime, a sub and a log-weight for each of 1 or more`,
    );
  }
  const elements: Placed[] = [];
  const weights = new Float64Array(count);
  for (let i = 0; i < count; i++) {
    elements.push(assembler.element(line));
    weights[i] = Math.exp(line.real("a log-weight"));
  }
  if (count === 1 && weights[0] === 1) return elements[0];
  return assembler.decision(elements, (children) => ({ children, weights, place: line.number }));
}

/** Probabilistic sentential decision diagrams (Kisa et al., 2014). A variable that a branch skips is uniform there. */
export const psddFormat: ModelFormat = {
  recognises: (files) =>
    files.some((file) => /^psdd\s+\d/.test(headerOf(file))) || (files.length === 1 && isVtree(files[0])),

  read(request) {
    const { file, vtree } = withVtree(request.files, ".psdd");
    const columns = binaryColumnsFor(vtree.leaves.length, request.metadata.columns);
    const assembler = new VtreeAssembler<FileNode>(
      vtree,
      (variable) => bernoulli(variable, -Math.LN2),
      (children) => ({ children }),
    );
    const readers = new Map<string, typeof readDecision>([
      ["L", readLiteral],
      ["T", readTrueNode],
      ["D", readDecision],
    ]);
    for (const line of bodyOf(file, /^psdd$/, "psdd 19")) {
      const type = line.word("its type");
      const read = readers.get(type);
      if (!read) throw line.fault(`a node's type is L, T or D, not ${quote(type)}`);
      assembler.define(line, () => read(line, assembler));
    }
    // Writers list both literals of every variable, used or not, so unreached nodes deserve no warning.
    const { nodes } = withoutUnreached(assembler.finish());
    if (nodes.length === 0) throw faultInFile(file, "it lists no nodes");
    return importCircuit({ columns, nodes, nameOf: nodeOnLine, gapsCountAsOne: true }, request);
  },

  write: (stored) => psddFile(stored, "psdd"),
};

/** The other half of a PSDD's export. */
export const vtreeFormat: ModelFormat = { ...psddFormat, write: (stored) => psddFile(stored, "vtree") };
