import type { Sdds } from "../../src/logic/sdd/sdds.js";
import { type Vtree, VtreeBuilder } from "../../src/logic/vtree.js";
import type { Random } from "../../src/numeric/random.js";

export function randomVtree(variables: number, random: Random): Vtree {
  const builder = new VtreeBuilder();
  const trees = Array.from({ length: variables }, (_, variable) => builder.leaf(variable));
  const take = () => trees.splice(random.below(trees.length), 1)[0];
  while (trees.length > 1) trees.push(builder.join(take(), take()));
  return builder.finish();
}

export function allRows(arities: readonly number[]): number[][] {
  return arities.reduce<number[][]>(
    (rows, arity) => rows.flatMap((row) => Array.from({ length: arity }, (_, state) => [...row, state])),
    [[]],
  );
}

/** A diagram, and the same function in plain code. */
export function randomFormula(
  sdds: Sdds,
  random: Random,
  depth: number,
): { node: number; holds(row: readonly number[]): boolean } {
  if (depth === 0) {
    const variable = random.below(sdds.arities.length);
    const states = Array.from({ length: sdds.arities[variable] }, (_, state) => state).filter(() => random.below(2));
    return { node: sdds.literal(variable, states), holds: (row) => states.includes(row[variable]) };
  }
  const [a, b] = [randomFormula(sdds, random, depth - 1), randomFormula(sdds, random, depth - 1)];
  return random.below(2)
    ? { node: sdds.not(sdds.and(a.node, b.node)), holds: (row) => !(a.holds(row) && b.holds(row)) }
    : { node: sdds.not(sdds.or(a.node, b.node)), holds: (row) => !(a.holds(row) || b.holds(row)) };
}

export function nestedOf(vtree, at = vtree.nodes.length - 1) {
  const node = vtree.nodes[at];
  return "left" in node ? [nestedOf(vtree, node.left), nestedOf(vtree, node.right)] : node.variable;
}
