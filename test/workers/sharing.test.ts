import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { Backlog } from "../../workers/pool/backlog.js";
import { randomCircuit, randomRows } from "../support/circuits.js";
import { longEnough } from "../support/databases.js";
import { startServer } from "../support/server.js";
import { asJob, storedBlobs, untilUnderWay, workerPids } from "../support/service-fixtures.js";
import { csvOf } from "../support/tables.js";

const document = randomCircuit(4, { categorical: 7, real: 2 });
let one;
let two;

beforeAll(async () => {
  [one, two] = await Promise.all([startServer({ workers: 1 }), startServer({ workers: 2 })]);
  const table = csvOf(6000, (random, row) => ({
    id: row,
    c0: random.next() < 0.5 ? "a" : "b",
    // Failures, and so the columns for errors, come only near the end.
    c1: row > 5900 && row % 7 === 0 ? "unheard of" : "",
    r0: random.normal(),
  }));
  for (const server of [one, two]) {
    await server.importModel("m", document);
    await server.upload("rows", table);
  }
});
afterAll(() => Promise.all([one.stop(), two.stop()]));

describe("requests that wait together", () => {
  it("get the replies that each would get alone, errors and seeds included", async () => {
    const rows = randomRows(document, 1, 40);
    const requests = rows.flatMap((row, i) => [
      ["marginal", { rows: [row] }],
      ["marginal", { rows: rows.slice(i % 20, i), ...(i % 2 && { keep: ["c0"] }) }],
      ["conditional", { rows: [row, { c1: "unheard of" }], targets: [`c${2 + (i % 2)}`] }],
      ["impute", { rows: [row], strategy: "sample", seed: 5 }],
      ["impute", i % 9 ? { rows: [row] } : { rows: [{ misspelt: 1 }] }],
      ["conditional", `{"rows": [{}], "event": {"r0": ${i % 2 ? "1e999" : "null"}, "c0": "a"}}`],
    ]);
    const ask = async ([operation, body]) => {
      const reply = await one.post(`/v1/models/m/${operation}`, body, { "x-request-id": "same" });
      return [reply.status, reply.body];
    };
    const alone = [];
    for (const request of requests) alone.push(await ask(request));
    expect(new Set(alone.map(([status]) => status))).toEqual(new Set([200, 422]));

    // While the only worker is busy, the others gather.
    const busy = one.post("/v1/models/m/sample", { count: 30_000 });
    expect(await Promise.all(requests.map(ask))).toEqual(alone);
    await busy;
  });

  it("leave the backlog with their company, oldest first, and come back ahead of the rest", () => {
    const backlog = new Backlog();
    const works = ["a", undefined, "b", "a", "a"].map((company, id) => ({ id, company, bytes: 10 }));
    for (const work of works) backlog.add(work);
    backlog.remove(works[3]);
    const take = () => backlog.take().map(({ id }) => id);
    expect(take()).toEqual([0, 4]);
    backlog.putBack(works[4]);
    expect(backlog.bytes).toBe(30);
    expect([take(), take(), take(), backlog.size, backlog.bytes]).toEqual([[4], [1], [2], 0, 0]);
  });
});

describe("a job that is divided among workers", () => {
  const outcomeOn = async (server, operation, request) => {
    const { body: job } = await server.runJob(`/v1/models/m/${operation}`, request);
    const as = async (accept) => (await server.get(`/v1/jobs/${job.id}/result`, { accept })).body;
    return [job.result, await as("application/x-ndjson"), await as("text/csv")];
  };

  it.each([
    ["impute", { dataset: "rows", strategy: "median", keep: ["id"] }],
    ["sample", { count: 40_000, seed: 3, given: { c0: "a" } }],
  ])("gives what one worker gives: %s", async (operation, request) => {
    const [alone, shared] = await Promise.all([one, two].map((server) => outcomeOn(server, operation, request)));
    expect(shared[0]).toEqual(alone[0]);
    expect(shared[0].rows).toBe(request.count ?? 6000);
    expect([shared[1] === alone[1], shared[2] === alone[2]]).toEqual([true, true]);
    expect(workerPids(two, "jobs")).toHaveLength(2);
  });

  it("lets a small job through, and leaves nothing behind when it is cancelled", async () => {
    const before = await storedBlobs(two);
    const { body: large } = await two.post("/v1/models/m/sample", { count: 10_000_000 }, asJob);
    await untilUnderWay(two, large.id);
    const { body: small } = await two.runJob("/v1/models/m/marginal", { rows: [{}] });
    expect([small.status, (await two.get(`/v1/jobs/${large.id}`)).body.status]).toEqual(["succeeded", "running"]);
    for (const { id } of [large, small]) await two.delete(`/v1/jobs/${id}`);
    await expect.poll(() => storedBlobs(two)).toBe(before);
  });

  it("runs again from the start when one of its workers dies", async () => {
    const request = { count: longEnough(200_000), seed: 1 };
    const { body } = await two.post("/v1/models/m/sample", request, asJob);
    await expect.poll(async () => (await two.get(`/v1/jobs/${body.id}`)).body.progress.fraction).toBeGreaterThan(0.1);
    process.kill(workerPids(two, "jobs").at(-1), "SIGKILL");
    expect(await two.waitForJob(body.id)).toMatchObject({ status: "succeeded", result: { rows: request.count } });
    const page = await two.get(`/v1/jobs/${body.id}/result?limit=2`);
    const { results } = (await one.post("/v1/models/m/sample", { ...request, count: 2 })).body;
    expect(page.body.results).toMatchObject(results);
  });
});
