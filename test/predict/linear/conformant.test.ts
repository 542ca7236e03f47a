import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Random } from "../../../src/numeric/random.js";
import { learnConformant } from "../../../src/predict/conformant/learn.js";
import { storeLinear } from "../../../src/predict/linear/stored-linear.js";
import { conditional } from "../../../src/query/conditional.js";
import { marginal } from "../../../src/query/marginal.js";
import { sample } from "../../../src/query/sample.js";
import { ask, category, openStored, testContext } from "../../support/circuits.js";
import { completions } from "../../support/oracle.js";
import { rowsOf } from "../../support/tables.js";
import { classProbabilities, integer, openLinear, readLinear, real, trainingData, unlimited } from "./fixtures.js";

function conform(document, columns, rows, { target, limit = unlimited, ...options } = {}) {
  const context = testContext();
  const data = trainingData(columns, rows, target);
  const { model, metrics } = learnConformant(data, { predictor: readLinear(document), ...options }, limit, context);
  const opened = openStored(model);
  const { name, categories } = model.columns.at(-1);
  const posteriors = (rows) =>
    ask(conditional, opened, { rows, targets: [name] }).map(({ targets }) =>
      targets[name].distribution.map(({ probability }) => probability),
    );
  const probability = (row) => ask(marginal, opened, { rows: [row] })[0].probability;
  return { opened, name, categories, metrics, posteriors, probability, warnings: context.warnings };
}

function expectToConform(model, document, rows, asFeatures = (row) => row) {
  const expected = rows.map((row) => classProbabilities(document, asFeatures(row)).map((p) => expect.closeTo(p, 9)));
  expect(model.posteriors(rows)).toEqual(expected);
}

const sigmoid = (x) => 1 / (1 + Math.exp(-x));
const logit = (p) => Math.log(p / (1 - p));
const total = (numbers) => numbers.reduce((a, b) => a + b, 0);

describe("on figure 2.1 of Khosravi (2023)", () => {
  const columns = [integer("x1"), integer("x2")];
  const corners = [1, 0].flatMap((x1) => [1, 0].map((x2) => ({ x1, x2 })));
  const printed = { link: "logistic", intercept: -1.16, coefficients: { x1: 2.23, x2: -0.2 } };

  it.each([
    { prior: 0.5, x1: [0.3, 0.8], x2: [0.5, 0.45] },
    { prior: 0.36, x1: [0.14, 0.6], x2: [0.92, 0.9] },
  ])("finds the printed model %j again from its own rows", (truth) => {
    const chance = (name, row, k) => (row[name] ? truth[name][k] : 1 - truth[name][k]);
    const joint = (row, k) => (k ? truth.prior : 1 - truth.prior) * chance("x1", row, k) * chance("x2", row, k);
    const rows = corners.flatMap((row) => new Array(Math.round(2e4 * (joint(row, 0) + joint(row, 1)))).fill(row));
    const model = conform(printed, columns, rows);
    expect(model.posteriors(corners).map(([, p]) => p.toFixed(2))).toEqual(["0.70", "0.74", "0.20", "0.24"]);
    for (const row of corners) {
      // The figure's numbers are rounded.
      for (const k of [0, 1]) expect(model.probability({ ...row, class: k })).toBeCloseTo(joint(row, k), 1.8);
    }
  });

  it.each([0, 0.3])("is the likeliest of the models of lemma 3, with a share %d of gaps", (share) => {
    const rows = rowsOf(400, (random) => {
      const x1 = Number(random.next() < 0.3);
      const row = { x1, x2: random.next() < 0.8 ? x1 : 1 - x1, class: random.next() < 0.5 ? x1 : null };
      return Object.fromEntries(Object.entries(row).filter(([, cell]) => cell !== null && random.next() >= share));
    });
    const logLikelihood = (thetas) => {
      const weights = Object.values(printed.coefficients);
      const chances = [thetas.map((theta, i) => sigmoid(logit(theta) - weights[i])), thetas];
      const prior = sigmoid(-1.16 - total(thetas.map((theta, i) => Math.log((1 - theta) / (1 - chances[0][i])))));
      const chance = (cell, p) => (cell === undefined ? 1 : cell ? p : 1 - p);
      const joint = (row, k) =>
        chance(row.class, k) * chance(k, prior) * chance(row.x1, chances[k][0]) * chance(row.x2, chances[k][1]);
      return total(rows.map((row) => Math.log(joint(row, 0) + joint(row, 1))));
    };
    const model = conform(printed, [...columns, integer("class")], rows);
    const found = ["x1", "x2"].map(
      (name) => model.probability({ [name]: 1, class: 1 }) / model.probability({ class: 1 }),
    );
    const grid = Array.from({ length: 19 }, (_, i) => (i + 1) / 20);
    const nudges = [-1e-5, 0, 1e-5];
    const rivals = [
      ...grid.flatMap((a) => grid.map((b) => [a, b])),
      ...nudges.flatMap((a) => nudges.map((b) => [found[0] + a, found[1] + b])),
    ];
    expect(Math.max(...rivals.map(logLikelihood))).toBe(logLikelihood(found));
    expect(model.metrics.converged).toBe(true);
  });
});

it("conforms on every row of categories, and gives the expected prediction for gaps", () => {
  const columns = [category("a", "x", "y", "z"), category("b", "u", "v"), category("c", "p", "q", "never")];
  const property = fc.property(fc.nat(), fc.integer({ min: 1, max: 4 }), (seed, outputs) => {
    const random = new Random(seed);
    const draw = () => Array.from({ length: outputs }, () => 2 * random.normal());
    const coefficients = { a: { x: draw(), z: draw() }, b: { v: draw() }, c: { p: draw(), never: draw() } };
    const document = { link: outputs > 1 ? "softmax" : "logistic", intercept: draw(), coefficients };
    const rowFrom = (random) => ({ a: "xyz"[random.below(3)], b: "uv"[random.below(2)], c: "pq"[random.below(2)] });
    const rows = rowsOf(60, rowFrom, seed);
    const model = conform(document, columns, rows);
    expectToConform(model, document, completions({ columns }, {}));

    const weighted = completions({ columns }, { b: "v" }).map(
      (row) => model.probability(row) * classProbabilities(document, row)[0],
    );
    expect(model.posteriors([{ b: "v" }])[0][0]).toBeCloseTo(total(weighted) / model.probability({ b: "v" }), 9);
    // At the optimum of this exponential family, each column's marginal is that of the data.
    expect(model.probability({ a: "x" })).toBeCloseTo(rows.filter(({ a }) => a === "x").length / 60, 7);
  });
  fc.assert(property, { seed: 1, numRuns: 25 });
});

describe("on numbers", () => {
  const columns = [real("size"), real("gain"), integer("age"), integer("rooms"), integer("stamp"), real("same")];
  const person = (random) => ({
    size: Math.exp(random.normal()),
    gain: random.next() < 0.8 ? 0 : 2e4 * random.next() ** 3,
    age: random.next() < 0.3 ? 40 : 18 + random.below(80),
    rooms: 1 + random.below(5),
    stamp: 1.7e12 + random.below(1e9),
    same: 2.5,
  });
  const rows = rowsOf(3000, person);
  const strangers = [
    { size: -3, gain: 1e-9, age: 500, rooms: 0, stamp: 1.69e12, same: 2.6 },
    { size: 60, gain: -100, age: -7, rooms: 12, stamp: 1.71e12, same: 0 },
  ];
  const coefficients = { size: 0.7, gain: 3e-4, age: -0.04, rooms: 0.5, stamp: 2e-9, same: 1 };
  const binary = { link: "logistic", intercept: -3404.5, coefficients };
  const spread = (slope) => [slope, 0, -slope / 2];
  const multiple = {
    link: "softmax",
    intercept: spread(binary.intercept),
    coefficients: Object.fromEntries(Object.entries(coefficients).map(([name, slope]) => [name, spread(slope)])),
  };

  it.each([binary, multiple])("conforms under the $link link on new rows, even far outside those seen", (document) => {
    const model = conform(document, columns, rows);
    expectToConform(model, document, [...rowsOf(300, person, 2), ...strangers]);
    expect(model.metrics.largestDisagreement).toBeLessThan(1e-9);
  });

  it("keeps spikes, skew and bounds", () => {
    const model = conform(binary, columns, rows);
    const share = (test) => rows.filter(test).length / rows.length;
    expect(model.probability({ gain: { gt: 0 } })).toBeCloseTo(
      share(({ gain }) => gain > 0),
      3,
    );
    expect(model.probability({ age: 40 })).toBeCloseTo(
      share(({ age }) => age === 40),
      3,
    );
    expect(model.probability({ size: { lt: 1 } })).toBeCloseTo(0.5, 1.5);
    const drawn = ask(sample, model.opened, { count: 2000 });
    expect(drawn.filter(({ row }) => row.size < 0 || row.rooms > 5 || row.same !== 2.5).length).toBeLessThan(3);
  });

  it("conforms where features single out values of a number column", () => {
    const terms = { age: 0.03, is41: 2, rooms: { 2: 1, 9: -3 }, isOne: -1 };
    const document = { link: "logistic", intercept: -2, coefficients: terms };
    const features = { is41: { column: "age", category: "41" }, isOne: { column: "size", category: "1" } };
    const asked = [40, 41, 42].flatMap((age) =>
      [1, 2, 8, 9].flatMap((rooms) => [1, 1.01].map((size) => ({ age, rooms, size }))),
    );
    const asFeatures = (row) => ({ ...row, is41: Number(row.age === 41), isOne: Number(row.size === 1) });
    expectToConform(conform(document, columns, rows, { features }), document, asked, asFeatures);
  });

  it("still conforms when there is no time to fit", () => {
    const model = conform(binary, columns, rows, { limit: { seconds: 1, secondsLeft: () => -1 } });
    expect(model.metrics).toMatchObject({ iterations: 0, converged: false });
    expect(model.warnings).toEqual([expect.stringContaining("timeLimitSeconds")]);
    expectToConform(model, binary, rows.slice(0, 50));
  });

  it("warns when the scores are too extreme to conform to", () => {
    const document = { link: "logistic", intercept: 0, coefficients: { a: 500, b: -500 } };
    const twins = rowsOf(200, (random) => 3 * random.normal()).map((a) => ({ a, b: a }));
    expect(conform(document, [real("a"), real("b")], twins).warnings).toContainEqual(
      expect.stringContaining("extreme"),
    );
  });
});

describe("the class", () => {
  const columns = [category("a", "x", "y", "z"), category("sick", "no", "yes"), real("unread")];
  const rows = rowsOf(30, (random) => ({
    a: "xyz"[random.below(3)],
    sick: ["no", "yes", null][random.below(3)],
    unread: 1,
  }));
  const document = { link: "logistic", intercept: 1, coefficients: { a: { x: -3 } } };

  it.each([
    [{}, undefined, "class", ["0", "1"]],
    [{ target: "fraud", outputs: ["bad"] }, undefined, "fraud", ["not bad", "bad"]],
    [{ target: "sick", outputs: ["no"] }, undefined, "sick", ["yes", "no"]],
    [{ target: "fraud" }, "sick", "sick", ["no", "yes"]],
  ])("of a predictor with %j, given the target %s, is %s", (fields, target, name, categories) => {
    const model = conform({ ...document, ...fields }, columns, rows, { target });
    expect(model).toMatchObject({ name, categories });
    expectToConform(model, document, [{ a: "x", unread: 5 }, { a: "y" }]);
  });

  it("must match the predictor's outputs, and be none of its features", () => {
    expect(() => conform({ ...document, outputs: ["bad"] }, columns, rows, { target: "sick" })).toThrow('tells "bad"');
    expect(() => conform(document, columns, rows, { target: "a" })).toThrow("one of the predictor's features");
  });

  it("follows one-hot features that are bound to one column", () => {
    const oneHot = { link: "logistic", intercept: 1, coefficients: { a_x: -3, a_z: 0.5 } };
    const features = { a_x: { column: "a", category: "x" }, a_z: { column: "a", category: "z" } };
    const asFeatures = ({ a }) => ({ a_x: Number(a === "x"), a_z: Number(a === "z") });
    expectToConform(
      conform(oneHot, columns, rows, { features }),
      oneHot,
      [..."xyz"].map((a) => ({ a })),
      asFeatures,
    );
    expect(() => conform(oneHot, columns, rows)).toThrow(expect.objectContaining({ code: "unbound-feature" }));
  });

  it("follows a calibration", () => {
    const { head, linear } = readLinear(document);
    const predictor = openLinear(storeLinear({ head: { ...head, calibration: { scale: 2, shifts: [1] } }, linear }));
    const calibrated = { intercept: 3, coefficients: { a: { x: -6 } } };
    expectToConform(conform(document, columns, rows, { predictor }), calibrated, [{ a: "x" }, { a: "y" }]);
  });

  it.each([
    [{ link: "identity" }, 'has the link "identity"'],
    [{ intercept: [0, 0], coefficients: { a: { x: [1, 2] } } }, "several separate labels"],
  ])("cannot come from %j", (change, message) => {
    expect(() => conform({ ...document, ...change }, columns, rows)).toThrow(message);
  });
});
