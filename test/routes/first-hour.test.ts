// A spreadsheet as people save it, and the slips that they make with it.
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { csv, times } from "../data/fixtures.js";
import { xgboostFile, xgboostStump } from "../predict/forest/files.js";
import { startServer } from "../support/server.js";

const dollars = (x) => `"${x.toLocaleString("en", { style: "currency", currency: "USD" })}"`;
const customer = (row) =>
  [
    row % 2 ? "Pro" : "Basic",
    row % 20 === 2 ? "n/a" : dollars((row % 2 ? 5000 : 1000) + row / 4),
    `${13 + (row % 15)}/03/2024`,
    row % 2 ? "No" : "Yes",
  ].join();
const report = (rows) =>
  `Customers,,,\n,,,\n${csv("plan,revenue,since,churned", rows, customer)}Total,"$1,234,567.00",,\n`;
const forest = (features) =>
  xgboostFile(
    features.map((_, at) => xgboostStump(0.5, 1, -1, { split_indices: [at, 0, 0] })),
    {
      objective: "binary:logistic",
      parameters: { base_score: "0.5", num_feature: String(features.length) },
      learner: { feature_names: features },
    },
  );

let server;
const ask = async (path, body) => (await server.post(`/v1/models/${path}`, body, { prefer: "wait=60" })).body;
beforeAll(async () => {
  server = await startServer();
  await server.upload("people", report(120), { guessMissing: true });
  await server.train("people", { dataset: "people", learner: "hclt", seed: 1 });
});
afterAll(() => server.stop());

test("a gap in a column of money is filled from its row", async () => {
  const { results } = await ask("people/impute", { rows: [{ plan: "Basic" }, { plan: "Pro" }] });
  expect(results.map(({ row }) => Math.round(row.revenue / 2000 - 0.5))).toEqual([0, 2]);
});

test.each([
  ["POST", "datasets/people", undefined, /takes GET or PUT or DELETE/],
  ["GET", "models/people/impute", undefined, /takes POST/],
  ["POST", "models/people/fill", {}, /GET \/v1\/models\/people lists its "operations"/],
  ["PUT", "datasets/My%20file.csv", "a\n1\n", /"My file.csv", but must be a name of up to 64 letters/],
  ["POST", "models/people/impute", '{"rows": [{"revenue": NaN}]}', /gap as null/],
  ["POST", "models/people/impute", "plan\nPro\n", /PUT it to \/v1\/datasets/],
  ["POST", "models/people/impute", "'{rows: []}'", /single quotes/],
  ["POST", "models/people/predict", { rows: [{}], target: "churned" }, /does not offer predict.*use conditional/],
])("%s %s with %j is told what to do", async (method, path, body, advice) => {
  expect((await server.request(method, `/v1/${path}`, body)).body.detail).toMatch(advice);
});

test("an empty string is not blamed as an outlier", async () => {
  const { results } = await ask("people/outlier-explanation", { rows: [{ plan: "" }] });
  expect(results[0].error.message).toMatch(/null for a gap/);
});

describe("a predictor", () => {
  test("with one-hot features gets all their bindings from one error", async () => {
    await server.importModel("dummies", forest(["plan_Pro", "plan_Basic"]));
    const request = { predictor: "dummies", rows: [{ plan: "Pro" }] };
    const { detail } = await ask("people/expected-prediction", request);
    const features = JSON.parse(/"features": (.*)\.$/.exec(detail)[1]);
    expect((await ask("people/expected-prediction", { ...request, features })).results[0].rawScore).toEqual([0]);
  });

  test.each([
    ["x0", /names no features.*metadata.columns/],
    ["plan", /codes.*"name":"plan","type":"categorical"/],
  ])("whose feature %s cannot be bound is told how to import it", async (feature, advice) => {
    await server.importModel("odd", forest([feature]));
    expect((await ask("people/expected-prediction", { predictor: "odd", rows: [{}] })).detail).toMatch(advice);
  });

  test("that takes a circuit's name draws a warning", async () => {
    await server.importModel("twin", (await server.get("/v1/models/people/export")).body);
    const warningsOf = async () => (await server.importModel("twin", forest(["revenue"]))).body.warnings;
    expect(await warningsOf()).toEqual([expect.stringMatching(/in place of twin@1.*name of its own/)]);
    expect(await warningsOf()).toBeUndefined();
  });

  test("that an alias pins is the one that evaluate scores", async () => {
    await server.importModel("churn", forest(["revenue"]));
    await server.put("/v1/models/people/aliases/live", { version: 1, predictor: "churn" });
    const rows = times(4, (row) => ({ revenue: row % 2 ? 5000 : 1000, churned: row % 2 ? "No" : "Yes" }));
    // This forest gives every row the same score, and the circuit knows better.
    const scored = (model) => ask(`${model}/evaluate`, { rows, target: "churned" });
    expect(await scored("people@live")).toMatchObject({ predictor: "churn@1", summary: { auroc: 0.5 } });
    expect((await scored("people@1")).summary.auroc).toBe(1);
  });
});

test("a dataset need not hold the column that is predicted", async () => {
  await server.upload("new", "plan,revenue,since\nPro,5000.5,2024-03-20\n");
  await server.importModel("churner", forest(["revenue"]));
  await server.train("labels", {
    dataset: "people",
    learner: "multi-label",
    options: { targets: ["churned"], pipeline: "baseline" },
  });
  const resultOf = async (path, body) => (await ask(path, { dataset: "new", ...body })).result;
  const clean = { rows: 1, failedRows: 0 };
  expect(await resultOf("labels/predict")).toEqual(clean);
  expect(await resultOf("people/conditional", { targets: ["churned"] })).toEqual(clean);
  expect(await resultOf("people/sufficient-explanation", { target: "churned" })).toEqual(clean);
  expect(await resultOf("people/expected-prediction", { predictor: "churner", target: "churned" })).not.toHaveProperty(
    "warnings",
  );
  expect((await resultOf("people/conditional", { targets: ["plan"] })).warnings).toEqual([
    expect.stringContaining('"churned"'),
  ]);
});

test.each([2, 30])("%i distinct graphs that a learner takes as text draw a warning", async (kinds) => {
  const rows = times(30, (row) => ({ size: row % 3, plan: { nodes: [`n${row % kinds}`], edges: [] } }));
  await server.upload(`graphs${kinds}`, JSON.stringify(rows));
  const { result } = (await server.train("graphs", { dataset: `graphs${kinds}`, learner: "chow-liu" })).body;
  expect(result.warnings).toContainEqual(expect.stringMatching(/graphs in "plan".*graph-spn/));
});

test("a private upload refuses a title for its header, and its money and dates are learned", async () => {
  const options = { epsilon: 1000, header: true };
  expect((await server.upload("secret", report(400), options)).body.detail).toMatch(/title.*"skipRows"/);
  expect((await server.upload("secret", report(400), { ...options, skipRows: 2, skipFooter: 1 })).status).toBe(201);
  const columns = [
    { name: "revenue", type: "real", min: 0, max: 100_000 },
    { name: "since", type: "date", min: "2000-01-01", max: "2030-01-01" },
  ];
  await server.runJob("/v1/models/secret/dp-train", { dataset: "secret", epsilon: 1000, columns });
  // A column of gaps would be spread evenly over its bounds, and these would be about 0.1.
  const { results } = await ask("secret/marginal", {
    rows: [{ revenue: { lt: 10_000 } }, { since: { gt: "2023-01-01", lt: "2026-01-01" } }],
  });
  for (const { probability } of results) expect(probability).toBeGreaterThan(0.8);
});

test("a private model says which columns it could not find domains for", async () => {
  await server.upload(
    "named",
    csv("who,plan", 100, (row) => `person ${row},Pro`),
  );
  const request = { dataset: "named", epsilon: 10, delta: 1e-9, domainEpsilon: 5 };
  const { result } = (await server.runJob("/v1/models/named/dp-train", request)).body;
  expect(result.warnings).toEqual([expect.stringMatching(/^Left out "who", as/)]);
});
