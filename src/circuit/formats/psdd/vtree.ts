import { Fault } from "../../../errors.js";
import { limitsInForce } from "../../../limits.js";
import { faultInFile, type Line, linesOf, openingOf, type TextFile, textFile } from "../../../model/files/text-file.js";
import type { ModelFile } from "../../../model/format.js";
import { counted, quote } from "../../../wording.js";

/** A binary tree of variables. Its nodes are numbered with children first, so the root is last. */
export interface Vtree {
  readonly nodes: readonly ({ readonly variable: number } | { readonly left: number; readonly right: number })[];
  /** -1 at the root. */
  readonly parents: readonly number[];
  /** Each variable's leaf. Variables count from 0 here, and from 1 in files. */
  readonly leaves: readonly number[];
}

/** The first line that is neither blank nor a comment. */
export function headerOf(file: ModelFile): string {
  return /^[ \t]*(?!c\s)(\S.*)/m.exec(openingOf(file))?.[1] ?? "";
}

export function isVtree(file: ModelFile): boolean {
  return /^vtree\s+\d/.test(headerOf(file));
}

export function nodeOnLine(line: number): string {
  return `The node on line ${line}`;
}

/** A weight's natural log, as both Julia and Python read it. */
export function logText(weight: number): string {
  return weight === 0 ? "-Inf" : weight === 1 ? "0.0" : String(Math.log(weight));
}

/** The lines of a file of the SDD family, after its header. The count of nodes there is often wrong, so it is not read. */
export function bodyOf(file: TextFile, header: RegExp, example: string): Iterable<Line> {
  const lines = linesOf(file, "c");
  const first: Line | undefined = lines.next().value;
  if (first && header.test(first.word("the header"))) return lines;
  throw faultInFile(file, `it must open with a line such as ${quote(example)}`, first?.number);
}

/** Sorts out a circuit's file and its vtree, sent in either order. */
export function withVtree(files: readonly ModelFile[], extension: string): { file: TextFile; vtree: Vtree } {
  const vtrees = files.filter(isVtree);
  const others = files.filter((file) => !vtrees.includes(file));
  const advice = `Send the ${extension} and its .vtree as two multipart parts named "file"`;
  if (others.length === 1 && vtrees.length === 0) {
    throw faultInFile(textFile(others[0], extension), `its vtree is missing. ${advice}`);
  }
  if (files.length !== 2 || vtrees.length === 2) {
    const sent = `${counted(vtrees.length, "vtree")} and ${counted(others.length, "other file")}`;
    throw new Fault("invalid-model", `${advice}, not ${sent}.`);
  }
  // If neither looks like a vtree, reading the likelier one says what is wrong with it.
  const vtree = vtrees[0] ?? files.find((file) => !/^(p?sdd|p|\w+ circuit)\b/i.test(headerOf(file))) ?? files[1];
  const file = textFile(files[1 - files.indexOf(vtree)], extension);
  return { file, vtree: readVtree(textFile(vtree, ".vtree")) };
}

export function readVtree(file: TextFile): Vtree {
  const nodes: Vtree["nodes"][number][] = [];
  const parents: number[] = [];
  const leafOf = new Map<number, number>();
  const positions = new Map<number, number>();

  function adopt(line: Line): number {
    const id = line.integer("a child's id");
    const child = positions.get(id);
    if (child === undefined) throw line.fault(`the child ${id} is not an earlier node`);
    if (parents[child] >= 0) throw line.fault(`the child ${id} already has a parent`);
    parents[child] = nodes.length;
    return child;
  }

  function readLeaf(line: Line): { variable: number } {
    const variable = line.integer("the variable");
    const most = limitsInForce.tableColumns;
    if (variable < 1 || variable > most) throw line.fault(`variables run from 1 to at most ${most}, not ${variable}`);
    if (leafOf.has(variable - 1)) throw line.fault(`variable ${variable} already has a leaf`);
    leafOf.set(variable - 1, nodes.length);
    return { variable: variable - 1 };
  }

  for (const line of bodyOf(file, /^vtree$/, "vtree 7")) {
    const type = line.word("its type");
    if (type !== "L" && type !== "I") throw line.fault(`a node's type is L or I, not ${quote(type)}`);
    const id = line.integer("the node's id");
    if (positions.has(id)) throw line.fault(`the id ${id} is already taken`);
    const node = type === "L" ? readLeaf(line) : { left: adopt(line), right: adopt(line) };
    line.end();
    positions.set(id, nodes.push(node) - 1);
    parents.push(-1);
  }

  const roots = parents.filter((parent) => parent < 0).length;
  if (roots !== 1) throw faultInFile(file, `its nodes must form one tree, not ${roots}`);
  const leaves = Array.from({ length: leafOf.size }, (_, variable) => leafOf.get(variable) ?? -1);
  if (leaves.includes(-1)) throw faultInFile(file, `variable ${leaves.indexOf(-1) + 1} has no leaf`);
  return { nodes, parents, leaves };
}
