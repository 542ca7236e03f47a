import { describe, expect, it } from "vitest";
import { Budget } from "../../src/logic/budget.js";
import { Sdds } from "../../src/logic/sdd/sdds.js";
import { balancedVtree, projectVtree, rightLinearVtree } from "../../src/logic/vtree.js";
import { VtreeShape } from "../../src/logic/vtree-shape.js";
import { indices } from "../../src/numeric/arrays.js";
import { Random } from "../../src/numeric/random.js";
import { allRows, nestedOf, randomFormula, randomVtree } from "./formulas.js";

const budget = () => new Budget("the test", "");

describe("vtrees", () => {
  it("are projected and rearranged", () => {
    const whole = balancedVtree([0, 1, 2, 3]);
    const part = projectVtree(whole, (variable) => variable !== 1).vtree;
    expect(nestedOf(part)).toEqual([0, [2, 3]]);
    const shape = new VtreeShape(part);
    shape.swapChildren(shape.rotateLeft(shape.root));
    expect(nestedOf(shape.toVtree())).toEqual([3, [0, 2]]);
  });
});

describe("decision diagrams", () => {
  it("agree with enumeration, and are canonical", () => {
    const random = new Random(1);
    for (let trial = 0; trial < 100; trial++) {
      const arities = Array.from({ length: 1 + random.below(5) }, () => 1 + random.below(4));
      const sdds = new Sdds(randomVtree(arities.length, random), arities, budget());
      const { node, holds } = randomFormula(sdds, random, 5);
      const rows = allRows(arities);
      expect(rows.map((row) => sdds.evaluate(node, row))).toEqual(rows.map(holds));
      const models = rows.filter(holds);
      expect(sdds.count(node)).toBe(BigInt(models.length));
      const withFirst = models.filter((row) => row[0] === 0).length;
      expect(sdds.count(node, [0])).toBe(BigInt(withFirst));
      expect(sdds.any(models.map((row) => sdds.all(row.map((state, at) => sdds.literal(at, state)))))).toBe(node);
      const other = new Sdds(randomVtree(arities.length, random), arities, budget());
      expect(other.copyTo(sdds, sdds.copyTo(other, node))).toBe(node);
    }
  });

  it("handle a vtree 10,000 deep, with exact counts", () => {
    const variables = Array.from(indices(10_000));
    const sdds = new Sdds(rightLinearVtree(variables), Array(10_000).fill(2), budget());
    const some = (state: number) => sdds.any(variables.map((variable) => sdds.literal(variable, state)));
    expect(sdds.count(sdds.not(sdds.not(sdds.and(some(0), some(1)))))).toBe(2n ** 10_000n - 2n);
  });
});
