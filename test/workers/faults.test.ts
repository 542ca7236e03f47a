import { once } from "node:events";
import { connect } from "node:net";
import { PassThrough } from "node:stream";
import { expect, test } from "vitest";
import { longEnough, onPostgres, runSql } from "../support/databases.js";
import {
  asJob,
  coin,
  mix,
  ownServer,
  pairsCsv,
  probabilityOfX,
  problem,
  spooledBy,
  startSampling,
  storedBlobs,
  untilUnderWay,
  workerPids,
} from "../support/service-fixtures.js";

const count = longEnough(100_000);

async function serverWithMix(options) {
  const server = await ownServer(options);
  await server.importModel("mix", mix);
  return server;
}

async function killJobWorker(server, nth) {
  await expect.poll(() => workerPids(server, "jobs")[nth]).toBeDefined();
  process.kill(workerPids(server, "jobs")[nth], "SIGKILL");
}

const resultOf = async (server, id) =>
  (await server.get(`/v1/jobs/${id}/result`, { accept: "application/x-ndjson" })).body;

test("a job whose worker dies runs again, to the same result", async () => {
  const server = await serverWithMix();
  const id = await startSampling(server, "mix", count);
  await killJobWorker(server, 0);
  expect(await server.waitForJob(id)).toMatchObject({ status: "succeeded", result: { rows: count } });
  expect(workerPids(server, "jobs")).toHaveLength(2);
  const undisturbed = await server.runJob("/v1/models/mix/sample", { count, seed: 1 });
  expect((await resultOf(server, id)) === (await resultOf(server, undisturbed.body.id))).toBe(true);
});

test("a job that kills every worker fails after three attempts, and costs no other job anything", async () => {
  const server = await ownServer({ workers: 2 });
  await server.upload("pairs", pairsCsv(50_000));
  // Unlike sampling, training keeps to one process.
  async function startTraining() {
    const options = { states: 32, epochs: 1000, earlyStopping: false };
    const { body } = await server.post("/v1/models/m/train", {
      dataset: "pairs",
      learner: "hclt",
      options,
      timeLimitSeconds: 600,
    });
    await untilUnderWay(server, body.id);
    return body.id;
  }
  const doomed = await startTraining();
  const neighbour = await startTraining();
  const { startedAt } = (await server.get(`/v1/jobs/${neighbour}`)).body;
  for (const nth of [0, 2, 3]) await killJobWorker(server, nth);
  expect(await server.waitForJob(doomed)).toMatchObject({ status: "failed", error: { code: "worker-died" } });
  expect((await server.get(`/v1/jobs/${neighbour}`)).body).toMatchObject({ status: "running", startedAt });
});

test("a worker that heeds a cancel is kept, and one that ignores it is replaced", async () => {
  const server = await serverWithMix();
  await server.post(`/v1/jobs/${await startSampling(server, "mix")}/cancel`);
  const id = await startSampling(server, "mix");
  const pids = workerPids(server, "jobs");
  expect(pids).toHaveLength(1);

  process.kill(pids[0], "SIGSTOP");
  expect((await server.post(`/v1/jobs/${id}/cancel`)).body.status).toBe("cancelled");
  expect((await server.runJob("/v1/models/mix/sample", { count: 1 })).body.status).toBe("succeeded");
  expect(workerPids(server, "jobs")).toHaveLength(2);
  // The model, three requests and one result: what the cancelled attempts wrote is gone.
  await expect.poll(() => storedBlobs(server)).toBe(5);
});

test("work that outgrows the memory limit fails with the limit's name", async () => {
  const server = await ownServer({ limits: { jobMemoryBytes: 1_000_000 } });
  expect(await server.upload("large", pairsCsv(500_000))).toMatchObject(
    problem(413, "limit-exceeded", /jobMemoryBytes/),
  );
});

test("after kill -9 all that was acknowledged is there, and the job that was running finishes", async () => {
  const server = await serverWithMix({ limits: onPostgres ? { strayDataSeconds: 3 } : {} });
  await server.upload("pairs", pairsCsv(100));
  await server.put("/v1/models/mix/aliases/live", { version: 1 });
  const finished = (await server.runJob("/v1/models/mix/marginal", { dataset: "pairs" })).body;
  const results = await resultOf(server, finished.id);
  const running = await startSampling(server, "mix", count);
  const train = () =>
    server.post(
      "/v1/models/learned/train",
      { dataset: "pairs", learner: "hclt", timeLimitSeconds: 1 },
      { "idempotency-key": "k" },
    );
  const queued = (await train()).body;

  // This waits for the server's pipes to close, so it also shows that the workers' processes die with it.
  await server.restart("SIGKILL");

  expect((await server.get("/health/ready")).status).toBe(200);
  expect(await probabilityOfX(server, "mix@live")).toBeCloseTo(0.34);
  expect(await resultOf(server, finished.id)).toBe(results);
  expect((await train()).body.id).toBe(queued.id);
  expect(await server.waitForJob(running)).toMatchObject({ status: "succeeded", result: { rows: count } });
  expect((await server.waitForJob(queued.id)).result.model).toBe("learned@1");
  // A dataset, two models, three requests and two results.
  await expect.poll(() => storedBlobs(server)).toBe(8);
});

test("SIGTERM ends waits and puts a job back without counting the attempt; a crash counts", async () => {
  const server = await serverWithMix({ limits: { jobAttempts: 1 } });
  const id = await startSampling(server, "mix");
  const events = await fetch(`${server.url}/v1/jobs/${id}/events`);
  const { closed } = server.command;
  await server.restart("SIGTERM");
  expect(await closed).toBe(0);
  expect(await events.text()).toContain("event: progress");

  await untilUnderWay(server, id);
  await server.restart("SIGKILL");
  expect(await server.waitForJob(id)).toMatchObject({ status: "failed", error: { code: "worker-died" } });
});

test("SIGTERM to every process lets an upload under way finish, and waits for no unused connection", async () => {
  const server = await serverWithMix();
  await once(connect(new URL(server.url).port, "127.0.0.1").resume(), "connect");
  const body = new PassThrough();
  const uploading = server.upload("pairs", body);
  body.write(pairsCsv(100));
  await expect.poll(() => spooledBy(server)).toHaveLength(1);
  for (const pid of [...workerPids(server, "files"), server.command.child.pid]) process.kill(pid, "SIGTERM");
  await expect.poll(() => server.logs().map(({ msg }) => msg)).toContain("shutting down");
  body.end();
  expect(await uploading).toMatchObject({ status: 201, body: { rows: 100 } });
  const finishedAt = performance.now();
  expect(await server.command.closed).toBe(0);
  // The server gives requests 10 s.
  expect(performance.now() - finishedAt).toBeLessThan(5000);
  expect(workerPids(server, "files")).toHaveLength(1);
});

test("an upload whose worker dies is a 503 that leaves nothing behind, and can be sent again", async () => {
  const server = await serverWithMix();
  const [pid] = workerPids(server, "files");
  const uploading = server.upload("pairs", pairsCsv(500_000));
  await expect.poll(() => storedBlobs(server)).toBe(2);
  process.kill(pid, "SIGKILL");
  expect(await uploading).toMatchObject(problem(503, "worker-died"));
  await expect.poll(() => storedBlobs(server)).toBe(1);
  expect((await server.upload("pairs", pairsCsv(4))).body.dataset).toBe("pairs@1");
});

test("a corrupt model answers with a reason, and the others work", async () => {
  const server = await serverWithMix();
  for (const name of ["flipped", "truncated", "garbled"]) await server.importModel(name, coin(0.25));
  await server.restart("SIGTERM", async () => {
    const ofModel = "WHERE blob = (SELECT blob FROM models WHERE name = ?)";
    const [{ bytes }] = await runSql(server, `SELECT bytes FROM chunks ${ofModel}`, "flipped");
    bytes[bytes.length - 1] ^= 1;
    await runSql(server, `UPDATE chunks SET bytes = ? ${ofModel}`, bytes, "flipped");
    await runSql(server, `DELETE FROM chunks ${ofModel}`, "truncated");
    await runSql(server, "UPDATE models SET facts = '{' WHERE name = 'garbled'");
  });
  for (const name of ["flipped", "truncated", "garbled"]) {
    const damaged = problem(500, "corrupt-data", `${name}@1`);
    expect(await server.post(`/v1/models/${name}/marginal`, { rows: [{}] })).toMatchObject(damaged);
    expect(await server.get(`/v1/models/${name}/export`)).toMatchObject(damaged);
  }
  expect(await probabilityOfX(server, "mix")).toBeCloseTo(0.34);
  expect((await server.get("/v1/models")).body.items).toHaveLength(3);
  for (const name of ["flipped", "garbled"]) expect((await server.delete(`/v1/models/${name}@1`)).status).toBe(204);
});

test("a slow query is stopped at its deadline, while liveness answers and excess queries are refused", async () => {
  const limits = { querySeconds: 1.5, waitingQueries: 2, replySamples: 1e9, jobSamples: 1e9, replyBytes: 1e10 };
  const server = await serverWithMix({ limits });
  await probabilityOfX(server, "mix");
  const slow = server.post("/v1/models/mix/sample", { count: 1e9 });
  await server.get("/health/live");
  const crowd = Array.from({ length: 6 }, () => server.post("/v1/models/mix/marginal", { rows: [{}] }));
  expect(await Promise.race([server.get("/health/live"), slow])).toMatchObject({ status: 200 });

  expect(await slow).toMatchObject(problem(503, "timed-out", /querySeconds/));
  const outcomes = (await Promise.all(crowd)).map(
    ({ status, headers }) => `${status} ${headers["retry-after"] ?? "-"}`,
  );
  expect(new Set(outcomes)).toEqual(new Set(["200 -", "503 1"]));
});

test("a query whose client has left gives up its worker", async () => {
  const server = await serverWithMix({
    limits: { querySeconds: 600, replySamples: 1e9, jobSamples: 1e9, replyBytes: 1e10 },
  });
  await probabilityOfX(server, "mix");
  const abandoned = { method: "POST", body: '{"count": 1e9}', signal: AbortSignal.timeout(200) };
  await expect(fetch(`${server.url}/v1/models/mix/sample`, abandoned)).rejects.toThrow();
  expect(await probabilityOfX(server, "mix")).toBeCloseTo(0.34);
});

// PostgreSQL's disk is not the server's to watch.
test.skipIf(onPostgres)(
  "with the disk down to its reserve, writes are refused while queries and deletions work",
  async () => {
    const limits = { diskReserveBytes: 1 };
    const server = await serverWithMix({ limits });
    const id = await startSampling(server, "mix");
    limits.diskReserveBytes = Number.MAX_SAFE_INTEGER;
    await server.restart();

    expect(await server.waitForJob(id)).toMatchObject({ status: "failed", error: { code: "storage-full" } });
    expect(await server.upload("pairs", pairsCsv(4))).toMatchObject(problem(507, "storage-full"));
    expect(await probabilityOfX(server, "mix")).toBeCloseTo(0.34);
    await server.delete("/v1/models/mix@1");
    await server.delete(`/v1/jobs/${id}`);
    await expect.poll(() => storedBlobs(server)).toBe(0);
  },
);

test("finished jobs expire with their keys and results", async () => {
  const server = await serverWithMix();
  const submit = async (key) =>
    (await server.post("/v1/models/mix/sample", { count: 1 }, { ...asJob, "idempotency-key": key })).body;
  const [old, recent] = [
    await server.waitForJob((await submit("old")).id),
    await server.waitForJob((await submit("recent")).id),
  ];
  await server.restart("SIGTERM", async () => {
    const backdate = ({ id }, days) =>
      runSql(
        server,
        "UPDATE jobs SET finished_at = ? WHERE id = ?",
        new Date(Date.now() - days * 86_400_000).toISOString(),
        id,
      );
    await backdate(old, 7.1);
    await backdate(recent, 6.9);
  });
  expect((await server.get("/v1/jobs")).body.items).toMatchObject([{ id: recent.id }]);
  await expect.poll(() => storedBlobs(server)).toBe(3);
  expect((await submit("old")).id).not.toBe(old.id);
});
