import { expect, test } from "vitest";
import { fileOf, oneMachine, ownCluster, ownDatabase, resultOf } from "../support/cluster.js";
import { runSql } from "../support/databases.js";
import { budgetOf, pairColumns, spend, trainPrivate, uploadPrivate } from "../support/privacy/fixtures.js";
import { runCommand } from "../support/server.js";
import { asJob, mix, pairsCsv, problem, startSampling } from "../support/service-fixtures.js";

async function copy({ directory }, databaseUrl) {
  const { closed, stdout, stderr } = runCommand(["copy", "--data-dir", directory], {
    SUMPROD_DATABASE_URL: databaseUrl,
  });
  return { code: await closed, said: [...stdout, ...stderr].join("\n") };
}

const refusal = (reason) => ({ code: 1, said: expect.stringMatching(reason) });

async function contentsOf(place) {
  const tables = await runSql({ directory: place.directory }, "SELECT name FROM sqlite_schema WHERE type = 'table'");
  const contents = {};
  for (const { name } of tables.filter(({ name }) => !name.startsWith("migration"))) {
    const rows = await runSql(place, `SELECT * FROM ${name}`);
    const text = (row) => JSON.stringify({ ...row, bytes: row.bytes?.toString("base64") });
    contents[name] = rows.map(text).sort();
  }
  return contents;
}

test("a copy has every row, carries on with the jobs, and holds private tables to the budget that was left", async () => {
  const old = await oneMachine();
  const databaseUrl = await ownDatabase();
  for (const _ of [1, 2, 3]) await old.importModel("mix", mix);
  await old.delete("/v1/models/mix@3");
  await old.put("/v1/models/mix/aliases/live", { version: 1 });
  await old.upload("pairs", pairsCsv(100));
  const secret = await uploadPrivate(old, "secret", 1);
  await trainPrivate(old, "secret", { epsilon: 0.3, columns: pairColumns });
  // More chunks than one statement carries.
  const sampled = (await old.runJob("/v1/models/mix/sample", { count: 250_000 })).body;
  const before = [await resultOf(old, sampled.id), await fileOf(old, "secret")];
  const running = await startSampling(old, "mix");
  const score = (server) =>
    server.post("/v1/models/mix/marginal", { dataset: "pairs" }, { ...asJob, "idempotency-key": "k" });
  const waiting = (await score(old)).body;
  const charged = (await spend(old, "secret", 0.4)).body;

  expect(await copy(old, databaseUrl)).toEqual(refusal(/Another sumprod is using/));
  await old.restart("SIGKILL", async () => {
    const original = await contentsOf(old);
    expect(await copy(old, databaseUrl)).toEqual({ code: 0, said: expect.stringContaining("Privacy charges: 2.") });
    const copied = await contentsOf({ ...old, databaseUrl });
    for (const table of Object.keys(original))
      expect(copied[table].join() === original[table].join(), table).toBe(true);
    expect(await copy(old, databaseUrl)).toEqual(refusal(/holds sumprod's data already/));
  });
  // The private job that was waiting runs in one place only.
  expect(await old.waitForJob(charged.id)).toMatchObject({ status: "failed", error: { code: "interrupted" } });
  await old.post(`/v1/jobs/${running}/cancel`);

  const server = await (await ownCluster({ databaseUrl }))();
  expect((await server.post(`/v1/jobs/${running}/cancel`)).body.status).toBe("cancelled");
  expect(await server.waitForJob(waiting.id)).toMatchObject({ status: "succeeded", result: { rows: 100 } });
  expect(await server.waitForJob(charged.id)).toMatchObject({ status: "succeeded", model: "secret@2" });
  expect((await score(server)).body.id).toBe(waiting.id);
  expect([(await resultOf(server, sampled.id)) === before[0], await fileOf(server, "secret@1")]).toEqual([
    true,
    before[1],
  ]);
  expect((await server.get("/v1/models/mix@live")).body.version).toBe(1);
  expect((await server.importModel("mix", mix)).body.version).toBe(4);

  expect(await server.upload("public", secret)).toMatchObject(problem(409, "private-content"));
  await uploadPrivate(server, "again", 1, secret);
  expect((await budgetOf(server, "again")).epsilon).toEqual({ total: 1, spent: 0.7, remaining: 0.3 });
  expect(await spend(server, "again", 0.31)).toMatchObject(problem(409, "budget-exhausted"));
});

test("a copy needs a directory with data, and a database that no instance is using", async () => {
  const [old, databaseUrl] = await Promise.all([oneMachine(), ownDatabase()]);
  const instance = await (await ownCluster({ databaseUrl }))("worker");
  expect(await copy(instance, databaseUrl)).toEqual(refusal(/There is no database in/));
  await old.restart("SIGTERM", async () => {
    expect(await copy(old, undefined)).toEqual(refusal(/SUMPROD_DATABASE_URL/));
    expect(await copy(old, databaseUrl)).toEqual(refusal(/An instance is using/));
  });
});
