import { afterAll, beforeAll, expect, test } from "vitest";
import { readGraphs } from "../../../src/families/graph-spn/learn/read-graphs.js";
import { decodeModel, encodeModel } from "../../../src/model/files/container.js";
import { testContext } from "../../support/circuits.js";
import { startServer } from "../../support/server.js";
import { problem } from "../../support/service-fixtures.js";
import { chains, edgeAt, renumber, times } from "./fixtures.js";

let server;
const train = (name, options, more = {}) =>
  server.train(name, {
    dataset: "chains",
    learner: "graph-spn",
    seed: 1,
    options: { epochs: 12, ...options },
    ...more,
  });
const ask = (operation, body, model = "sort") => server.post(`/v1/models/${model}/${operation}`, body);
const resultsOf = async (operation, graphs, body = {}, model = "sort") =>
  (await ask(operation, { rows: graphs.map((shape) => ({ shape })), ...body }, model)).body.results;
const rowError = (code, message) => ({ error: { code, column: "shape", message: expect.stringMatching(message) } });
const path = (...nodes) => ({ nodes, edges: nodes.slice(1).map((_, i) => [i, i + 1, "y"]) });
const usual = path("b", "a", "b");
let trained;

beforeAll(async () => {
  server = await startServer({ limits: { graphNodes: 6, graphOrders: 30 } });
  const graphs = [...chains(400, 4), path(...times(7, () => "a"))];
  const lines = graphs.map(
    (graph, i) => `id${i},${i % 2 ? "N" : "S"},"${JSON.stringify(graph).replaceAll('"', '""')}"`,
  );
  await server.upload("chains", ["id,site,shape", ...lines, "last,N,{oops"].join("\n"));
  trained = (await train("sort", {})).body;
});
afterAll(() => server.stop());

test("finds the column of graphs in a CSV, and passes over the rows that it cannot use", async () => {
  expect(trained.result.metrics).toMatchObject({ failedRows: 2, invariance: "sort", maxGraphNodes: 4 });
  expect(trained.result.warnings.join()).toMatch(/Row 400: The graph has 7 nodes, and the limit graphNodes is 6/);
  expect((await server.get("/v1/models/sort")).body).toMatchObject({
    kind: "graph-spn",
    columns: [{ name: "shape", type: "graph" }],
    properties: { nodeLabels: ["a", "b"], edgeLabels: ["x", "y"] },
    operations: ["marginal", "conditional", "mpe", "impute", "sample", "evaluate", "outlier-score"],
  });
});

test.each([
  ["none", "adam", "as-numbered", true],
  ["exact", "em", "any-numbering", true],
  ["rand", "adam", "any-numbering", false],
  ["kary", "em", "subgraphs", true],
])("%s trains by %s, scores and samples", async (invariance, optimiser, meaning, exact) => {
  const { body } = await train(invariance, { invariance, optimiser, ...(invariance === "rand" && { orders: 4 }) });
  const { curve } = body.result.metrics;
  expect(curve.at(-1).train).toBeGreaterThan(curve[0].train);
  const [likely, unlikely] = await resultsOf("marginal", [usual, path("a", "a", "a")], {}, invariance);
  expect(likely).toMatchObject({ meaning, exact });
  expect(likely.logProbability).toBeGreaterThan(unlikely.logProbability);
  const { results } = (await ask("sample", { count: 20, given: { shape: path("b", "a") }, seed: 1 }, invariance)).body;
  for (const { row } of results) expect(renumber(row.shape, [0, 1])).toEqual(path("b", "a"));
});

test("reads graphs from JSON rows, repeats with a seed, and agrees with evaluate on validation rows", async () => {
  await server.upload("held", JSON.stringify(chains(50, 4, 2).map((shape) => ({ shape }))));
  const more = { validation: "held", columns: [{ name: "shape", type: "graph" }] };
  const [first, second] = [await train("again", {}, more), await train("again", {}, more)];
  expect(second.body.result.metrics).toEqual(first.body.result.metrics);
  const { summary } = (await server.runJob("/v1/models/again/evaluate", { dataset: "held" })).body.result;
  expect(summary).toMatchObject({ rows: 50, meaning: "canonical-form", exact: true });
  expect(summary.meanLogProbability).toBeCloseTo(first.body.result.metrics.validationLogLikelihood, 9);
});

test("fills in unknown labels as the training graphs would have them", async () => {
  const gappy = {
    nodes: ["b", null, "b"],
    edges: [
      [0, 1, "y"],
      [1, 2, null],
    ],
  };
  const [{ unknowns }] = await resultsOf("conditional", [gappy]);
  expect(unknowns).toMatchObject([
    { node: 1, mode: "a" },
    { edge: [1, 2], mode: "y" },
  ]);
  expect(await resultsOf("mpe", [gappy])).toMatchObject([{ row: { shape: usual }, exact: true }]);
  const [{ row, filled }] = await resultsOf("impute", [gappy]);
  expect(row.shape).toEqual(usual);
  expect(filled.shape.probability).toBeGreaterThan(0.5);
  const [drawn] = await resultsOf("impute", [gappy], { strategy: "sample" });
  expect([drawn.row.shape.nodes.length, edgeAt(drawn.row.shape, 0, 2)]).toEqual([3, "none"]);
  expect(await resultsOf("marginal", [usual], { fragment: true })).toMatchObject([{ meaning: "slots" }]);
});

test("draws come out as CSV that can be scored again", async () => {
  const job = await server.runJob("/v1/models/sort/sample", { count: 20, seed: 1 });
  await server.upload("drawn", (await server.get(`/v1/jobs/${job.body.id}/result`, { accept: "text/csv" })).body);
  const { body } = await server.runJob("/v1/models/sort/evaluate", { dataset: "drawn" });
  expect(body.result.summary).toMatchObject({ rows: 20, failedRows: 0, impossibleRows: 0 });
});

test("training stops when its time is up", async () => {
  const endless = { invariance: "exact", epochs: 100_000, earlyStopping: false };
  const { body } = await train("hurried", endless, { timeLimitSeconds: 0.3 });
  expect(body.result.metrics.epochs).toBeLessThan(100);
});

test("too many graphs are sampled from the whole file, and too little time takes the first", async () => {
  const frames = () =>
    [path("a"), usual].map((graph, i) => {
      return { cells: new Map([["shape", { values: times(500, () => graph) }]]), rows: 500, offset: 500 * i };
    });
  const source = { columns: [{ name: "shape" }], rows: 1000, frames };
  const reading = { name: "shape", role: "training", maxGraphNodes: 3, keep: (graph) => graph };
  const warnings = [];
  const context = { ...testContext(), warn: (message) => warnings.push(message) };
  const read = (most, left) => readGraphs(source, reading, most, { seconds: 60, secondsLeft: () => left }, context);
  const { graphs } = await read(400, 60);
  expect(graphs.filter(({ nodes }) => nodes.length === 3).length / 400).toBeCloseTo(0.5, 1);
  await read(1000, 0);
  expect(warnings).toEqual([
    expect.stringMatching(/a random 400 of the 1000/),
    expect.stringMatching(/only the first 256/),
  ]);
});

test("flags odd graphs and new labels as outliers", async () => {
  const ring = {
    nodes: ["b", "b", "b"],
    edges: [
      [0, 1, "x"],
      [1, 2, "x"],
      [0, 2, "x"],
    ],
  };
  expect(await resultsOf("outlier-score", [usual, ring, path("b", "z"), path("b", null)])).toMatchObject([
    { outlier: false },
    { outlier: true },
    { outlier: true, pValue: 0 },
    rowError("invalid-value", /whole graph/),
  ]);
});

test("a bad graph fails its own row, and says why", async () => {
  const cases = [
    [path(...times(5, () => "a")), /has 5 nodes, and the model takes at most 4/],
    ["{oops", /not JSON/],
    [{ nodes: [] }, /no nodes/],
    [{ nodes: ["a"], links: [] }, /not "links"/],
    [{ nodes: [{}] }, /Node 0 has the label/],
    [{ nodes: ["a"], edges: [[0, 1]] }, /nodes from 0 to 0/],
    [{ nodes: ["a"], edges: [[0, 0]] }, /to itself/],
    [
      {
        nodes: ["a", "a"],
        edges: [
          [0, 1, "x"],
          [1, 0, "y"],
        ],
      },
      /two different edges/,
    ],
    [path("a", "z"), /no node label "z"/, "unknown-category"],
  ];
  expect(await resultsOf("marginal", [...cases.map(([graph]) => graph), JSON.stringify(usual)])).toMatchObject([
    ...cases.map(([, message, code = "invalid-value"]) => rowError(code, message)),
    { exact: true },
  ]);
  const [lenient, gap] = await resultsOf("marginal", [path("a", "z"), path("a", null)], {
    unknownCategories: "missing",
  });
  expect(lenient).toEqual(gap);
});

test("exact refuses a graph with more orders than graphOrders", async () => {
  await train("roomy", { invariance: "exact", maxGraphNodes: 5, epochs: 0 });
  const [refused, scored] = await resultsOf("marginal", [path(...times(5, () => "a")), usual], {}, "roomy");
  expect([refused, scored]).toMatchObject([rowError("limit-exceeded", /120 orders.*graphOrders/), { exact: true }]);
  await server.upload("long", JSON.stringify(chains(30, 5).map((shape) => ({ shape }))));
  const { body } = await train("long", { invariance: "exact" }, { dataset: "long" });
  expect(body.error).toMatchObject({ code: "limit-exceeded" });
});

test("mistakes in a request are refused at once", async () => {
  const refused = (pattern, code = "invalid-request") => problem(422, code, pattern);
  const declared = { learner: "hclt", options: {}, columns: [{ name: "shape", type: "graph" }] };
  expect(await train("bad", {}, declared)).toMatchObject(refused(/Choose graph-spn/));
  expect(await train("bad", { k: 2 })).toMatchObject(refused(/"invariance": "kary"/));
  expect(await train("bad", { maxGraphNodes: 7 })).toMatchObject(refused(/graphNodes/));
  expect(await train("bad", {}, { target: "site" })).toMatchObject(refused(/"target"/));
  expect(await ask("conditional", { rows: [], bins: 3 })).toMatchObject(refused(/bins/));
  expect(await ask("conditional", { rows: [], factors: [{ node: 0, values: { z: 1 } }] })).toMatchObject(
    refused(/"z"/),
  );
  expect(await ask("sample", { count: 1, given: { shap: usual } })).toMatchObject(refused(/"shape"/, "unknown-column"));
  expect(await ask("mutual-information", {})).toMatchObject(refused(/learner auto/, "unsupported-operation"));
});

test("a tampered export is refused", async () => {
  const { body: file } = await server.get("/v1/models/sort/export");
  const stored = decodeModel(file);
  const flaws = [
    { maxGraphNodes: 5 },
    { nodeLabels: ["a"] },
    { invariance: "some" },
    { sizeShares: [2] },
    { orders: 1e9 },
  ];
  const tampered = [...flaws.map((flaw) => ({ meta: { ...stored.meta, ...flaw } })), { parts: {} }, { arrays: {} }];
  for (const change of tampered) {
    expect((await server.importModel("bad", encodeModel({ ...stored, ...change }))).body.code).toBe("invalid-model");
  }
});
