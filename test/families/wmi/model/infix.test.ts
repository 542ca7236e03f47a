import fc from "fast-check";
import { expect, test } from "vitest";
import { Fault } from "../../../../src/errors.js";
import { fromDocument } from "../../../../src/families/wmi/files/constraints-json.js";
import { parseFormula, parseWeight } from "../../../../src/families/wmi/files/infix.js";
import { formulaText, weightText } from "../../../../src/families/wmi/files/infix-text.js";
import { holds } from "../../../../src/families/wmi/model/formula.js";
import { fromUnit } from "../../../../src/families/wmi/model/normal-form.js";
import * as Q from "../../../../src/numeric/rational.js";
import { booleanFormulas, check, pairFormulas, variables as stated, unitPoints } from "./fixtures.js";

const { variables } = fromDocument({ variables: [...stated, { name: "net pay", min: 0, max: 1 }] });
const parsed = (text) => parseFormula(text, "the rule", variables);

test.each([
  ["x + 2y <= 3 or b", "x + 2*y <= 3 or b"],
  ["(x + y)/2 > 0.1 + 0.2 && ~(b)", "0.5*x + 0.5*y > 0.3 and not b"],
  ["0 <= x < y", "x >= 0 and x - y < 0"],
  ["x between -1 and 1/3 or b and x<-1", "(x >= -1 and x <= 1/3) or (b and x < -1)"],
  ["if b = false then 'net pay' >= 1e-2", "b or `net pay` >= 0.01"],
  ["(x + 1)^2 - x**2 <= 2^-1", "2*x <= -0.5"],
])("%s is %s", (text, spelt) => {
  expect(formulaText(parsed(text), variables)).toBe(spelt);
});

test.each([
  ["-x^2 + 2 * -y", "-x^2 - 2*y"],
  ["2exp(x) * exp(1 - y) * 3(x - 1)", "6*x*exp(x - y + 1) - 6*exp(x - y + 1)"],
  ["1/2x - x/2", "0"],
])("the weight %s is %s", (text, expanded) => {
  expect(weightText(parseWeight(text, "the weight", variables), variables)).toBe(expanded);
});

test.each([
  ["x + <= 3", /character 5: Expected a number or a variable, but found "<="/],
  ["(x <= 3", /character 8: Expected "\)", but the rule ends/],
  ["x y <= 3", /character 3: Expected a comparison.*To multiply/],
  ["b or x * y <= 1", /character 12: This comparison is nonlinear/],
  ["1 / x <= 1", /character 3: This division is nonlinear/],
  ["x = 2y", /character 3: An equality between reals/],
  ["x + b <= 1", /character 5: "b" is a Boolean/],
  ["netpay < 1", /no variable "netpay". Did you mean "net pay"/],
  ["process.exit(1)", /character 1: There is no variable/],
  ["x / (y - y) < 1", /divides by 0/],
  ["x^0.5 < 1", /whole number/],
  [`${"(".repeat(5000)}b`, /nests more than 100/],
  [`${"-".repeat(5000)}x < 1`, /nests more than 100/],
  [`${"(b xor ".repeat(30)}b${")".repeat(30)}`, /at most 100000 comparisons/],
  [`${"b or (b and (".repeat(35)}b${"))".repeat(35)}`, /nests at most 64/],
  ["x^65 < 1", /power is at most 64/],
  ["x < (9^64)^64", /at most 8192 bits/],
  ["((1 + x)^21 * (1 + y)^21) * (1 + z)^21 < 1", /at most 10000 terms/],
  [" ".repeat(2 ** 22 + 1), /more than 4194304 characters/],
])("bad rule %# is refused with its reason", (text, reason) => {
  expect(() => parsed(text)).toThrow(reason);
});

test("a formula holds where its meaning does", () => {
  check(200, fc.oneof(pairFormulas, booleanFormulas), unitPoints, ({ text, at }, unit) => {
    const point = unit.map((u, i) => fromUnit(variables[i], u));
    expect(holds(parsed(text), point)).toBe(at(point.map(Q.toNumber)));
  });
});

test("any run of tokens is refused at a position, or is printed and read back the same", () => {
  const words = "x y b 2 .5 1e999 ( ) + - * / ^ <= > = != and or not xor -> if then else exp between true ' , é".split(
    " ",
  );
  const soup = fc.array(fc.constantFrom(...words, " ", "x < 1"), { maxLength: 8 }).map((run) => run.join(" "));
  const spliced = fc
    .tuple(pairFormulas, fc.nat(40), fc.constantFrom("", ...words))
    .map(([{ text }, at, word]) => text.slice(0, at) + word + text.slice(at + 1));
  let accepted = 0;
  check(2000, fc.oneof(soup, spliced, fc.string()), (text) => {
    try {
      parsed(text);
    } catch (error) {
      expect(error).toBeInstanceOf(Fault);
      expect(error.message).toMatch(/^In the rule, at character \d+: /);
      return;
    }
    accepted++;
    expect(parsed(formulaText(parsed(text), variables))).toEqual(parsed(text));
  });
  expect(accepted).toBeGreaterThan(50);
});
