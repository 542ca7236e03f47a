// A circuit's products give a tree of its columns, in which a node may have many children. Two such trees fit one
// vtree if the method of Aho, Sagiv, Szymanski and Ullman (1981) can split their variables all the way down.
import { type Circuit, inputLayersOf, isProduct, Layer, leafIndexOf } from "../../circuit/circuit.js";
import { DisjointSets } from "../../numeric/graphs/disjoint-sets.js";
import type { Budget } from "../budget.js";
import { type Vtree, VtreeBuilder } from "../vtree.js";

/** A tree as its leaves from left to right, each with the depth at which its path parts from that of the one before. */
type Outline = readonly { readonly variable: number; readonly depth: number }[];

/** The tree of a structured decomposable circuit, less the columns for which `variableOf` gives -1. */
export function outlineOf(circuit: Circuit, variableOf = (column: number) => column): Outline {
  const outline: Outline[number][] = [];
  let parting = 0;
  for (const stack = [{ layer: circuit.layers - 1, depth: 0 }]; stack.length > 0; ) {
    const { layer, depth } = stack.pop() as (typeof stack)[number];
    parting = Math.min(parting, depth);
    if (circuit.kinds[layer] === Layer.leaf) {
      const variable = variableOf(circuit.leaves[leafIndexOf(circuit, layer)].column);
      if (variable < 0) continue;
      outline.push({ variable, depth: parting });
      parting = Infinity;
    } else {
      const inputs = inputLayersOf(circuit, layer);
      for (const input of isProduct(circuit.kinds[layer]) ? inputs.reverse() : [inputs[0]]) {
        stack.push({ layer: input, depth: depth + 1 });
      }
    }
  }
  return outline;
}

/** Splits some variables, given as each tree's outline of them, into as many parts as no tree objects to. */
function split(outlines: readonly Outline[], sets: DisjointSets): Outline[][] {
  const tops = outlines.map((own) => own.reduce((top, { depth }, i) => (i > 0 ? Math.min(top, depth) : top), Infinity));
  for (const own of outlines) for (const { variable } of own) sets.release(variable);
  outlines.forEach((own, tree) => {
    for (let i = 1; i < own.length; i++) {
      if (own[i].depth > tops[tree]) sets.join(own[i - 1].variable, own[i].variable);
    }
  });
  const parts = new Map<number, Outline[number][][]>();
  outlines.forEach((own, tree) => {
    for (const leaf of own) {
      const leader = sets.leaderOf(leaf.variable);
      const part = parts.get(leader) ?? outlines.map(() => []);
      parts.set(leader, part);
      part[tree].push(leaf);
    }
  });
  return [...parts.values()];
}

/** A vtree that every tree is a projection of, but for left and right, which follow the first. Nothing if there is none. */
export function commonVtree(outlines: readonly Outline[], budget: Budget): Vtree | undefined {
  const sets = new DisjointSets(1 + outlines.flat().reduce((last, { variable }) => Math.max(last, variable), 0));
  /** In preorder: a leaf's variable, or how many children an inner node has. */
  const nodes: ({ variable: number } | { children: number })[] = [];
  for (const stack = [outlines]; stack.length > 0; ) {
    const own = stack.pop() as readonly Outline[];
    budget.step(own.reduce((count, { length }) => count + length, 0));
    const parts = split(own, sets);
    if (parts.length === 1 && own.some(({ length }) => length > 1)) return undefined;
    nodes.push(parts.length === 1 ? own.flat()[0] : { children: parts.length });
    if (parts.length > 1) for (const part of parts.reverse()) stack.push(part);
  }
  const builder = new VtreeBuilder();
  const built: number[] = [];
  for (const node of nodes.reverse()) {
    built.push(
      "variable" in node ? builder.leaf(node.variable) : builder.chain(built.splice(-node.children).reverse()),
    );
  }
  return builder.finish();
}
