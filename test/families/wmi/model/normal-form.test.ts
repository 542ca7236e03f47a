import { expect, test } from "vitest";
import { fromDocument } from "../../../../src/families/wmi/files/constraints-json.js";
import { parseFormula } from "../../../../src/families/wmi/files/infix.js";
import { rulesBudget } from "../../../../src/families/wmi/model/budget.js";
import { allHold } from "../../../../src/families/wmi/model/clauses.js";
import { belowZero, cnf } from "../../../../src/families/wmi/model/cnf.js";
import { linearAt } from "../../../../src/families/wmi/model/linear.js";
import { fromUnit, transposed } from "../../../../src/families/wmi/model/normal-form.js";
import { normalForm } from "../../../../src/families/wmi/model/normalise.js";
import { classify } from "../../../../src/families/wmi/model/primal-graph.js";
import * as Q from "../../../../src/numeric/rational.js";
import { booleanFormulas, check, pairFormulas, unitPoints, variables, weights } from "./fixtures.js";

function factorAt({ clauses, weights }, x, y = 0) {
  const line = ({ a, b, c }) => Q.toNumber(a) * x + Q.toNumber(b) * y + Q.toNumber(c);
  const all = (some) => allHold(some, (inequality) => line(inequality) <= 0);
  const termAt = (term) => Q.toNumber(term.coefficient) * x ** term.p * y ** term.q * Math.exp(line(term));
  const values = weights.map(({ when, terms }) => (all(when) ? terms.reduce((sum, term) => sum + termAt(term), 0) : 1));
  return values.reduce((a, b) => a * b, Number(all(clauses)));
}

test("the factors on the unit cube multiply to the density", () => {
  let inside = 0;
  check(200, pairFormulas, pairFormulas, weights, booleanFormulas, unitPoints, (rule, when, weight, ban, unit) => {
    const problem = fromDocument({
      variables,
      rules: [rule.text],
      weights: [
        { when: when.text, weight: weight.text },
        { when: `b and (${ban.text})`, weight: 0 },
        { weight: "-2 x^2 * y * z * exp(z + 1)" },
      ],
    });
    const { unary, edges } = normalForm(problem);
    const u = unit.map(Q.toNumber);
    const found = [
      ...unary.map((factor, i) => factorAt(factor, u[i])),
      ...edges.map((edge) => factorAt(transposed(edge), u[edge.y], u[edge.x])),
    ].reduce((a, b) => a * b);

    const point = unit.map((value, i) => Q.toNumber(fromUnit(problem.variables[i], value)));
    const [x, y, z, b] = point;
    const isInside = rule.at(point) && !(b > 0 && ban.at(point));
    const due = (when.at(point) ? weight.at(point) : 1) * -2 * x * x * y * z * Math.exp(z + 1);
    inside += Number(isInside);
    expect(found / due).toBeCloseTo(Number(isInside), 7);
  });
  expect(inside).toBeGreaterThan(40);
});

const onCube = (count, rules, weights = []) =>
  fromDocument({
    variables: Array.from({ length: count }, (_, i) => ({ name: `x${i}`, min: 0, max: 1 })),
    rules,
    weights,
  });
const linked = (count, pairs) =>
  onCube(
    count,
    pairs.split(" ").map(([i, j]) => `x${i} < x${j}`),
  );

test.each([
  [
    6,
    "01 12 13 45",
    "mp-wmi",
    {
      components: [
        [0, 1, 2, 3],
        [4, 5],
      ],
      loops: 0,
      diameter: 2,
    },
    /forest/,
  ],
  [9, "01 02 13 24 35 46 57 68", "mp-wmi", { loops: 0, diameter: 8 }, /long for its size/],
  [6, "01 12 23 30 34", "recoin", { loops: 1, diameter: 3 }, /1 loop, among "x0", "x1", "x2", "x3", so/],
])("%i variables linked as %s go to %s", (count, pairs, solver, graph, reason) => {
  expect(classify(linked(count, pairs))).toMatchObject({ solver, graph, reason: expect.stringMatching(reason) });
});

test("what no solver can take is named", () => {
  expect(classify(onCube(3, ["x0 + x1 < 1 or x2 < 0.5"]))).toEqual({
    solver: "none",
    reason: expect.stringContaining('"x0 + x1 < 1 or x2 < 0.5" has a clause over 3 variables: "x0", "x1", "x2"'),
  });
  expect(classify(onCube(3, [], [{ when: "x0 < 0.5", weight: "x1 + x2" }])).reason).toContain(
    'The weight "x1 + x2" on "x0 < 0.5" is over 3 variables',
  );
});

test("three variables in a rule are fine where its clauses have two", () => {
  const rules = ["x0 < 0.5 -> x1 < 0.5 and x2 < 0.5", "x0 + x1 + x2 <= 3", "x1 < x2 or x1 >= x2"];
  expect(classify(onCube(3, rules))).toMatchObject({ solver: "mp-wmi", graph: { neighbours: [[1, 2], [0], [0]] } });
});

test("clauses mean the same where they stay nested", () => {
  const declared = fromDocument({ variables }).variables;
  let nested = 0;
  check(200, pairFormulas, booleanFormulas, unitPoints, (one, other, unit) => {
    const formula = parseFormula(`(${one.text}) xor (${other.text})`, "it", declared, rulesBudget());
    const clauses = cnf(formula, belowZero, rulesBudget(), 0);
    const point = declared.map((variable, i) => fromUnit(variable, unit[i]));
    const numbers = point.map(Q.toNumber);
    if (clauses.flat().some(Array.isArray)) nested++;
    return allHold(clauses, (left) => Q.sign(linearAt(left, point)) < 0) === (one.at(numbers) !== other.at(numbers));
  });
  expect(nested).toBeGreaterThan(20);
});

test("clauses have a budget, and the work can be cancelled", () => {
  const steps = Array.from({ length: 10_001 }, (_, i) => `x0 < ${i + 1}/20000`);
  const problem = onCube(2, [`x1 < 0.5 or (${steps.join(" and ")})`]);
  expect(() => normalForm(problem)).toThrow(/more than 10000 clauses/);
  const checkCancelled = () => expect.fail("cancelled");
  expect(() => normalForm(problem, rulesBudget({ checkCancelled }))).toThrow("cancelled");
});
