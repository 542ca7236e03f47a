import { afterAll, beforeAll, expect, it } from "vitest";
import { startServer } from "../../support/server.js";
import { problem } from "../../support/service-fixtures.js";
import { csvOf } from "../../support/tables.js";

const learner = "characteristic-circuit";
let server;
const train = async (name, fields) =>
  (await server.train(name, { dataset: "claims", seed: 1, timeLimitSeconds: 10, ...fields })).body;
const post = (path, body) => server.post(`/v1/models/${path}`, body);

beforeAll(async () => {
  server = await startServer();
  const claim = (random) => ({ line: "ab"[random.below(2)], loss: random.next() ** -0.9, age: 18 + random.below(60) });
  await server.upload("claims", csvOf(300, claim));
  await train("tails", { learner });
});
afterAll(() => server.stop());

it("says that a heavy tail has no variance", async () => {
  const { body } = await post("tails/moments", { powers: [{ loss: 2 }, { age: 1 }] });
  expect(body.results).toEqual([
    { exists: false, reason: expect.stringContaining('"loss"') },
    { exists: true, value: expect.toSatisfy((age) => Math.abs(age - 47.5) < 4) },
  ]);
});

it.each([
  ["update", {}],
  ["compress", { maxLoss: 0.1, saveAs: "small" }],
  ["sharpness", {}],
])("says which column keeps it from %s", async (operation, options) => {
  expect(await post(`tails/${operation}`, { dataset: "claims", ...options })).toMatchObject(
    problem(422, "unsupported-operation", /"loss" has stable leaves.*learner hclt/),
  );
});

it("reports a trace of the fit", async () => {
  const { curve } = (await server.get("/v1/models/tails")).body.metrics;
  expect(curve.length).toBeGreaterThan(1);
  expect(curve.at(-1)).toMatchObject({ epoch: expect.any(Number), train: expect.any(Number) });
});

it("compares a model with its dataset, and with a model from another learner", async () => {
  const { summary } = (await server.runJob("/v1/models/tails/distance", { dataset: "claims" })).body.result;
  expect(summary).toMatchObject({ measure: "characteristic", rows: 300, exact: false });
  expect(summary.distance).toBeLessThan(5 * summary.samplingError);

  await train("plain", { learner: "independent" });
  const { body } = await post("plain/distance", { other: "tails", sweep: [0.5, 2] });
  expect(body).toMatchObject({ other: "tails@1", summary: { exact: true, distance: expect.closeTo(0, 1) } });
  expect(await post("plain/distance", { other: "tails", rows: [{}] })).toMatchObject(
    problem(422, "invalid-request", /not both/),
  );
  expect(await post("plain/distance", {})).toMatchObject(problem(422, "invalid-request", /nothing to compare/));
});

it.each([
  [{ split: "rdc", columnLeaves: { age: "poisson" } }, "poisson"],
  [{ method: "cfd", steps: 10, samples: 10, batchSize: 100, numberLeaves: "gaussian" }, "gaussian"],
])("learns the mean of a count with %j", async (options, family) => {
  const { result } = await train(family, { learner, options });
  expect(result.metrics.leafFamilies[family]).toBeGreaterThan(0);
  const [{ value }] = (await post(`${family}/moments`, { powers: [{ age: 1 }] })).body.results;
  expect(Math.abs(value - 47.5)).toBeLessThan(8);
});

it("gives empirical leaves a characteristic function and no density", async () => {
  const { result } = await train("seen", { learner, options: { numberLeaves: "empirical", method: "both", steps: 3 } });
  expect(result.metrics).toMatchObject({ curveLabels: { x: "Step" }, curve: { length: 3 } });
  const [up, down] = (await post("seen/characteristic-function", { frequencies: [{ loss: 0.1 }, { loss: -0.1 }] })).body
    .results;
  expect(up.im).toBeGreaterThan(0.1);
  expect(down).toEqual({ re: up.re, im: -up.im });
  const gappy = await post("seen/distance", { rows: [{ loss: 2, age: null }] });
  expect(gappy.body.summary).toMatchObject({ rows: 1, distance: expect.toSatisfy((gap) => gap > 0) });
  expect(await post("seen/marginal", { rows: [{ loss: 2 }] })).toMatchObject(
    problem(422, "unsupported-operation", /"loss"/),
  );
});

it.each([
  [{ columnLeaves: { age: "stable" } }, /"age" is integer.*learner "auto"/],
  [{ columnLeaves: { line: "gaussian" } }, /"line" is categorical/],
  [{ numberLeaves: "empirical", method: "cfd" }, /"loss" have nothing to fit/],
  [{ steps: 10 }, /does not use "steps"/],
])("refuses %j before there is a job", async (options, detail) => {
  expect(await post("refused/train", { dataset: "claims", learner, options })).toMatchObject(
    problem(422, "invalid-request", detail),
  );
});
