import { readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { queryOnce } from "../../bench/kit/postgres.js";
import { ownDatabase } from "../support/cluster.js";
import { newPlace, onPostgres, runSql } from "../support/databases.js";
import { recordedFile, recordedJson, recordedReleases, replay, sampleFingerprint } from "../support/releases.js";
import { runCommand } from "../support/server.js";
import { ownServer, problem } from "../support/service-fixtures.js";

const limits = { jobRetentionDays: 100_000 };

const layoutOf = (place) =>
  runSql(
    place,
    place.databaseUrl
      ? `SELECT table_name, column_name, data_type, is_nullable, collation_name FROM information_schema.columns
          WHERE table_schema = 'sumprod'
         UNION SELECT tablename, indexdef, '', '', '' FROM pg_indexes WHERE schemaname = 'sumprod' ORDER BY 1, 2`
      : "SELECT name, sql FROM sqlite_schema ORDER BY name",
  );

/** All that was stored is there, the jobs that waited are done, and the budget is what was left. */
async function expectToCarryOn(server, { exchanges, queued, finished, secret, messy }) {
  await replay(server, exchanges);
  // A table is known by its digests, and a private one that went unknown would get a new budget.
  expect((await server.upload(messy.name, messy.file, messy.options)).status).toBe(200);
  expect((await server.upload("messy-again", messy.file, messy.options)).status).toBe(201);
  const keys = "SELECT DISTINCT bytes_key, rows_key, values_key FROM datasets WHERE name LIKE 'messy%'";
  expect(await runSql(server, keys)).toHaveLength(1);
  for (const id of queued) expect(await server.waitForJob(id)).toMatchObject({ status: "succeeded" });
  const repeat = await server.post(finished.path, finished.body, { "idempotency-key": finished.key });
  expect(repeat.body.id).toBe(finished.id);
  // Version 3 was deleted, and its number stays taken.
  const updated = await server.runJob("/v1/models/plants/update", { dataset: "plants@1" });
  expect(updated.body.result.model).toBe("plants@4");

  const { spending, remaining, file } = secret;
  const spend = (epsilon) => server.post("/v1/models/last/dp-train", { ...spending, epsilon });
  expect(await server.get(`/v1/datasets/${spending.dataset}/rows`)).toMatchObject(problem(403, "private-dataset"));
  expect(await server.upload("public", file)).toMatchObject(problem(409, "private-content"));
  expect(await spend(remaining + 0.01)).toMatchObject(problem(409, "budget-exhausted"));
  expect((await spend(remaining)).status).toBe(202);
}

describe.each(recordedReleases())("release %s", { timeout: 180_000 }, (release) => {
  const putDatabaseIn = (directory) =>
    writeFileSync(join(directory, "sumprod.db"), recordedFile(release, "sumprod.db"));

  test.skipIf(onPostgres)("its data directory is migrated, and carries on", async () => {
    const server = await ownServer({ limits });
    const newest = await layoutOf(server);
    await server.restart("SIGTERM", () => {
      for (const file of readdirSync(server.directory)) rmSync(join(server.directory, file), { recursive: true });
      putDatabaseIn(server.directory);
    });
    expect(await layoutOf(server)).toEqual(newest);
    await expectToCarryOn(server, recordedJson(release, "sqlite"));
  });

  test.runIf(onPostgres)("its data directory is copied into PostgreSQL, and carries on", async () => {
    const { directory, databaseUrl, remove } = await newPlace();
    onTestFinished(remove);
    putDatabaseIn(directory);
    const { closed, stderr } = runCommand(["copy", "--data-dir", directory], { SUMPROD_DATABASE_URL: databaseUrl });
    expect(await closed, stderr.join("\n")).toBe(0);
    await expectToCarryOn(await ownServer({ limits, databaseUrl }), recordedJson(release, "sqlite"));
  });

  test.runIf(onPostgres)("its PostgreSQL database is migrated, and carries on", async () => {
    const databaseUrl = await ownDatabase();
    await queryOnce(databaseUrl, String(recordedFile(release, "postgres.sql")));
    // This machine's clock may be behind the one that queued the jobs.
    await queryOnce(databaseUrl, "UPDATE sumprod_queue._private_jobs SET run_at = least(run_at, now())");
    const [server, fresh] = await Promise.all([ownServer({ limits, databaseUrl }), ownServer()]);
    expect(await layoutOf(server)).toEqual(await layoutOf(fresh));
    await expectToCarryOn(server, recordedJson(release, "postgres"));
  });

  test.skipIf(onPostgres)("its models know their training rows", () => {
    expect(sampleFingerprint()).toBe(recordedJson(release, "fingerprint"));
  });

  test.skipIf(onPostgres)("its exported models are imported, and answer as they did", async () => {
    const [server, models] = [await ownServer(), recordedJson(release, "models")];
    for (const { name, version } of models) {
      const { body } = await server.importModel(name, recordedFile(release, `models/${name}.sumprod`));
      expect(body, name).toMatchObject({ ...version, operations: expect.arrayContaining(version.operations) });
    }
    await replay(
      server,
      models.flatMap(({ exchanges }) => exchanges),
    );
  });
});
