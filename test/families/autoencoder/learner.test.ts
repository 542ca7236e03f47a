import { afterAll, beforeAll, expect, test } from "vitest";
import { sum } from "../../../src/numeric/arrays.js";
import { startServer } from "../../support/server.js";
import { csvOf, rowsOf } from "../../support/tables.js";

let server;
let metrics;

/** Three kinds of shop, which every column gives away. */
function shop(random) {
  const kind = random.below(3);
  return {
    trade: ["bakery", "florist", "garage"][kind],
    area: +(20 + 40 * kind + 3 * random.normal()).toFixed(2),
    staff: 1 + 2 * kind + random.below(2),
    visits: random.next() < 0.2 ? null : 900 - 300 * kind + random.below(50),
    parking: kind === 2 ? "yes" : "no",
  };
}
const fresh = rowsOf(40, shop, 2);

const small = { units: 6, epochs: 20, batchSize: 32 };
const train = (name, options, request) =>
  server.train(name, { dataset: "shops", learner: "autoencoding-circuit", seed: 1, options, ...request });
const post = (model, operation, request) => server.post(`/v1/models/${model}/${operation}`, request);
const ask = async (...request) => (await post(...request)).body.results;
const codesOf = async (model, rows, more) => (await ask(model, "encode", { rows, ...more })).map(({ code }) => code);
const shareOf = (items, isSo) => items.filter(isSo).length / items.length;

beforeAll(async () => {
  server = await startServer();
  await server.upload("shops", csvOf(400, shop));
  const options = { ...small, embeddingDim: 2, hiddenLayers: [24], decoderLearningRate: 0.02 };
  ({ metrics } = (await train("shops", options)).body.result);
});
afterAll(() => server.stop());

test("training reports its three losses, which add up to its score", () => {
  const { losses, curve } = metrics;
  const { reconstruction, kl, likelihood } = losses.at(-1);
  expect(reconstruction + kl + likelihood).toBeCloseTo(-curve.at(-1).train, 9);
  expect(reconstruction).toBeLessThan(losses[0].reconstruction / 2);
});

test("one cell is enough to rebuild a row, and stays as it was", async () => {
  const results = await ask("shops", "reconstruct", { rows: fresh.map(({ area }) => ({ area })) });
  expect(results.map(({ row }) => row.area)).toEqual(fresh.map(({ area }) => area));
  expect(shareOf(results, ({ row }, i) => row.trade === fresh[i].trade)).toBeGreaterThan(0.9);
  expect(
    shareOf(results, ({ row }, i) => Math.abs(row.visits - (fresh[i].visits ?? row.visits)) < 120),
  ).toBeGreaterThan(0.9);
});

test("a code is its leaves' means, or a seeded draw about them, whatever rows come with it", async () => {
  const best = await ask("shops", "encode", { rows: fresh });
  expect(best[0].code).toEqual(best[0].means);
  expect(await codesOf("shops", [fresh[7]])).toEqual([best[7].code]);
  const request = { rows: Array(300).fill(fresh[0]), mode: "sample", seed: 3 };
  const drawn = await ask("shops", "encode", request);
  const squares = drawn.map(({ code, means, variances }) => (code[0] - means[0]) ** 2 / variances[0]);
  expect(Math.abs(sum(squares) / 300 - 1)).toBeLessThan(0.25);
  expect(await ask("shops", "encode", request)).toEqual(drawn);
});

test("the circuit's own operations see the columns alone", async () => {
  const [{ row }] = await ask("shops", "sample", { count: 1 });
  expect(Object.keys(row)).toEqual(Object.keys(fresh[0]));
  expect((await ask("shops", "mpe", { rows: [{ area: 100 }] }))[0].row.trade).toBe("garage");
  expect((await codesOf("shops", fresh, { kind: "cat" }))[0].every(Number.isInteger)).toBe(true);
});

test("generated rows are their codes decoded, and are of every kind", async () => {
  const made = await ask("shops", "generate", { count: 90, seed: 1 });
  const decoded = await ask("shops", "decode", { rows: made.map(({ code }) => ({ code })) });
  expect(decoded.map(({ row }) => row)).toEqual(made.map(({ row }) => row));
  for (const trade of ["bakery", "florist", "garage"]) {
    expect(shareOf(made, ({ row }) => row.trade === trade)).toBeGreaterThan(0.15);
  }
});

test("novelty is the compiled joint circuit's density of the code, against a threshold", async () => {
  await server.runJob("/v1/models/shops/compile", { saveAs: "joint" });
  const joint = await ask("joint", "marginal", { rows: (await codesOf("shops", fresh)).map((code) => ({ code })) });
  const { results, minLogDensity } = (await post("shops", "novelty", { rows: fresh, falseAlarmRate: 0.5 })).body;
  for (const [i, { logDensity, outlier, pValue }] of results.entries()) {
    expect(logDensity).toBeCloseTo(joint[i].logProbability, 9);
    expect([outlier, pValue < 0.51]).toEqual([logDensity < minLogDensity, outlier]);
  }
  expect(shareOf(results, ({ outlier }) => outlier)).toBeLessThan(0.7);
  expect((await ask("shops", "novelty", { rows: [{}], minLogDensity: 100 }))[0].outlier).toBe(true);
});

test("each variant learns to rebuild rows, and every model answers alike after a restart", async () => {
  const names = ["circuit-decoder", "spae", "act", "cat"];
  for (const method of names) {
    await train(method, { ...small, method, ...(["act", "cat"].includes(method) && { hiddenLayers: [24] }) });
    const rebuilt = await ask(method, "reconstruct", { rows: fresh, keepObserved: false });
    expect(
      shareOf(rebuilt, ({ row }, i) => row.trade === fresh[i].trade),
      method,
    ).toBeGreaterThan(0.85);
  }
  const answers = () =>
    Promise.all([
      codesOf("shops", fresh, { mode: "sample", seed: 1 }),
      ...names.map((name) => codesOf(name, fresh)),
      ...names.map((name) => ask(name, "reconstruct", { rows: fresh, keepObserved: false })),
    ]);
  const before = await answers();
  await server.restart();
  expect(await answers()).toEqual(before);
});

test("a run that diverges warns, and still answers", async () => {
  const job = (await train("wild", { ...small, decoderLearningRate: 1e200 })).body;
  expect(JSON.stringify(job)).toContain("Training diverged");
  expect((await ask("wild", "reconstruct", { rows: [{}] }))[0].row.area).toBeGreaterThan(0);
});

test("a very short run judges novelty against only 200 rows", async () => {
  await train("brief", { ...small, epochs: 1 }, { validation: "shops" });
  const ranks = (await ask("brief", "novelty", { rows: fresh })).map(({ pValue }) => 201 * pValue);
  for (const rank of ranks) expect(rank).toBeCloseTo(Math.round(rank), 9);
  expect(Math.min(...ranks)).toBeLessThan(200);
});

test("mistakes say what to change", async () => {
  const refusals = [
    [await train("no", { method: "cat", embeddingDim: 3 }), 'no use for \\"embeddingDim'],
    [await train("no", { lossWeights: { reconstruction: 0, likelihood: 0 } }), "Nothing would be learned"],
    [await train("no", { units: 512, repetitions: 64 }), "limit-exceeded"],
    [await post("shops", "decode", { rows: [{ code: [1] }] }), "2 were expected"],
    [await post("shops", "novelty", { rows: fresh, minLogDensity: 0, falseAlarmRate: 0.1 }), "not both"],
    [await post("cat", "generate", { count: 1 }), "no distribution over codes"],
    [await post("cat", "encode", { rows: fresh, mode: "sample" }), "one code for each row"],
    [await post("cat", "decode", { rows: [{ code: (await codesOf("cat", fresh))[0].fill(99) }] }), "from -1 to 5"],
  ];
  for (const [{ body }, advice] of refusals) expect(JSON.stringify(body)).toContain(advice);
});
