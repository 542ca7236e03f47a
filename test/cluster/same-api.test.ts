import { afterAll, beforeAll, expect, inject, test } from "vitest";
import { queryOnce } from "../../bench/kit/postgres.js";
import { startServer } from "../support/server.js";
import { allPages, coin, mix, pairsCsv } from "../support/service-fixtures.js";

let servers;

beforeAll(async () => {
  // Most databases sort as a dictionary does, and SQLite sorts by bytes.
  const name = `english_${process.pid}_${Date.now()}`;
  await queryOnce(inject("postgres"), `CREATE DATABASE ${name} TEMPLATE template0 LOCALE_PROVIDER icu ICU_LOCALE 'en'`);
  const english = new URL(`/${name}`, inject("postgres")).href;
  servers = await Promise.all([null, english].map((databaseUrl) => startServer({ databaseUrl })));
});
afterAll(() => Promise.all(servers.map((server) => server.stop())));

async function sameOnBoth(ask) {
  const [sqlite, postgres] = await Promise.all(servers.map(ask));
  expect(postgres).toEqual(sqlite);
  return sqlite;
}

test("lists come in the same order, page after page", async () => {
  const names = ["b", "B", "a-b", "a_b", "a.b", "ab", "a", "Z", "a1", "10", "9"];
  const listed = await sameOnBoth(async (server) => {
    for (const name of names) {
      await server.importModel(name, mix);
      await server.upload(name, pairsCsv(4));
      await server.put(`/v1/models/a/aliases/x${name}`, { version: 1 });
    }
    const namesIn = async (shelf) =>
      (await allPages(server, `/v1/${shelf}?limit=2`)).flatMap(({ items }) => items.map(({ name }) => name));
    const { aliases } = (await server.get("/v1/models/a")).body;
    return { models: await namesIn("models"), datasets: await namesIn("datasets"), aliases };
  });
  expect(listed).toMatchObject({ models: names.toSorted(), datasets: names.toSorted() });
  expect(listed.aliases.length).toBeGreaterThan(2);
});

test("a NUL, which PostgreSQL's text cannot hold, gets the same answer wherever a user puts it", async () => {
  const paths = [
    ...["jobs/a%00", "jobs/a%00/result", "jobs/a%00/events", "jobs?model=a%00", "jobs?operation=a%00"],
    ...["models/a%00", "models/nul@a%00", "models/a%00/versions", "datasets/a%00", "datasets/a%00/budget"],
  ].map((path) => `/v1/${path}`);
  const { statuses, columns, kept } = await sameOnBoth(async (server) => {
    const { columns } = (await server.importModel("nul", coin(0.25, "A\0"))).body;
    const rows = [{ "A\0": "x", note: "a\0b" }, { "A\0": "\0" }];
    const { body: job } = await server.runJob("/v1/models/nul/marginal", { rows, keep: ["note"] });
    const replies = {
      ...Object.fromEntries(
        await Promise.all([...paths, "/v2/models/a%00"].map(async (path) => [path, await server.get(path)])),
      ),
      cancel: await server.post("/v1/jobs/a%00/cancel"),
      delete: await server.delete("/v1/jobs/a%00"),
      dataset: await server.post("/v1/models/nul/marginal", { dataset: "a\0" }),
      training: await server.post("/v1/models/nul/train", { dataset: "a\0" }),
      predictor: await server.put("/v1/models/nul/aliases/live", { version: 1, predictor: "a\0" }),
      huge: await server.get("/v1/models/nul@99999999999999999999"),
    };
    const statuses = Object.fromEntries(Object.entries(replies).map(([what, { status }]) => [what, status]));
    return { statuses, columns, kept: (await server.get(`/v1/jobs/${job.id}/result`)).body.results };
  });
  expect(Object.entries(statuses).filter(([, status]) => status >= 500)).toEqual([]);
  expect(columns[0].name).toBe("A\0");
  expect(kept).toMatchObject([{ keep: { note: "a\0b" } }, { error: { code: "unknown-category" } }]);
});
