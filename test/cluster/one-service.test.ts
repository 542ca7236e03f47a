import { setTimeout } from "node:timers/promises";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { fileOf, jobOn, logged, resultOf, untilLogged } from "../support/cluster.js";
import { countOf, newPlace } from "../support/databases.js";
import { budgetOf, spend, uploadPrivate } from "../support/privacy/fixtures.js";
import { startServer } from "../support/server.js";
import { asJob, coin, mix, pairsCsv, probabilityOfX, problem, untilUnderWay } from "../support/service-fixtures.js";

let place;
/** Runs every job. */
let here;
/** Runs none. */
let there;

beforeAll(async () => {
  place = await newPlace();
  const start = (role) => startServer({ databaseUrl: place.databaseUrl, flags: ["--role", role] });
  [here, there] = await Promise.all([start("both"), start("api")]);
  await here.importModel("mix", mix);
});
afterAll(async () => {
  await Promise.all([here.stop(), there.stop()]);
  await place.remove();
});

const onBoth = (count, send) => Promise.all(Array.from({ length: count }, (_, i) => send(i % 2 ? here : there, i)));

describe("a job on another instance", () => {
  test("uses what either was given, and is waited for and read", async () => {
    await there.upload("pairs", pairsCsv(4));
    const { body: job } = await there.runJob("/v1/models/mix/marginal", { dataset: "pairs" });
    expect(job).toMatchObject({ status: "succeeded", result: { rows: 4 } });
    expect(await jobOn(here, job.id)).toEqual(job);
    const { results } = await resultOf(there, job.id, "application/json");
    expect(results.map(({ probability }) => probability.toFixed(3))).toEqual(["0.182", "0.158", "0.438", "0.222"]);
    expect(await resultOf(there, job.id, "text/csv")).toBe(await resultOf(here, job.id, "text/csv"));
    expect(await fileOf(there, "mix")).toEqual(await fileOf(here, "mix"));
  });

  test("is polled, streamed and cancelled", async () => {
    const { id } = (await here.post("/v1/models/mix/sample", { count: 10_000_000 }, asJob)).body;
    await untilUnderWay(there, id);
    const events = await fetch(`${there.url}/v1/jobs/${id}/events`);
    let text = "";
    const reading = (async () => {
      for await (const part of events.body.pipeThrough(new TextDecoderStream())) text += part;
    })();
    await expect.poll(() => new Set(text.match(/"fraction":[^,]+/g)).size).toBeGreaterThan(1);

    const waiting = here.waitForJob(id);
    expect((await there.post(`/v1/jobs/${id}/cancel`)).body.status).toBe("cancelled");
    await reading;
    expect(text).toMatch(/event: done\ndata: .*"status":"cancelled"/);
    expect((await waiting).status).toBe("cancelled");
    await untilLogged(here, "job stopped", id, { committed: false });
    await expect
      .poll(() =>
        countOf(
          place,
          "chunks WHERE blob NOT IN (SELECT blob FROM models UNION SELECT blob FROM datasets UNION SELECT request_blob FROM jobs UNION SELECT coalesce(result_blob, '') FROM jobs)",
        ),
      )
      .toBe(0);
  });
});

test("a second after a change, no instance answers from what it had cached", async () => {
  const names = ["grown", "moved", "unaliased", "deleted"];
  for (const name of names) for (const p of [0.25, 0.5]) await here.importModel(name, coin(p));
  for (const name of ["moved", "unaliased"]) await here.put(`/v1/models/${name}/aliases/default`, { version: 1 });
  const answers = () => Promise.all([...names, "deleted@2"].map((name) => probabilityOfX(there, name)));
  const near = (...values) => values.map((value) => expect.closeTo(value));
  await expect.poll(answers).toEqual(near(0.5, 0.25, 0.25, 0.5, 0.5));

  const changes = [
    [() => here.importModel("grown", coin(0.75)), near(0.75, 0.25, 0.25, 0.5, 0.5)],
    [() => here.put("/v1/models/moved/aliases/default", { version: 2 }), near(0.75, 0.5, 0.25, 0.5, 0.5)],
    [() => here.delete("/v1/models/unaliased/aliases/default"), near(0.75, 0.5, 0.5, 0.5, 0.5)],
    [
      () => here.delete("/v1/models/deleted@2"),
      [...near(0.75, 0.5, 0.5, 0.25), expect.objectContaining({ code: "not-found" })],
    ],
  ];
  // One at a time, or the notice of one change could hide that another sends none.
  for (const [change, expected] of changes) {
    await change();
    await setTimeout(1000);
    expect(await answers()).toEqual(expected);
  }
});

describe("requests that race on two instances", () => {
  test("never overspend a budget", async () => {
    await uploadPrivate(there, "race", 1);
    const replies = await onBoth(40, (instance) => spend(instance, "race", 0.1));
    const accepted = replies.filter(({ status }) => status === 202).map(({ body }) => body.id);
    expect(accepted).toHaveLength(10);
    for (const reply of replies)
      if (reply.status !== 202) expect(reply).toMatchObject(problem(409, "budget-exhausted"));
    for (const id of accepted) expect((await there.waitForJob(id)).status).toBe("succeeded");
    const { epsilon, charges } = await budgetOf(here, "race");
    expect(epsilon).toEqual({ total: 1, spent: 1, remaining: 0 });
    expect(charges.map(({ job }) => job).sort()).toEqual(accepted.sort());
  });

  test("make one job and one charge under one key", async () => {
    await uploadPrivate(here, "keyed", 1);
    const replies = await onBoth(10, (instance) => spend(instance, "keyed", 0.1, {}, { "idempotency-key": "once" }));
    const { id } = replies[0].body;
    expect(replies.map(({ body }) => body.id)).toEqual(Array(10).fill(id));
    expect((await there.waitForJob(id)).model).toBe("keyed@1");
    expect((await budgetOf(there, "keyed")).charges).toMatchObject([{ job: id }]);
    expect(logged(here, "job started", id)).toHaveLength(1);
  });

  test("number versions without a gap or a repeat, and move an alias once", async () => {
    const imports = await onBoth(6, (instance) => instance.importModel("numbered", mix));
    expect(imports.map(({ body }) => body.version).sort()).toEqual([1, 2, 3, 4, 5, 6]);
    const path = "/v1/models/numbered/aliases/live";
    await here.put(path, { version: 1 });
    const moves = await onBoth(4, (instance, i) => instance.put(path, { version: 2 + i, ifVersion: 1 }));
    expect(moves.map(({ status }) => status).sort()).toEqual([200, 409, 409, 409]);
  });
});
