// The .sdd files of the SDD package, whose variables are false in state 0 and true in state 1.
import { bodyOf } from "../../circuit/formats/psdd/vtree.js";
import { faultInFile, type Line, type TextFile } from "../../model/files/text-file.js";
import { counted, quote } from "../../wording.js";
import type { Compiled } from "../rules/compile-small.js";
import { vtreeText } from "../vtree.js";
import { type Element, FALSE, type Sdds, TRUE } from "./sdds.js";

function readLiteral(line: Line, sdds: Sdds): number {
  const literal = line.integer("the literal");
  const { length } = sdds.arities;
  if (literal !== 0 && Math.abs(literal) <= length) return sdds.literal(Math.abs(literal) - 1, literal > 0 ? 1 : 0);
  throw line.fault(`the vtree has the variables 1 to ${length}, but not ${Math.abs(literal)}`);
}

/** A node's place comes from its variables, and not from the vtree id on its line, as in a .psdd file. */
function readDecision(line: Line, sdds: Sdds, byId: ReadonlyMap<number, number>): number {
  const count = line.integer("the number of elements");
  if (count < 1 || line.wordsLeft !== 2 * count) {
    throw line.fault(`it declares ${counted(count, "element")}, but needs a prime and a sub for each of 1 or more`);
  }
  function child(role: string): number {
    const id = line.integer(`the id of a ${role}`);
    const node = byId.get(id);
    if (node === undefined) throw line.fault(`the ${role} ${id} is not an earlier node`);
    return node;
  }
  const elements = Array.from({ length: count }, (): Element => [child("prime"), child("sub")]);
  const { shape } = sdds;
  const places = elements.flat().flatMap((node) => (node > TRUE ? sdds.vtreeOf(node) : []));
  const at = places.reduce((a, b) => shape.lowestCommonAncestor(a, b), places[0]);
  const isSplit = elements.some(([prime]) => prime > TRUE) && elements.some(([, sub]) => sub > TRUE);
  const fits = ([prime, sub]: Element) => sdds.conforms(prime, shape.left[at]) && sdds.conforms(sub, shape.right[at]);
  if (isSplit && (shape.isLeaf(at) || !elements.every(fits))) {
    throw line.fault("its primes and subs must lie on the two sides of a vtree node. Check that the vtree is its own");
  }
  let covered = FALSE;
  for (const [prime] of elements) {
    if (sdds.and(covered, prime) !== FALSE) throw line.fault("its primes must exclude each other");
    covered = sdds.or(covered, prime);
  }
  return isSplit ? sdds.decision(at, elements) : sdds.any(elements.map(([prime, sub]) => sdds.and(prime, sub)));
}

/** The file's last node, which is its root. */
export function readSdd(file: TextFile, sdds: Sdds): number {
  const byId = new Map<number, number>();
  let root: number | undefined;
  for (const line of bodyOf(file, /^sdd$/, "sdd 13")) {
    const type = line.word("its type");
    if (!/^[FTLD]$/.test(type)) throw line.fault(`a node's type is F, T, L or D, not ${quote(type)}`);
    const id = line.integer("the node's id");
    if (byId.has(id)) throw line.fault(`the id ${id} is already taken`);
    if (type === "F" || type === "T") {
      root = type === "T" ? TRUE : FALSE;
    } else {
      line.integer("the vtree id");
      root = type === "L" ? readLiteral(line, sdds) : readDecision(line, sdds, byId);
    }
    line.end();
    byId.set(id, root);
  }
  if (root === undefined) throw faultInFile(file, "it lists no nodes");
  return root;
}

/** Vtree nodes are numbered from left to right, which other readers rely on. */
export function sddTexts({ sdds, root }: Compiled): { sdd: string; vtree: string } {
  const { shape } = sdds;
  const places = shape.left.map((left, at) => (left < 0 ? 2 * shape.first[at] : 2 * shape.last[left] + 1));
  const ids = new Map<number, number>();
  const lines = sdds.reachable(root).map((node, id) => {
    ids.set(node, id);
    if (node <= TRUE) return `${node === TRUE ? "T" : "F"} ${id}`;
    const place = places[sdds.vtreeOf(node)];
    if (!sdds.isDecision(node))
      return `L ${id} ${place} ${sdds.allows(node, 1) ? "" : "-"}${sdds.variableOf(node) + 1}`;
    const children = sdds.nodes.pairsOf(node).map((child) => ids.get(child));
    return `D ${id} ${place} ${children.length / 2} ${children.join(" ")}`;
  });
  return { sdd: `sdd ${lines.length}\n${lines.join("\n")}\n`, vtree: vtreeText(sdds.vtree, places) };
}
