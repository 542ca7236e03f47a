import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { category, circuit, product, sum, table } from "../support/circuits.js";
import { startServer } from "../support/server.js";

let server;
const post = async (path, body) => (await server.post(`/v1/models/${path}`, body)).body;
const results = async (path, body) => (await post(path, body)).results;
const near = (value) => expect.closeTo(value, 5);

/** A picks one of two leaves for X. */
const either = (first, second) =>
  circuit(
    [category("A", "x", "y"), { name: "X", type: "real" }],
    [table("A", 1, 0), first, product(0, 1), table("A", 0, 1), second, product(3, 4), sum([2, 5], [0.4, 0.6])],
  );
const stable = (alpha, beta, scale, location) => ({ type: "stable", column: "X", alpha, beta, scale, location });
const empirical = (...values) => ({ type: "empirical", column: "X", values });
const line = (link) => ({ format: "linear-json", link, intercept: 1, coefficients: { X: 2 } });
const rows = [{ A: "x" }, { A: "y" }, { A: "x", X: { gte: 0, lte: 1 } }];
/** The mean of a Cauchy law between 0 and 1. */
const BOUNDED_MEAN = (2 * Math.LN2) / Math.PI;
const COUNTS = "(Poisson(V0|mean=3.0) * Geometric(V1|p=0.25) * Exponential(V2|l=2.0))";

beforeAll(async () => {
  server = await startServer();
  const models = {
    heavy: either(stable(1, 0, 1, 0), stable(1.5, 0.5, 2, 10)),
    seen: either(empirical(1, 2, 2, 5), empirical(2, 7.5, 9)),
    counts: COUNTS,
    line: line("identity"),
    growth: line("log"),
  };
  for (const [name, model] of Object.entries(models)) expect((await server.importModel(name, model)).status).toBe(201);
});
afterAll(() => server.stop());

it("a sliver of a stable law has its width times the density, and holds its mean and its draws", async () => {
  const given = { A: "x", X: { gte: 1, lte: 1 + 2 ** -40 } };
  const [{ logProbability }] = await results("heavy/marginal", { rows: [given] });
  expect(logProbability).toEqual(near(Math.log((0.4 * 2 ** -40) / (2 * Math.PI))));
  const [filled] = await results("heavy/impute", { rows: [given], strategy: "mean" });
  for (const { row } of [filled, ...(await results("heavy/sample", { given, count: 3 }))])
    expect(Math.abs(row.X - 1 - 2 ** -41)).toBeLessThanOrEqual(2 ** -41);
});

describe("a moment that does not exist", () => {
  it("is named by conditional, which still gives the mode, quantiles and histogram", async () => {
    const body = { rows: rows.slice(0, 2), targets: ["X"], quantiles: [1e-6, 0.75], bins: { X: [-1, 1] } };
    const [cauchy, other] = (await results("heavy/conditional", body)).map(({ targets }) => targets.X);
    expect(cauchy).toEqual({
      mode: near(0),
      noMoment: "mean",
      quantiles: [
        { p: 1e-6, value: expect.closeTo(-1e6 / Math.PI, 0) },
        { p: 0.75, value: near(1) },
      ],
      histogram: { edges: [-1, 1], probabilities: [near(0.5)], below: near(0.25), above: near(0.25) },
    });
    expect(other).toMatchObject({ mean: near(10), noMoment: "variance" });
    expect(other).not.toHaveProperty("std");
  });

  it("gives way to the median in impute", async () => {
    const reply = await post("heavy/impute", { rows });
    expect(reply.results.map(({ row, filled }) => [row.X, filled.X])).toEqual([
      [near(0), { noMoment: "mean" }],
      [near(10), { noMoment: "variance" }],
      [near(BOUNDED_MEAN), { std: near(Math.sqrt(4 / Math.PI - 1 - BOUNDED_MEAN ** 2)) }],
    ]);
    expect(reply.warnings).toEqual([expect.stringMatching(/"X".*median/)]);
  });

  it("leaves evaluate without an error of the mean", async () => {
    const reply = await post("heavy/evaluate", { rows: [{ A: "x", X: 1 }], target: "X" });
    expect(reply.summary.meanLogProbability).toBeCloseTo(Math.log(0.2 / Math.PI), 6);
    expect(reply.summary).not.toHaveProperty("rmse");
    expect(reply.warnings).toEqual([expect.stringMatching(/"X".*rmse/)]);
  });

  it("fails just the rows of a linear predictor that need it", async () => {
    const lacks = (what) => ({
      error: { code: "unsupported-operation", column: "X", message: expect.stringContaining(`${what} does not exist`) },
    });
    const ask = (operation, options) => results(`heavy/${operation}`, { rows, predictor: "line", ...options });
    const bounded = { rawScore: [near(1 + 2 * BOUNDED_MEAN)] };
    expect(await ask("expected-prediction")).toMatchObject([lacks("mean"), { rawScore: [near(21)] }, bounded]);
    expect(await ask("expected-prediction", { variance: true })).toMatchObject([
      lacks("mean"),
      lacks("variance"),
      bounded,
    ]);
    expect((await ask("expected-prediction", { predictor: "growth" }))[1]).toEqual(lacks("prediction"));
    expect(await ask("value-of-information")).toMatchObject([lacks("variance"), lacks("variance"), { exact: false }]);
    expect((await post("heavy/sufficient-explanation", { rows, predictor: "line" })).detail).toMatch(/no mean.*"X"/);
  });
});

it("has no expected prediction under a log link that outruns an exponential tail", async () => {
  const predict = async (x2) => {
    await server.importModel("steep", { ...line("log"), intercept: 0, coefficients: { x2 } });
    return (await results("counts/expected-prediction", { rows: [{}], predictor: "steep" }))[0];
  };
  expect((await predict(2)).error.column).toBe("x2");
  expect((await predict(-2)).prediction).toEqual([expect.closeTo(0.5, 1)]);
});

it("measures the drift of a column with no variance by its quartiles", async () => {
  await server.importModel("cauchy", circuit([{ name: "X", type: "real" }], [stable(1, 0, 1, 0)]));
  const moved = Array.from({ length: 41 }, (_, i) => ({ X: 3 + Math.tan((Math.PI * (i - 20)) / 41) }));
  const { summary } = await post("cauchy/drift", { rows: moved, seed: 1 });
  expect(summary.columns[0].shift).toBeCloseTo(3 / (2 / 1.349), 0);
});

describe("empirical leaves", () => {
  it("answer for ranges and gaps as their samples do", async () => {
    const [range] = await results("seen/marginal", { rows: [{ X: { gte: 2, lt: 7.5 } }] });
    expect(range.probability).toBeCloseTo(0.4 * 0.75 + 0.6 / 3, 12);
    const [{ targets }] = await results("seen/conditional", { rows: [{}], targets: ["X"], quantiles: [0.55] });
    expect(targets.X).toMatchObject({ mode: 2, mean: near(4.7), quantiles: [{ value: 5 }] });
    const [best] = await results("seen/mpe", { rows: [{ X: { lte: 6 } }], targets: ["A"] });
    expect(best).toMatchObject({ row: { A: "x" }, logProbability: near(Math.log(0.4)) });
    const [{ row }] = await results("seen/impute", { rows: [{}] });
    expect(row.X).toEqual(near(4.7));
  });

  it.each([
    ["marginal", { X: 2 }],
    ["marginal", { X: { in: [2, 5] } }],
    ["mpe", {}],
  ])("refuse the density that %s needs for %j", async (operation, row) => {
    expect(await post(`seen/${operation}`, { rows: [row] })).toMatchObject({
      status: 422,
      detail: expect.stringMatching(/"X" has empirical leaves/),
    });
  });
});

describe("files", () => {
  const exported = async (name, format) => (await server.get(`/v1/models/${name}/export?format=${format}`)).body;

  it("keep SPFlow's Poisson, geometric and exponential leaves", async () => {
    const expected = 4.5 * Math.exp(-3) * 0.75 * 0.25 * 2 * Math.exp(-1);
    for (const format of ["spflow-text", "spflow-json", "circuit-json"]) {
      await server.importModel("again", await exported("counts", format));
      const [{ probability }] = await results("again/marginal", { rows: [{ x0: 2, x1: 2, x2: 0.5 }] });
      expect(probability).toBeCloseTo(expected, 12);
    }
  });

  it.each([
    ["heavy", "stable, alpha 1.5, beta 0.5, scale 2, location 10"],
    ["seen", "empirical, 3 values from 2 to 9"],
  ])("hold the leaves of %s as circuit-json, and describe or refuse them otherwise", async (name, words) => {
    const { body } = await server.importModel("again", await exported(name, "circuit-json"));
    const ask = (model) => results(`${model}/conditional`, { rows, targets: ["X"], quantiles: [0.3] });
    expect(await ask("again")).toEqual(await ask(name));
    expect(body.operations.filter((offered) => /^(update|compress|sharpness|marginal)$/.test(offered))).toEqual([
      "marginal",
    ]);
    expect(String(await exported(name, "dot"))).toContain(words);
    expect((await results(`${name}/structure`, {})).flatMap(({ description }) => description)).toContain(words);
    expect((await exported(name, "deeprob-json")).detail).toMatch(/no leaf for .*(stable|empirical).*"X"/);
  });

  it.each([
    [stable(2.1, 0, 1, 0), /Node 1: its alpha/],
    [stable(1, 0, 0, 0), /Node 1: its scale/],
    [{ type: "poisson", column: "X", rate: 1 }, /Node 1: .*"integer"/],
    [empirical(), /Node 1: "values"/],
    [empirical(1, "one"), /Node 1/],
  ])("are refused with the leaf %j", async (leaf, detail) => {
    const reply = await server.importModel("bad", either(leaf, leaf));
    expect([reply.status, reply.body.detail]).toEqual([422, expect.stringMatching(detail)]);
  });
});
