import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { runSql } from "../support/databases.js";
import { budgetOf, freshTable, pairColumns, spend, uploadPrivate } from "../support/privacy/fixtures.js";
import { startServer } from "../support/server.js";
import { problem, workerPids } from "../support/service-fixtures.js";

let server: Awaited<ReturnType<typeof startServer>>;
beforeAll(async () => {
  server = await startServer();
});
afterAll(() => server.stop());

const wait = { prefer: "wait=60" };
const exhausted = problem(409, "budget-exhausted");
const many = (count, send) => Promise.all(Array.from({ length: count }, send));

test("of many racing requests, exactly those that fit are accepted", async () => {
  await uploadPrivate(server, "race", 1);
  const replies = await many(40, () => spend(server, "race", 0.1));
  const accepted = replies.filter(({ status }) => status === 202).map(({ body }) => body.id);
  expect(accepted).toHaveLength(10);
  for (const reply of replies) if (reply.status !== 202) expect(reply).toMatchObject(exhausted);
  const { epsilon, charges } = await budgetOf(server, "race");
  expect(epsilon).toEqual({ total: 1, spent: 1, remaining: 0 });
  expect(charges.map(({ job }) => job).sort()).toEqual(accepted.sort());
  expect((await server.get("/v1/jobs?model=race")).body.items).toHaveLength(10);
});

test("epsilon and delta each add up exactly, and each can run out", async () => {
  await uploadPrivate(server, "thirds", 0.4, freshTable(), { delta: 3e-7 });
  for (const _ of [1, 2, 3]) expect((await spend(server, "thirds", 0.1, { delta: 1e-7 })).status).toBe(202);
  expect(await budgetOf(server, "thirds")).toMatchObject({
    epsilon: { total: 0.4, spent: 0.3, remaining: 0.1 },
    delta: { total: 3e-7, spent: 3e-7, remaining: 0 },
  });
  expect(await spend(server, "thirds", 0.1, { delta: 1e-30 })).toMatchObject(
    problem(409, "budget-exhausted", /`delta`/),
  );
  expect(await spend(server, "thirds", 0.10000000000000002)).toMatchObject(exhausted);
  expect((await spend(server, "thirds", 0.1)).status).toBe(202);
});

test("retries with one key make one job, one model and one charge, which outlives them both", async () => {
  await uploadPrivate(server, "retry", 1);
  const send = () => spend(server, "retry", 1, {}, { ...wait, "idempotency-key": "once" });
  const replies = [...(await many(6, send)), await send()];
  const { id } = replies[0].body;
  for (const { body } of replies) expect(body).toMatchObject({ id, status: "succeeded", model: "retry@1" });
  await server.delete(`/v1/jobs/${id}`);
  await server.delete("/v1/models/retry@1");
  const cost = { epsilon: 1, delta: 0, protectedUnit: "row" };
  expect((await budgetOf(server, "retry")).charges).toEqual([
    {
      job: id,
      model: "retry@1",
      dataset: "retry@1",
      ...cost,
      at: expect.any(String),
      actor: null,
      outcome: "succeeded",
    },
  ]);
});

test("a public dataset has no cap, and its charges are recorded", async () => {
  await server.upload("public", freshTable());
  expect((await spend(server, "public", 1000, { delta: 0.5 }, wait)).body.status).toBe("succeeded");
  expect(await budgetOf(server, "public")).toMatchObject({
    epsilon: { total: null, spent: 1000, remaining: null },
    delta: { total: null, spent: 0.5, remaining: null },
    charges: [{ model: "public@1" }],
  });
  expect((await server.get("/v1/datasets/nothing/budget")).status).toBe(404);
});

describe("what charges nothing", () => {
  beforeAll(() => uploadPrivate(server, "whole", 1));
  const expectUntouched = async () => {
    expect(await budgetOf(server, "whole")).toMatchObject({ epsilon: { spent: 0 }, charges: [] });
    expect((await server.get("/v1/jobs?model=whole")).body.items).toEqual([]);
  };

  test.each([
    [{ epsilon: null }, 422, /`epsilon`/],
    [{ epsilon: 0 }, 422, /`epsilon`/],
    [{ delta: 1 }, 422, /`delta`/],
    [{ seed: 1 }, 422, /`seed`/],
    [{ columns: [{ name: "A", type: "real", min: 0 }] }, 422, /"A"/],
    [{ columns: [{ name: "C", type: "real", min: 0, max: 1 }] }, 422, /"C"/],
    [{ columns: undefined }, 422, /columns/],
    [{ learner: "hclt" }, 422, /Send it to train/],
    [{ options: { nothing: 1 } }, 422, /options.nothing/],
    [{ maxRowsPerPerson: 2 }, 422, /identifier/],
    [{ columnsFrom: "nothing" }, 404, /nothing/],
    [{ epsilon: 1.5 }, 409, /`epsilon`/],
    [{ delta: 1e-6 }, 409, /`delta`/],
  ])("%j is a %i, as a dry run too", async (fields, status, detail) => {
    const reply = await spend(server, "whole", 0.5, fields);
    expect(reply).toMatchObject({ status, body: { detail: expect.stringMatching(detail) } });
    expect((await spend(server, "whole", 0.5, { ...fields, dryRun: true })).body.detail).toBe(reply.body.detail);
    await expectUntouched();
  });

  test("a dry run shows the plan and what would be left", async () => {
    const { status, body } = await spend(server, "whole", 0.25, { dryRun: true, identifier: "id" });
    expect(status).toBe(200);
    expect(body).toMatchObject({ dataset: "whole@1", learner: "auto", protectedUnit: "person", maxRowsPerPerson: 1 });
    expect(body).toMatchObject({ columns: pairColumns, leftOut: ["id"], domainEpsilon: 0 });
    expect(body.budget.epsilon).toEqual({ total: 1, spent: 0.25, remaining: 0.75 });
    await expectUntouched();
  });
});

describe("a job that does not finish", () => {
  /** One job that has started on a frozen worker, and one that waits behind it. */
  async function stall(name) {
    await uploadPrivate(server, name, 1);
    await spend(server, name, 0.5, {}, wait);
    const pid = workerPids(server, "jobs").at(-1);
    process.kill(pid, "SIGSTOP");
    const [started, queued] = [(await spend(server, name, 0.25)).body.id, (await spend(server, name, 0.25)).body.id];
    await expect.poll(async () => (await server.get(`/v1/jobs/${started}`)).body.status).toBe("running");
    return { pid, started, queued };
  }

  async function expectOutcomes(name, outcomes) {
    const { epsilon, charges } = await budgetOf(server, name);
    expect(epsilon).toEqual({ total: 1, spent: 1, remaining: 0 });
    expect(charges.map(({ outcome }) => outcome)).toEqual(["succeeded", ...outcomes]);
  }

  const mishaps = {
    "worker-death": (pid) => process.kill(pid, "SIGKILL"),
    sigterm: () => server.restart("SIGTERM"),
    sigkill: (pid) => Promise.all([server.restart("SIGKILL"), process.kill(pid, "SIGKILL")]),
  };

  test.each(Object.keys(mishaps))("after %s is never run again, while one that was queued runs", async (name) => {
    const { pid, started, queued } = await stall(name);
    await mishaps[name](pid);
    expect(await server.waitForJob(started)).toMatchObject({ status: "failed", error: { code: "interrupted" } });
    expect(await server.waitForJob(queued)).toMatchObject({ status: "succeeded", model: `${name}@2` });
    await expectOutcomes(name, ["failed", "succeeded"]);
  });

  test("earns no refund by being cancelled or deleted", async () => {
    const { pid, started, queued } = await stall("cancel");
    await expectOutcomes("cancel", ["pending", "pending"]);
    await server.delete(`/v1/jobs/${queued}`);
    await server.post(`/v1/jobs/${started}/cancel`);
    process.kill(pid, "SIGCONT");
    await expectOutcomes("cancel", ["cancelled", "cancelled"]);
  });

  test("does not say what went wrong inside it, in its reply or in the log", async () => {
    await uploadPrivate(server, "damaged", 1);
    const damage = "UPDATE chunks SET bytes = ? WHERE blob = (SELECT blob FROM datasets WHERE name = 'damaged')";
    await runSql(server, damage, Buffer.of(0));
    const { error } = (await spend(server, "damaged", 1, {}, wait)).body;
    expect(error).toEqual({ code: "internal", message: expect.stringMatching(/not recorded/) });
    expect(server.command.stderr.join()).not.toMatch(/stored chunk|stack/);
  });
});
