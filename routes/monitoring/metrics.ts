import type { Gauge, Registry } from "prom-client";
import Type from "typebox";
import { documentHead } from "../../openapi/document/head.js";
import { content, replies } from "../../openapi/schemas/common.js";
import { PRIVATE_TRAINING } from "../../store/jobs/job.js";
import type { Census } from "../../workers/pool/pool.js";
import type { Api, Service } from "../api.js";
import { Histogram, type Metric, Outcomes, type Sample } from "./samples.js";

// No label holds a name that a client chose, and no value counts the rows or bytes of a dataset.

export function metricsRoute(app: Api, service: Service, ofRequests: readonly Metric[]): void {
  const build = metric("build_info", "The release, as a label.", () => [[{ version: documentHead.info.version }, 1]]);
  const metrics = [build, ...ofRequests, ...laneMetrics(service), ...cacheMetrics(service), ...jobMetrics(service)];
  let loading: Promise<Registry> | undefined;

  app.get(
    "/metrics",
    {
      config: { role: "reader" },
      schema: {
        operationId: "metrics",
        summary: "Metrics for Prometheus",
        tags: ["health"],
        response: replies({ 200: content("The text format", { "text/plain": Type.String() }) }),
      },
    },
    async (_request, reply) => {
      loading ??= createRegistry(metrics);
      const registry = await loading;
      return reply.type(registry.contentType).send(await registry.metrics());
    },
  );
}

/** Made at the first scrape, so that a server which nobody scrapes neither loads the library nor runs its timers. */
async function createRegistry(metrics: readonly Metric[]): Promise<Registry> {
  const { Registry, collectDefaultMetrics } = await import("prom-client");
  const registry = new Registry();
  collectDefaultMetrics({ register: registry });
  // These three are gauges with the names of counters, which Prometheus's linter refuses.
  for (const what of ["handles", "requests", "resources"]) registry.removeSingleMetric(`nodejs_active_${what}_total`);

  for (const { name: short, type, help, read } of metrics) {
    const name = `sumprod_${short}`;
    const toValue = ([labels, value, suffix = ""]: Sample) => ({ metricName: name + suffix, labels, value });
    const get = async () => ({ name, type, help, values: (await read()).map(toValue) });
    // A name and `get` are all that a registry asks of a metric.
    registry.registerMetric({ name, get } as unknown as Gauge);
  }
  return registry;
}

/** By Prometheus's conventions, and with our times all being histograms, the name tells the type. */
function metric(name: string, help: string, read: Metric["read"]): Metric {
  const type = name.endsWith("_total") ? "counter" : name.endsWith("_seconds") ? "histogram" : "gauge";
  return { name, type, help, read };
}

function laneMetrics({ lanes }: Service): Metric[] {
  const censuses = () => (["queries", "jobs", "files"] as const).map((lane) => ({ lane, ...lanes[lane].census() }));
  const byLane = (name: string, help: string, field: "waiting" | "waitingBytes" | "size" | "lost") =>
    metric(name, help, () => censuses().map((census) => [{ lane: census.lane }, census[field]]));
  const states = ({ lane, workers }: Census & { lane: string }) =>
    Object.entries(workers).map(([state, count]): Sample => [{ lane, state }, count]);
  return [
    byLane("tasks_waiting", "Tasks that are waiting for a worker.", "waiting"),
    byLane("tasks_waiting_bytes", "The request bodies that those tasks hold.", "waitingBytes"),
    metric("workers", "Workers by what they are doing.", () => censuses().flatMap(states)),
    byLane("workers_limit", "The most workers that the lane runs.", "size"),
    byLane("worker_restarts_total", "Workers that died, or were stopped in the middle of a task.", "lost"),
  ];
}

function cacheMetrics({ lanes }: Service): Metric[] {
  const figure = (name: string, help: string, field: keyof Census["cache"]) =>
    metric(`model_cache_${name}`, help, () => [[{}, lanes.queries.census().cache[field]]]);
  return [
    figure("bytes", "Memory held by open models, over all query workers.", "bytes"),
    figure("models", "Open models. One that is open in two workers counts twice.", "models"),
    figure("loads_total", "Times that a query had to open a model.", "loads"),
    figure("evictions_total", "Models closed to make room.", "evictions"),
  ];
}

const JOB_BOUNDS = [0.1, 0.5, 1, 5, 15, 60, 300, 1800, 7200];

function secondsBetween(from: string | null, to: string | null): number | undefined {
  return from && to ? Math.max(0, Date.parse(to) - Date.parse(from)) / 1000 : undefined;
}

function jobMetrics({ store, queue }: Service): Metric[] {
  const byOperation = new Map<string, Outcomes>();
  const waits = new Histogram(JOB_BOUNDS);
  queue.onEnded(({ operation, status, createdAt, startedAt, finishedAt }) => {
    const outcomes = byOperation.get(operation) ?? new Outcomes({ operation }, JOB_BOUNDS);
    byOperation.set(operation, outcomes);
    outcomes.add(status, operation === PRIVATE_TRAINING ? undefined : secondsBetween(startedAt, finishedAt));
    const wait = secondsBetween(createdAt, startedAt);
    if (wait !== undefined) waits.observe(wait);
  });

  // The other metrics matter most when the database does not answer.
  const held = (status: "queued" | "running") =>
    metric(`jobs_${status}`, `Jobs that are ${status}.`, async () => [
      [{}, await store.jobs.count(status).catch(() => NaN)],
    ]);
  const each = (samples: "counts" | "times") => () =>
    [...byOperation.values()].flatMap((outcomes) => outcomes[samples]());
  return [
    held("queued"),
    held("running"),
    metric("jobs_total", "Jobs that have ended.", each("counts")),
    metric(
      "job_duration_seconds",
      "Running time of a job's last attempt. Private training is left out.",
      each("times"),
    ),
    metric("job_queue_wait_seconds", "Time from a job's submission to its last attempt.", () => waits.samples()),
  ];
}
