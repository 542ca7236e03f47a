import { gzipSync } from "node:zlib";
import { afterAll, beforeAll, expect, test } from "vitest";
import { bifFormat } from "../../../src/families/networks/formats/bif.js";
import { storeNetwork } from "../../../src/families/networks/stored-network.js";
import { encodeModel } from "../../../src/model/files/container.js";
import { startServer } from "../../support/server.js";
import { enumerate, randomNetwork, totalOf } from "./random-networks.js";

const shape = { size: 5, arities: [3, 2, 3, 2, 2], zeros: 0 };
const loopy = randomNetwork(1, shape);
const tree = randomNetwork(2, { ...shape, mostParents: 1, type: "markov" });
const row = { v0: { in: ["s0", "s2"] }, v1: "s1" };
const evidence = { values: [Number.NaN, 1], regions: [{ points: [0, 2] }] };
let server;

const ask = async (model, operation, body = {}) => (await server.post(`/v1/models/${model}/${operation}`, body)).body;
const first = async (...request) => (await ask(...request)).results[0];

beforeAll(async () => {
  server = await startServer({ limits: { modelFileBytes: 1_000_000 } });
  await server.importModel("loopy", gzipSync(bifFormat.write(storeNetwork(loopy))));
  const meta = { type: "markov", logZ: Math.log(totalOf(enumerate(tree))), logZExact: true };
  await server.importModel("tree", encodeModel({ ...storeNetwork(tree), meta }));
});
afterAll(() => server.stop());

// On a tree the approximations are right, though they do not claim to be.
test.each([
  ["loopy", loopy, undefined],
  ["tree", tree, false],
])("%s answers as enumeration does", async (model, network, exact) => {
  const rows = enumerate(network, evidence);
  const [total, all] = [totalOf(rows), totalOf(enumerate(network))];
  const shares = [0, 1, 2].map((state) => totalOf(rows.filter(({ states }) => states[2] === state)) / total);
  const mode = `s${shares.indexOf(Math.max(...shares))}`;
  const marginal = await first(model, "marginal", { rows: [row] });
  expect([marginal.probability, marginal.exact]).toEqual([expect.closeTo(total / all, 6), exact]);
  expect(await first(model, "conditional", { rows: [row], targets: ["v2"], event: { v2: "s1" } })).toMatchObject({
    probability: expect.closeTo(shares[1], 6),
    targets: { v2: { mode, distribution: shares.map((share) => ({ probability: expect.closeTo(share, 6) })) } },
  });
  const best = rows.reduce((a, b) => (b.weight > a.weight ? b : a));
  expect(await first(model, "mpe", { rows: [row] })).toEqual({
    row: Object.fromEntries(best.states.map((state, i) => [`v${i}`, `s${state}`])),
    logProbability: expect.closeTo(Math.log(best.weight / all), 6),
    exact: exact ?? true,
  });
  expect((await first(model, "mpe", { rows: [row], targets: ["v2"] })).row).toEqual({ ...row, v2: mode });
  expect((await first(model, "impute", { rows: [row] })).row.v2).toBe(mode);
  const { results } = await ask(model, "sample", { count: 40, given: row, seed: 1 });
  expect(new Set(results.map(({ row }) => row.v0 + row.v1))).toEqual(new Set(["s0s1", "s2s1"]));
  const { summary } = await ask(model, "evaluate", { rows: [row], target: "v1" });
  expect(summary).toMatchObject({ targetRows: 1, meanLogProbability: expect.closeTo(Math.log(total / all), 6) });
  expect((await first(model, "conditional", { rows: [{ v0: { in: [] } }], targets: ["v2"] })).error).toBeDefined();
});

test("a network that is too wide is kept, and is exact where that is cheap", async () => {
  const wide = randomNetwork(3, { size: 90, mostParents: 4, zeros: 0, arities: Array(90).fill(4) });
  const { body } = await server.importModel("wide", bifFormat.write(storeNetwork(wide)));
  expect(body).toMatchObject({ kind: "network", warnings: [expect.stringContaining("too wide")] });
  const drawn = await first("wide", "sample", { count: 1 });
  const { results } = await ask("wide", "marginal", { rows: [drawn.row, { v0: "s0", v1: "s0" }] });
  expect([drawn, ...results].map(({ exact }) => exact)).toEqual([true, true, false]);
  expect((await first("tree", "marginal", { rows: [(await first("tree", "sample", { count: 1 })).row] })).exact).toBe(
    true,
  );
  expect((await ask("wide", "mutual-information")).detail).toContain("compile");
  const { error } = (await server.runJob("/v1/models/wide/compile", { saveAs: "never" })).body;
  expect(error).toMatchObject({ code: "limit-exceeded" });
  const { summary } = await ask("wide", "distance", { other: "wide", samples: 10 });
  expect(summary).toMatchObject({ measure: "kl", distance: 0, exact: false });
});

test("compile keeps to its budget, and reports a Markov network's log Z", async () => {
  const compile = async (body) => (await server.runJob("/v1/models/tree/compile", { saveAs: "exact", ...body })).body;
  expect((await compile({ maxNodes: 3 })).error.message).toContain("more than 3 nodes");
  expect((await compile({ rows: [{}] })).detail).toContain("takes no rows");
  await compile();
  expect((await server.get("/v1/models/exact")).body).toMatchObject({
    kind: "circuit",
    properties: { network: "markov", logZ: expect.closeTo(Math.log(totalOf(enumerate(tree))), 9), logZExact: true },
  });
  expect((await first("exact", "marginal", { rows: [{}] })).probability).toBeCloseTo(1, 12);
  expect((await server.get("/v1/models/exact/export?format=bif")).body.detail).toMatch(/no Markov.*uai/);
});

test("distance and graph serve both kinds", async () => {
  const theirs = enumerate(tree);
  const terms = enumerate(loopy).map(({ weight }, i) => ({
    weight: weight * Math.log((weight * totalOf(theirs)) / theirs[i].weight),
  }));
  const { summary } = await ask("loopy", "distance", { other: "tree", measure: "kl" });
  expect(summary).toMatchObject({ distance: expect.closeTo(totalOf(terms), 9), exact: true });
  expect(await ask("loopy", "distance", { other: "tree" })).toMatchObject({ status: 422 });
  expect(await ask("loopy", "distance", { other: "wide", measure: "kl" })).toMatchObject({ status: 422 });
  for (const [request, detail] of [
    [{ other: "loopy", rows: [{}] }, /rows/],
    [{ rows: [{}] }, /another network/],
    [{ other: "loopy", scale: 2 }, /`scale` does not apply/],
  ]) {
    const reply = await ask("tree", "distance", { measure: "kl", ...request });
    expect(reply).toMatchObject({ status: 422, detail: expect.stringMatching(detail) });
  }
  const edges = loopy.factors.flatMap(({ variables }, to) => variables.slice(0, -1).map((from) => ({ from, to })));
  expect((await ask("loopy", "graph")).summary).toMatchObject({ directed: true, edges });
  expect((await ask("tree", "graph")).summary).toMatchObject({ directed: false, edges: { length: 4 } });
});

test("a version that update or compress has changed is no longer the network", async () => {
  const rows = (await ask("loopy", "sample", { count: 30, seed: 1 })).results.map(({ row }) => row);
  for (const [operation, body] of Object.entries({
    compress: { share: 0.9, keepSupport: false, saveAs: "small" },
    update: { rows },
  })) {
    const job = (await server.runJob(`/v1/models/loopy@1/${operation}`, body)).body;
    expect(job.error ?? job.detail).toBeUndefined();
    const { model } = job.result;
    expect((await server.get(`/v1/models/${model}`)).body.operations).not.toContain("graph");
    expect((await server.get(`/v1/models/${model}/export?format=bif`)).status).toBe(422);
  }
});

test("a gzipped file that is cut short, or that swells past the limit, is refused", async () => {
  const swelling = gzipSync(Buffer.alloc(2_000_000));
  expect((await server.importModel("bad", swelling)).body.detail).toContain("modelFileBytes");
  expect((await server.importModel("bad", swelling.subarray(0, 30))).status).toBe(422);
});
