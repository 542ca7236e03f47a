import Papa from "papaparse";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { longEnough } from "../support/databases.js";
import { startServer } from "../support/server.js";
import { allPages, asJob, coin, det, mix, pairsCsv, problem, startSampling } from "../support/service-fixtures.js";

let server: Awaited<ReturnType<typeof startServer>>;
beforeAll(async () => {
  server = await startServer({ limits: { waitingJobs: 3, idleSocketSeconds: 1.5 } });
  await Promise.all([
    server.importModel("mix", mix),
    server.importModel("det", det),
    server.upload("pairs", pairsCsv(4)),
  ]);
});
afterAll(() => server.stop());

const run = async (path, body) => (await server.runJob(`/v1/models/${path}`, body)).body;
const resultAs = async ({ id }, accept) => (await server.get(`/v1/jobs/${id}/result`, { accept })).body;
const csvOf = async (job) => Papa.parse(await resultAs(job, "text/csv"), { delimiter: ",", skipEmptyLines: true }).data;
const cancel = (id) => server.post(`/v1/jobs/${id}/cancel`);

describe("a job's life", () => {
  test("a request on a dataset is accepted, polled and finished", async () => {
    const { status, headers, body } = await server.post("/v1/models/mix/marginal", { dataset: "pairs" });
    expect([status, headers.location, headers["retry-after"]]).toEqual([202, `/v1/jobs/${body.id}`, "1"]);
    expect(body).toMatchObject({ operation: "marginal", model: "mix@1", status: "queued", finishedAt: null });

    const done = await server.get(headers.location, { prefer: "wait=30" });
    expect(done.body).toMatchObject({
      status: "succeeded",
      progress: { fraction: 1 },
      result: { rows: 4, failedRows: 0 },
    });
    expect(done.headers["retry-after"]).toBeUndefined();
    expect(done.body.createdAt <= done.body.startedAt && done.body.startedAt <= done.body.finishedAt).toBe(true);
    expect((await server.get(headers.location, { "if-none-match": done.headers.etag })).status).toBe(304);
    expect((await server.get(headers.location, { "if-none-match": '"other"' })).status).toBe(200);
    expect((await cancel(body.id)).body).toEqual(done.body);

    expect((await server.delete(headers.location)).status).toBe(204);
    for (const path of ["", "/result", "/events"]) {
      expect(await server.get(headers.location + path)).toMatchObject(problem(404, "not-found"));
    }
  });

  test("waiting outlasts the idle timeout, and ends in a 202 when the time is up", async () => {
    const running = await startSampling(server, "mix");
    const waited = await server.post("/v1/models/mix/marginal", { dataset: "pairs" }, { prefer: "wait=2" });
    expect([waited.status, waited.body.status, waited.headers["preference-applied"]]).toEqual([
      202,
      "queued",
      "wait=2",
    ]);
    expect(await server.get(`/v1/jobs/${running}/result`)).toMatchObject(problem(409, "no-result", /running/));
    await cancel(running);
    expect((await server.waitForJob(waited.body.id)).status).toBe("succeeded");
  });

  test("queries and uploads do not wait behind jobs, and excess jobs are refused", async () => {
    const running = await startSampling(server, "mix");
    const submit = () => server.post("/v1/models/mix/marginal", { dataset: "pairs" });
    const queued = [await submit(), await submit(), await submit()].map(({ body }) => body.id);
    expect(await submit()).toMatchObject({
      ...problem(503, "overloaded", /waitingJobs/),
      headers: { "retry-after": "1" },
    });
    expect((await server.post("/v1/models/mix/marginal", { rows: [{}] })).status).toBe(200);
    expect((await server.upload("meanwhile", pairsCsv(8))).status).toBe(201);
    expect((await server.get("/v1/jobs?status=running")).body.items).toMatchObject([{ id: running }]);

    for (const id of [...queued, running])
      expect(await cancel(id)).toMatchObject({ status: 200, body: { status: "cancelled" } });
    expect((await run("mix/marginal", { rows: [{}] })).status).toBe("succeeded");
    expect((await server.get(`/v1/jobs/${queued[0]}`)).body).toMatchObject({ status: "cancelled", startedAt: null });
  });

  test("names are resolved at submission", async () => {
    await server.importModel("moving", coin(0.25));
    await server.upload("moving", pairsCsv(4));
    const running = await startSampling(server, "mix");
    const { body: job } = await server.post("/v1/models/moving/marginal", { dataset: "moving" });
    await server.importModel("moving", coin(0.75));
    await server.upload("moving", pairsCsv(8), { replace: true });
    await server.delete(`/v1/jobs/${running}`);
    expect(await server.waitForJob(job.id)).toMatchObject({
      model: "moving@1",
      dataset: "moving@1",
      result: { rows: 4 },
    });
    expect((await resultAs(job, "*/*")).results[0].probability).toBeCloseTo(0.25);
  });

  test("events show rising progress and then the job, which a latecomer gets too", async () => {
    const { body: job } = await server.post("/v1/models/mix/sample", { count: longEnough(300_000) }, asJob);
    const read = async () => {
      const { headers, body } = await server.get(`/v1/jobs/${job.id}/events`);
      expect(headers["content-type"]).toBe("text/event-stream");
      return [...body.matchAll(/^event: (\w+)\ndata: (.*)\n\n/gm)].map(([, event, data]) => ({
        event,
        data: JSON.parse(data),
      }));
    };
    const events = await read();
    const done = { event: "done", data: await server.waitForJob(job.id) };
    expect(events.pop()).toEqual(done);
    const fractions = events.map(({ data }) => data.fraction);
    expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
    expect(fractions.some((fraction) => fraction > 0 && fraction < 1)).toBe(true);
    expect(await read()).toEqual([done]);
  });

  test("the list is filtered and paged, newest first", async () => {
    await server.importModel("listed", mix);
    const ids = [];
    for (const operation of ["marginal", "mpe", "marginal"])
      ids.unshift((await run(`listed/${operation}`, { rows: [{}] })).id);
    const list = async (query) =>
      (await allPages(server, `/v1/jobs?${query}`)).flatMap(({ items }) => items.map(({ id }) => id));
    expect(await list("model=listed&limit=2")).toEqual(ids);
    expect(await list("model=listed@1&operation=mpe")).toEqual([ids[1]]);
    expect(await list("model=listed&status=failed")).toEqual([]);
  });
});

describe("Idempotency-Key", () => {
  const send = (key, body = { dataset: "pairs" }, model = "mix") =>
    server.post(`/v1/models/${model}/marginal`, body, { "idempotency-key": key });

  test("racing and later repeats get one job, quoted or not", async () => {
    const replies = [...(await Promise.all([send("k"), send("k"), send("k")])), await send('"k"')];
    expect(replies.map(({ status }) => status)).toEqual([202, 202, 202, 202]);
    expect(new Set(replies.map(({ body }) => body.id)).size).toBe(1);
  });

  test("another request under the same key is refused", async () => {
    await send("used");
    expect(await send("used", { dataset: "pairs", keep: ["id"] })).toMatchObject(
      problem(422, "idempotency-key-reused"),
    );
    expect(await send("used", undefined, "det")).toMatchObject(problem(422, "idempotency-key-reused"));
  });

  test("a repeat gets its job after the model has gone", async () => {
    await server.importModel("brief", mix);
    const { body } = await send("brief", undefined, "brief");
    await server.waitForJob(body.id);
    await server.delete("/v1/models/brief@1");
    expect((await send("brief", undefined, "brief")).body).toMatchObject({ id: body.id, status: "succeeded" });
  });
});

describe("results", () => {
  test("pages, NDJSON and CSV hold the same rows in order, across stored chunks", async () => {
    const rows = 40_001;
    await server.upload("many", pairsCsv(rows));
    const job = await run("det/marginal", { dataset: "many", keep: ["id"] });
    const paged = (await allPages(server, `/v1/jobs/${job.id}/result?limit=7000`)).flatMap(({ results }) => results);
    const joint = ["0.40", "0.00", "0.27", "0.33"];
    expect(paged.map(({ index, keep, probability }) => `${index} ${keep.id} ${probability.toFixed(2)}`)).toEqual(
      Array.from({ length: rows }, (_, i) => `${i} r${i} ${joint[i % 4]}`),
    );
    expect(paged[1]).toMatchObject({ logProbability: null, probability: 0 });
    expect(await resultAs(job, "application/x-ndjson")).toBe(
      paged.map((result) => `${JSON.stringify(result)}\n`).join(""),
    );

    const [header, ...lines] = await csvOf(job);
    expect(header).toEqual(["index", "keep.id", "logProbability", "probability", "error.code", "error.message"]);
    expect(lines.map(String)).toEqual(
      paged.map((r) => String([r.index, r.keep.id, r.logProbability, r.probability, "", ""])),
    );
  });

  test("a job answers as a query does, and failed rows do not fail it", async () => {
    const body = '{"rows": [{"A": "z"}, {"A": 1e999}, {"B": "u"}], "targets": ["B"], "event": {"A": "x"}}';
    const direct = (await server.post("/v1/models/mix/conditional", body)).body.results;
    const job = await run("mix/conditional", body);
    expect(job.result).toEqual({ rows: 3, failedRows: direct.filter(({ error }) => error).length });
    expect(direct[0].error.code).toBe("unknown-category");
    expect(await resultAs(job, "application/json")).toEqual({
      model: "mix@1",
      results: direct.map((result, index) => ({ index, ...result })),
      next: null,
    });
  });

  test("CSV has dotted names, arrays as JSON, errors beside them and no formulas", async () => {
    const rows = [
      { A: "z", note: "=1+1" },
      { A: "x", note: -3.5 },
    ];
    const [header, ...lines] = await csvOf(await run("mix/conditional", { rows, targets: ["B"], keep: ["note"] }));
    const [failed, answered] = lines.map((cells) => Object.fromEntries(cells.map((cell, i) => [header[i], cell])));
    expect(failed).toMatchObject({ "keep.note": "'=1+1", "targets.B.mode": "", "error.code": "unknown-category" });
    expect(answered).toMatchObject({ "keep.note": "-3.5", "targets.B.mode": "u", "error.code": "" });
    expect(JSON.parse(answered["targets.B.distribution"])[0].probability).toBeCloseTo(0.535294, 6);
  });

  test("a sample's CSV has the model's columns alone, and the rows that a query draws", async () => {
    const request = { count: 5000, seed: 7 };
    const direct = (await server.post("/v1/models/mix/sample", request)).body.results;
    expect(await csvOf(await run("mix/sample", request))).toEqual([
      ["A", "B"],
      ...direct.map(({ row }) => [row.A, row.B]),
    ]);
  });

  test("a summary is the job's result, with the warnings", async () => {
    await server.upload("only-a", "A\nx\ny\n", { header: true });
    const job = await run("mix/evaluate", { dataset: "only-a" });
    expect(job.result.summary).toMatchObject({
      rows: 2,
      meanLogProbability: expect.closeTo(Math.log(0.34 * 0.66) / 2, 9),
    });
    expect(job.result.warnings).toEqual([expect.stringContaining('"B"')]);
    expect(await resultAs(job, "application/json")).toMatchObject(job.result);
    expect((await csvOf(job))[0]).toContain("meanLogProbability");
  });

  test("Accept is ranked, and no results still have a header", async () => {
    const job = await run("mix/marginal", { rows: [] });
    expect(await resultAs(job, "application/json;q=0.5, text/csv")).toMatch(
      /^index,logProbability,probability,.*\r\n$/,
    );
    expect(await resultAs(job, "text/html")).toEqual({ model: "mix@1", results: [], next: null });
  });
});
