import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { encodeModel } from "../../src/model/files/container.js";
import { storeForest } from "../../src/predict/forest/stored-forest.js";
import { bell, category, circuit, GAU, MIX, product, sum, table } from "../support/circuits.js";
import { startServer } from "../support/server.js";
import { rowsOf } from "../support/tables.js";

let server;
const post = async (path, body) => (await server.post(`/v1/models/${path}`, body)).body;
const job = async (path, body) => (await server.runJob(`/v1/models/${path}`, body)).body;
const near = (value, digits = 5) => expect.closeTo(value, digits);
const linear = (coefficients, rest = {}) => ({
  format: "linear-json",
  link: "identity",
  intercept: 0,
  coefficients,
  ...rest,
});

/** Y is a fair coin; given it, X and Z are independent and a deviation away from 0. The true log-odds is 2X + 2Z. */
const PAIR = circuit(
  [category("Y", "no", "yes"), { name: "X", type: "real" }, { name: "Z", type: "real" }],
  [
    ...[table("Y", 1, 0), bell("X", -1, 1), bell("Z", -1, 1), product(0, 1, 2)],
    ...[table("Y", 0, 1), bell("X", 1, 1), bell("Z", 1, 1), product(4, 5, 6)],
    sum([3, 7], [0.5, 0.5]),
  ],
);
const pairs = (count, seed) =>
  rowsOf(
    count,
    (random) => {
      const sign = 2 * random.below(2) - 1;
      return {
        Y: sign > 0 ? "yes" : "no",
        X: sign + random.normal(),
        Z: random.below(2) ? sign + random.normal() : null,
      };
    },
    seed,
  );

beforeAll(async () => {
  server = await startServer();
  const models = {
    mix: MIX,
    gau: GAU,
    pair: PAIR,
    ten: linear({ A: { y: 10 } }),
    hot: linear({ A_y: 10 }),
    slope: linear({ X: 3 }),
    steep: linear({ X: 1e10, Z: 1 }),
    rate: linear({ X: 1 }, { link: "log" }),
    bold: linear({ X: 6, Z: 6 }, { link: "logistic", intercept: 3, outputs: ["yes"], target: "Y" }),
    nameless: linear({ X: 2, Z: 2 }, { link: "logistic" }),
  };
  for (const [name, model] of Object.entries(models)) expect((await server.importModel(name, model)).status).toBe(201);
});
afterAll(() => server.stop());

describe("expected-prediction", () => {
  const request = { predictor: "ten", rows: [{ B: "u" }, { A: "z" }, { A: "y" }], variance: true };

  it("gives the mean and variance, names the predictor, and fails a bad row alone", async () => {
    expect(await post("mix/expected-prediction", request)).toEqual({
      model: "mix@1",
      predictor: "ten@1",
      outputs: [expect.any(String)],
      results: [
        { rawScore: [near(7.064516)], rawVariance: [near(20.737773)], prediction: [near(7.064516)], exact: true },
        { error: expect.objectContaining({ code: "unknown-category" }) },
        { rawScore: [10], rawVariance: [0], prediction: [10], exact: true },
      ],
    });
  });

  it("answers alike as a job, which names the predictor too", async () => {
    const { id, result } = await job("mix/expected-prediction", request);
    expect(result).toMatchObject({ predictor: "ten@1", rows: 3, failedRows: 1 });
    expect((await server.get(`/v1/jobs/${id}/result`)).body).toMatchObject(
      await post("mix/expected-prediction", request),
    );
  });

  it("names an unbound feature with the binding that would fit, and then takes it", async () => {
    const refused = await post("mix/expected-prediction", { predictor: "hot", rows: [{ B: "u" }] });
    expect(refused).toMatchObject({ status: 422, code: "unbound-feature" });
    const features = JSON.parse(/"features": (.*)\./.exec(refused.detail)[1]);
    expect(
      (await post("mix/expected-prediction", { predictor: "hot", rows: [{ B: "u" }], features })).results[0].rawScore,
    ).toEqual([near(7.064516)]);
  });

  it.each([
    [{}, 422, /`predictor` is required/],
    [{ predictor: "nothing" }, 404, /nothing/],
    [{ predictor: "gau" }, 422, /gau@1 is a circuit/],
    [{ predictor: "hot", features: { A_y: { column: "A" } } }, 422, /"A_y" is a number/],
    [{ predictor: "hot", features: { A_y: { column: "A", category: "q" } } }, 422, /"A_y" is bound to "q"/],
    [{ predictor: "ten", features: { Q: { column: "A" } } }, 422, /"features" names "Q"/],
  ])("refuses %j", async (options, status, detail) => {
    expect(await post("mix/expected-prediction", { rows: [{}], ...options })).toMatchObject({
      status,
      detail: expect.stringMatching(detail),
    });
  });

  it("never uses the target as evidence, and warns when it cannot know the target", async () => {
    const rows = [{ X: 0.5 }, { X: 0.5, Y: "no" }];
    for (const options of [{ predictor: "bold" }, { predictor: "nameless", target: "Y" }]) {
      const { results, warnings } = await post("pair/expected-prediction", { rows, ...options });
      expect([results[1], results[0].exact, warnings]).toEqual([results[0], false, undefined]);
    }
    expect((await post("pair/expected-prediction", { rows, predictor: "nameless" })).warnings).toEqual([
      expect.stringContaining('"Y"'),
    ]);
  });

  it("takes its predictor from an alias, and the pair moves together", async () => {
    const pin = (predictor) => server.put("/v1/models/gau/aliases/live", { version: 1, predictor });
    await pin("slope");
    await server.importModel("slope", linear({ X: 5 }));
    expect(await post("gau@live/expected-prediction", { rows: [{}] })).toMatchObject({
      predictor: "slope@1",
      results: [{ rawScore: [near(6)] }],
    });
    await pin("slope");
    expect(await post("gau@live/expected-prediction", { rows: [{}] })).toMatchObject({
      predictor: "slope@2",
      results: [{ rawScore: [near(10)] }],
    });
  });
});

describe("explanations of a linear model on real columns", () => {
  it("value a gap at nearly all the variance that it carries", async () => {
    const [{ candidates, exact }] = (await post("gau/value-of-information", { predictor: "slope@1", rows: [{}] }))
      .results;
    expect(exact).toBe(false);
    expect(candidates[0].value / 45).toBeGreaterThan(0.995);
    expect(candidates[0].value / 45).toBeLessThanOrEqual(1);
  });

  it("select the cell that settles the decision, with a bound although the score has none", async () => {
    const [result] = (
      await post("pair/sufficient-explanation", { predictor: "bold", k: 1, rows: [{ X: 0.2, Z: -4, Y: "yes" }] })
    ).results;
    expect(result).toMatchObject({ decision: "not yes", selected: ["Z"], sameDecisionProbability: near(1, 2) });
    expect(result.sameDecisionBound).toBeGreaterThan(0.9);
  });
});

describe("explanations of scores that overflow", () => {
  it.each(["sufficient-explanation", "value-of-information"])("%s gives numbers or an error", async (operation) => {
    const rows = [{ X: 1e300 }, { X: { gt: 1e200 } }, { X: { in: [0, 1e200] } }, { X: 1 }];
    const { results } = await post(`pair/${operation}`, { predictor: "steep", rows });
    expect(JSON.stringify(results)).not.toContain("null");
    expect(results[0].error.code).toBe("invalid-value");
    expect(results[3].error).toBeUndefined();
  });
});

it("a request sent to a predictor says where to send it", async () => {
  expect(await post("ten/expected-prediction", { rows: [{}], predictor: "ten" })).toMatchObject({
    status: 422,
    code: "unsupported-operation",
    detail: expect.stringContaining("to a circuit, and name this as its `predictor`"),
  });
});

it("refit saves a stump whose leaves are the means of the target, weighed by the chance of reaching them", async () => {
  const nodes = [{ feature: 0, categories: [0], listedGoLeft: true, left: 1, right: 2 }, { value: 0 }, { value: 0 }];
  const head = { features: [MIX.columns[0]], outputs: ["price"], link: { name: "identity" }, target: "price" };
  await server.importModel(
    "stump",
    encodeModel(storeForest(head, { bases: [0], trees: [{ output: 0, nodes }], averaged: false })),
  );
  const rows = [
    { A: "x", price: 2 },
    { A: "y", price: 10 },
    { B: "u", price: 7 },
  ];
  const { result } = await job("mix/refit", { predictor: "stump", rows, loss: "expected", saveAs: "refitted" });
  expect(result).toMatchObject({ model: "refitted@1", metrics: { rows: 3 } });

  const [x, y] = [0.182 / 0.62, 0.438 / 0.62];
  const { results } = await post("mix/expected-prediction", { predictor: "refitted", rows: [{ A: "x" }, { A: "y" }] });
  expect(results.map(({ rawScore }) => rawScore)).toEqual([
    [near((2 + 7 * x) / (1 + x))],
    [near((10 + 7 * y) / (1 + y))],
  ]);
});

describe("calibrate and evaluate", () => {
  it("refuse labels of which none is the predictor's class 1, until they are recoded", async () => {
    const rows = [2, -2, 3].map((X) => ({ X, sick: X > 0 ? "yes" : "no" }));
    const options = { predictor: "nameless", target: "sick", rows };
    expect(await post("pair/evaluate", options)).toMatchObject({ status: 422, detail: expect.stringContaining("yes") });
    expect((await job("pair/calibrate", { ...options, saveAs: "x" })).error.code).toBe("invalid-dataset");
    expect((await post("pair/evaluate", { ...options, recode: { sick: { yes: 1 } } })).summary.accuracy).toBe(1);
    expect((await post("pair/evaluate", { ...options, rows: [rows[1]] })).summary.accuracy).toBe(1);
  });

  it.each([
    ["slope@1", { X: 1, count: 1e300 }],
    ["slope@1", { X: 1e300, count: 1 }],
    ["rate", { X: 1, count: -1e6 }],
    ["rate", { X: 1000, count: 1 }],
  ])("calibrate %s as if %j were not there, and say so", async (predictor, absurd) => {
    const sound = [0, 1, 2].map((X) => ({ X, count: 1 + 4 * X }));
    const calibrated = async (rows) =>
      (await job("gau/calibrate", { predictor, target: "count", rows, saveAs: "c" })).result;
    const { metrics, warnings } = await calibrated([...sound, absurd]);
    expect(metrics).toEqual((await calibrated(sound)).metrics);
    expect(warnings).toEqual([expect.stringContaining("passed over")]);
  });

  it("bring an overconfident classifier back to the truth, as a new version", async () => {
    const { result } = await job("pair/calibrate", {
      predictor: "bold",
      rows: pairs(2000, 1),
      saveAs: "fair",
      seed: 1,
    });
    // A third of 6X + 6Z + 3, less 1, is the true log-odds.
    expect(result).toMatchObject({
      model: "fair@1",
      metrics: { rows: 2000, scale: near(1 / 3, 1), shifts: [near(-1, 0)] },
    });
    expect((await server.get("/v1/models/fair")).body.lineage).toMatchObject({
      source: "calibrate",
      model: "pair@1",
      predictor: "bold@1",
    });

    const rows = pairs(1500, 2);
    const [before, after, truth] = await Promise.all(
      [{ predictor: "bold" }, { predictor: "fair" }, { target: "Y" }].map(
        async (options) => (await post("pair/evaluate", { rows, ...options })).summary,
      ),
    );
    expect(after.brier).toBeCloseTo(truth.brier, 2.5);
    expect(before.brier).toBeGreaterThan(after.brier + 0.005);
    expect(after.auroc).toBeCloseTo(truth.auroc, 2);
  });

  it("fit a line to a regression whose target the circuit lacks", async () => {
    const rows = [{ X: 0, price: 1 }, { X: 4, price: 25 }, { price: 13 }, { X: 1 }];
    const options = { rows, target: "price" };
    expect(
      (await job("gau/calibrate", { ...options, predictor: "slope@1", saveAs: "line" })).result.metrics,
    ).toMatchObject({ rows: 3, scale: near(2), shifts: [near(1)] });
    expect((await post("gau/evaluate", { rows, predictor: "line" })).summary).toMatchObject({
      targetRows: 3,
      rmse: near(0),
    });
    expect(
      (await post("gau/expected-prediction", { rows: [{}], predictor: "line", variance: true })).results[0].rawVariance,
    ).toEqual([near(180)]);
  });

  it("take unlabelled classes in the order of the categories, and say so", async () => {
    const { summary, warnings } = await post("pair/evaluate", {
      rows: pairs(200, 3),
      predictor: "nameless",
      target: "Y",
    });
    expect(summary.accuracy).toBeGreaterThan(0.8);
    expect(warnings).toEqual([expect.stringContaining('"no", "yes"')]);
  });

  it("match labelled classes by name, in whatever order the predictor has them", async () => {
    const classes = { format: "linear-json", link: "softmax", outputs: ["yes", "no"], target: "Y" };
    await server.importModel("backwards", { ...classes, intercept: [0, 0], coefficients: { X: [1, -1], Z: [1, -1] } });
    const rows = [2, -2, 1].map((X, i) => ({ X, Z: 0, Y: i === 0 ? "yes" : "no" }));
    const { summary, warnings } = await post("pair/evaluate", { rows, predictor: "backwards" });
    expect([summary.accuracy, warnings]).toEqual([near(2 / 3), undefined]);
  });

  it("warn that an unlabelled class 1 is in doubt when the labels are 1 and 2", async () => {
    await server.importModel("coded", { ...PAIR, columns: [category("Y", "1", "2"), ...PAIR.columns.slice(1)] });
    const { warnings } = await post("coded/evaluate", { rows: [{ X: 1, Y: 2 }], predictor: "nameless", target: "Y" });
    expect(warnings).toEqual([expect.stringContaining('"2"')]);
  });

  it("refuse at submission what they cannot do", async () => {
    expect(await post("pair/calibrate", { predictor: "nameless", rows: [{}], saveAs: "x" })).toMatchObject({
      status: 422,
      detail: expect.stringContaining("target"),
    });
    expect(await post("pair/calibrate", { predictor: "bold", rows: [{}] })).toMatchObject({
      status: 422,
      detail: expect.stringContaining("saveAs"),
    });
    expect(await post("pair/refit", { predictor: "bold", rows: [{}], saveAs: "x" })).toMatchObject({
      status: 422,
      code: "unsupported-operation",
    });
    expect(await job("pair/calibrate", { predictor: "bold", rows: [{}], saveAs: "x" })).toMatchObject({
      status: "failed",
      error: { code: "invalid-dataset" },
    });
  });
});
