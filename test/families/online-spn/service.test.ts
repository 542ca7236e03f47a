import { afterAll, beforeAll, expect, test } from "vitest";
import { startServer } from "../../support/server.js";
import { csvOf, rowsOf } from "../../support/tables.js";

const learner = "online-spn";
let server;

function reading(random) {
  const load = 5 * random.below(2) + random.normal();
  return {
    load,
    heat: random.next() < 0.1 ? null : 300 + 2 * load + random.normal(),
    jobs: random.below(3) + (load > 2.5 ? 4 : 0),
    day: `2024-03-1${random.below(10)}`,
  };
}
const rows = rowsOf(2048, reading);
const fresh = rowsOf(400, reading, 2);

async function finished(request) {
  const { body } = await request;
  expect(body.error ?? body.detail).toBeUndefined();
  return body.result;
}
const train = async (name, csv, request = {}) => {
  await server.upload(name, csv);
  return finished(server.train(name, { dataset: name, learner, seed: 1, ...request }));
};
const update = (model, request) => finished(server.runJob(`/v1/models/${model}/update`, request));
const ask = async (model, operation, rows) =>
  (await server.post(`/v1/models/${model}/${operation}`, { rows })).body.results;
const logsOf = async (model, rows) => (await ask(model, "marginal", rows)).map(({ logProbability }) => logProbability);

let whole;
beforeAll(async () => {
  server = await startServer();
  await server.upload("fresh", csvOf(400, reading, 2));
  whole = await train("whole", csvOf(2048, reading), { validation: "fresh" });
  await train("half", csvOf(1024, reading));
});
afterAll(() => server.stop());

test("training reports a curve that rises towards the validation score", () => {
  const { rows, curve, curveLabels, validationLogLikelihood } = whole.metrics;
  expect([rows, curveLabels.x]).toEqual([2048, "rows"]);
  expect(curve.at(-2).train).toBeGreaterThan(curve[0].train);
  expect(Math.abs(curve.at(-2).train - validationLogLikelihood)).toBeLessThan(1);
});

test("an update of an exported and imported version equals one pass over all the rows", async () => {
  await server.importModel("copy", (await server.get("/v1/models/half@1/export")).body);
  const { metrics } = await update("copy", { rows: rows.slice(1024) });
  expect(metrics).toMatchObject({ rows: 2048, newRows: 1024, components: whole.metrics.components });
  expect(await logsOf("copy@2", fresh)).toEqual(await logsOf("whole@1", fresh));
});

test("forget moves weight to the new rows", async () => {
  const moved = rows.slice(1024).map((row) => ({ ...row, load: row.load + 100 }));
  for (const [forget, share] of [
    [0, 0.5],
    [0.75, 0.8],
    [1, 1],
  ]) {
    const { model } = await update("half@1", { rows: moved, forget });
    const [{ probability }] = await ask(model, "marginal", [{ load: { gt: 50 } }]);
    expect(probability).toBeCloseTo(share, 1);
  }
});

test("outlier p-values are about even on ordinary rows, and small on a broken one", async () => {
  const broken = { load: 0, heat: 312, jobs: 1, day: "2024-03-12" };
  const [odd, ...ordinary] = await ask("whole@1", "outlier-score", [broken, ...fresh]);
  const share = ordinary.filter(({ pValue }) => pValue < 0.1).length / ordinary.length;
  expect(Math.abs(share - 0.1)).toBeLessThan(0.06);
  expect(odd.outlier).toBe(true);
});

test("a compressed version no longer carries on from the structure that it had", async () => {
  await train("plain", csvOf(300, reading), { options: { maxLeafColumns: 1 } });
  const { model } = await finished(
    server.runJob("/v1/models/plain/compress", { dataset: "plain", share: 0.8, saveAs: "small" }),
  );
  expect((await update(model, { rows: fresh.slice(0, 20) })).metrics.components).toBeUndefined();
});

test("categories, and options that mean nothing here, are refused before there is a job", async () => {
  await server.upload("labelled", "x,colour\n1.5,red\n2.5,red\n3.5,blue\n");
  const refused = await server.train("labelled", { dataset: "labelled", learner });
  expect([refused.status, refused.body.detail]).toEqual([422, expect.stringMatching(/"colour".*auto/)]);
  const { status, body } = await server.post("/v1/models/half@1/update", { rows: fresh, epochs: 3 });
  expect([status, body.detail]).toEqual([422, expect.stringContaining('"epochs"')]);
});

test.each([
  ["single", "a,b\n1.5,2\n"],
  ["repeated", `a,b\n${"1.5,2\n".repeat(500)}`],
  ["copied", csvOf(500, (random) => [random.normal()].map((a) => ({ a, b: 2, c: a, d: -a }))[0])],
])("%s rows or columns give a proper model", async (name, csv) => {
  await train(name, csv);
  const [log, total] = await logsOf(name, [{ a: 1.5, b: 2 }, {}]);
  expect(Number.isFinite(log)).toBe(true);
  expect(total).toBeCloseTo(0, 9);
});

test("identifiers and declared bounds are treated as for any learner, and an update moves a bound", async () => {
  const csv = csvOf(100, (random, id) => ({ id, x: id === 7 ? -1 : random.next() }));
  const { warnings } = await train("bounded", csv, { columns: [{ name: "x", min: 0 }] });
  expect(warnings.join()).toMatch(/identifiers: "id".*1 cell outside its declared bounds/);
  expect(await logsOf("bounded", [{ x: -0.1 }])).toEqual([null]);
  await update("bounded", { rows: [{ x: -0.2 }] });
  expect((await logsOf("bounded", [{ x: -0.1 }]))[0]).toBeTypeOf("number");
});

test("the time limit ends the pass, and says how far it came", async () => {
  const { metrics, warnings } = await update("half@1", { dataset: "whole", timeLimitSeconds: 1e-6 });
  expect(metrics.newRows).toBeLessThan(2048);
  expect(warnings.join()).toContain(`after ${metrics.newRows} of the 2048 rows`);
});
