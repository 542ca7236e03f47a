import { afterAll, beforeAll, expect, test } from "vitest";
import { startServer } from "../../support/server.js";
import { problem } from "../../support/service-fixtures.js";
import { csvOf } from "../../support/tables.js";

/** Every column follows one hidden number, and a tenth of the cells of `y` are missing. */
const curve = csvOf(400, (random) => {
  const t = random.normal();
  const noisy = (x) => (x + random.normal() / 10).toFixed(4);
  return {
    x: noisy(t),
    y: random.next() < 0.1 ? "" : noisy(t * t),
    count: Math.round(500 + 100 * noisy(t)),
    side: t > 0 ? "right" : "left",
  };
});
const QUICK = {
  epochs: 25,
  batchSize: 64,
  trainingPoints: 32,
  hiddenLayers: [16],
  embeddingDim: 2,
  points: 64,
  learningRate: 0.05,
};

let server;
const train = (name, options, more) =>
  server.train(name, { dataset: "curve", learner: "continuous-mixture", seed: 1, options, ...more });
const ask = async (model, operation, body) => (await server.post(`/v1/models/${model}/${operation}`, body)).body;
const evaluate = async (model, more) =>
  (await server.runJob(`/v1/models/${model}/evaluate`, { dataset: "curve", ...more })).body.result.summary;
const score = async (model) => (await evaluate(model)).meanLogProbability;
const compile = (body, model = "curve") => server.runJob(`/v1/models/${model}/compile`, { seed: 1, ...body });

beforeAll(async () => {
  server = await startServer();
  await server.upload("curve", curve);
  await train("curve", QUICK);
  await server.train("apart", { dataset: "curve", learner: "independent" });
});
afterAll(() => server.stop());

test("it learns the dependence, and compiles to any size with no retraining", async () => {
  expect(await score("curve")).toBeGreaterThan((await score("apart")) + 1.5);
  await compile({ saveAs: "few", points: 6 });
  await compile({ saveAs: "many", points: 300 }, "few");
  const { body } = await compile({ saveAs: "moved", points: 6, dataset: "curve", epochs: 30 });
  expect(body.result.metrics).toMatchObject({ points: 6, rows: 400 });
  expect((await server.get("/v1/models/many")).body.size).toMatchObject({ points: 300, embeddingDim: 2 });
  const few = await score("few");
  expect(await score("many")).toBeGreaterThan(few);
  expect(await score("moved")).toBeGreaterThan(few);
});

test("a row with gaps has a latent code, which decodes to a row like it", async () => {
  const rows = [{ x: -1 }, { x: 1 }];
  const { results, codeLayout } = await ask("curve", "encode", { rows });
  expect(codeLayout).toMatch(/^latent:/);
  const decoded = (await ask("curve", "decode", { rows: results })).results.map(({ row }) => row);
  expect(decoded.map(({ side }) => side)).toEqual(["left", "right"]);
  expect(Math.abs(decoded[1].count - 600)).toBeLessThan(40);
  expect((await ask("curve", "reconstruct", { rows })).results[1].row).toEqual({ ...decoded[1], x: 1 });
  expect((await ask("curve", "decode", { rows: [{ code: [1] }] })).results[0].error.message).toMatch(/2/);
});

test("the hybrid loss classifies, with trees and bit-coded labels", async () => {
  await train(
    "hybrid",
    { ...QUICK, epochs: 8, component: "chow-liu", lambda: 0.8, targetCoding: "bits" },
    { target: "side" },
  );
  expect((await evaluate("hybrid", { target: "side" })).accuracy).toBeGreaterThan(0.9);
});

test("a deconvolutional decoder learns images, and paints in what is missing", async () => {
  const flat = (shade) => new Array(4).fill(new Array(4).fill(shade));
  const lines = Array.from({ length: 60 }, (_, row) => JSON.stringify({ image: flat(row % 2 ? 1 : 6) }));
  await server.upload("images", lines.join("\n"), { tensor: "image" });
  const options = { decoder: "deconvolutional", embeddingDim: 1, trainingPoints: 8, points: 16, epochs: 60 };
  await train("images", options, { dataset: "images" });
  const rows = [1, 6].map((shade) => ({ image: flat(null).with(0, flat(shade)[0]) }));
  const { results } = await ask("images", "mpe", { rows });
  expect(results.map(({ row }) => row.image)).toEqual([flat(1), flat(6)]);
});

test.each(["equal-weights", "learned-weights", "em"])(
  "a plain mixture with %s beats independent columns",
  async (baseline) => {
    await train("plain", { baseline, points: 8, epochs: 20 });
    expect(await score("plain")).toBeGreaterThan(await score("apart"));
  },
);

test.each([
  [{ lambda: 0.5 }, /target/],
  [{ decoder: "deconvolutional" }, /tensor column/],
  [{ baseline: "em", embeddingDim: 2 }, /no decoder/],
])("%j is refused at once", async (options, detail) => {
  expect(await train("refused", options)).toMatchObject(problem(422, "invalid-request", detail));
});

test("compile refuses a circuit that is too large, and update points to compile", async () => {
  expect((await compile({ saveAs: "no", points: 5000, maxNodes: 100 })).body).toMatchObject({ code: "limit-exceeded" });
  expect((await ask("curve", "update", { dataset: "curve" })).detail).toMatch(/compile/);
});
