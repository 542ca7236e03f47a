import { setTimeout } from "node:timers/promises";
import { afterAll, beforeAll, expect, test } from "vitest";
import { countOf } from "../../support/databases.js";
import { startServer } from "../../support/server.js";
import { asJob, problem, workerPids } from "../../support/service-fixtures.js";
import { csvOf } from "../../support/tables.js";

const learner = "bayesian-spn";
const options = { chains: 2, burnIn: 20, samples: 20, thinning: 1, leaves: 4 };
let server;
let trained;

beforeAll(async () => {
  server = await startServer();
  const visits = csvOf(150, (random) => {
    const isFar = random.next() < 0.4;
    return {
      region: isFar ? "far" : "near",
      minutes: random.next() < 0.2 ? "" : ((isFar ? 50 : 20) + 4 * random.normal()).toFixed(2),
      stops: random.below(isFar ? 6 : 2),
      day: `2024-03-${10 + random.below(15)}`,
    };
  });
  await server.upload("visits", visits);
  trained = (await server.train("visits", { dataset: "visits", validation: "visits", learner, options, seed: 1 })).body;
});
afterAll(() => server.stop());

const query = async (model, operation, body) => (await server.post(`/v1/models/${model}/${operation}`, body)).body;
const checkpoints = () => countOf(server, "checkpoints");

test("training reports its trace and what it found", () => {
  expect(trained.result.metrics).toMatchObject({ rows: 150, samples: 20, sweeps: 60, clusters: 1 });
  const { curve, waic, validationLogLikelihood } = trained.result.metrics;
  expect(curve.at(-1).train).toBeGreaterThan(curve[0].train);
  expect(Math.abs(validationLogLikelihood - waic)).toBeLessThan(0.5);
});

test("intervals surround each answer", async () => {
  const request = {
    rows: [{ region: "far" }, { region: "nowhere" }],
    targets: ["minutes", "stops", "day"],
    event: { stops: { gte: 2 } },
    quantiles: [0.5],
    credible: 0.9,
  };
  const { results } = await query("visits", "conditional", request);
  const [{ targets, probability, interval }, unread] = results;
  const answers = [
    [probability, interval],
    [targets.minutes.mean, targets.minutes.meanInterval],
    [targets.day.mean, targets.day.meanInterval],
    [targets.stops.distribution[3].probability, targets.stops.distribution[3].interval],
  ];
  for (const [value, { low, high }] of answers) expect([low <= value, value <= high, low < high]).not.toContain(false);
  expect(Math.abs(targets.minutes.mean - 50)).toBeLessThan(3);
  expect(targets.minutes.quantiles).toHaveLength(1);
  expect(unread.error.code).toBe("unknown-category");
});

test("a level that the samples cannot reach is warned of", async () => {
  const reply = await query("visits", "marginal", { rows: [{ region: "far" }], credible: 0.99 });
  expect(reply.results[0].interval.high).toBeGreaterThan(reply.results[0].probability);
  expect(reply.warnings).toEqual([expect.stringMatching(/20 samples span a level of about 0.90/)]);
});

test("what the method cannot serve is a 422 that names a learner that can", async () => {
  await server.train("plain", { dataset: "visits", learner: "independent" });
  const asked = await server.post("/v1/models/plain/marginal", { rows: [{}], credible: 0.9 });
  expect(asked).toMatchObject(problem(422, "invalid-request", /bayesian-spn/));

  const updated = await server.post("/v1/models/visits/update", { dataset: "visits" });
  expect(updated).toMatchObject(problem(422, "unsupported-operation", /posterior samples.*learner auto/));

  const train = (request) => server.post("/v1/models/m/train", { dataset: "visits", learner, ...request });
  const columns = [{ name: "stops", type: "categorical", categories: Array.from({ length: 1001 }, (_, i) => `${i}`) }];
  expect(await train({ columns })).toMatchObject(problem(422, "invalid-request", /"stops".*auto/));
  expect(await train({ options: { concentration: 2 } })).toMatchObject(problem(422, "invalid-request", /infinite/));
  expect(await train({ options: { chains: 5, samples: 4 } })).toMatchObject(problem(422, "invalid-request", /chain/));
  const huge = await train({ options: { depth: 3, partitions: 32 } });
  expect(huge.body).toMatchObject({ code: "limit-exceeded", detail: expect.stringMatching(/Lower/) });
});

async function untilSaved(request) {
  const { id } = (await server.post("/v1/models/long/train", request, asJob)).body;
  const message = async () => (await server.get(`/v1/jobs/${id}`)).body.progress.message;
  await expect.poll(message, { interval: 20 }).toBe("Sampling the posterior");
  // A checkpoint falls due after a second. The worker sleeps through it, so that even a short job saves one.
  const worker = workerPids(server, "jobs").at(-1);
  process.kill(worker, "SIGSTOP");
  await setTimeout(1000);
  process.kill(worker, "SIGCONT");
  await expect.poll(checkpoints, { interval: 10 }).toBe(1);
  return id;
}
const lasting = (burnIn) => ({
  dataset: "visits",
  learner,
  options: { ...options, chains: 1, burnIn },
  seed: 1,
  timeLimitSeconds: 3600,
});

test("a job resumes after the server is killed, and ends with the bytes of an unbroken one", async () => {
  const request = lasting(5000);
  const id = await untilSaved(request);
  await server.restart("SIGKILL", async () => expect(await checkpoints()).toBe(1));

  const events = await (await fetch(`${server.url}/v1/jobs/${id}/events`)).text();
  expect(events).toContain("Sampling the posterior, from a checkpoint");
  const resumed = await server.waitForJob(id);
  expect(await checkpoints()).toBe(0);
  const unbroken = (await server.train("long", request)).body;
  expect(resumed.result.metrics).toEqual(unbroken.result.metrics);
  const fileOf = async ({ model }) => (await server.get(`/v1/models/${model}/export`)).body;
  expect(Buffer.compare(await fileOf(resumed), await fileOf(unbroken))).toBe(0);
});

test("cancelling a job drops its checkpoint", async () => {
  const id = await untilSaved(lasting(1e6));
  expect((await server.post(`/v1/jobs/${id}/cancel`)).body.status).toBe("cancelled");
  expect(await checkpoints()).toBe(0);
});
