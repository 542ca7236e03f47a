import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { CircuitBuilder } from "../../src/circuit/builder.js";
import { edgeCount, Layer } from "../../src/circuit/circuit.js";
import { restoreFolds } from "../../src/circuit/folds.js";
import { categoricalLeaf } from "../../src/circuit/leaves/categorical.js";
import { storeCircuit } from "../../src/circuit/stored-circuit.js";
import { frameFromRows } from "../../src/data/request-rows.js";
import { compress } from "../../src/learn/compress/compress.js";
import { decodeModel } from "../../src/model/files/container.js";
import { Random } from "../../src/numeric/random.js";
import { marginal } from "../../src/query/marginal.js";
import {
  ask,
  bell,
  category,
  circuit,
  DET,
  openCircuit,
  openStored,
  product,
  randomCircuit,
  sum,
  table,
  testContext,
} from "../support/circuits.js";
import * as oracle from "../support/oracle.js";
import { trainPrivate } from "../support/privacy/fixtures.js";
import { startServer } from "../support/server.js";
import { problem } from "../support/service-fixtures.js";
import { csvOf, rowsOf } from "../support/tables.js";

const total = (numbers) => numbers.reduce((a, b) => a + b, 0);
const probabilities = (model, rows) => ask(marginal, model, { rows }).map(({ probability }) => probability);
const everyRow = (model) => oracle.completions(model.stored, {});

/** Opening the result checks its indices, its weights, and that it is smooth and decomposable. */
function compressed(model, { rows, ...options }) {
  const context = testContext();
  const run = compress(model, options, context);
  if (rows) run.add(frameFromRows(rows, undefined, 0));
  const { model: stored, metrics } = run.finish();
  return { small: openStored(stored), metrics, warnings: context.warnings };
}

/** Einsum layers, elementwise products and dense sums over five columns, with layers that several others read. */
function layered(seed, width = 6) {
  const random = new Random(seed);
  const columns = ["a", "b", "c", "d", "e"].map((name) => category(name, "x", "y", "z"));
  const uneven = (count, length) =>
    Array.from({ length: count }, () => {
      const weights = Array.from({ length }, () => Math.exp(3 * random.normal()));
      return weights.map((weight) => weight / total(weights));
    }).flat();
  const builder = new CircuitBuilder(columns);
  const mix = (input, count = width) => builder.denseSum(input, uneven(count, input.width));
  const [a, b, c, d, e] = columns.map((_, i) => builder.leaf(categoricalLeaf(i, [0, 1, 2], uneven(width, 3))));
  const ab = mix(builder.outer(a, b));
  const one = builder.outer(mix(builder.product([ab, c])), mix(builder.product([d, e])));
  const other = builder.product([ab, mix(builder.outer(c, d)), mix(e)]);
  builder.sum([mix(one, 1), mix(other, 1)], [0.5, 0.5]);
  return openStored(storeCircuit(builder.build()));
}

describe("pruning", () => {
  const columns = [category("A", "x", "y"), category("B", "u", "v")];
  const parts = [
    ...[table("A", 0.9, 0.1), table("B", 0.9, 0.1), product(0, 1)],
    ...[table("A", 0.5, 0.5), table("B", 0.3, 0.7), product(3, 4)],
    ...[table("A", 0.01, 0.99), table("B", 0.01, 0.99), product(6, 7)],
  ];
  const three = openCircuit(circuit(columns, [...parts, sum([2, 5, 8], [0.6, 0.3, 0.1])]));

  it("keeps about the share that was asked of a mixture whose flows are all equal", () => {
    const leaves = Array.from({ length: 200 }, (_, i) => table("A", (i + 0.5) / 200, 1 - (i + 0.5) / 200));
    const even = openCircuit(circuit([columns[0]], [...leaves, sum([...leaves.keys()], new Array(200).fill(0.005))]));
    const { small, metrics } = compressed(even, { share: 0.5 });
    expect(metrics.edges / metrics.edgesBefore).toBeGreaterThan(0.45);
    expect(metrics.edges / metrics.edgesBefore).toBeLessThanOrEqual(0.5);
    expect(probabilities(small, [{ A: "x" }])[0]).toBeCloseTo(0.5, 1);
  });

  it.each([
    ["its own", undefined, sum([2, 5], [2 / 3, 1 / 3])],
    ["the rows'", new Array(50).fill({ A: "y", B: "v" }), sum([5, 8], [0.75, 0.25])],
  ])("drops the component with the least of %s flow, and renormalises", (_, rows, root) => {
    const { small, metrics } = compressed(three, { maxEdges: 8, rows });
    expect(metrics).toMatchObject({ edgesBefore: 9, edges: 6, nodesBefore: 10, nodes: 7 });
    const expected = everyRow(three).map((row) => oracle.marginal(circuit(columns, [...parts, root]), row));
    expect(probabilities(small, everyRow(three))).toEqual(expected.map((p) => expect.closeTo(p, 12)));
  });

  it("warns when it normalises a circuit that kept its values as written", () => {
    const heavy = openCircuit(circuit(columns, [...parts, sum([2, 5, 8], [6, 3, 1])]));
    const { small, warnings } = compressed(heavy, { maxEdges: 8 });
    expect(probabilities(small, [{}])[0]).toBeCloseTo(1, 12);
    expect(warnings).toEqual([expect.stringContaining("is normalised and the old one is not")]);
    expect(compressed(three, { maxEdges: 8 }).warnings).toEqual([]);
  });

  it.each([1, 2, 3, 4])("meets each size, adds up to 1 and leaves no row impossible (layers %i)", (seed) => {
    const model = layered(seed);
    const rows = everyRow(model);
    const before = probabilities(model, rows);
    const distances = [0.9, 0.6, 0.3, 0.1].map((share) => {
      const { small, metrics } = compressed(model, { share });
      expect(edgeCount(small.circuit.source)).toBe(metrics.edges);
      expect(metrics.edges).toBeLessThanOrEqual(share * metrics.edgesBefore);
      const after = probabilities(small, rows);
      expect(total(after)).toBeCloseTo(1, 10);
      expect(Math.min(...after)).toBeGreaterThan(0);
      return total(after.map((p, i) => Math.abs(p - before[i]))) / 2;
    });
    expect(distances[0]).toBeLessThan(0.01);
    expect(distances[1]).toBeLessThan(0.05);
    expect(distances[3]).toBeGreaterThan(distances[0]);
  });

  it("makes dense layers sparse, and leaves narrower", () => {
    const model = layered(1, 12);
    const { source } = compressed(model, { share: 0.1 }).small.circuit;
    const wideSparse = (own) =>
      own.kinds.filter((kind, i) => kind === Layer.sparseSum && own.widths[i] > 1 && own.arities[i] > 1);
    expect(wideSparse(source).length).toBeGreaterThan(0);
    expect(source.weights.length).toBeLessThan(model.circuit.source.weights.length / 10);
    expect(
      total(compressed(model, { maxLoss: 100 }).small.circuit.source.leaves.map(({ width }) => width)),
    ).toBeLessThan(15);
  });

  it.each([1, 2, 3, 4, 5, 6, 7, 8])("keeps just the same rows possible in a circuit with zeros (%i)", (seed) => {
    const document = randomCircuit(seed, { zeros: 0.15 });
    const rows = oracle.completions(document, {});
    const after = probabilities(compressed(openCircuit(document), { maxLoss: 100 }).small, rows);
    expect(total(after)).toBeCloseTo(1, 10);
    expect(after.map((p) => p > 0)).toEqual(rows.map((row) => oracle.marginal(document, row) > 0));
  });

  it("loses no more than maxLoss, and reports what marginal gives", () => {
    const model = layered(2);
    const all = everyRow(model);
    const weights = probabilities(model, all);
    const rows = rowsOf(400, (random) => ({ ...all[random.pick(weights)], ...(random.below(3) ? {} : { c: null }) }));
    const meanLog = (own) => total(probabilities(own, rows).map(Math.log)) / rows.length;
    const sizes = [0.005, 0.2].map((maxLoss) => {
      const { small, metrics } = compressed(model, { maxLoss, rows });
      expect(metrics.logLikelihoodBefore).toBeCloseTo(meanLog(model), 9);
      expect(metrics.logLikelihood).toBeCloseTo(meanLog(small), 9);
      expect(meanLog(model) - meanLog(small)).toBeLessThanOrEqual(maxLoss);
      return metrics.edges / metrics.edgesBefore;
    });
    expect(sizes[0]).toBeLessThan(0.7);
    expect(sizes[1]).toBeLessThan(sizes[0]);
  });

  it("prunes a mixture of Gaussians", () => {
    const bells = [bell("X", 0, 1), bell("X", 4, 1), bell("X", 9, 1), sum([0, 1, 2], [0.5, 0.499, 0.001])];
    const { small } = compressed(openCircuit(circuit([{ name: "X", type: "real" }], bells)), { maxEdges: 2 });
    expect(probabilities(small, [{ X: 0 }])[0]).toBeCloseTo(
      (0.5 + 0.499 * Math.exp(-8)) / 0.999 / Math.sqrt(2 * Math.PI),
      12,
    );
  });

  it("drops a rare histogram only if another covers its bins", () => {
    const bins = (low, high) => ({
      type: "histogram",
      column: "X",
      breaks: [low, high],
      densities: [1 / (high - low)],
    });
    const densityAt = (X, rare) => {
      const document = circuit([{ name: "X", type: "real" }], [bins(0, 4), rare, sum([0, 1], [0.98, 0.02])]);
      return probabilities(compressed(openCircuit(document), { maxLoss: 100 }).small, [{ X }])[0];
    };
    expect(densityAt(1.5, bins(1, 2))).toBeCloseTo(1 / 4, 12);
    expect(densityAt(4.5, bins(3, 5))).toBeCloseTo(0.02 / 2, 12);
  });

  it("cuts into a deterministic circuit only when told that rows may become impossible", () => {
    const model = openCircuit(DET);
    expect(() => compressed(model, { maxEdges: 3 })).toThrow(/below 6 of its 6 edges.*keepSupport/);
    const rows = [{ A: "x" }, { A: "y" }, { A: "y" }, { A: "x", B: "v" }];
    const { small, metrics, warnings } = compressed(model, { maxEdges: 3, keepSupport: false, rows });
    expect(probabilities(small, [{ A: "x" }, { A: "y", B: "v" }])).toEqual([0, expect.closeTo(0.55, 12)]);
    expect(metrics).toMatchObject({ scoredRows: 3, impossibleRows: 1, logLikelihood: null });
    expect(warnings).toEqual([expect.stringMatching(/probability 0 to 1 row/), expect.stringMatching(/1 of the 3/)]);
    expect(small.deterministic).toBe(true);
  });

  it("says so when nothing can go", () => {
    const { metrics, warnings } = compressed(openCircuit(DET), { maxLoss: 1 });
    expect(metrics.edges).toBe(metrics.edgesBefore);
    expect(warnings).toEqual([expect.stringMatching(/Nothing was pruned/)]);
  });
});

describe("over HTTP", () => {
  const person = (random) => {
    const group = random.below(4);
    return {
      group: "abcd"[group],
      size: random.next() < 0.1 ? null : 3 * group + random.normal(),
      weight: Math.exp(group + 0.3 * random.normal()),
      rooms: 1 + random.below(2 + group),
    };
  };
  let server;
  const post = async (path, body) => (await server.post(`/v1/models/${path}`, body)).body;
  const run = async (model, body) => (await server.runJob(`/v1/models/${model}/compress`, { seed: 1, ...body })).body;
  beforeAll(async () => {
    server = await startServer();
    await server.upload("people", csvOf(1600, person));
    const options = { states: 12, epochs: 15 };
    await server.train("people", { dataset: "people", learner: "hclt", options, seed: 1, timeLimitSeconds: 30 });
  });
  afterAll(() => server.stop());

  it("adds a smaller version, whose folds are smaller too and still hold the false-alarm rate", async () => {
    const { result } = await run("people", { dataset: "people", share: 0.5, saveAs: "small" });
    expect(result).toMatchObject({ model: "small@1", metrics: { scoredOn: "rows", scoredRows: 1600 } });
    expect(result.metrics.logLikelihoodBefore - result.metrics.logLikelihood).toBeLessThan(0.2);
    const version = (await server.get("/v1/models/small")).body;
    expect(version).toMatchObject({ size: { edges: result.metrics.edges }, lineage: { model: "people@1" } });

    const [before, after] = await Promise.all(
      ["people", "small"].map(async (name) =>
        restoreFolds(decodeModel((await server.get(`/v1/models/${name}/export`)).body)),
      ),
    );
    expect(after[0].rows).toEqual(before[0].rows);
    expect(edgeCount(after[0].judge)).toBeLessThanOrEqual(edgeCount(before[0].judge) / 2);
    const { results } = await post("small/outlier-score", { rows: rowsOf(1000, person, 2), falseAlarmRate: 0.1 });
    expect(Math.abs(results.filter(({ outlier }) => outlier).length / 1000 - 0.1)).toBeLessThan(0.06);
  });

  it("keeps draws in range and far values possible, however hard it prunes", async () => {
    expect((await run("people", { maxLoss: 100, saveAs: "least" })).result.metrics.scoredOn).toBe("draws");
    const drawn = (await post("least/sample", { count: 500, seed: 1 })).results.map(({ row }) => row);
    expect(drawn.filter(({ weight, rooms }) => weight < 0 || rooms < 1 || rooms > 5)).toEqual([]);
    const { results } = await post("least/marginal", { rows: [{ weight: -5, rooms: 40, size: 1e6 }] });
    expect(results[0].logProbability).toBeLessThan(0);
  });

  it("keeps a privacy guarantee only if it reads no rows", async () => {
    await server.upload(
      "pairs",
      csvOf(400, (random) => ({ A: "xy"[random.below(2)], B: "uv"[random.below(2)] })),
    );
    const columns = [category("A", "x", "y"), category("B", "u", "v")];
    const { privacy } = await trainPrivate(server, "noisy", { dataset: "pairs", epsilon: 5, columns });
    expect(privacy.epsilon).toBeGreaterThan(0);
    await run("noisy", { maxLoss: 1, saveAs: "alone" });
    expect((await server.get("/v1/models/alone")).body.privacy).toEqual(privacy);
    for (const input of [{ dataset: "pairs" }, { rows: [{ A: "x" }] }]) {
      const { result } = await run("noisy", { maxLoss: 1, saveAs: "informed", ...input });
      expect(result.warnings.join()).toMatch(/no privacy guarantee/);
      expect((await server.get(`/v1/models/${result.model}`)).body.privacy).toBeUndefined();
    }
  });

  it("refuses a request with no goal, two goals or two inputs, and fails on one that cannot be met", async () => {
    const send = (body) => server.post("/v1/models/people/compress", { saveAs: "never", ...body });
    expect(await send({})).toMatchObject(problem(422, "invalid-request", /exactly one of/));
    expect(await send({ maxEdges: 5, maxLoss: 1 })).toMatchObject(problem(422, "invalid-request", /exactly one of/));
    expect(await send({ maxEdges: 5, rows: [], dataset: "people" })).toMatchObject(
      problem(422, "invalid-request", /not both/),
    );
    expect(JSON.stringify((await run("people", { maxEdges: 1, saveAs: "never" })).error)).toMatch(
      /cannot go below \d+/,
    );
    const unreadable = await run("people", { maxEdges: 500, rows: [{ group: "q" }], saveAs: "never" });
    expect(JSON.stringify(unreadable.error)).toMatch(/no row to prune by/);
    expect((await server.get("/v1/models/never")).status).toBe(404);
  });
});
