import { expect, test } from "vitest";
import { bitColumn } from "../../../src/families/multi-label/columns.js";
import { multiLabelKind } from "../../../src/families/multi-label/kind.js";
import { LabelCode, votersOf } from "../../../src/families/multi-label/label-code.js";
import { learnMultiLabel } from "../../../src/families/multi-label/learner.js";
import { predict } from "../../../src/families/multi-label/queries.js";
import { Regressions } from "../../../src/families/multi-label/regressions.js";
import { Random } from "../../../src/numeric/random.js";
import { designOf, encodingsFor, scoreRow } from "../../../src/predict/linear/design.js";
import { totalLoss } from "../../../src/predict/linear/ridge.js";
import { ask, MIX, openCircuit, testContext } from "../../support/circuits.js";

const tableOf = (columns, rows) => ({ columns, rows: rows.length, values: Float64Array.from(rows.flat()) });
const x = { name: "x", type: "real" };

function learn(rows, options, { secondsLeft = () => 60, context = testContext() } = {}) {
  const data = { table: tableOf([x, ...["a", "b", "c"].map(bitColumn)], rows), leftOut: [], bounds: new Map() };
  const { model } = learnMultiLabel(
    data,
    { targets: ["a", "b", "c"], ...options },
    { seconds: 60, secondsLeft },
    context,
  );
  return multiLabelKind.open(model, multiLabelKind.inspect(model));
}

/** Exactly one label is on, and none is on in half of the rows. The feature says nothing. */
const oneOfThree = Array.from({ length: 200 }, (_, i) => [1, ...[0, 0, 0].with([0, 0, 0, 0, 1, 1, 1, 2, 2][i % 9], 1)]);
const predicted = (model) => ask(predict, model, { rows: [{ x: 1 }] })[0];

test("a coded label set is one that occurs, where labels taken one by one are not", () => {
  const plain = predicted(learn(oneOfThree, { pipeline: "baseline" }));
  expect(plain).toMatchObject({
    labels: [],
    probabilities: { a: expect.closeTo(0.45, 2), c: expect.closeTo(0.22, 2) },
  });
  expect(predicted(learn(oneOfThree, { pipeline: "baseline", balanced: true })).probabilities.c).toBeCloseTo(0.5, 1);
  expect(predicted(learn(oneOfThree, {})).labels).toHaveLength(1);
});

test("labels that are independent of each other still follow the features", () => {
  const rows = Array.from({ length: 100 }, (_, i) => [i % 2, i % 2, (i >> 1) % 2, 0]);
  const results = ask(predict, learn(rows, {}), { rows: [{ x: 0 }, { x: 1 }] });
  expect(results.map(({ labels }) => labels.includes("a"))).toEqual([false, true]);
});

test("gaps in labels, constant labels and a few rows are learned from", () => {
  const rows = [-2, -1, 1, 2].map((value) => [value, Number(value > 0), 1, value === 1 ? 0 : Number.NaN]);
  const model = learn([...rows, [5, Number.NaN, Number.NaN, Number.NaN]], { pipeline: "baseline" });
  expect(ask(predict, model, { rows: [{ x: -2 }, { x: 2 }] }).map(({ labels }) => labels)).toEqual([["b"], ["a", "b"]]);
  expect(predicted(learn(rows, { pipeline: "both" })).labels).toContain("b");
});

test("with no time left it warns and keeps base rates, and it can be cancelled", () => {
  const context = testContext();
  const model = learn(oneOfThree, { pipeline: "features" }, { secondsLeft: () => -1, context });
  expect(context.warnings[0]).toMatch(/time limit/);
  expect(predicted(model).probabilities.a).toBeCloseTo(0.45, 1);
  const checkCancelled = () => {
    throw new Error("cancelled");
  };
  expect(() => learn(oneOfThree, { pipeline: "baseline" }, { context: { ...context, checkCancelled } })).toThrow(
    "cancelled",
  );
});

const random = new Random(1);
const xs = Array.from({ length: 30 }, () => random.normal());
const inputs = tableOf([x], xs);
const design = designOf(inputs, encodingsFor(inputs));

test("ridge meets the normal equations, on the rows that have the target", () => {
  const ys = xs.map((value, i) => (i < 20 ? 3 * value + 5 + random.normal() : Number.NaN));
  const regressions = new Regressions(design, {
    count: 1,
    values: Float64Array.from(ys),
    areBits: false,
    balanced: false,
  });
  const weights = regressions.weights(regressions.fit([0, 30], 4, () => true));
  const mean = (values) => values.reduce((a, b) => a + b) / values.length;
  const [own, told] = [xs.slice(0, 20), ys.slice(0, 20)];
  const scatter = (a, b) => a.length * (mean(a.map((value, i) => value * b[i])) - mean(a) * mean(b));
  const slope = scatter(own, told) / (scatter(own, own) + (4 * scatter(xs, xs)) / 30);
  const score = new Float64Array(1);
  for (const row of [0, 25]) {
    scoreRow(design, weights, row, score);
    expect(score[0]).toBeCloseTo(mean(told) + slope * (xs[row] - mean(own)), 1);
  }
});

test("the weighted logistic gradient matches finite differences", () => {
  const targets = Float64Array.from(xs, (_, i) => i % 2);
  const regression = { design, targets, counts: targets.map((_, i) => i % 3), link: "logistic", outputs: 1 };
  const [at, gradient] = [Float64Array.of(0.7, 0, -0.2), new Float64Array(3)];
  totalLoss(regression, at, gradient);
  for (const i of [0, 2]) {
    const moved = (by) => totalLoss(regression, at.with(i, at[i] + by));
    expect(gradient[i]).toBeCloseTo((moved(1e-6) - moved(-1e-6)) / 2e-6, 5);
  }
});

test("the nearest rows vote, each label on its own", () => {
  const { source } = openCircuit(MIX).circuit;
  // The first set has the code [1], and the others [0].
  const rows = [...Array(9).fill([1, 0]), [0, 1], [0, 1], [0, 1], [1, 1]];
  const voted = (neighbours) =>
    Array.from(
      new LabelCode(source, "cat", votersOf(tableOf(source.columns, rows), neighbours)).decode(Float64Array.of(0)),
    );
  expect([5, 7, 13].map(voted)).toEqual([
    [0, 1],
    [1, 1],
    [1, 0],
  ]);
});
