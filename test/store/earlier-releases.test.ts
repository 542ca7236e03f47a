import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { spend } from "../support/privacy/fixtures.js";
import { ownServer, problem, withDatabase } from "../support/service-fixtures.js";

const fixture = (file) => readFileSync(join("test/fixtures", file));
const namesEnding = (ending) =>
  readdirSync("test/fixtures").flatMap((file) => (file.endsWith(ending) ? file.slice(0, -ending.length) : []));

/** Later releases may add fields, and round differently. */
const loosely = (recorded) =>
  JSON.parse(JSON.stringify(recorded), (_key, value) => (typeof value === "number" ? expect.closeTo(value, 9) : value));

const schemaOf = (server) =>
  withDatabase(server, (database) => database.prepare("SELECT name, sql FROM sqlite_schema ORDER BY name").all());

test.each(namesEnding(".db.gz"))("a data directory of %s is migrated, and answers as it did", async (name) => {
  const { jobs, exchanges } = JSON.parse(fixture(`${name}.json`));
  const server = await ownServer({ limits: { jobRetentionDays: 100_000 } });
  const newest = schemaOf(server);
  await server.restart("SIGTERM", () => {
    for (const file of readdirSync(server.directory)) rmSync(join(server.directory, file), { recursive: true });
    writeFileSync(join(server.directory, "sumprod.db"), gunzipSync(fixture(`${name}.db.gz`)));
  });
  expect(schemaOf(server)).toEqual(newest);

  for (const { method, path, body, reply } of exchanges) {
    expect((await server.request(method, `/v1/${path}`, body)).body, path).toMatchObject(loosely(reply));
  }
  expect(await server.waitForJob(jobs.queued.id)).toMatchObject({ status: "succeeded", result: { rows: 20_000 } });
  const repeat = await server.post("/v1/models/plants/marginal", jobs.finished.body, { "idempotency-key": "scoring" });
  expect(repeat.body.id).toBe(jobs.finished.id);

  const columns = [{ name: "kind", type: "categorical", categories: ["fern", "ivy"] }];
  expect(await server.get("/v1/datasets/secret/rows")).toMatchObject(problem(403, "private-dataset"));
  expect(await spend(server, "secret", 0.71, { columns })).toMatchObject(problem(409, "budget-exhausted"));
  expect((await spend(server, "secret", 0.7, { columns })).status).toBe(202);
  const updated = await server.runJob("/v1/models/plants/update", { dataset: "plants@1" });
  expect(updated.body.result.model).toBe("plants@3");
});

test.each(namesEnding(".sumprod"))("a native file of %s is imported, and answers as it did", async (name) => {
  const { body, results } = JSON.parse(fixture(`${name}.json`));
  const server = await ownServer();
  expect((await server.importModel("old", fixture(`${name}.sumprod`))).status).toBe(201);
  expect((await server.post("/v1/models/old/marginal", body)).body.results).toEqual(loosely(results));
});
