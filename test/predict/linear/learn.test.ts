import fc from "fast-check";
import { expect, it } from "vitest";
import { learnLinear } from "../../../src/predict/linear/learn.js";
import { losses } from "../../../src/predict/supervised/loss.js";
import { category, testContext } from "../../support/circuits.js";
import { rowsOf } from "../../support/tables.js";
import {
  classProbabilities,
  integer,
  rawScores,
  real,
  tableOf,
  trainingData,
  unlimited,
  writeLinear,
} from "./fixtures.js";

function learn(columns, rows, { options = {}, limit = unlimited, context = testContext(), ...extra } = {}) {
  const { model, metrics } = learnLinear({ ...trainingData(columns, rows, "y"), ...extra }, options, limit, context);
  return { ...writeLinear(model), metrics, warnings: context.warnings };
}

const total = (numbers) => numbers.reduce((a, b) => a + b, 0);
const mean = (numbers) => total(numbers) / numbers.length;

it.each(["identity", "logistic", "softmax", "log"])("the %s loss has the derivatives that it states", (link) => {
  const scores = link === "softmax" ? Float64Array.of(0.3, -1, 2) : Float64Array.of(0.3);
  const at = (step) => losses[link](scores.with(0, scores[0] + step), 1, scores.slice());
  const [gradient, curvature] = [scores.slice(), scores.slice()];
  losses[link](scores, 1, gradient, curvature);
  expect(gradient[0]).toBeCloseTo((at(1e-5) - at(-1e-5)) / 2e-5, 8);
  expect(curvature[0]).toBeCloseTo((at(1e-4) - 2 * at(0) + at(-1e-4)) / 1e-8, 6);
});

it("recovers a formula in raw units from timestamps, dates, tiny numbers and categories", () => {
  const rows = rowsOf(300, (random) => {
    const [stamp, days, tiny, kind] = [random.below(1e6), random.below(300), 1e-9 * random.normal(), random.below(2)];
    const day = new Date((19_700 + days) * 864e5).toISOString().slice(0, 10);
    return { stamp: 1.7e12 + stamp, day, tiny, kind: "ab"[kind], y: 1e-5 * stamp + 0.1 * days + 2e9 * tiny + 5 * kind };
  });
  const columns = [
    integer("stamp"),
    { name: "day", type: "date" },
    real("tiny"),
    category("kind", "a", "b"),
    real("y"),
  ];
  const model = learn(columns, rows);
  const { stamp, day, tiny, kind } = model.coefficients;
  expect([stamp * 1e5, day * 10, tiny / 2e9, (kind.b - kind.a) / 5]).toEqual(new Array(4).fill(expect.closeTo(1, 5)));
  expect(rawScores(model, { ...rows[0], day: Date.parse(rows[0].day) / 864e5 })[0]).toBeCloseTo(rows[0].y, 4);
  expect(model).toMatchObject({ link: "identity", target: "y", columns: [{ name: "day", type: "date" }] });
  expect(model.metrics.validation.rmse).toBeLessThan(1e-3);
});

it("reaches the point where the stated objective is flat, for two classes or more", () => {
  const property = fc.property(fc.nat(), fc.integer({ min: 2, max: 4 }), fc.constantFrom(0.1, 5), (seed, count, l2) => {
    const classes = ["p", "q", "r", "s"].slice(0, count);
    const rows = rowsOf(
      120,
      (random) => {
        const k = random.below(count);
        return { x: 50 + 10 * (k + random.normal()), c: "abc"[random.below(2 + (k % 2))], y: classes[k] };
      },
      seed,
    );
    const model = learn([real("x"), category("c", "a", "b", "c"), category("y", ...classes)], rows, {
      options: { l2 },
    });
    const errors = rows.map((row) => classProbabilities(model, row).at(-1) - Number(row.y === classes.at(-1)));
    const centre = mean(rows.map(({ x }) => x));
    const variance = mean(rows.map(({ x }) => (x - centre) ** 2));
    const slope = (entry) => total(errors.map((error, i) => error * entry(rows[i])));
    const last = (written) => [written].flat().at(-1);
    const { x, c } = model.coefficients;
    expect(slope(() => 1)).toBeCloseTo(0, 3);
    expect(slope((row) => (row.x - centre) / variance) + l2 * last(x)).toBeCloseTo(0, 3);
    expect(slope((row) => (row.c === "a") - (row.c === "b")) + l2 * (last(c.a) - last(c.b))).toBeCloseTo(0, 3);
  });
  fc.assert(property, { seed: 1, numRuns: 20 });
});

it("gives finite numbers for separable classes, and 0 for a constant column", () => {
  const rows = rowsOf(100, (_, row) => ({ x: row, same: 0.1, y: Number(row >= 50) }));
  for (const options of [{}, { l2: 0 }]) {
    const model = learn([real("x"), real("same"), integer("y")], rows, { options });
    expect(model).toMatchObject({ link: "logistic", outputs: ["1"], coefficients: { same: 0 } });
    expect(rows.map((row) => Number(rawScores(model, row)[0] > 0))).toEqual(rows.map(({ y }) => y));
  }
});

it("predicts a constant target, and learns from a single row", () => {
  for (const count of [1, 40]) {
    const model = learn(
      [real("x"), real("y")],
      rowsOf(count, (_, x) => ({ x, y: 7 })),
    );
    expect(model).toMatchObject({ intercept: 7, coefficients: { x: 0 } });
  }
});

it("uses rows with gaps, without shifting a coefficient on to a correlated column", () => {
  const rows = rowsOf(4000, (random, row) => {
    const a = random.normal();
    const b = 0.9 * a + 0.44 * random.normal();
    return { a, b, c: "uv"[random.below(2)], y: 2 * a, ["abc"[row % 3]]: null };
  });
  const { coefficients, metrics } = learn([real("a"), real("b"), category("c", "u", "v"), real("y")], rows);
  expect(metrics.rows).toBe(4000);
  expect(coefficients).toMatchObject({ a: expect.closeTo(2, 0.7), b: expect.closeTo(0, 0.7) });
});

it("fits a column of thousands of categories, shrinking them as far as validation asks", () => {
  const names = Array.from({ length: 3000 }, (_, i) => `c${i}`);
  const rows = rowsOf(30_000, (random) => {
    const code = random.below(names.length);
    return { c: names[code], y: (code % 2 ? 1 : -1) + random.normal() };
  });
  const { metrics } = learn([category("c", ...names), real("y")], rows);
  // The best ridge penalty is the noise's variance over that of the effects.
  expect(metrics.l2).toBe(1);
  expect(metrics.validation.rmse).toBeLessThan(1.1);
});

it("chooses the penalty on the request's own validation rows, and skips rows without a target", () => {
  const columns = [real("x"), real("y")];
  const rows = rowsOf(50, (_, x) => ({ x, y: x % 10 ? x : null }));
  const validation = tableOf(
    columns,
    rowsOf(50, (_, x) => ({ x, y: 50 - x })),
  );
  const { metrics, warnings } = learn(columns, rows, { validation });
  expect(metrics).toMatchObject({ rows: 45, l2: 100 });
  expect(warnings).toEqual([expect.stringContaining("5 rows")]);
});

it.each([
  [[real("x"), category("y", "only")], "one category"],
  [[real("x"), { name: "y", type: "date" }], "holds dates"],
  [[real("y")], "only column"],
])("refuses a target that cannot be predicted", (columns, message) => {
  expect(() => learn(columns, [])).toThrow(message);
});

const noisy = rowsOf(500, (random) => ({ x: random.normal(), z: random.normal() })).map((row) => ({
  ...row,
  y: row.x,
}));

it("stops when the clock runs out, with its best model so far, rising progress and a warning", () => {
  const fractions = [];
  const context = { ...testContext(), progress: (fraction) => fractions.push(fraction) };
  const limit = { seconds: 3, secondsLeft: () => 3 - fractions.length };
  const { coefficients, warnings } = learn([real("x"), real("z"), real("y")], noisy, { context, limit });
  expect(fractions).toHaveLength(4);
  expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
  expect(coefficients.x).toBeGreaterThan(0.2);
  expect(warnings).toEqual([expect.stringContaining("timeLimitSeconds")]);
});

it("stops when it is cancelled", () => {
  const checkCancelled = () => {
    throw new Error("cancelled");
  };
  expect(() => learn([real("x"), real("y")], noisy, { context: { ...testContext(), checkCancelled } })).toThrow(
    "cancelled",
  );
});
