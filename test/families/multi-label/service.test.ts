import { afterAll, beforeAll, expect, test } from "vitest";
import { decodeModel, encodeModel } from "../../../src/model/files/container.js";
import { Random } from "../../../src/numeric/random.js";
import { startServer } from "../../support/server.js";
import { problem } from "../../support/service-fixtures.js";

const labels = ["wet", "cold", "calm"];
const sets = { rain: "1,no,0", snow: "1,yes,0", clear: "0,no,0" };

/** The sky decides the labels, and the other features hint at it. */
function weather(seed, rows) {
  const random = new Random(seed);
  const line = (i) => {
    const sky = Object.keys(sets)[i % 3];
    return `${i % 20 === 19 ? "" : sky},${(10 * (i % 3) + random.normal()).toFixed(2)},${Number(i % 3 === 1)},${sets[sky]}`;
  };
  return [`sky,reading,frost,${labels}`, ...Array.from({ length: rows }, (_, i) => line(i))].join("\n");
}

let server;
beforeAll(async () => {
  server = await startServer();
  await server.upload("weather", weather(1, 150));
  await server.upload("later", weather(2, 60));
});
afterAll(() => server.stop());

const train = (options, more) =>
  server.train("tags", {
    dataset: "weather",
    learner: "multi-label",
    options: { targets: labels, ...options },
    seed: 1,
    ...more,
  });
const predict = async (rows, model = "tags") =>
  (await server.post(`/v1/models/${model}/predict`, { rows })).body.results;
const exported = async () => (await server.get("/v1/models/tags/export")).body;

test.each([
  { pipeline: "baseline" },
  { pipeline: "baseline", balanced: true },
  { pipeline: "features" },
  { pipeline: "features", featureCode: "cat" },
  {},
  { labelCode: "cat-dense", decoder: "neighbours" },
  { labelCode: "act" },
  { pipeline: "both", labelCode: "act-full", decoder: "neighbours" },
])("%j finds the label sets, with gaps in the features", async (options) => {
  const { result } = (await train(options)).body;
  expect(result.metrics.validation.exactMatch).toBeGreaterThan(0.9);
  const { summary } = (await server.runJob("/v1/models/tags/evaluate", { dataset: "later" })).body.result;
  expect(summary.targetRows).toBe(60);
  expect(summary.exactMatch).toBeGreaterThan(0.9);
  const [whole, gappy] = await predict([
    { sky: "clear", reading: 20, frost: 0, wet: 1 },
    { sky: "snow", frost: 1 },
  ]);
  expect([whole.labels, whole.exact]).toEqual([[], undefined]);
  expect(gappy).toMatchObject({ labels: ["wet", "cold"], exact: false });
});

test("a seed repeats, a file comes back whole, and a damaged one is refused", async () => {
  const options = { pipeline: "both", decoder: "neighbours" };
  await train(options);
  const file = await exported();
  await train(options);
  const stored = decodeModel(file);
  expect(decodeModel(await exported()).arrays).toEqual(stored.arrays);
  await server.importModel("copy", file);
  const rows = [{ reading: 0 }, { frost: 1 }, { reading: { gte: 3 } }];
  expect(await predict(rows, "copy")).toMatchObject([{ labels: ["wet"] }, { labels: ["wet", "cold"] }, { error: {} }]);
  const { arrays, parts, meta } = stored;
  for (const damage of [
    { arrays: { ...arrays, labels: Int32Array.of(0, 4, 5) } },
    { arrays: { ...arrays, weights: arrays.weights.slice(1) } },
    { arrays: { ...arrays, counts: arrays.counts.map(() => 0) } },
    { parts: { features: parts.labels, labels: parts.features } },
    { meta: { ...meta, labelCode: "dog" } },
  ]) {
    expect(await server.importModel("bad", encodeModel({ ...stored, ...damage }))).toMatchObject(
      problem(422, "invalid-model"),
    );
  }
});

test.each([
  [{ targets: ["sky"] }, /0 and 1, or two categories/],
  [{ targets: ["wett"] }, /Did you mean "wet"/],
  [{ pipeline: "baseline", decoder: "neighbours" }, /"decoder" needs/],
  [{ labelCode: "act", balanced: true }, /"balanced" needs/],
  [{}, /Leave out "target"/, { target: "wet" }],
  [{}, /at least one as a feature/, { exclude: ["sky", "reading", "frost"] }],
])("%j is refused at once", async (options, detail, more) => {
  expect(await train(options, more)).toMatchObject({ status: 422, body: { detail: expect.stringMatching(detail) } });
});
