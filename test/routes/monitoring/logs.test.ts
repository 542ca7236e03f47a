import { afterAll, beforeAll, expect, test } from "vitest";
import { errorTrace } from "../../../workers/error-trace.js";
import { bearer, startServer } from "../../support/server.js";
import { mix, withDatabase } from "../../support/service-fixtures.js";

const secret = "CANARY-key-0123456789";

let server: Awaited<ReturnType<typeof startServer>>;
beforeAll(async () => {
  server = await startServer({ keys: `admin:${secret}`, flags: ["--log-level", "trace"] });
  await server.importModel("mix", mix);
});
afterAll(() => server.stop());

async function lineOf({ headers }) {
  const find = () => server.logs().find((line) => line.requestId === headers["x-request-id"] && line.msg === "request");
  await expect.poll(find).toBeDefined();
  return find();
}

/** The test server's own client prints the log of a 500. */
async function fetchQuietly(path) {
  const reply = await fetch(server.url + path, { headers: bearer(secret) });
  return { status: reply.status, headers: Object.fromEntries(reply.headers), body: await reply.json() };
}

test("a sane request id is echoed, and is in the problem and the log", async () => {
  const reply = await server.get("/v1/models/nothing", { "x-request-id": "trace=1-5f:a" });
  expect([reply.headers["x-request-id"], reply.body.requestId]).toEqual(["trace=1-5f:a", "trace=1-5f:a"]);
  expect(await lineOf(reply)).toMatchObject({
    actor: expect.stringMatching(/^admin-/),
    route: "/v1/models/:model",
    status: 404,
    code: "not-found",
  });
});

test("any other id is replaced by a new one", async () => {
  const offers = ["", "two words", '"}<script>', "x".repeat(129), "é"];
  const replies = await Promise.all(offers.map((id) => server.get("/v1/models/%E0", { "x-request-id": id })));
  const ids = replies.map(({ headers }) => headers["x-request-id"]);
  for (const id of ids) expect(id).toMatch(/^[0-9a-f-]{36}$/);
  expect(new Set(ids).size).toBe(offers.length);
  expect(replies.map(({ body }) => body.requestId)).toEqual(ids);
});

test("changes are logged at info with what they changed, and queries at debug", async () => {
  const change = await server.put("/v1/models/mix/aliases/live", { version: 1 });
  expect(await lineOf(change)).toMatchObject({ level: 30, method: "PUT", params: { name: "mix", alias: "live" } });
  expect((await lineOf(await server.post("/v1/models/mix/marginal", { rows: [] }))).level).toBe(20);
});

test("the fullest log holds no key and no cell, even where the reply quotes one", async () => {
  const marginal = "/v1/models/mix/marginal";
  await server.upload("cells", "A,B\nCANARY,u\n");
  const quoting = [
    await server.post(marginal, { rows: [{ A: "CANARY" }] }),
    await server.post(marginal, { rows: [{ CANARY: 1 }] }),
    await server.post(marginal, '{"rows": [CANARY'),
    await server.post("/v1/models/mix/sample", { count: 1, given: { A: "CANARY" } }),
    await server.post("/v2/models/mix/infer", {
      inputs: [{ name: "A", datatype: "FP64", shape: [1], data: ["CANARY"] }],
    }),
    await server.importModel("bad", { ...mix, nodes: [{ type: "CANARY" }] }),
    await server.runJob("/v1/models/m/train", { dataset: "cells", columns: [{ name: "CANARY", type: "real" }] }),
    await server.get("/v1/models?CANARY=CANARY"),
    await server.get("/v1/models/CANARY"),
    await server.get("/CANARY"),
    await server.get("/v1/models/CANARY%E0"),
  ];
  for (const { body } of quoting) expect(JSON.stringify(body)).toContain("CANARY");
  await server.runJob(marginal, { dataset: "cells" });
  await server.upload("broken", 'A,B\n"CANARY,u\n');
  await lineOf(await server.get("/v1/models", { ...bearer("CANARY-wrong"), cookie: "CANARY" }));
  expect([...server.command.stderr, ...server.command.stdout].filter((line) => line.includes("CANARY"))).toEqual([]);
});

test("a bug is logged with its place, and without its message, on the main thread and in a worker", async () => {
  // The message of a JSON syntax error quotes the text.
  withDatabase(server, (database) => {
    database.exec("UPDATE jobs SET pinned = 'CANARY'; UPDATE datasets SET columns = 'CANARY'");
  });
  const replies = await Promise.all(["/v1/jobs", "/v1/datasets/cells/rows"].map(fetchQuietly));
  expect(replies.map(({ status }) => status)).toEqual([500, 500]);
  await lineOf(replies[1]);
  const traced = expect.stringMatching(/^SyntaxError\n {4}at JSON.parse/);
  expect(server.logs()).toContainEqual(expect.objectContaining({ requestId: replies[0].body.requestId, err: traced }));
  expect(server.logs()).toContainEqual(expect.objectContaining({ task: "datasetRows", stack: traced }));
  expect(server.command.stderr.filter((line) => line.includes("CANARY"))).toEqual([]);
});

test("a trace keeps the system's messages, and drops even one that looks like a stack", () => {
  expect(errorTrace(Object.assign(new Error("disk I/O"), { code: "SQLITE_IOERR" }))).toMatch(
    /^Error SQLITE_IOERR: disk/,
  );
  const errors = [new Error("a\n    at CANARY", { cause: new Error("CANARY") }), "CANARY", { message: "CANARY" }];
  for (const error of errors) expect(errorTrace(error)).not.toContain("CANARY");
});
