import { describe, expect, it } from "vitest";
import { empiricalLeaf } from "../../../src/circuit/leaves/empirical.js";
import { poissonLeaf } from "../../../src/circuit/leaves/poisson.js";
import { stableLeaf } from "../../../src/circuit/leaves/stable.js";
import { characteristicFunction } from "../../../src/families/characteristic/characteristic-function.js";
import { moments } from "../../../src/families/characteristic/moments.js";
import { Random } from "../../../src/numeric/random.js";
import { ask, openCircuit, randomCircuit } from "../../support/circuits.js";
import { integrate } from "../../support/oracle.js";
import { built, joint, normal, real, single, total, worlds } from "./models.js";

const code = (label) => "abc".indexOf(label);
const valuesOf = (model, options) => ask(moments, model, options).map(({ value }) => value);

const factorial = (n) => (n > 1 ? n * factorial(n - 1) : 1);

describe.each([{}, { c4: "b" }, { c3: { in: ["a", "c"] }, c4: "a" }])("given %j, enumeration agrees", (given) => {
  const names = ["c0", "c1", "c2"];
  const cases = [1, 2, 3, 4].map((seed) => {
    const document = randomCircuit(seed);
    const allowed = given.c3 && document.columns[3].categories.length < 3 ? { ...given, c3: { in: ["a"] } } : given;
    return { model: openCircuit(document), given: allowed, rows: worlds(document, allowed), random: new Random(seed) };
  });

  it("with the characteristic function", () => {
    for (const { model, given, rows, random } of cases) {
      const t = Object.fromEntries(names.map((name) => [name, 2 * random.normal()]));
      const [value, origin] = ask(characteristicFunction, model, { frequencies: [t, {}], given });
      const phase = (row) => total(names, (name) => t[name] * code(row[name]));
      expect(value.re).toBeCloseTo(
        total(rows, ({ row, p }) => p * Math.cos(phase(row))),
        11,
      );
      expect(value.im).toBeCloseTo(
        total(rows, ({ row, p }) => p * Math.sin(phase(row))),
        11,
      );
      expect(origin.re).toBeCloseTo(1, 12);
    }
  });

  it.each([false, true])("with mixed moments, central: %s", (central) => {
    for (const { model, given, rows } of cases) {
      const centre = (name) => (central ? total(rows, ({ row, p }) => p * code(row[name])) : 0);
      const power = (row, name, order) => (code(row[name]) - centre(name)) ** order;
      const expected = total(rows, ({ row, p }) => p * power(row, "c0", 3) * power(row, "c1", 1) * power(row, "c2", 2));
      expect(valuesOf(model, { powers: [{ c0: 3, c1: 1, c2: 2 }], central, given })[0]).toBeCloseTo(expected, 11);
    }
  });
});

it("answers for a bounded Gaussian as quadrature does", () => {
  const model = normal(1, 2, { low: 0, high: 4 });
  const curve = (x) => Math.exp(-((x - 1) ** 2) / 8);
  const meanOf = (f) => integrate((x) => f(x) * curve(x), 0, 4) / integrate(curve, 0, 4);
  expect(ask(characteristicFunction, model, { frequencies: [{ X: 1.3 }] })[0].im).toBeCloseTo(
    meanOf((x) => Math.sin(1.3 * x)),
    9,
  );
  expect(valuesOf(model, { powers: [{ X: 3 }] })[0]).toBeCloseTo(
    meanOf((x) => x ** 3),
    8,
  );
});

it.each([
  ["empirical", single(empiricalLeaf, [-1, 0.2, 0.2, 4]), [-1, 0.2, 0.2, 4].map((x) => ({ x, p: 0.25 }))],
  [
    "Poisson",
    single(poissonLeaf, { rate: 4 }, "integer"),
    Array.from({ length: 60 }, (_, x) => ({ x, p: (Math.exp(-4) * 4 ** x) / factorial(x) })),
  ],
])("answers for %s leaves as a sum over their values does", (_, model, atoms) => {
  const mean = (f) =>
    expect.closeTo(
      total(atoms, ({ x, p }) => p * f(x)),
      9,
    );
  expect(ask(characteristicFunction, model, { frequencies: [{ X: 0.3 }] })).toEqual([
    { re: mean((x) => Math.cos(0.3 * x)), im: mean((x) => Math.sin(0.3 * x)) },
  ]);
  expect(ask(moments, model, { powers: [{ X: 3 }] })).toEqual([{ exists: true, value: mean((x) => x ** 3) }]);
});

it("sees the covariance of a joint Gaussian", () => {
  const model = joint([1, -2], [2, 0.6, 0.6, 1]);
  const [{ re, im }] = ask(characteristicFunction, model, { frequencies: [{ X: 1, Y: 1 }] });
  expect([Math.log(Math.hypot(re, im)), Math.atan2(im, re)]).toEqual([
    expect.closeTo(-2.1, 12),
    expect.closeTo(-1, 12),
  ]);
  const central = valuesOf(model, { powers: [{ X: 1, Y: 1 }, { X: 2, Y: 2 }, { Y: 4 }], central: true });
  expect(central).toEqual([0.6, 2 + 2 * 0.36, 3].map((moment) => expect.closeTo(moment, 12)));
  expect(valuesOf(model, { powers: [{ X: 1, Y: 1 }] })[0]).toBeCloseTo(0.6 - 2, 12);
  expect(() => ask(moments, model, { powers: [{ X: 1 }], given: { Y: 0 } })).toThrow(/"Y" is in a joint Gaussian/);
});

describe("a moment of a stable leaf", () => {
  const unit = (alpha) => ({ alpha, beta: 0.5, scale: 2, location: 3 });
  const absent = { exists: false, reason: expect.stringContaining('"X"') };
  const present = (value) => ({ exists: true, value: expect.closeTo(value, 6) });

  it.each([
    [0.8, [absent, absent]],
    [1, [absent, absent]],
    [1.5, [present(3), absent]],
    [2, [present(3), present(17)]],
  ])("exists only below alpha = %s", (alpha, expected) => {
    expect(ask(moments, single(stableLeaf, unit(alpha)), { powers: [{ X: 1 }, { X: 2 }] })).toEqual(expected);
  });

  it.each([
    [0, present(8)],
    [1e-200, absent],
  ])("matters only if the leaf has some weight, such as %s", (weight, expected) => {
    const model = built([real("X")], (builder) =>
      builder.denseSum(builder.leaf(stableLeaf(builder.columns, 0, [unit(2), unit(1.5)])), [1, weight]),
    );
    expect(ask(moments, model, { powers: [{ X: 2 }], central: true })).toEqual([expected]);
  });
});

it("refuses what it cannot answer", () => {
  expect(() => ask(moments, normal(0, 1), { powers: [{ X: 13 }] })).toThrow(/more than 12/);
  expect(() => ask(moments, normal(0, 1e100), { powers: [{ X: 4 }] })).toThrow(/too large/);
  expect(() => ask(moments, normal(0, 1), { powers: [{ X: 1 }], given: { X: 0 } })).toThrow(/leave it out of "given"/);
  expect(() => ask(characteristicFunction, normal(0, 1), { frequencies: [{ x: 1 }] })).toThrow(/Did you mean "X"/);
});
