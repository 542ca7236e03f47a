import { readFileSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { freePort } from "../../bench/kit/postgres.js";
import { jobOn, logged, ownCluster, ownDatabase } from "../support/cluster.js";
import { countOf, newPlace, runSql } from "../support/databases.js";
import { runCommand } from "../support/server.js";
import { asJob, mix, probabilityOfX, workerPids } from "../support/service-fixtures.js";

/** Starts a server that must fail, and gives the one line that it prints. */
async function refusal(databaseUrl) {
  const { directory, remove } = await newPlace(null);
  const args = ["serve", "--port", "0", "--data-dir", directory];
  const { child, closed, stdout, stderr } = runCommand(args, { SUMPROD_DATABASE_URL: databaseUrl });
  onTestFinished(() => child.kill("SIGKILL") && remove());
  expect(await closed).toBeGreaterThan(0);
  await remove();
  expect([...stdout, ...stderr]).toHaveLength(1);
  return stderr[0];
}

test("several start at once on an empty database, and learn the example once", async () => {
  const add = await ownCluster({ example: true });
  const instances = await Promise.all([add(), add(), add()]);
  for (const instance of instances) {
    expect((await instance.get("/health/ready")).status).toBe(200);
    await expect.poll(async () => (await instance.get("/v1/models/penguins")).body.model).toBe("penguins@1");
  }
  const { items } = (await instances[0].get("/v1/jobs")).body;
  expect(items.map(({ model }) => model)).toEqual(["penguins@1", "penguin-sex@1"]);
});

test("an API runs no job, a worker serves no API, and neither shows the password", async () => {
  const add = await ownCluster();
  const api = await add("api");
  await api.importModel("mix", mix);
  const { id } = (await api.post("/v1/models/mix/sample", { count: 1 }, asJob)).body;
  expect(await probabilityOfX(api, "mix")).toBeCloseTo(0.34);
  expect((await api.get(`/v1/jobs/${id}`, { prefer: "wait=1" })).body.status).toBe("queued");

  const worker = await add("worker");
  await expect.poll(() => jobOn(api, id)).toMatchObject({ status: "succeeded" });
  expect([api, worker].map((instance) => logged(instance, "job started", id).length)).toEqual([0, 1]);
  const paths = ["/health/live", "/health/ready", "/metrics", "/v1/models", `/v1/jobs/${id}`, "/v2"];
  const replies = await Promise.all(paths.map((path) => worker.get(path)));
  expect(replies.map(({ status }) => status)).toEqual([200, 200, 200, 404, 404, 404]);

  const children = [...workerPids(worker, "jobs"), ...workerPids(api, "files")];
  expect(children).toHaveLength(2);
  const shown = [
    ...(process.platform === "linux" ? children.map((pid) => readFileSync(`/proc/${pid}/cmdline`, "utf8")) : []),
    ...[api, worker].flatMap(({ command }) => [...command.stdout, ...command.stderr]),
    JSON.stringify(replies),
  ];
  expect(shown.join()).not.toContain(new URL(api.databaseUrl).password);
});

test("a wrong URL is one line that says what is wrong, with no part of the password", async () => {
  const { host, pathname, password } = new URL(await ownDatabase());
  const closed = `127.0.0.1:${await freePort()}`;
  const mistakes = [
    [`postgres://sumprod:CANARY@${host}${pathname}`, /password/i],
    [`postgres://sumprod@${host}${pathname}`, /the URL has none/],
    [`postgres://sumprod@${host}${pathname}`, /has none/],
    [`postgres://sumprod:${password}@${host}${pathname}?sslmode=require`, /SSL/],
    [`postgres://sumprod:${password}@${host}/absent`, /absent/],
    [`postgres://sumprod:${password}@${host}${pathname}?sslmode=require`, /SSL/],
    [`postgres://sumprod:CANARY@${closed}/db`, /refused/i],
    [`postgres://sumprod@${closed}/db?password=CANARY`, /refused/i],
    [`postgres://sumprod:CANARY@${host}:x/db`, /SUMPROD_DATABASE_URL/],
    [`mysql://sumprod:CANARY@${closed}/db`, /postgres:\/\//],
    [`postgres://sumprod:CANARY/CANARY@${host}${pathname}`, /SUMPROD_DATABASE_URL/],
    [`postgres://sumprod:CANARY#CANARY@${host}${pathname}`, /SUMPROD_DATABASE_URL/],
    // These parse, with the user's name as the host and the start of the password as the port.
    [`postgres://${closed}/CANARY@${host}${pathname}`, /SUMPROD_DATABASE_URL/],
    [`postgres://${closed}#CANARY@${host}${pathname}`, /SUMPROD_DATABASE_URL/],
  ];
  for (const [url, reason] of mistakes) {
    const line = await refusal(url);
    expect(line).toMatch(reason);
    expect(line).not.toMatch(new RegExp(`CANARY|${password}`));
  }
});

test("a database from a newer release is refused", async () => {
  const instance = await (await ownCluster())();
  await runSql(instance, "INSERT INTO migrations VALUES ('9999-future', '')");
  expect(await refusal(instance.databaseUrl)).toMatch(/newer release/);
  expect(await countOf(instance, "instances")).toBe(1);
});
