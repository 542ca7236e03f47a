import { mkdirSync, renameSync, rmdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readiness } from "../../../routes/monitoring/health.js";
import { Pool } from "../../../workers/pool/pool.js";
import { coin, ownServer, probabilityOfX, problem, withDatabase } from "../../support/service-fixtures.js";

const notReady = (detail) => problem(503, "not-ready", detail);

test("once the server is ready a worker is up, and a query succeeds", async () => {
  const server = await ownServer();
  await server.importModel("coin", coin(0.25));
  await server.restart("SIGKILL");
  const probes = await Promise.all([1, 2, 3].map(() => server.get("/health/ready")));
  expect(probes.map(({ status }) => status)).toEqual([200, 200, 200]);
  // It may still be busy with the probe that started it.
  expect((await server.get("/metrics")).body).toMatch(/sumprod_workers\{lane="queries",state="(idle|busy)"\} 1/);
  expect(await probabilityOfX(server, "coin")).toBeCloseTo(0.25, 12);
});

test("it is not ready while workers cannot start or the database fails, and is again after", async () => {
  const server = await ownServer({ limits: { jobAttempts: 1 } });
  // The server keeps the files that it has open, but a new worker cannot open them.
  async function withoutDatabase(act) {
    const path = join(server.directory, "sumprod.db");
    renameSync(path, `${path}.moved`);
    mkdirSync(path);
    await act();
    rmdirSync(path);
    renameSync(`${path}.moved`, path);
  }
  await server.importModel("coin", coin(0.25));
  await probabilityOfX(server, "coin");
  await withoutDatabase(async () => {
    expect((await server.runJob("/v1/models/coin/sample", { count: 1 })).body.error.code).toBe("worker-died");
    expect(await server.get("/health/ready")).toMatchObject(notReady(/workers for jobs cannot start/));
    expect(await server.get("/v2/health/ready")).toMatchObject({ status: 503, body: { code: "not-ready" } });
    expect((await server.get("/health/live")).status).toBe(200);
  });
  expect((await server.get("/health/ready")).status).toBe(200);

  withDatabase(server, (database) => database.exec("ALTER TABLE counters RENAME TO lost"));
  expect(await server.get("/health/ready")).toMatchObject(notReady(/database/));
  withDatabase(server, (database) => database.exec("ALTER TABLE lost RENAME TO counters"));
  expect((await server.get("/health/ready")).status).toBe(200);
});

// A real server has its first query worker before anything can be broken, so these workers are made up.
test("it is not ready until a query worker has started", async () => {
  let canStart = false;
  const spawn = ({ report, exit }) => {
    setImmediate(() => (canStart ? report({ type: "ready" }) : exit("it is broken")));
    return { pid: 0, kill() {}, send: () => setImmediate(() => report({ type: "done" })) };
  };
  const pool = () => new Pool({ spawn, size: 1, deadline: { seconds: 0 }, log: { info() {}, error() {} } });
  const lanes = { queries: pool(), jobs: pool(), files: pool() };
  const requireReady = readiness({ role: "both", store: { ping: async () => {} }, lanes, stopping: {} });
  await expect(requireReady({})).rejects.toThrow(/workers for queries cannot start/);
  canStart = true;
  await expect(requireReady({})).resolves.toBeUndefined();
});

test("during the drain delay it is not ready, but still answers queries", async () => {
  const server = await ownServer({ flags: ["--drain-seconds", "60"] });
  await server.importModel("coin", coin(0.25));
  server.command.child.kill("SIGTERM");
  await expect.poll(() => server.get("/health/ready")).toMatchObject(problem(503, "shutting-down"));
  expect(await probabilityOfX(server, "coin")).toBeCloseTo(0.25, 12);
});
