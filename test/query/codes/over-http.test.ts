import { afterAll, beforeAll, expect, test } from "vitest";
import { DET, MIX } from "../../support/circuits.js";
import { startServer } from "../../support/server.js";
import { pairsCsv, problem } from "../../support/service-fixtures.js";

let server;
beforeAll(async () => {
  server = await startServer({ limits: { codeEntries: 6 } });
  await server.importModel("mix", MIX);
  await server.importModel("det", DET);
  await server.upload("pairs", pairsCsv(8));
});
afterAll(() => server.stop());

const ask = (operation, body, model = "mix") => server.post(`/v1/models/${model}/${operation}`, body);

test("a row's code names its best tree, and decodes to that tree's modes", async () => {
  const { body } = await ask("encode", { rows: [{ A: "x", B: "v" }, { A: "y", B: "u" }, { A: "z" }] });
  expect(body.results).toMatchObject([{ code: [0] }, { code: [1] }, { error: { code: "unknown-category" } }]);
  const decoded = await ask("decode", {
    codeLayout: body.codeLayout,
    rows: [{ code: [0] }, { code: [1] }, { code: [null] }],
  });
  expect(decoded.body.results).toEqual([
    { row: { A: "x", B: "u" }, filledPositions: [] },
    { row: { A: "y", B: "u" }, filledPositions: [] },
    { row: { A: "y", B: "u" }, filledPositions: [0] },
  ]);
});

test("reconstruct keeps to what a row says, unless told otherwise", async () => {
  const rows = [{ A: "x", B: "v" }, { B: "u" }, { A: "x", B: { in: ["v"] } }];
  const rowsOf = async (more) =>
    (await ask("reconstruct", { rows, ...more })).body.results.map(({ row }) => row.A + row.B);
  expect(await rowsOf()).toEqual(["xv", "yu", "xv"]);
  expect(await rowsOf({ keepObserved: false })).toEqual(["xu", "yu", "xu"]);
  expect(await rowsOf({ keepObserved: false, kind: "act-full" })).toEqual(["xv", "yu", "xv"]);
});

test.each(["text/csv", "application/x-ndjson"])("an encode job's %s, uploaded again, decodes", async (accept) => {
  for (const kind of ["cat", "act"]) {
    const job = (await server.runJob("/v1/models/mix/encode", { dataset: "pairs", kind, keep: ["id"] })).body;
    await server.upload("codes", (await server.get(`/v1/jobs/${job.id}/result`, { accept })).body, { replace: true });
    const request = { dataset: "codes", codeLayout: job.result.codeLayout, keep: ["keep.id"] };
    const { id } = (await server.runJob("/v1/models/mix/decode", request)).body;
    const { results } = (await server.get(`/v1/jobs/${id}/result`)).body;
    expect(results.slice(0, 4).map(({ row }) => row.A + row.B)).toEqual(["xu", "xu", "yu", "xu"]);
    expect(results[7].keep).toEqual({ "keep.id": "r7" });
  }
});

test("a code that does not fit says what was expected", async () => {
  const { codeLayout } = (await ask("encode", { rows: [] }, "det")).body;
  expect(await ask("decode", { codeLayout, rows: [] })).toMatchObject(
    problem(422, "invalid-request", /"cat:\w+" was expected/),
  );
  const rows = [{ code: [0, 1] }, { code: [2] }, { code: [0.5] }, { code: ["0"] }, {}, { code: [0], codeLayout }];
  expect((await ask("decode", { rows })).body.results.map(({ error }) => error.message)).toEqual(
    [/2 entries, but 1 were/, /-1 to 1, not 2/, /not 0.5/, /a number or null/, /a list of 1/, /was expected/].map(
      (pattern) => expect.stringMatching(pattern),
    ),
  );
  expect(await ask("decode", { dataset: "pairs" })).toMatchObject(problem(422, "invalid-dataset", /named "code"/));
  expect(await ask("encode", { rows: [], kind: "dog" })).toMatchObject(problem(422, "invalid-request", /cat-dense/));
  expect(await ask("encode", { rows: [], nodes: [2] })).toMatchObject(problem(422, "invalid-request", /node 2/));
  expect(await ask("encode", { rows: [], minColumns: 3 })).toMatchObject(problem(422, "invalid-request", /No node/));
});

test("a code has at most codeEntries entries, and a subset gets under that", async () => {
  const request = { rows: [{}], kind: "act-full" };
  expect(await ask("encode", request)).toMatchObject(problem(413, "limit-exceeded", /7 entries.*codeEntries/));
  expect((await ask("encode", { ...request, nodes: [5, 4, 3, 2, 1, 0] })).body.results[0].code).toHaveLength(6);
});

test("a dataset's rows are grouped by code, and their reconstruction is scored", async () => {
  const { id } = (await server.runJob("/v1/models/mix/inspect", { dataset: "pairs" })).body;
  expect((await server.get(`/v1/jobs/${id}/result`)).body.results).toMatchObject([
    { code: [0], rows: 6, indices: [0, 1, 3, 4, 5, 7], pattern: { A: "x", B: "u" } },
    { code: [1], rows: 2, indices: [2, 6], pattern: { A: "y", B: "u" } },
  ]);
  const { result } = (await server.runJob("/v1/models/mix/reconstruction-report", { dataset: "pairs" })).body;
  expect(result.summary).toMatchObject({ rows: 8, jaccard: 0.5, hamming: 0.625, exactMatch: 0.5 });
  expect((await ask("inspect", { view: "layout" })).body.results).toEqual([
    { position: 0, node: 6, type: "sum", childCount: 2, scope: ["A", "B"] },
  ]);
  expect(await ask("inspect", { view: "nodes", rows: [{}] })).toMatchObject(problem(422, "invalid-request", /no rows/));
});

test("the augmented circuit keeps the distribution, and its mpe is the CAT code", async () => {
  const { result } = (await server.runJob("/v1/models/mix/augment", { saveAs: "larger" })).body;
  expect(result.metrics.selectors).toEqual(["z6"]);
  const rows = [{ A: "y", B: "u" }];
  expect((await ask("marginal", { rows }, "larger")).body.results[0].probability).toBeCloseTo(0.438, 12);
  expect((await ask("mpe", { rows }, "larger")).body.results[0]).toMatchObject({ row: { z6: "1" }, exact: true });
});
