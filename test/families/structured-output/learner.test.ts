import { afterAll, beforeAll, expect, test } from "vitest";
import { structuredOutputKind } from "../../../src/families/structured-output/kind.js";
import { learnStructuredOutput } from "../../../src/families/structured-output/learn/learner.js";
import { logDensities, logDensityAt } from "../../../src/families/structured-output/potentials.js";
import { decodeModel } from "../../../src/model/files/container.js";
import { sum } from "../../../src/numeric/arrays.js";
import { startServer } from "../../support/server.js";
import { problem } from "../../support/service-fixtures.js";
import { csvOf, rowsOf } from "../../support/tables.js";

let server;

const logNormal = (x, mean, std) => -(((x - mean) / std) ** 2) / 2 - Math.log(std * Math.sqrt(2 * Math.PI));
const mean = (values) => sum(values) / values.length;

/** A walker passes an obstacle on the left or on the right, and keeps to that side. */
function walk(random) {
  const [size, ground] = [10 + 10 * random.next(), ["dry", "wet", "icy"][random.below(3)]];
  const a = (random.below(2) ? size : -size) + 2 * random.normal();
  const b = a + 2 * random.normal();
  return { size, a, b, ground, c: b + (ground === "icy" ? 10 : 0) + 2 * random.normal() };
}
const truthOf = ({ size, a, b, ground, c }) =>
  logNormal(Math.abs(a), size, 2) - Math.LN2 + logNormal(b, a, 2) + logNormal(c, b + (ground === "icy" ? 10 : 0), 2);
const fresh = rowsOf(300, walk, 2);
const targets = ["a", "b", "c"];
const small = { targets, kernels: 4, hiddenLayers: [16], messageUnits: 8, batchSize: 32, learningRate: 0.02 };

const train = (name, options, request = {}) =>
  server.train(name, { dataset: "walks", learner: "structured-output", seed: 1, options, ...request });
const post = (operation, request, model = "walk") => server.post(`/v1/models/${model}/${operation}`, request);

let stored;
beforeAll(async () => {
  server = await startServer();
  await server.upload("walks", csvOf(1200, walk));
  await train("walk", { ...small, bandwidths: "cholesky", epochs: 20 });
  stored = decodeModel((await server.get("/v1/models/walk/export")).body);
});
afterAll(() => server.stop());

const context = { seed: 1, checkCancelled() {}, progress() {}, warn() {} };
const ample = { seconds: 60, secondsLeft: () => 60 };

/** Of real columns. */
const tableOf = (rows) => ({
  columns: Object.keys(rows[0]).map((name) => ({ name, type: "real" })),
  rows: rows.length,
  values: Float64Array.from(rows.flatMap(Object.values)),
});
const open = (model) => structuredOutputKind.open(model, structuredOutputKind.inspect(model));
const learn = (rows, options, limit = ample, own = {}) =>
  learnStructuredOutput({ table: tableOf(rows), leftOut: [] }, options, limit, { ...context, ...own });

function linear(random) {
  const x = random.normal();
  const a = 3 * x + 5 + random.normal();
  return { x, a, b: x - 2 * a + 0.5 * random.normal() };
}

test("it finds the chain, and comes near the true density in the caller's units", async () => {
  const { properties } = (await server.get("/v1/models/walk")).body;
  expect(properties.parents).toEqual({ a: [], b: ["a"], c: ["b"] });
  const { results } = (await post("marginal", { rows: fresh })).body;
  const score = mean(results.map(({ logProbability }) => logProbability));
  expect(Math.abs(score - mean(fresh.map(truthOf)))).toBeLessThan(0.25);
  expect(results[0]).toMatchObject({ density: true, exact: true });
  expect(sum(Object.values(results[0].byTarget))).toBeCloseTo(results[0].logProbability, 12);

  const { summary } = (await post("evaluate", { rows: fresh, target: "c" })).body;
  expect(summary).toMatchObject({ rows: 300, targetRows: 300, meanLogProbability: expect.closeTo(score, 10) });
  // The mean lies between the two ways round, about `size` from each.
  expect(Math.abs(summary.rmse - 15.7)).toBeLessThan(1);
});

test("the inference network's marginal of the last output is near the true one", () => {
  const { columns } = stored;
  const cells = fresh.flatMap((row) =>
    columns.map(({ name, categories }) => categories?.indexOf(row[name]) ?? row[name]),
  );
  const beliefs = open(stored).infer({ columns, rows: 300, values: Float64Array.from(cells) }, "marginals");
  const gaps = fresh.map(({ size, ground, c }, row) => {
    const truth = logNormal(Math.abs(c - (ground === "icy" ? 10 : 0)), size, Math.sqrt(12)) - Math.LN2;
    return logDensityAt(beliefs[row][2], c) - truth;
  });
  expect(Math.abs(mean(gaps))).toBeLessThan(0.12);
});

test("samples take both sides, keep to one, and repeat with a seed", async () => {
  const request = { count: 400, given: { size: 15, ground: "dry" }, seed: 3 };
  const { results } = (await post("sample", request)).body;
  expect(results[0]).toMatchObject({ engine: "ancestral", exact: true, row: request.given });
  expect(Math.abs(mean(results.map(({ row }) => +(row.a > 0))) - 0.5)).toBeLessThan(0.12);
  expect(mean(results.map(({ row }) => +(row.a * row.c > 0)))).toBeGreaterThan(0.97);
  expect((await post("sample", { ...request, count: 5 })).body.results).toEqual(results.slice(0, 5));
  const left = (await post("sample", { ...request, given: { ...request.given, a: -15 } })).body.results;
  expect(Math.abs(mean(left.map(({ row }) => row.c)) + 15)).toBeLessThan(1.5);
});

test("a last output may be a gap, a missing input is not exact, and the rest is refused with advice", async () => {
  const [row] = fresh;
  const rows = [row, { ...row, c: null }, { ...row, size: null }, { ...row, size: { gt: 1 } }];
  const { results, warnings } = (await post("marginal", { rows })).body;
  expect(results[1].logProbability).toBeCloseTo(results[0].byTarget.a + results[0].byTarget.b, 12);
  expect(results[2].exact).toBe(false);
  expect(warnings).toEqual([expect.stringMatching(/missing input/)]);
  expect(results[3].error).toMatchObject({
    code: "unsupported-operation",
    message: expect.stringMatching(/"size".*"auto"/),
  });
  const refused = problem(422, "unsupported-operation", /"auto"/);
  expect(await post("mutual-information", {})).toMatchObject(refused);
  expect(await post("evaluate", { rows, target: "size" })).toMatchObject(refused);
});

test("a parent that is a gap or a range is integrated out, as a sum over exact scores would", async () => {
  const [row] = fresh;
  const line = Array.from({ length: 600 }, (_, i) => ({ ...row, b: row.b + (i - 299.5) / 10 }));
  const heights = (await post("marginal", { rows: line })).body.results.map(({ probability }) => probability / 10);
  const logs = [heights, heights.slice(300)].map((part) => Math.log(sum(part)));
  const rows = [null, { gt: row.b }].map((b) => ({ ...row, b }));
  expect((await post("marginal", { rows })).body.results).toMatchObject(
    logs.map((log) => ({ logProbability: expect.closeTo(log, 2), density: true, engine: "grid", exact: false })),
  );
  const { summary } = (await post("evaluate", { rows })).body;
  expect(summary).toMatchObject({ failedRows: 0, meanLogProbability: expect.closeTo(mean(logs), 2), exact: false });
});

test("tensors go in and come out whole, with whole numbers in their range", async () => {
  const rows = rowsOf(200, (random) => ({
    x: [random.next(), random.next()],
    y: [0, 1, 2].map(() => random.below(4)),
  }));
  await server.upload("lists", rows.map((row) => JSON.stringify(row)).join("\n"), "tensor=x&tensor=y");
  const sharing = { graph: "chain", sharedPotentials: [["y[1]", "y[2]"]], kernel: "cosine", weights: "projection" };
  await train("lists", { ...small, ...sharing, targets: ["y"], epochs: 2 }, { dataset: "lists" });
  const [scored] = (await post("marginal", { rows }, "lists")).body.results;
  expect(scored.byTarget.y).toHaveLength(3);
  const { results } = (await post("sample", { count: 50, given: { x: [0, 1] }, withinRange: true }, "lists")).body;
  expect(new Set(results.flatMap(({ row }) => row.y))).toEqual(new Set([0, 1, 2, 3]));
});

test.each([
  [{}, /Name the outputs/],
  [{ targets: ["ground"] }, /not a number/],
  [{ targets, parents: { a: ["c"], c: ["a"] } }, /cycle/],
  [{ targets, parents: { a: ["size"] } }, /not one of the outputs/],
  [{ targets, graph: "chain", parents: {} }, /not both/],
  [{ targets, graph: "chain", sharedPotentials: [["a", "b"]] }, /different numbers of parents/],
  [{ targets, graph: "joint", inference: ["marginals"] }, /one mixture/],
  [{ targets, parents: { c: ["a", "b"] }, inference: ["max-marginals"] }, /at most one parent/],
  [{ targets, method: "gaussian", epochs: 3 }, /takes no "epochs"/],
])("the options %j are refused at submission", async (options, detail) => {
  expect(await train("bad", options)).toMatchObject(problem(422, "invalid-request", detail));
});

test("a network that is too large is refused at submission", async () => {
  const reply = await train("bad", { targets, kernels: 5000, hiddenLayers: [4096] });
  expect(reply.body).toMatchObject({ code: "limit-exceeded", detail: expect.stringMatching(/Lower "kernels"/) });
});

test.each([
  [{ method: "gaussian" }, 0.03],
  [{ ...small, kernels: 1, bandwidths: "cholesky", parents: { b: ["a"] }, inference: [], epochs: 25 }, 0.1],
  [{ ...small, kernels: 2, bandwidths: "cholesky", graph: "joint", epochs: 25 }, 0.1],
])("%j recovers a linear Gaussian", (options, tolerance) => {
  const model = open(learn(rowsOf(1000, linear), { ...options, targets: ["a", "b"] }).model);
  const rows = rowsOf(300, linear, 2);
  const gaps = model.predict(tableOf(rows)).map((prediction, row) => {
    const { x, a, b } = rows[row];
    return sum(logDensities(prediction, [a, b])) - logNormal(a, 3 * x + 5, 1) - logNormal(b, x - 2 * a, 0.5);
  });
  expect(Math.abs(mean(gaps))).toBeLessThan(tolerance);
});

test("where a low peak leads to a narrow child, the max-marginal favours it and the marginal does not", () => {
  const rows = rowsOf(600, (random) => {
    const isRare = random.next() < 0.25;
    return { x: random.next(), a: (isRare ? 4 : -4) + random.normal(), b: (isRare ? 0.1 : 1.2) * random.normal() };
  });
  const options = {
    ...small,
    targets: ["a", "b"],
    graph: "chain",
    epochs: 25,
    inference: ["marginals", "max-marginals"],
  };
  const model = open(learn(rows, options).model);
  const oddsIn = (statistic) => {
    const [[belief]] = model.infer(tableOf([{ x: 0.5, a: 0, b: 0 }]), statistic);
    return logDensityAt(belief, 4) - logDensityAt(belief, -4);
  };
  expect(Math.abs(oddsIn("marginals") - Math.log(1 / 3))).toBeLessThan(0.4);
  const [prediction] = model.predict(tableOf([{ x: 0.5, a: 0, b: 0 }]));
  const highestAt = (a) =>
    Math.max(...Array.from({ length: 200 }, (_, i) => sum(logDensities(prediction, [a, i / 100 - 1]))));
  expect(oddsIn("max-marginals")).toBeGreaterThan(0.5);
  expect(Math.abs(oddsIn("max-marginals") - highestAt(4) + highestAt(-4))).toBeLessThan(0.3);
});

test("the kernel estimate is the ratio of two ordinary ones", () => {
  const rows = rowsOf(20, linear);
  const model = open(learn(rows, { method: "kernel-estimate", targets: ["a", "b"] }).model);
  const query = { x: 0.3, a: 6, b: -11 };
  const widthOf = (name) =>
    Math.sqrt(mean(rows.map((row) => row[name] ** 2)) - mean(rows.map((row) => row[name])) ** 2) * 20 ** (-1 / 7);
  const estimate = (names) =>
    mean(rows.map((row) => Math.exp(sum(names.map((name) => logNormal(query[name], row[name], widthOf(name)))))));
  const [prediction] = model.predict(tableOf([query]));
  expect(sum(logDensities(prediction, [6, -11]))).toBeCloseTo(Math.log(estimate(["x", "a", "b"]) / estimate(["x"])), 8);
});

test("training repeats with a seed, and heeds cancel, its time limit, gaps and divergence", () => {
  const rows = rowsOf(100, linear);
  const options = { ...small, targets: ["a", "b"], epochs: 2 };
  expect(learn(rows, options)).toEqual(learn(rows, options));
  let checks = 0;
  const checkCancelled = () => {
    if (++checks > 20) throw new Error("cancelled");
  };
  expect(() => learn(rows, { ...options, epochs: 1e5 }, ample, { checkCancelled })).toThrow("cancelled");

  const warnings = [];
  const warn = (message) => warnings.push(message);
  open(
    learn(
      [...rows, { x: 0, a: NaN, b: 0 }],
      { ...options, epochs: 1e5 },
      { seconds: 1, secondsLeft: () => 0 },
      { warn },
    ).model,
  );
  open(learn(rows, { ...options, learningRate: 1e200 }, ample, { warn }).model);
  expect(warnings).toEqual([/left out 1 row/, /time limit/, /diverged/].map((text) => expect.stringMatching(text)));
});

test.each([
  { kernel: "square" },
  { kernels: 5 },
  { parents: [[1], [0], [1]] },
  { parents: [[], [0], [7]] },
  { shared: [[0, 1]] },
  { messageUnits: 9 },
  { outputs: [] },
])("a file with %j is not a model", (change) => {
  const inspect = () => structuredOutputKind.inspect({ ...stored, meta: { ...stored.meta, ...change } });
  expect(inspect).toThrow(expect.objectContaining({ code: "invalid-model" }));
});
