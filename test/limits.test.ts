import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { request } from "node:http";
import { connect } from "node:net";
import { gzipSync } from "node:zlib";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { defaultLimits } from "../src/limits.js";
import { Random } from "../src/numeric/random.js";
import { recordedFile, recordedReleases } from "./support/releases.js";
import { startServer } from "./support/server.js";
import {
  asJob,
  coin,
  mix,
  ownServer,
  pairsCsv,
  probabilityOfX,
  problem,
  startSampling,
  storedBlobs,
  withDatabase,
} from "./support/service-fixtures.js";

const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));
const table = (rows, columns, cell = () => "1") =>
  [times(columns, (i) => `c${i}`), ...times(rows, (row) => times(columns, () => cell(row)))].join("\n");
/** A table of exactly this many bytes. */
const tableOfBytes = (bytes) => `A\n${`${"x".repeat(89)}\n`.repeat(bytes / 80)}`.slice(0, bytes);
const nest = (depth) => "[".repeat(depth) + "]".repeat(depth);
const sumOf = (children, leaves) => ({
  ...coin(0.5),
  nodes: [
    ...times(leaves, () => coin(0.5).nodes[0]),
    { type: "sum", children: times(children, (i) => i % leaves), weights: times(children, () => 1 / children) },
  ],
});

/** Some learners can tell at submission, and others only once they have read the rows. */
async function expectTooLarge(own, limit, learners) {
  const random = new Random(1);
  await own.upload(
    "numbers",
    table(100, 4, () => random.normal()),
  );
  for (const learner of learners) {
    const { body } = await own.train("large", { dataset: "numbers", learner });
    expect(body.detail ?? body.error?.message, learner).toContain(limit);
  }
}

/** Random clauses of three literals have no small diagram. */
async function expectTooHard(own, limit) {
  const random = new Random(1);
  const literal = () => (random.below(2) ? 1 : -1) * (1 + random.below(120));
  const cnf = ["p cnf 120 300", ...times(300, () => `${times(3, literal).join(" ")} 0`)].join("\n");
  const refusal = { status: 413, body: { detail: expect.stringContaining(limit) } };
  expect(await own.importModel("hard", cnf)).toMatchObject(refusal);
  expect(await probabilityOfX(own, "mix")).toBeCloseTo(0.34);
}

let server;
const upload = (file) => server.upload("table", file, { header: true, replace: true });
const load = (file) => server.importModel("file", file);
const ask = (operation, body, headers) => server.post(`/v1/models/mix/${operation}`, body, headers);

/** Each limit's setting, and a request of a given size. At the setting it must be taken, and one more refused. */
const sizes = {
  uploadBytes: [20_000, (size) => upload(tableOfBytes(size))],
  decompressedBytes: [30_000, (size) => upload(gzipSync(tableOfBytes(size)))],
  tableRows: [500, (size) => upload(table(size, 1))],
  tableColumns: [20, (size) => upload(table(2, size))],
  tableCells: [3000, (size) => upload(table(Math.ceil(size / 10), 10))],
  cellBytes: [100, (size) => upload(table(2, 2, () => "x".repeat(size)))],
  modelFileBytes: [20_000, (size) => load(nativeOfBytes(size))],
  modelTextBytes: [8000, (size) => load(JSON.stringify(mix).padEnd(size))],
  modelDepth: [10, (size) => load(`{"Gaussian": {"scope": [0], "mean": 0, "stdev": 1, "id": ${nest(size - 2)}}}`)],
  circuitNodes: [30, (size) => load(sumOf(size - 1, size - 1))],
  circuitEdges: [100, (size) => load(sumOf(size, 2))],
  bodyBytes: [100_000, (size) => ask("marginal", '{"rows": []}'.padEnd(size))],
  bodyDepth: [8, (size) => ask("marginal", `{"rows": [{"A": ${nest(size - 3)}}]}`)],
  bodyRows: [30, (size) => ask("marginal", { rows: times(size, () => ({})) })],
  replySamples: [40, (size) => ask("sample", { count: size })],
  jobSamples: [50, (size) => ask("sample", { count: size }, asJob)],
  pageItems: [7, (size) => server.get(`/v1/jobs?limit=${size}`), 422],
};

/** A native file, to which the limit on text does not apply. Its header may end in spaces. */
function nativeOfBytes(bytes) {
  const file = recordedFile(recordedReleases()[0], "models/linear.sumprod");
  const end = 8 + file.readUInt32LE(0);
  const header = Buffer.concat([file.subarray(0, end), Buffer.alloc(bytes - file.length, " ")]);
  header.writeUInt32LE(header.length - 8);
  return Buffer.concat([header, file.subarray(end)]);
}

/** Limits that cut work down, or that bound what the client does not size: the setting, and a check. */
const effects = {
  storedCategories: [
    50,
    async () => {
      const typeWith = async (labels) =>
        (await upload(table(400, 1, (row) => `v${row % labels}`))).body.columns[0].type;
      expect([await typeWith(50), await typeWith(51)]).toEqual(["categorical", "text"]);
    },
  ],
  modelledCategories: [
    5,
    async () => {
      await upload(pairsCsv(8));
      const plan = (count) => {
        const columns = [{ name: "A", type: "categorical", categories: times(count, String) }];
        return server.post("/v1/models/private/dp-train", { dataset: "table", epsilon: 1, columns, dryRun: true });
      };
      expect((await plan(5)).status).toBe(200);
      expect((await plan(6)).body.detail).toContain("modelledCategories");
    },
  ],
  trainingCells: [
    200,
    async () => {
      await upload(table(400, 2, (row) => "xy"[row % 2]));
      const { body } = await server.train("sampled", { dataset: "table", learner: "independent" });
      expect(body.result.warnings.join()).toContain("trainingCells");
    },
  ],
  replyBytes: [
    3000,
    async () => {
      const tooLarge = problem(413, "limit-exceeded", /replyBytes/);
      const rows = times(30, () => ({}));
      expect(await ask("conditional", { rows, targets: ["A", "B"] })).toMatchObject(tooLarge);
      expect(await ask("sharpness", { rows, landscape: { dimensions: 2, points: 51 } })).toMatchObject(tooLarge);
    },
  ],
  modelCacheBytes: [
    1,
    async () => {
      await server.importModel("evicted", coin(0.25));
      for (const model of ["evicted", "mix", "evicted"]) await probabilityOfX(server, model);
      const erase = "DELETE FROM chunks WHERE blob IN (SELECT blob FROM models WHERE name = 'evicted')";
      withDatabase(server, (database) => database.exec(erase));
      expect(await probabilityOfX(server, "evicted")).toBeCloseTo(0.25);
      await probabilityOfX(server, "mix");
      expect(await probabilityOfX(server, "evicted")).toMatchObject({ code: "corrupt-data" });
    },
  ],
};

const endless = { replySamples: 1e9, jobSamples: 1e9, replyBytes: 1e10 };

/** Starts a request, and sends this much of its body. */
function halfSend({ url }, bytes) {
  const sending = request(`${url}/v1/models/mix/marginal`, { method: "POST" }).on("error", () => {});
  onTestFinished(() => void sending.destroy());
  sending.write('{"rows": []}'.padEnd(bytes));
  return sending;
}

/** Limits that would get in the way of other checks: the settings of a server of their own, and a check. */
const alone = {
  rowBytes: [
    { rowBytes: 100_000 },
    async (own) => {
      const wide = table(2, 100, () => "x".repeat(30_000));
      expect(await own.upload("wide", wide)).toMatchObject(problem(413, "limit-exceeded", /rowBytes/));
    },
  ],
  waitingQueryBytes: [
    { waitingQueryBytes: 1_000_000 },
    async (own) => {
      const another = () => own.post("/v1/models/mix/marginal", '{"rows": []}'.padEnd(400_000));
      let slow = halfSend(own, 800_000);
      // The body that crosses the limit is refused, and while both are arriving that may be the slow one.
      const besideSlow = () => {
        if (slow.res || slow.destroyed) slow = halfSend(own, 800_000);
        return another();
      };
      await expect.poll(besideSlow).toMatchObject(problem(503, "overloaded", /waitingQueryBytes/));
      slow.destroy();
      await expect.poll(another).toMatchObject({ status: 200 });
    },
  ],
  queryMemoryBytes: [
    { ...endless, queryMemoryBytes: 220e6 },
    async (own) => {
      await own.importModel("long", coin(0.5, "A".repeat(10_000)));
      const greedy = await own.post("/v1/models/long/sample", { count: 1e9 });
      expect(greedy).toMatchObject(problem(503, "overloaded", /queryMemoryBytes/));
      await expect.poll(() => probabilityOfX(own, "mix")).toBeCloseTo(0.34);
    },
  ],
  replyBytes: [
    { replyBytes: 1e6 },
    async (own) => {
      // Together these results are longer than any string can be.
      await own.importModel("long", coin(0.5, "A".repeat(600_000)));
      const reply = await own.post("/v1/models/long/sample", { count: 2000 });
      expect(reply).toMatchObject(problem(413, "limit-exceeded", /replyBytes/));
    },
  ],
  waitingJobs: [
    { waitingJobs: 1 },
    async (own) => {
      await startSampling(own, "mix");
      const submit = () => own.post("/v1/models/mix/sample", { count: 1 }, asJob);
      expect((await submit()).status).toBe(202);
      expect(await submit()).toMatchObject(problem(503, "overloaded", /waitingJobs/));
    },
  ],
  jobSeconds: [
    { ...endless, jobSeconds: 2 },
    async (own) => {
      const { error } = (await own.runJob("/v1/models/mix/sample", { count: 1e9 })).body;
      expect(error).toMatchObject({ code: "timed-out", message: expect.stringContaining("jobSeconds") });
    },
  ],
  jobRetentionDays: [
    { jobRetentionDays: 0.5 / 86_400 },
    async (own) => {
      const { id } = (await own.post("/v1/models/mix/sample", { count: 1 }, asJob)).body;
      await expect.poll(async () => (await own.get(`/v1/jobs/${id}`)).status).toBe(404);
      await expect.poll(() => storedBlobs(own)).toBe(1);
    },
  ],
  compileNodes: [{ compileNodes: 2000 }, (own) => expectTooHard(own, "compileNodes")],
  compileSeconds: [{ compileSeconds: 0.2 }, (own) => expectTooHard(own, "compileSeconds")],
  trainedParameters: [
    { trainedParameters: 40 },
    (own) => expectTooLarge(own, "trainedParameters", ["hclt", "rat-spn", "real-nvp", "autoencoding-circuit"]),
  ],
  trainingStepBytes: [
    { trainingStepBytes: 1000 },
    (own) => expectTooLarge(own, "trainingStepBytes", ["real-nvp", "autoencoding-circuit", "continuous-mixture"]),
  ],
  idleSocketSeconds: [
    { idleSocketSeconds: 0.5 },
    async (own) => {
      const silent = connect(new URL(own.url).port, "127.0.0.1").resume();
      const stalled = halfSend(own, 100);
      await Promise.all([once(silent, "close"), new Promise((resolve) => stalled.on("close", resolve))]);
      expect(await probabilityOfX(own, "mix")).toBeCloseTo(0.34);
    },
  ],
};

describe("on one server with tight limits", () => {
  beforeAll(async () => {
    const limits = Object.fromEntries(Object.entries({ ...sizes, ...effects }).map(([name, [value]]) => [name, value]));
    server = await startServer({ limits });
    await server.importModel("mix", mix);
  });
  afterAll(() => server.stop());

  test.each(Object.keys(sizes))("%s is the most that is taken", async (name) => {
    const [most, send, status = 413] = sizes[name];
    const within = await send(most);
    expect(within.status, within.body.detail).toBeLessThan(300);
    expect(await send(most + 1)).toMatchObject({ status, body: { detail: expect.stringContaining(name) } });
  });

  test.each(Object.keys(effects))("%s takes effect", (name) => effects[name][1]());
});

test.each(Object.keys(alone))("%s takes effect", async (name) => {
  const [limits, check] = alone[name];
  const own = await ownServer({ limits });
  await own.importModel("mix", mix);
  await check(own);
});

test("every other limit is set by a test of faults, files or access", () => {
  const others = readdirSync("test", { recursive: true })
    .filter((file) => file.endsWith(".test.ts") && file !== "limits.test.ts")
    .map((file) => readFileSync(`test/${file}`, "utf8"))
    .join();
  const here = { ...sizes, ...effects, ...alone };
  expect(
    Object.keys(defaultLimits).filter((name) => !(name in here) && !new RegExp(`${name}(: |", \\d)`).test(others)),
  ).toEqual([]);
});
