import { readFileSync } from "node:fs";
import { afterAll, beforeAll, expect, test } from "vitest";
import { Histogram } from "../../../routes/monitoring/samples.js";
import { freshTable, spend, uploadPrivate } from "../../support/privacy/fixtures.js";
import { startServer } from "../../support/server.js";
import { asJob, coin, probabilityOfX, startSampling, workerPids } from "../../support/service-fixtures.js";

let server: Awaited<ReturnType<typeof startServer>>;
beforeAll(async () => {
  server = await startServer({ limits: { modelCacheBytes: 1 } });
  for (const name of ["first", "second"]) await server.importModel(name, coin(0.5));
});
afterAll(() => server.stop());

/** Our samples, by their name and labels without the prefix. */
async function scrape() {
  const { body } = await server.get("/metrics");
  return Object.fromEntries([...body.matchAll(/^sumprod_(\S+) (\S+)$/gm)].map(([, series, value]) => [series, +value]));
}

test("requests are counted and timed by route and status", async () => {
  for (const model of ["first", "first", "first", "nothing"]) await probabilityOfX(server, model);
  const route = 'method="POST",route="/v1/models/:model/marginal"';
  await scrape();
  expect(await scrape()).toMatchObject({
    [`http_requests_total{${route},status="200"}`]: 3,
    [`http_requests_total{${route},status="404"}`]: 1,
    [`http_request_duration_seconds_bucket{${route},le="+Inf"}`]: 4,
  });
  const { headers, body } = await server.get("/metrics");
  expect(headers["content-type"]).toContain("text/plain; version=0.0.4");
  expect(body).toMatch(/^process_resident_memory_bytes \d+$/m);
});

test("a bucket counts all that is at or below its bound", () => {
  const histogram = new Histogram([1, 2]);
  for (const seconds of [0.5, 1, 1.5, 7]) histogram.observe(seconds);
  expect(histogram.samples().map(([{ le }, value, suffix]) => `${suffix}${le ?? ""} ${value}`)).toEqual([
    "_bucket1 2",
    "_bucket2 3",
    "_bucket+Inf 4",
    "_sum 10",
    "_count 4",
  ]);
});

test("the manual lists every metric", async () => {
  const names = [...(await server.get("/metrics")).body.matchAll(/^# TYPE sumprod_(\w+)/gm)].map(([, name]) => name);
  const manual = readFileSync("docs/service/monitoring.md", "utf8");
  expect(names.length).toBeGreaterThan(15);
  expect(names.filter((name) => !manual.includes(`\`${name}\``))).toEqual([]);
});

test("the model cache shows loads, evictions and what it holds", async () => {
  for (const model of ["second", "first"]) await probabilityOfX(server, model);
  const held = { model_cache_loads_total: 3, model_cache_evictions_total: 2, model_cache_models: 1 };
  await expect.poll(scrape).toMatchObject(held);
  expect((await scrape()).model_cache_bytes).toBeGreaterThan(0);
  await server.delete("/v1/models/first@1");
  await expect.poll(scrape).toMatchObject({ ...held, model_cache_models: 0, model_cache_bytes: 0 });
});

test("jobs and workers are followed through a queue, a death and a cancel", async () => {
  const long = await startSampling(server, "second");
  const submit = async () => (await server.post("/v1/models/second/sample", { count: 1 }, asJob)).body.id;
  const [dropped, short] = [await submit(), await submit()];
  expect(await scrape()).toMatchObject({
    jobs_running: 1,
    jobs_queued: 2,
    'workers{lane="jobs",state="busy"}': 1,
    'workers{lane="queries",state="idle"}': 1,
    'workers_limit{lane="files"}': 2,
    'worker_restarts_total{lane="jobs"}': 0,
  });

  const leaving = AbortSignal.timeout(200);
  await fetch(`${server.url}/v1/jobs/${long}`, { headers: { prefer: "wait=60" }, signal: leaving }).catch(() => {});
  process.kill(workerPids(server, "jobs")[0], "SIGKILL");
  await expect.poll(scrape).toMatchObject({ 'worker_restarts_total{lane="jobs"}': 1 });
  for (const id of [dropped, dropped, long]) await server.post(`/v1/jobs/${id}/cancel`);
  await server.waitForJob(short);
  await expect.poll(scrape).toMatchObject({
    jobs_running: 0,
    jobs_queued: 0,
    'jobs_total{operation="sample",status="cancelled"}': 2,
    'jobs_total{operation="sample",status="succeeded"}': 1,
    'http_requests_total{method="GET",route="/v1/jobs/:id",status="499"}': 1,
  });
  expect((await scrape())['job_duration_seconds_count{operation="sample"}']).toBeGreaterThan(0);
});

test("no choice of paths, names or methods adds a series", async () => {
  async function seriesAfter(words, method) {
    for (const word of words) {
      for (const path of [
        `/${word}`,
        `/v1/models/${word}`,
        `/v1/jobs/${word}`,
        `/docs/static/${word}`,
        `/v1/jobs/${word}%E0`,
      ]) {
        await server.get(path);
      }
      await server.request(method, `/${word}`);
    }
    return Object.keys(await scrape());
  }
  const before = await seriesAfter(["a"], "POST");
  expect(await seriesAfter(["b", "c", "d"], "PATCH")).toEqual(before);
});

test("private data leaves no name, and no time that would tell its size", async () => {
  await uploadPrivate(server, "patients", 1, freshTable());
  await spend(server, "patients", 0.5, {}, { prefer: "wait=60" });
  await expect.poll(scrape).toMatchObject({ 'jobs_total{operation="dp-train",status="succeeded"}': 1 });
  const series = Object.keys(await scrape());
  expect(series.filter((name) => /patients|seconds.*(dp-train|PUT)/.test(name))).toEqual([]);
});
