import fc from "fast-check";
import { expect, test } from "vitest";
import { Fault } from "../../../../src/errors.js";
import { fromDocument, toDocument } from "../../../../src/families/wmi/files/constraints-json.js";
import { constraintsFormat } from "../../../../src/families/wmi/files/formats.js";
import { fromDensity, toDensity } from "../../../../src/families/wmi/files/pywmi.js";
import { holds } from "../../../../src/families/wmi/model/formula.js";
import { problemOf, storeProblem } from "../../../../src/families/wmi/model/stored-problem.js";
import { logWeightAt } from "../../../../src/families/wmi/model/weight.js";
import * as Q from "../../../../src/numeric/rational.js";
import { booleanFormulas, check, pairFormulas, variables, weights } from "./fixtures.js";

const [x, y, b] = ["(var real x)", "(var real y)", "(var bool b)"];
const real = (value) => `(const real ${value})`;
const density = (fields) => ({
  domain: {
    variables: ["x", "y", "b"],
    var_types: { x: "real", y: "real", b: "bool" },
    var_domains: { x: [0, 1], y: [0, 2], b: null },
  },
  formula: "(const bool True)",
  ...fields,
});

test("both formats and the store give back the same problem", () => {
  check(60, pairFormulas, booleanFormulas, weights, (rule, when, weight) => {
    const problem = fromDocument({
      variables,
      rules: [rule.text, "x >= -2", when.text],
      weights: [{ when: when.text, weight: weight.text }, { weight: "2x*z" }, { weight: "1 + x" }, { weight: 0 }],
      queries: [rule.text, "true"],
    });
    const sent = (json) => JSON.parse(JSON.stringify(json));
    expect(fromDensity(sent(toDensity(problem)))).toEqual(problem);
    expect(problemOf(sent(storeProblem(problem)))).toEqual(problem);
  });
});

const low = `(< ${x} ${real("1/3")})`;
test.each([
  [`(ite ${b} (ite ${low} ${y} ${real(3)}) (exp (- ${x})))`, (x, y, b) => (b ? (x < 1 / 3 ? y : 3) : Math.exp(-x))],
  [`(+ (ite ${b} ${x} ${real(2)}) (ite ${low} ${y} ${real(1)}))`, (x, y, b) => (b ? x : 2) + (x < 1 / 3 ? y : 1)],
  [`(* ${real(2)} (ite (~ ${b}) (^ ${y} ${real("2.0")}) ${real(1)}) ${x})`, (x, y, b) => 2 * (b ? 1 : y * y) * x],
  [`(ite (<= (ite ${b} ${x} ${y}) ${real(0.5)}) ${real(4)} ${real(5)})`, (x, y, b) => ((b ? x : y) <= 0.5 ? 4 : 5)],
  [`(ite (ite ${b} ${low} (~ ${low})) ${real(4)} ${real(5)})`, (x, _, b) => (b === x < 1 / 3 ? 4 : 5)],
  [`(* (- ${x} ${real(1)}) (- ${y} ${real(2)}))`, (x, y) => (x - 1) * (y - 2)],
])("the weight %s has its value, and no negative factor", (text, due) => {
  const problem = fromDensity(density({ weights: text }));
  check(30, fc.nat(9), fc.nat(19), fc.boolean(), (i, j, truth) => {
    const point = [Q.of(2 * i + 1, 20), Q.of(2 * j + 1, 20), Q.of(truth ? 1 : -1)];
    const factors = problem.weights
      .filter(({ when }) => holds(when, point))
      .map(({ weight }) => logWeightAt(weight, point));
    expect(factors.filter(({ sign }) => sign < 0)).toEqual([]);
    const log = factors.reduce((sum, factor) => sum + factor.log, 0);
    expect(Math.exp(log)).toBeCloseTo(due((i + 0.5) / 10, (j + 0.5) / 10, truth), 12);
  });
});

test("a product over three variables stays apart, except for factors over the same ones", () => {
  const z = "(var real z)";
  const domain = {
    variables: [..."xyz"],
    var_types: { x: "real", y: "real", z: "real" },
    var_domains: { x: [0, 1], y: [0, 1], z: [0, 1] },
  };
  const weights = `(* ${real(2)} (- ${x} ${y}) (+ ${y} ${z}) (- ${y} ${x}) ${real(-1)})`;
  const point = [1, 2, 5].map((tenths) => Q.of(tenths, 10));
  const factors = fromDensity(density({ domain, weights })).weights.map(({ weight }) => logWeightAt(weight, point));
  expect(factors.map(({ sign, log }) => sign * Math.exp(log))).toEqual(
    [0.02, 0.7].map((own) => expect.closeTo(own, 12)),
  );
});

test("a sum may nest deeper than any stack", () => {
  const weights = `${`(+ ${x} `.repeat(12_000)}${y}${")".repeat(12_000)}`;
  expect(toDocument(fromDensity(density({ weights }))).weights).toEqual([{ weight: "12000*x + y" }]);
});

const boundsUnder = (rules) => {
  const stated = [{ name: "x" }, { name: "y" }, { name: "b", type: "boolean" }];
  const found = toDocument(fromDocument({ variables: stated, rules })).variables;
  return found.slice(0, 2).flatMap(({ min, max }) => [min, max]);
};

test.each([
  [["0 <= x <= y <= 1"], [0, 1, 0, 1]],
  [
    ["x > 0 and y > 0", "3x + y < 1"],
    [0, "1/3", 0, 1],
  ],
  [
    ["-1 < x + y < 1", "-1 < x - y < 1"],
    [-1, 1, -1, 1],
  ],
  [
    ["0 < x < 1 or 4 < x < 5", "b -> 0 < y < 2", "not b -> -1 < y < 1"],
    [0, 5, -1, 2],
  ],
])("the rules %j imply bounds", (rules, bounds) => {
  expect(boundsUnder(rules)).toEqual(bounds);
});

test.each([
  [() => boundsUnder(["0 < x < 1", "y > x", "y < 2 or b"]), /"y" is unbounded above:/],
  [() => boundsUnder(["0 < x < y < 0"]), /support is empty/],
  [() => boundsUnder(["b", "x * y < 1"]), /In rule 2, at character 7: This comparison is nonlinear/],
  [() => fromDocument({ variables: [{ name: "x", min: 1, max: 1 }] }), /"x" has an empty range/],
  [() => fromDocument({ variables: [{ name: "x", min: 0, max: "1e400" }] }), /too large or too close/],
  [() => fromDocument({ variables: [...variables, variables[0]] }), /Two variables are named "x"/],
  [() => fromDocument({ variables, rule: [] }), /not "rule"/],
  [() => fromDocument({ variables, weights: [{ weight: "exp(x^2)" }] }), /weight 1, at character 1: .* nonlinear/],
  [() => fromDensity(density({ formula: `(& ${b} (= ${x} ${y}))` })), /character 17: An equality between reals/],
  [() => fromDensity(density({ formula: `(& ${b}` })), /"formula", at character 16: Expected "\)"/],
  [() => fromDensity(density({ weights: b })), /"weights", at character 1: Expected a number/],
  [() => fromDensity(density({ queries: ["(var bool x)"] })), /query 1.*gives "x" the type real/],
  [() => problemOf({ ...storeProblem(fromDocument({ variables })), columns: [] }), /columns are not the variables/],
])("bad file %# is refused with its reason", (read, reason) => {
  expect(read).toThrow(expect.objectContaining({ code: "invalid-model", message: expect.stringMatching(reason) }));
});

test("a sum of ite terms has at most 1,024 cases", () => {
  const step = (i) => `(ite (< ${x} ${real(`${i + 1}/20`)}) ${real(2)} ${real(3)})`;
  const read = (length) =>
    fromDensity(density({ weights: `(+ ${Array.from({ length }, (_, i) => step(i)).join(" ")})` }));
  expect(read(10).weights).toHaveLength(1024);
  expect(() => read(11)).toThrow(
    expect.objectContaining({ code: "limit-exceeded", message: expect.stringContaining("1024 cases") }),
  );
});

test("a weight may be negative only where the rules do not hold", () => {
  const read = (rules) => {
    const bytes = Buffer.from(JSON.stringify({ variables, rules, weights: [{ weight: "x + 1" }] }));
    return constraintsFormat.read({ files: [{ bytes }] });
  };
  expect(() => read([])).toThrow('The weight "x + 1" makes the density negative');
  expect(read(["x > -1"]).kind).toBe("wmi");
});

test("a damaged expression is refused, or gives a problem that can be stored", () => {
  const sound = `(ite (| ${b} (<= (* ${x} ${real("1/3")}) ${y})) (+ (^ ${x} ${real(2)}) (exp ${y})) ${real(1)})`;
  const words = sound.match(/[()]|[^\s()]+/g);
  const edits = fc.array(
    fc.tuple(fc.nat(words.length - 1), fc.constantFrom("", "-", "/", "0", "constructor", ...words)),
    {
      maxLength: 2,
    },
  );
  check(600, edits, (changes) => {
    const changed = new Map(changes);
    const read = () => fromDensity(density({ weights: words.map((word, i) => changed.get(i) ?? word).join(" ") }));
    try {
      read();
    } catch (error) {
      return error instanceof Fault && /at character \d+/.test(error.message);
    }
    expect(problemOf(storeProblem(read()))).toEqual(read());
  });
});
