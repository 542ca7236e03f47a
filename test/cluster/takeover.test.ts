import { setTimeout } from "node:timers/promises";
import { expect, test } from "vitest";
import {
  crash,
  fileOf,
  freezeJobs,
  jobOn,
  logged,
  oneMachine,
  ownCluster,
  pause,
  untilLogged,
} from "../support/cluster.js";
import { countOf, runSql } from "../support/databases.js";
import { budgetOf, spend, uploadPrivate } from "../support/privacy/fixtures.js";
import { asJob, mix, pairsCsv, probabilityOfX, storedBlobs } from "../support/service-fixtures.js";
import { csvOf } from "../support/tables.js";

const limits = { takeoverSeconds: 2 };
const visits = csvOf(150, (random) => ({ minutes: (20 + 4 * random.normal()).toFixed(2), stops: random.below(6) }));
const resumable = {
  dataset: "visits",
  learner: "bayesian-spn",
  options: { chains: 1, burnIn: 10_000, samples: 20, thinning: 1, leaves: 4 },
  seed: 1,
  timeLimitSeconds: 3600,
};

const versionsOf = async (instance, name) => (await instance.get(`/v1/models/${name}/versions`)).body.items;

test("the job of an instance that dies goes on from its checkpoint, and commits once, with the bytes of one machine", async () => {
  const add = await ownCluster({ limits });
  const [doomed, alone] = await Promise.all([add(), oneMachine()]);
  for (const server of [doomed, alone]) await server.upload("visits", visits);
  const unbroken = alone.train("long", resumable);
  const { id } = (await doomed.post("/v1/models/long/train", resumable)).body;
  await expect.poll(async () => (await jobOn(doomed, id)).progress.message).toBe("Sampling the posterior");
  // A checkpoint falls due after a second. The worker sleeps through it, so that even a short job saves one.
  const thaw = freezeJobs(doomed);
  const [heir] = await Promise.all([add(), setTimeout(1000)]);
  thaw();
  await expect.poll(() => countOf(heir, "checkpoints"), { interval: 10 }).toBe(1);
  await crash(doomed);

  expect((await heir.get(`/v1/jobs/${id}/events`)).body).toContain("Sampling the posterior, from a checkpoint");
  expect(await jobOn(heir, id)).toMatchObject({ status: "succeeded", model: "long@1" });
  expect(await versionsOf(heir, "long")).toHaveLength(1);
  expect(await countOf(heir, "checkpoints")).toBe(0);
  await unbroken;
  expect(Buffer.compare(await fileOf(heir, "long"), await fileOf(alone, "long"))).toBe(0);
});

/** A job that has started on an instance that is now paused, and a second instance. */
async function pausedWith(submit) {
  const add = await ownCluster({ limits });
  const sleeper = await add();
  await sleeper.importModel("mix", mix);
  await sleeper.runJob("/v1/models/mix/sample", { count: 1 });
  const thawJobs = freezeJobs(sleeper);
  const { id } = (await submit(sleeper)).body;
  await untilLogged(sleeper, "job started", id);
  const wake = pause(sleeper);
  // With a head start, its outcome is already waiting when the instance wakes, before any news of the takeover.
  thawJobs();
  return { sleeper, id, wake, heir: await add() };
}

test("an instance that was only paused cannot commit after a takeover, and then takes work again", async () => {
  const { sleeper, heir, id, wake } = await pausedWith(async (instance) => {
    await instance.upload("pairs", pairsCsv(100));
    return instance.post("/v1/models/m/train", { dataset: "pairs", learner: "independent" });
  });
  const job = await heir.waitForJob(id);
  expect(job).toMatchObject({ status: "succeeded", model: "m@1" });
  wake();
  await untilLogged(sleeper, "job stopped", id, { committed: false });
  expect(await jobOn(sleeper, id)).toEqual(job);
  expect(await versionsOf(sleeper, "m")).toHaveLength(1);
  expect(await probabilityOfX(sleeper, "m")).toBeCloseTo(0.5, 1);

  await crash(heir);
  expect((await sleeper.runJob("/v1/models/m/sample", { count: 1 })).body.status).toBe("succeeded");
});

test("private training is not taken over: it fails, its charge stands, and its late result is dropped", async () => {
  const { sleeper, heir, id, wake } = await pausedWith(async (instance) => {
    await uploadPrivate(instance, "secret", 1);
    return spend(instance, "secret", 0.5);
  });
  expect(await heir.waitForJob(id)).toMatchObject({ status: "failed", error: { code: "interrupted" } });
  wake();
  await untilLogged(sleeper, "job stopped", id, { committed: false });
  expect([sleeper, heir].map((instance) => logged(instance, "job started", id).length)).toEqual([1, 0]);
  expect((await heir.get("/v1/models/secret")).status).toBe(404);
  expect(await budgetOf(heir, "secret")).toMatchObject({ epsilon: { spent: 0.5 }, charges: [{ outcome: "failed" }] });
});

test("a slow job on a live instance keeps its holder and its chunks, while stray chunks are erased", async () => {
  const add = await ownCluster({ limits: { takeoverSeconds: 3, strayDataSeconds: 2 } });
  const holder = await add();
  await holder.importModel("mix", mix);
  const { id } = (await holder.post("/v1/models/mix/sample", { count: 400_000 }, asJob)).body;
  // The model, the request, and the results so far.
  await expect.poll(() => storedBlobs(holder)).toBe(3);
  const thaw = freezeJobs(holder);
  const other = await add("api");
  for (const _ of [1, 2]) {
    await runSql(other, "INSERT INTO chunks (blob, start, count, bytes) VALUES ('stray', 0, 1, ?)", Buffer.of(1));
    await expect.poll(() => countOf(other, "chunks WHERE blob = 'stray'"), { interval: 100 }).toBe(0);
  }
  expect(await storedBlobs(other)).toBe(3);
  thaw();
  expect(await other.waitForJob(id)).toMatchObject({ status: "succeeded", result: { rows: 400_000 } });
  expect(logged(holder, "job started", id)).toHaveLength(1);
});
