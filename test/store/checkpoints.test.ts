import { afterEach, beforeEach, expect, test } from "vitest";
import { documentHead } from "../../openapi/document/head.js";
import { encodeModel } from "../../src/model/files/container.js";
import { openStore } from "../../store/store.js";
import { checkpointsOf } from "../../workers/jobs/checkpoints.js";
import { newPlace } from "../support/databases.js";

const died = { code: "worker-died", message: "" };
let place;
let store;
let attempt;

beforeEach(async () => {
  place = await newPlace();
  store = await openStore(place);
  const pinned = { seed: 1, models: {}, datasets: {} };
  const request = await store.chunks.writeBytes("request", Uint8Array.of(1));
  await store.jobs.add({ operation: "train", model: "m", pinned, request }, 10);
  attempt = await store.attempts.claim();
  await store.checkpoints.save(attempt, Uint8Array.of(1));
});
afterEach(async () => {
  await store.close();
  await place.remove();
});

const saved = async () => (await store.checkpoints.read(attempt.job.id))?.join();

test("a checkpoint outlives its attempt, which can then save no other", async () => {
  await store.attempts.fail(attempt, died, 2);
  await store.checkpoints.save(attempt, Uint8Array.of(2));
  const next = await store.attempts.claim();
  await store.checkpoints.save(attempt, Uint8Array.of(3));
  expect(await saved()).toBe("1");
  await store.checkpoints.save(next, Uint8Array.of(9, 4, 5).subarray(1));
  expect(await saved()).toBe("4,5");
});

test("only the release that saved a checkpoint resumes from it", async () => {
  const stepFrom = async (release) => {
    const state = { kind: "checkpoint", columns: [], leftOut: [], meta: { release, step: 7 }, arrays: {}, parts: {} };
    await store.checkpoints.save(attempt, encodeModel(state));
    return (await checkpointsOf(store, attempt)).last?.meta.step;
  };
  expect(await stepFrom(documentHead.info.version)).toBe(7);
  expect(await stepFrom("0.0.1")).toBeUndefined();
});

test.each([
  ["succeeds", () => store.attempts.succeed(attempt, { result: {} })],
  ["fails", () => store.attempts.fail(attempt, died)],
  ["is cancelled", () => store.jobs.cancel(attempt.job.id)],
  ["is deleted", () => store.jobs.delete(attempt.job.id)],
])("a job that %s loses its checkpoint for good", async (_, end) => {
  await end();
  expect(await saved()).toBeUndefined();
  await store.checkpoints.save(attempt, Uint8Array.of(2));
  expect(await saved()).toBeUndefined();
});
