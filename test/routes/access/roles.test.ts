import { pino } from "pino";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { operations } from "../../../openapi/features/index.js";
import { createServer } from "../../../routes/http/server.js";
import { RequestMetrics } from "../../../routes/monitoring/request-metrics.js";
import { defaultLimits } from "../../../src/limits.js";
import { budgetOf, freshTable, spend, uploadPrivate } from "../../support/privacy/fixtures.js";
import { bearer, startServer } from "../../support/server.js";
import { asJob, mix, problem } from "../../support/service-fixtures.js";

const secrets = {
  admin: "admin-secret-0123456789",
  writer: "writer-secret:with:colons",
  reader: "reader-secret-0123456789",
  otherReader: "reader-secret-012345678",
};
const keys = `admin:${secrets.admin},writer:${secrets.writer},reader:${secrets.reader},reader:${secrets.otherReader}`;
const as = Object.fromEntries(Object.entries(secrets).map(([who, secret]) => [who, bearer(secret)]));
const noKey = { authorization: "" };

let server: Awaited<ReturnType<typeof startServer>>;
beforeAll(async () => {
  server = await startServer({ keys });
  await server.importModel("mix", mix);
});
afterAll(() => server.stop());

/** The contract's rule, worked out from a route's method and path alone. */
function roleDue(method, path) {
  if (path.includes("/health/")) return "anyone";
  if (method === "DELETE") return "admin";
  if (method === "PUT") return "writer";
  const word = path.split("/").at(-1);
  const savesAs = operations.some(({ name, example }) => name === word && "saveAs" in example);
  return savesAs || ["train", "dp-train", "update", "import"].includes(word) ? "writer" : "reader";
}

test("every route admits its role and those above it, and nobody else", async () => {
  const { paths } = (await server.get("/openapi.json", noKey)).body;
  const routes = Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, { security }]) => ({ path, method: method.toUpperCase(), security })),
  );
  expect(routes.length).toBeGreaterThan(55);
  const ranks = ["anyone", "reader", "writer", "admin"];

  for (const { method, path, security } of routes) {
    const due = roleDue(method, path);
    expect(security, `${method} ${path}`).toEqual(due === "anyone" ? [] : [{ apiKey: [due] }]);
    // A name that cannot exist, so that a request which is let in changes nothing.
    const url = path.replace(/{\w+}/g, "!");
    for (const who of ranks) {
      for (const verb of method === "GET" ? ["GET", "HEAD"] : [method]) {
        const { status } = await fetch(server.url + url, { method: verb, headers: as[who] });
        const label = `${verb} ${path} as ${who}`;
        if (ranks.indexOf(who) >= ranks.indexOf(due)) expect([200, 400, 404, 422], label).toContain(status);
        else expect(status, label).toBe(who === "anyone" ? 401 : 403);
      }
    }
  }
});

test("the routes that the document hides: the explorer is open, and all else needs a key", async () => {
  for (const path of ["/docs", "/docs/", "/docs/json", "/docs/static/swagger-ui.css", "/openapi.json"]) {
    expect((await server.get(path, noKey)).status, path).toBe(200);
  }
  for (const path of ["/v2/", "/nothing", "/docsy", "/%761/models"]) {
    expect((await server.get(path, noKey)).status, path).toBe(401);
  }
  for (const path of ["/docs/..%2fv1/models", "/docs/static/..%2fpackage.json", "/docs/nothing"]) {
    expect((await server.get(path, noKey)).body, path).toMatchObject({ status: 404, code: "not-found" });
  }
});

test("a route that declares no role stops the server from starting", async () => {
  const access = { keys: [], allowedHosts: [], corsOrigins: [] };
  const log = pino({ level: "silent" });
  const app = await createServer({ access, limits: defaultLimits, log, requests: new RequestMetrics() });
  expect(() => app.get("/forgotten", async () => "")).toThrow(/GET \/forgotten must declare/);
});

test.each([
  "",
  secrets.admin,
  `Basic ${secrets.admin}`,
  "Bearer",
  `Bearer admin:${secrets.admin}`,
  `Bearer ${secrets.admin}x`,
  `Bearer ${secrets.admin.slice(0, -1)}`,
  `Bearer ${secrets.admin.toUpperCase()}`,
])("the authorization %j is a 401", async (authorization) => {
  const reply = await server.get("/v1/models", { authorization });
  expect(reply).toMatchObject(problem(401, "unauthorized"));
  expect(reply.headers["www-authenticate"]).toBe("Bearer");
  expect(JSON.stringify(reply)).not.toContain("secret-");
});

test("a writer uploads public data, and only an admin private data", async () => {
  const upload = (query, who) => server.put(`/v1/datasets/people${query}`, freshTable(), as[who]);
  expect(await upload("?epsilon=1&header=true", "writer")).toMatchObject(problem(403, "forbidden", /private.*admin/));
  expect((await server.get("/v1/datasets/people")).status).toBe(404);
  expect((await upload("", "writer")).status).toBe(201);
});

test("a reader runs jobs and cancels its own, and a writer cancels anyone's", async () => {
  const start = async () =>
    (await server.post("/v1/models/mix/sample", { count: 10_000_000 }, { ...asJob, ...as.reader })).body.id;
  const cancel = (id, who) => server.post(`/v1/jobs/${id}/cancel`, undefined, as[who]);
  const [first, second] = [await start(), await start()];
  expect(await cancel(second, "otherReader")).toMatchObject(problem(403, "forbidden", /another key's job/));
  expect((await server.get(`/v1/jobs/${second}`)).body.status).toBe("queued");
  expect((await cancel(second, "reader")).body.status).toBe("cancelled");
  expect((await cancel(first, "writer")).body.status).toBe("cancelled");
});

test("a reader cannot make a model by way of the inference protocol", async () => {
  const request = { parameters: { operation: "compress", saveAs: "smaller" }, inputs: [] };
  const { status, body } = await server.post("/v2/models/mix/infer", request, as.reader);
  expect([status, body.code]).toEqual([400, "unsupported-operation"]);
});

describe("keys are told apart", () => {
  const submit = (who, key, count = 1) =>
    server.post("/v1/models/mix/sample", { count }, { ...asJob, ...as[who], "idempotency-key": key });

  test("one Idempotency-Key under two API keys makes two jobs, and a retry survives a restart", async () => {
    const mine = await submit("reader", "k");
    const theirs = await submit("otherReader", "k");
    expect(theirs.body.id).not.toBe(mine.body.id);
    expect((await submit("writer", "k", 2)).status).toBe(202);
    expect(await submit("reader", "k", 2)).toMatchObject(problem(422, "idempotency-key-reused"));
    await server.restart();
    expect((await submit("reader", "k")).body.id).toBe(mine.body.id);
  });

  test("a charge names its key as the log does at start, and outlives its job", async () => {
    await uploadPrivate(server, "patients", 1);
    const { body: job } = await spend(server, "patients", 0.25, {}, as.writer);
    await spend(server, "patients", 0.25, {}, as.admin);
    await server.delete(`/v1/jobs/${job.id}`);
    const actors = (await budgetOf(server, "patients")).charges.map(({ actor }) => actor);
    const named = (entry) => server.logs().find((line) => line.entry === entry).actor;
    expect(actors).toEqual([named(2), named(1)]);
    expect(actors).toEqual([expect.stringMatching(/^writer-[0-9a-f]{12}$/), expect.stringMatching(/^admin-/)]);
  });

  test("another installation gives the same key another name, so a name cannot be used to test guesses", async () => {
    const other = await startServer({ keys });
    const firstName = ({ logs }) => logs().find(({ entry }) => entry === 1)?.actor;
    await expect.poll(() => firstName(other)).toMatch(/^admin-/);
    await other.stop();
    expect(firstName(other)).not.toBe(firstName(server));
  });
});
