import { describe, expect, it } from "vitest";
import { Budget } from "../../src/logic/budget.js";
import { compileSmall } from "../../src/logic/rules/compile-small.js";
import { constraintsOf } from "../../src/logic/rules/read-rules.js";
import { collect, rotateLeft, rotateRight, swapChildren } from "../../src/logic/sdd/moves.js";
import { Sdds } from "../../src/logic/sdd/sdds.js";
import { balancedVtree, rightLinearVtree, type Vtree } from "../../src/logic/vtree.js";
import { Random } from "../../src/numeric/random.js";
import { allRows, nestedOf, randomFormula, randomVtree } from "./formulas.js";

function compiled(clauses: number[][], vtree: Vtree, minimise: boolean, nodes?: number) {
  const constraints = constraintsOf({ form: "cnf", clauses }, "it", (n) => ({
    op: "in",
    variable: n - 1,
    states: [1],
  }));
  const arities = vtree.leaves.map(() => 2);
  return compileSmall(constraints, vtree, arities, new Budget("it", "", { nodes }), minimise);
}

describe("minimisation", () => {
  it("keeps the meaning, and never ends larger", () => {
    const random = new Random(3);
    for (let trial = 0; trial < 30; trial++) {
      const literal = () => (1 + random.below(8)) * (random.below(2) ? 1 : -1);
      const clauses = Array.from({ length: 12 }, () => [literal(), literal(), literal()]);
      const vtree = randomVtree(8, random);
      const [before, { sdds, root }] = [false, true].map((minimise) => compiled(clauses, vtree, minimise));
      const rows = allRows(sdds.arities);
      const holds = (row: number[]) => clauses.every((own) => own.some((n) => row[Math.abs(n) - 1] === +(n > 0)));
      expect(rows.map((row) => sdds.evaluate(root, row))).toEqual(rows.map(holds));
      expect(sdds.size(root)).toBeLessThanOrEqual(before.sdds.size(before.root));
    }
  });

  it.each([rotateLeft, rotateRight, swapChildren])("changes nothing by a move that it gives up: %o", (move) => {
    let givenUp = 0;
    for (let seed = 0; seed < 20; seed++) {
      const sdds = new Sdds(balancedVtree(Array(6).keys()), Array(6).fill(2), new Budget("it", ""));
      sdds.nodes.trackGarbage();
      const { node, holds } = randomFormula(sdds, new Random(seed), 6);
      sdds.nodes.retain(node);
      collect(sdds);
      const state = () => [nestedOf(sdds.shape.toVtree()), sdds.nodes.elements];
      const [before, rows] = [state(), allRows(sdds.arities)];
      if (move(sdds, sdds.shape.root, 1)) continue;
      givenUp++;
      expect(state()).toEqual(before);
      expect(move(sdds, sdds.shape.root, Infinity)).toBe(true);
      expect(rows.map((row) => sdds.evaluate(node, row))).toEqual(rows.map(holds));
    }
    expect(givenUp).toBeGreaterThan(0);
  });

  it("compiles within a budget that the first vtree overruns", () => {
    const pairs = Array.from({ length: 14 }, (_, i) => [
      [i + 1, -i - 15],
      [-i - 1, i + 15],
    ]).flat();
    const apart = rightLinearVtree(Array(28).keys());
    expect(() => compiled(pairs, apart, false, 20_000)).toThrow(/more than 20000 nodes/);
    const { sdds, root } = compiled(pairs, apart, true, 20_000);
    expect(sdds.count(root)).toBe(2n ** 14n);
    expect(sdds.size(root)).toBeLessThan(500);
  });
});
