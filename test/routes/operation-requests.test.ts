import { afterAll, beforeAll, expect, test } from "vitest";
import { startServer } from "../support/server.js";
import { allPages, asJob, coin, det, mix, pairsCsv, problem } from "../support/service-fixtures.js";

// What every operation's route shares. The answers' mathematics is tested with each operation.

let server: Awaited<ReturnType<typeof startServer>>;
beforeAll(async () => {
  const limits = { bodyBytes: 200_000, bodyRows: 6000, replyBytes: 400_000, replySamples: 50, jobSamples: 100 };
  server = await startServer({ limits });
  await Promise.all([
    server.importModel("mix", mix),
    server.importModel("det", det),
    server.upload("pairs", pairsCsv(4)),
  ]);
});
afterAll(() => server.stop());

const marginal = (body, headers) => server.post("/v1/models/mix/marginal", body, headers);

test("the reply names the version, and a bad row fails alone with its kept cells", async () => {
  const { status, body } = await marginal({ rows: [{ id: 1, A: "y" }, { id: 2, A: "z" }, {}], keep: ["id"] });
  expect([status, body.model]).toEqual([200, "mix@1"]);
  expect(body.results).toMatchObject([
    { keep: { id: 1 }, probability: expect.closeTo(0.66) },
    { keep: { id: 2 }, error: { code: "unknown-category", column: "A" } },
    { keep: { id: null }, probability: expect.closeTo(1) },
  ]);
});

test("rows keep their order across frames, as arrays beside a header", async () => {
  const rows = Array.from({ length: 4500 }, (_, i) => [i, i % 3 ? "x" : "y"]);
  const { body } = await marginal({ header: ["id", "A"], rows, keep: ["id"] });
  expect(body.results.map(({ keep, probability }) => [keep.id, probability > 0.5 ? "y" : "x"])).toEqual(rows);
});

test("no rows give no results", async () => {
  expect((await marginal({ rows: [] })).body).toEqual({ model: "mix@1", results: [] });
});

test("a log of zero is null", async () => {
  const { body } = await server.post("/v1/models/det/marginal", { rows: [{ A: "x", B: "v" }] });
  expect(body.results).toEqual([{ logProbability: null, probability: 0 }]);
});

test("a column may be called __proto__", async () => {
  await server.importModel("proto", coin(0.25, "__proto__"));
  const { body } = await server.post(
    "/v1/models/proto/marginal",
    '{"rows": [{"__proto__": "x"}], "keep": ["__proto__"]}',
  );
  expect(body.results[0].probability).toBeCloseTo(0.25);
  expect(Object.entries(body.results[0].keep)).toEqual([["__proto__", "x"]]);
});

test.each([
  ["nothing", undefined, problem(400, "malformed-request", /needs a JSON body/)],
  ["broken JSON", '{"rows": [', problem(400, "malformed-request", /not JSON/)],
  ["bytes that are not UTF-8", Buffer.from('{"rows": [{"A": "\xff"}]}', "latin1"), problem(400, "malformed-request")],
  ["a list", [], problem(422, "invalid-request", /must be object/)],
  ["no input", {}, problem(422, "invalid-request", /`rows` or `dataset`/)],
  ["two inputs", { rows: [], dataset: "pairs" }, problem(422, "invalid-request", /not both/)],
  ["an unknown field", { rows: [], row: {} }, problem(422, "invalid-request", /Unknown field `row`.*rows/)],
  ["a row that is a number", { rows: [{}, 3] }, problem(422, "invalid-request", /rows\.1/)],
  ["an unknown column", { rows: [{ a: "x" }] }, problem(422, "unknown-column", /"A"/)],
  ["an unknown dataset", { dataset: "nothing" }, problem(404, "not-found")],
  ["a kept column that the dataset lacks", { dataset: "pairs", keep: ["ID"] }, problem(422, "unknown-column", /"id"/)],
  ["too many bytes", { rows: [{ A: "x".repeat(200_000) }] }, problem(413, "limit-exceeded", /bodyBytes/)],
  ["too many rows", { rows: Array(6001).fill({}) }, problem(413, "limit-exceeded", /bodyRows/)],
  ["deep nesting", `{"rows": ${"[".repeat(50_000)}${"]".repeat(50_000)}}`, problem(413, "limit-exceeded", /bodyDepth/)],
])("a body with %s is refused, as a query and as a job", async (_name, body, expected) => {
  expect(await marginal(body)).toMatchObject(expected);
  expect(await marginal(body, asJob)).toMatchObject(expected);
});

test("brackets and quotes inside text are not nesting", async () => {
  const note = `\\"${"[".repeat(100)}`;
  expect((await marginal({ rows: [{ note }], keep: ["note"] })).body.results[0].keep).toEqual({ note });
});

test("options are never coerced", async () => {
  for (const body of [{ count: "3" }, { count: null }, '{"count": 1e999}']) {
    expect(await server.post("/v1/models/mix/sample", body)).toMatchObject(problem(422, "invalid-request", /count/));
  }
});

test("an operation's own checks come before its job is accepted", async () => {
  const reply = await server.post("/v1/models/mix/conditional", { dataset: "pairs", targets: ["b"] });
  expect(reply).toMatchObject(problem(422, "unknown-column", /"B"/));
});

test("what is too large for a reply can be a job, up to the job's limit", async () => {
  const sample = (count, headers) => server.post("/v1/models/mix/sample", { count }, headers);
  expect((await sample(50)).body.results).toHaveLength(50);
  expect(await sample(51)).toMatchObject(problem(413, "limit-exceeded", /replySamples.*respond-async/));
  expect((await sample(100, asJob)).status).toBe(202);
  expect(await sample(101, asJob)).toMatchObject(problem(413, "limit-exceeded", /jobSamples/));
  const wordy = await server.post("/v1/models/mix/conditional", { rows: Array(6000).fill({}), targets: ["A", "B"] });
  expect(wordy).toMatchObject(problem(413, "limit-exceeded", /replyBytes/));
});

test("a page of rows or results ends early where it would be too large, and the next goes on from there", async () => {
  const ids = Array.from({ length: 9000 }, (_, row) => String(row).padEnd(600, "x"));
  await server.upload("wordy", `id,A\n${ids.map((id) => `${id},x\n`).join("")}`);
  const { id } = (await server.runJob("/v1/models/mix/marginal", { dataset: "wordy", keep: ["id"] })).body;
  const rows = await allPages(server, "/v1/datasets/wordy/rows?limit=10000");
  const results = await allPages(server, `/v1/jobs/${id}/result?limit=10000`);
  expect(Math.min(rows.length, results.length)).toBeGreaterThan(1);
  expect(rows.flatMap(({ items }) => items.map((row) => row.id))).toEqual(ids);
  expect(results.flatMap((page) => page.results.map(({ keep }) => keep.id))).toEqual(ids);
});

test("without a seed, each request draws its own", async () => {
  const draw = async (seed) => (await server.post("/v1/models/mix/sample", { count: 50, seed })).body;
  expect(await draw()).not.toEqual(await draw());
  expect(await draw(0)).toEqual(await draw(0));
});

test.each([
  ["marginall", 'Did you mean "marginal"'],
  ["expectedPrediction?x=1", 'Did you mean "expected-prediction"'],
  ["trian", 'Did you mean "train"'],
  ["divine", "GET /v1/models/mix lists its"],
])("the unknown operation %s is answered with: %s", async (word, hint) => {
  expect(await server.post(`/v1/models/mix/${word}`, {})).toMatchObject(problem(404, "not-found", new RegExp(hint)));
});

test("mistakes in the URL are problems too", async () => {
  const body = { rows: [] };
  expect(await server.post("/v1/models/nothing/marginal", body)).toMatchObject(problem(404, "not-found", /nothing/));
  expect(await server.post("/v1/models/mix/divine", body)).toMatchObject(problem(404, "not-found", /no route/));
  expect(await server.post("/v1/models/mix/marginal?x=1", body)).toMatchObject(problem(422, "invalid-request", /`x`/));
  expect(await server.get("/v1/models/%zz")).toMatchObject(problem(400, "malformed-request"));
});
