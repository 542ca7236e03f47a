import { describe, expect, it } from "vitest";
import { expectedPrediction } from "../../src/predict/expectation/expected-prediction.js";
import { withHead } from "../../src/predict/head.js";
import { linearKind } from "../../src/predict/linear/kind.js";
import { linearJsonFormat } from "../../src/predict/linear/linear-json.js";
import * as make from "../support/circuits.js";
import { allows, completions, integrate, marginal } from "../support/oracle.js";
import { expectation, randomForest, weighedCompletions } from "../support/predictors.js";

const { ask } = make;
const sigmoid = (x) => 1 / (1 + Math.exp(-x));

function openLinear(document) {
  const bytes = Buffer.from(JSON.stringify({ format: "linear-json", link: "identity", intercept: 0, ...document }));
  const stored = linearJsonFormat.read({ files: [{ bytes }], metadata: {}, warn() {} });
  return linearKind.open(stored, linearKind.inspect(stored));
}

function expectMoments(result, output, momentOf, digits = 8) {
  const [first, second, third] = [1, 2, 3].map(momentOf);
  expect(result.rawScore[output]).toBeCloseTo(first, digits);
  expect(result.rawVariance[output]).toBeCloseTo(second - first ** 2, digits);
  expect(result.rawMoments[output]).toEqual([first, second, third].map((moment) => expect.closeTo(moment, digits - 1)));
}

describe.each([1, 2, 3, 4])("on random categorical circuit %i", (seed) => {
  const document = make.randomCircuit(seed, { categorical: 5, zeros: seed % 2 ? 0.3 : 0 });
  const model = make.openCircuit(document);
  const rows = make.randomRows(document, seed, 12, { gaps: 0.5 });
  const possible = rows.filter((row) => marginal(document, row) > 0);

  it("a forest's moments are those of enumeration", () => {
    const { predictor, scoresOf } = randomForest(document.columns, seed, { trees: 6, outputs: 2 });
    for (const [i, result] of ask(expectedPrediction, model, {
      rows,
      predictor,
      variance: true,
      moments: 3,
    }).entries()) {
      if (!possible.includes(rows[i])) {
        expect(result.error.code).toBe("impossible-evidence");
        continue;
      }
      const weighed = weighedCompletions(document, rows[i]);
      for (const output of [0, 1])
        expectMoments(result, output, (k) => expectation(weighed, (full) => scoresOf(full)[output] ** k));
      expect(result).toMatchObject({ prediction: result.rawScore, exact: true });
    }
  });

  it.each(["logistic", "softmax", "log"])(
    "a sampled prediction behind a %s link is within its stated error",
    (link) => {
      const { predictor, scoresOf } = randomForest(document.columns, seed, {
        link,
        outputs: link === "softmax" ? 3 : 1,
      });
      const linked = (scores) => {
        if (link === "logistic") return sigmoid(scores[0]);
        return Math.exp(scores[0]) / (link === "log" ? 1 : scores.reduce((total, score) => total + Math.exp(score), 0));
      };
      const approximation = { method: "sampling", samples: 3000 };
      for (const [i, result] of ask(expectedPrediction, model, {
        rows: possible,
        predictor,
        approximation,
      }).entries()) {
        const truth = expectation(weighedCompletions(document, possible[i]), (full) => linked(scoresOf(full)));
        const allowed = result.exact ? 1e-12 : 5 * result.standardError[0] + 2e-3 * truth;
        expect(Math.abs(result.prediction[0] - truth)).toBeLessThanOrEqual(allowed);
      }
    },
  );
});

describe.each([1, 2])("on random mixed circuit %i", (seed) => {
  const document = make.randomCircuit(seed, { categorical: 2, real: 1 });
  const model = make.openCircuit(document);
  const rows = [{}, { c0: "b" }, { r0: { gt: -1, lt: 2 }, c1: { in: ["a", "b"] } }];

  /** Integrates between whole numbers, where the forests have their thresholds. */
  function momentOf(row, f, k) {
    const starts = Array.from({ length: 28 }, (_, i) => i - 14).filter((start) => allows(row.r0, start + 0.5));
    const pieces = completions(document, row, ["c0", "c1"]).flatMap((full) =>
      starts.map((start) =>
        integrate((r0) => f({ ...full, r0 }) ** k * marginal(document, { ...full, r0 }), start + 1e-12, start + 1, 60),
      ),
    );
    return pieces.reduce((a, b) => a + b) / marginal(document, row);
  }

  it("a forest's thresholds fall inside the leaves", () => {
    const { predictor, scoresOf } = randomForest(document.columns, seed);
    for (const [i, result] of ask(expectedPrediction, model, {
      rows,
      predictor,
      variance: true,
      moments: 3,
    }).entries()) {
      expectMoments(result, 0, (k) => momentOf(rows[i], (full) => scoresOf(full)[0], k), 5);
    }
  });

  it("a linear model's moments are those of quadrature, one-hot features included", () => {
    const predictor = openLinear({ intercept: 0.5, coefficients: { r0: -0.7, c0: { a: 2 }, isB: 1.5 } });
    const f = ({ r0, c0, c1 }) => 0.5 - 0.7 * r0 + (c0 === "a" ? 2 : 0) + (c1 === "b" ? 1.5 : 0);
    const features = { isB: { column: "c1", category: "b" } };
    for (const [i, result] of ask(expectedPrediction, model, {
      rows,
      predictor,
      features,
      variance: true,
      moments: 3,
    }).entries()) {
      expectMoments(result, 0, (k) => momentOf(rows[i], f, k), 5);
    }
  });
});

describe("on an integer column", () => {
  const values = [0, 1, 2, 5];
  const probabilities = [0.1, 0.2, 0.3, 0.4];
  const model = make.openCircuit(
    make.circuit([{ name: "N", type: "integer" }], [{ ...make.table("N", ...probabilities), values }]),
  );
  const momentOf = (f) => (k) => values.reduce((total, N, i) => total + probabilities[i] * f(N) ** k, 0);
  const options = { rows: [{}], variance: true, moments: 3 };

  it("a feature can be the number, one value's indicator, or its values as categories", () => {
    const features = [{ name: "N", type: "real" }, { name: "two", type: "real" }, make.category("code", "1", "5", "9")];
    const bindings = { two: { column: "N", category: "2" }, code: { column: "N" } };
    const { predictor, scoresOf } = randomForest(features, 3, { trees: 12 });
    const [ofForest] = ask(expectedPrediction, model, { ...options, predictor, features: bindings });
    expectMoments(
      ofForest,
      0,
      momentOf((N) => scoresOf({ N, two: Number(N === 2), code: String(N) })[0]),
    );

    const linear = openLinear({ coefficients: { N: 1, two: 10, code: { 5: -3 } } });
    const [ofLinear] = ask(expectedPrediction, model, { ...options, predictor: linear, features: bindings });
    expectMoments(
      ofLinear,
      0,
      momentOf((N) => N + (N === 2 ? 10 : 0) - (N === 5 ? 3 : 0)),
    );
  });
});

it("a feature binds to the column whose spaces it has as underscores", () => {
  const model = make.openCircuit(make.circuit([{ name: "body mass", type: "real" }], [make.bell("body mass", 4, 1)]));
  const predictor = openLinear({ coefficients: { body_mass: 2 } });
  expect(ask(expectedPrediction, model, { rows: [{}], predictor })[0].rawScore[0]).toBeCloseTo(8, 12);
});

it("a variance keeps its precision far from zero", () => {
  const model = make.openCircuit(
    make.circuit(
      [{ name: "T", type: "real" }],
      [make.bell("T", 1.7e12, 1), make.bell("T", 1.7e12 + 4, 1), make.sum([0, 1], [0.5, 0.5])],
    ),
  );
  const [{ rawVariance }] = ask(expectedPrediction, model, {
    rows: [{}],
    predictor: openLinear({ coefficients: { T: 1 } }),
    variance: true,
  });
  expect(rawVariance[0]).toBeCloseTo(5, 9);
});

it("Taylor estimates close in on the truth where the score varies little", () => {
  const predictor = openLinear({ link: "logistic", intercept: 0.4, coefficients: { X: 0.15 } });
  const truth = integrate((X) => sigmoid(0.4 + 0.15 * X) * marginal(make.GAU, { X }), -10, 14);
  const errors = [0, 2, 4, 8].map((order) => {
    const [result] = ask(expectedPrediction, make.openCircuit(make.GAU), {
      rows: [{}],
      predictor,
      approximation: { method: "taylor", order },
    });
    expect(result.exact).toBe(false);
    return Math.abs(result.prediction[0] - truth);
  });
  for (const step of [1, 2, 3]) expect(errors[step]).toBeLessThan(errors[step - 1] / 10);
});

it("whether an expected rate exists depends on the calibrated slope", () => {
  const model = make.openCircuit(
    make.circuit([{ name: "X", type: "real" }], [{ type: "exponential", column: "X", rate: 2 }]),
  );
  const { stored, head } = openLinear({ link: "log", coefficients: { X: 3 } });
  const resultAt = (scale) => {
    const moved = withHead(stored, { ...head, calibration: { scale, shifts: [0.5] } });
    const predictor = linearKind.open(moved, linearKind.inspect(moved));
    const approximation = { method: "sampling", samples: 4000 };
    return ask(expectedPrediction, model, { rows: [{}], predictor, approximation })[0];
  };
  // The mean of exp(tX) is 2 / (2 - t) below t = 2, and infinite from there on.
  for (const scale of [-1, 0.1])
    expect(resultAt(scale).prediction[0]).toBeCloseTo((Math.exp(0.5) * 2) / (2 - 3 * scale), 1.5);
  expect(resultAt(0.7).error).toMatchObject({ code: "unsupported-operation", column: "X" });
});

it("an indicator of one value of a real column has that value's own mass", () => {
  const spikes = { type: "empirical", column: "X", values: [0, 0, 0, 2.5, 4] };
  const model = make.openCircuit(make.circuit([{ name: "X", type: "real" }], [spikes]));
  const { predictor, scoresOf } = randomForest([make.category("isZero", "0", "1")], 1);
  const features = { isZero: { column: "X", category: "0" } };
  const scores = ["0", "1"].map((isZero) => scoresOf({ isZero })[0]);
  expect(scores[0]).not.toBe(scores[1]);
  for (const [own, [off, on]] of [
    [predictor, scores],
    [openLinear({ coefficients: { isZero: 10 } }), [0, 10]],
  ]) {
    const [result] = ask(expectedPrediction, model, {
      rows: [{}],
      predictor: own,
      features,
      variance: true,
      moments: 3,
    });
    expectMoments(result, 0, (k) => 0.4 * off ** k + 0.6 * on ** k);
  }
});
