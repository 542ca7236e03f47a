import { createHash } from "node:crypto";
import { expect, test } from "vitest";
import { randomCircuit } from "../support/circuits.js";
import {
  crash,
  fileOf,
  freezeJobs,
  logged,
  oneMachine,
  ownCluster,
  pause,
  resultOf,
  untilLogged,
} from "../support/cluster.js";
import { asJob } from "../support/service-fixtures.js";
import { csvOf } from "../support/tables.js";

const document = randomCircuit(4, { categorical: 7, real: 2 });
const table = csvOf(20_000, (random, row) => ({
  id: row,
  c0: random.next() < 0.5 ? "a" : "b",
  // Failures, and so the columns for errors, come only near the end.
  c1: row > 19_900 && row % 7 === 0 ? "unheard of" : "",
  r0: random.normal(),
}));
const scoring = ["impute", { dataset: "rows", strategy: "median", keep: ["id"] }];
const sampling = ["sample", { count: 120_000, seed: 3, given: { c0: "a" } }];

/** Two instances that run jobs, and one machine with the same data. */
async function setUp(limits) {
  const add = await ownCluster({ limits });
  const [first, second, alone] = await Promise.all([add(), add(), oneMachine()]);
  const fill = async (server) => [await server.importModel("m", document), await server.upload("rows", table)];
  await Promise.all([first, alone].map(fill));
  return { instances: [first, second], alone };
}

/** Submits a job, and waits until the instance that did not get it has started on a share. */
async function untilShared(instances, path, request) {
  const { id } = (await instances[0].post(path, request, asJob)).body;
  const whoLogged = (message) => instances.find((instance) => logged(instance, message, id).length > 0);
  await expect.poll(() => whoLogged("share started"), { interval: 5 }).toBeDefined();
  const [holder, helper] = ["job started", "share started"].map(whoLogged);
  expect(helper).not.toBe(holder);
  return { id, holder, helper };
}

async function outcomeOf(server, id) {
  const { status, result, dataset } = await server.waitForJob(id);
  const digestOf = async (accept) =>
    createHash("sha256")
      .update(await resultOf(server, id, accept))
      .digest("hex");
  // The columns of a table come from all the parts, and only scoring has parts that differ in theirs.
  return {
    status,
    result,
    lines: await digestOf("application/x-ndjson"),
    csv: dataset && (await digestOf("text/csv")),
  };
}

async function outcomeAlone(alone, [operation, request]) {
  const outcome = await outcomeOf(alone, (await alone.post(`/v1/models/m/${operation}`, request, asJob)).body.id);
  expect(outcome.result.rows).toBe(request.count ?? 20_000);
  return outcome;
}

test("scoring and sampling are shared, and give the bytes of one machine", async () => {
  const { instances, alone } = await setUp();
  for (const [operation, request] of [scoring, sampling]) {
    const { id, helper } = await untilShared(instances, `/v1/models/m/${operation}`, request);
    await untilLogged(helper, "share stopped", id, { task: "jobPart", delivered: true });
    expect(await outcomeOf(helper, id)).toEqual(await outcomeAlone(alone, [operation, request]));
  }
});

test("a helper that is paused, wakes late or dies changes no byte, and costs the job no attempt", async () => {
  const { instances, alone } = await setUp({ takeoverSeconds: 3, jobAttempts: 1 });
  const expected = await outcomeAlone(alone, sampling);
  const start = () => untilShared(instances, "/v1/models/m/sample", sampling[1]);

  const paused = await start();
  const wake = pause(paused.helper);
  expect(await outcomeOf(paused.holder, paused.id)).toEqual(expected);
  wake();
  await untilLogged(paused.helper, "share stopped", paused.id, { delivered: false });
  expect(await outcomeOf(paused.helper, paused.id)).toEqual(expected);

  const { id, holder, helper } = await start();
  await crash(helper);
  expect(await outcomeOf(holder, id)).toEqual(expected);
});

test("auto trains trees on another instance, and exports the bytes of one machine", async () => {
  const add = await ownCluster();
  const [first, second, alone] = await Promise.all([add(), add(), oneMachine()]);
  const causes = csvOf(2000, (random) => {
    const cause = random.normal();
    return { a: cause + random.normal(), b: cause + random.normal(), c: cause > random.normal() ? "x" : "y" };
  });
  for (const server of [first, alone]) await server.upload("causes", causes);
  const request = { dataset: "causes", seed: 1, timeLimitSeconds: 60 };
  const { id, holder, helper } = await untilShared([first, second], "/v1/models/m/train", request);
  const thaw = freezeJobs(holder);
  await untilLogged(helper, "share stopped", id, { task: "tree", delivered: true });
  thaw();
  const [shared, { body: single }] = await Promise.all([helper.waitForJob(id), alone.train("m", request)]);
  expect(shared).toMatchObject({ status: "succeeded", result: single.result });
  expect(Buffer.compare(await fileOf(helper, "m"), await fileOf(alone, "m"))).toBe(0);
});
