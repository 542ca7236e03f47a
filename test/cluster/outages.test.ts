import { setTimeout } from "node:timers/promises";
import { describe, expect, onTestFinished, test } from "vitest";
import { Postgres } from "../../bench/kit/postgres.js";
import { freezeJobs, jobOn, logged, ownCluster, ownDatabase, resultOf, untilLogged } from "../support/cluster.js";
import { faultyLink } from "../support/faulty-link.js";
import { budgetOf, spend, uploadPrivate } from "../support/privacy/fixtures.js";
import {
  asJob,
  coin,
  mix,
  ownServer,
  pairsCsv,
  probabilityOfX,
  problem,
  startSampling,
} from "../support/service-fixtures.js";
import { forTests } from "../support/setup/postgres.js";

const away = { ...problem(503, "database-unavailable"), headers: { "retry-after": expect.stringMatching(/^\d+$/) } };
const readiness = async (instance) => (await instance.get("/health/ready")).status;

test("while the database is away requests get a 503, and afterwards everything goes on by itself", async () => {
  const postgres = await Postgres.start(forTests);
  onTestFinished(() => postgres.stop());
  const limits = { takeoverSeconds: 3, jobAttempts: 1 };
  const add = await ownCluster({ databaseUrl: await postgres.newDatabase(), limits });
  const [api, worker] = await Promise.all([add("api"), add("worker")]);
  await api.importModel("mix", mix);
  await uploadPrivate(api, "secret", 1);
  await probabilityOfX(api, "mix@1");

  const count = 300_000;
  const running = await startSampling(api, "mix", count);
  const thawSampling = freezeJobs(worker);
  const queued = (await api.post("/v1/models/mix/sample", { count, seed: 1 }, asJob)).body.id;
  const events = await fetch(`${api.url}/v1/jobs/${running}/events`);
  expect((await jobOn(api, running)).status).toBe("running");
  await postgres.halt("immediate");
  thawSampling();

  const replies = await Promise.all([
    api.get("/v1/models"),
    api.get(`/v1/jobs/${running}`),
    api.upload("pairs", pairsCsv(4)),
    api.importModel("coin", coin(0.25)),
    api.put("/v1/models/mix/aliases/live", { version: 1 }),
    api.post("/v1/models/mix@1/sample", { count: 1 }, asJob),
    spend(api, "secret", 0.5),
  ]);
  for (const reply of replies) expect(reply).toMatchObject(away);
  for (const instance of [api, worker]) {
    expect([await readiness(instance), (await instance.get("/health/live")).status]).toEqual([503, 200]);
  }
  // Longer than an instance may be silent, had anyone been there to hear it.
  await setTimeout(3500);
  expect(await probabilityOfX(api, "mix@1")).toBeCloseTo(0.34);
  expect(await api.post("/v1/models/mix/marginal", { rows: [{}] })).toMatchObject(away);

  await postgres.launch();
  for (const instance of [api, worker]) await expect.poll(() => readiness(instance)).toBe(200);
  expect(await events.text()).toMatch(/event: done\ndata: .*"status":"succeeded"/);
  expect(await api.waitForJob(queued)).toMatchObject({ status: "succeeded", result: { rows: count } });
  expect((await resultOf(api, running)) === (await resultOf(api, queued))).toBe(true);
  expect(logged(worker, "job started", running)).toHaveLength(1);

  // A private job has no second attempt, so it must outlast an orderly restart too.
  const thaw = freezeJobs(worker);
  const { id } = (await spend(api, "secret", 0.5)).body;
  await untilLogged(worker, "job started", id);
  await postgres.halt("fast");
  thaw();
  await setTimeout(500);
  await postgres.launch();
  await expect.poll(() => api.waitForJob(id)).toMatchObject({ status: "succeeded", model: "secret@1" });
  expect(await budgetOf(api, "secret")).toMatchObject({ epsilon: { spent: 0.5 }, charges: [{ outcome: "succeeded" }] });
  expect([api, worker].flatMap(({ command }) => command.stderr).join()).not.toContain(postgres.password);
});

describe.each(["request", "reply"])("a connection that breaks at a commit, losing the %s", (lost) => {
  test("loses nothing, and does nothing twice", async () => {
    const link = await faultyLink(await ownDatabase());
    const instance = await (await ownCluster({ databaseUrl: link.databaseUrl }))();
    /** Sends a request whose commit breaks, and again if it is told to. */
    async function despiteCut(statement, send) {
      const [reply] = await Promise.all([send(), link.cutAtCommit(statement, lost)]);
      if (reply.status < 300) return reply.body;
      expect(reply).toMatchObject(away);
      return (await send()).body;
    }

    const upload = await despiteCut(/insert into \S*"datasets"/i, () => instance.upload("pairs", pairsCsv(100)));
    expect(upload.dataset).toBe("pairs@1");

    await despiteCut(/insert into \S*"models"/i, () => instance.importModel("coin", coin(0.25)));

    const submit = (key) => spend(instance, "pairs", 0.5, {}, { "idempotency-key": key, prefer: "wait=30" });
    const moments = {
      submission: /insert into \S*"jobs"/i,
      start: /update \S*"jobs".*running/is,
      end: /insert into \S*"models"/i,
    };
    for (const [i, [moment, statement]] of Object.entries(moments).entries()) {
      const job = await despiteCut(statement, () => submit(moment));
      expect(job, moment).toMatchObject({ status: "succeeded", model: `pairs@${i + 1}` });
      expect(logged(instance, "job started", job.id), moment).toHaveLength(1);
    }
    expect((await budgetOf(instance, "pairs")).charges).toMatchObject(Array(3).fill({ outcome: "succeeded" }));

    // Whatever was taken to have failed has been cleaned up by now, and must have taken nothing that committed.
    expect((await instance.get("/v1/datasets/pairs/rows?limit=100")).body.items).toHaveLength(100);
    for (const model of ["coin@1", "coin", "pairs@1", "pairs@2", "pairs@3"]) {
      expect((await instance.get(`/v1/models/${model}/export`)).status, model).toBe(200);
    }
  });
});

test("an instance whose connections go silent in a transaction holds up no other, and comes back by itself", async () => {
  const direct = await ownDatabase();
  const link = await faultyLink(direct);
  const [cutOff, api] = await Promise.all([
    ownServer({ databaseUrl: link.databaseUrl }),
    ownServer({ databaseUrl: direct, flags: ["--role", "api"] }),
  ]);
  await api.importModel("coin", coin(0.25));
  expect(await probabilityOfX(cutOff, "coin")).toBeCloseTo(0.25);
  const silenced = link.cutAtCommit(/insert into \S*"aliases"/i, "everything");
  const unanswered = cutOff.put("/v1/models/coin/aliases/default", { version: 1 });
  await silenced;

  expect((await api.importModel("coin", coin(0.75))).body.model).toBe("coin@2");
  const { id } = (await api.post("/v1/models/coin/sample", { count: 1 }, asJob)).body;
  // It has heard of no change, but must not take that to mean that there was none.
  expect(await probabilityOfX(cutOff, "coin")).not.toEqual(expect.closeTo(0.25));
  expect(await unanswered).toMatchObject(away);
  expect(await api.waitForJob(id)).toMatchObject({ status: "succeeded" });
  await expect.poll(() => probabilityOfX(cutOff, "coin")).toBeCloseTo(0.75);
});
