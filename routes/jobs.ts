import { createHash } from "node:crypto";
import { Readable } from "node:stream";
import type { FastifyReply, FastifyRequest } from "fastify";
import Type from "typebox";
import {
  closed,
  content,
  empty,
  json,
  ModelReference,
  pageOf,
  pageParameters,
  replies,
} from "../openapi/schemas/common.js";
import { JobParameters, JobSchema, JobStatus, PreferHeader } from "../openapi/schemas/jobs.js";
import { isFault } from "../src/errors.js";
import type { Job } from "../store/jobs/job.js";
import type { JobQueue } from "../workers/jobs/queue.js";
import { requireRole } from "./access/roles.js";
import type { Api, Service } from "./api.js";
import { pageRequest, preferences, untilClosed } from "./http/exchange.js";

const tags = ["jobs"];
const params = JobParameters;

export function jobRoutes(app: Api, service: Service): void {
  const { store, queue, limits } = service;

  app.get(
    "/v1/jobs",
    {
      config: { role: "reader" },
      schema: {
        operationId: "listJobs",
        summary: "List the jobs",
        tags,
        querystring: closed({
          status: Type.Optional(JobStatus),
          model: Type.Optional({ ...ModelReference, description: "One version, or a bare name for all its versions" }),
          operation: Type.Optional(Type.String({ pattern: "^[a-z0-9-]+$" })),
          ...pageParameters(),
        }),
        response: replies({ 200: json("Newest first", pageOf(JobSchema)) }),
      },
    },
    async ({ query }) => {
      const throughAlias = /@(?!\d+$)/;
      let { model } = query;
      if (model && throughAlias.test(model)) model = (await store.models.resolve(model)).id;
      const { items, next } = await store.jobs.list({ ...query, model }, pageRequest(query, limits));
      return { items: items.map((job) => presentJob(job, queue)), next };
    },
  );

  app.get(
    "/v1/jobs/:id",
    {
      config: { role: "reader" },
      schema: {
        operationId: "getJob",
        summary: "Poll a job, or wait for it to end",
        tags,
        params,
        headers: Type.Object({ ...PreferHeader, "if-none-match": Type.Optional(Type.String()) }),
        response: replies({ 200: json("The job", JobSchema), 304: empty("It has not changed") }),
      },
    },
    async (request, reply) => {
      const job = await awaitJob(await store.jobs.get(request.params.id), request, reply, queue);
      const body = JSON.stringify(presentJob(job, queue));
      const etag = `"${createHash("sha256").update(body).digest("base64url").slice(0, 22)}"`;
      reply.header("etag", etag).header("cache-control", "no-cache");
      const known = request.headers["if-none-match"];
      if (known === "*" || known?.includes(etag)) return reply.code(304).send();
      return reply.type("application/json; charset=utf-8").send(body);
    },
  );

  app.post(
    "/v1/jobs/:id/cancel",
    {
      config: { role: "reader" },
      schema: {
        operationId: "cancelJob",
        summary: "Stop a job",
        description: "A reader may stop only the jobs that its own key started.",
        tags,
        params,
        response: replies({ 200: json("The job. One that had ended is unchanged.", JobSchema) }),
      },
    },
    async ({ params: { id }, caller }) => {
      const { actor } = await store.jobs.get(id);
      if (actor !== caller.actor) requireRole(caller, "writer", "Cancelling another key's job");
      await queue.cancel(id);
      return presentJob(await store.jobs.get(id), queue);
    },
  );

  app.delete(
    "/v1/jobs/:id",
    {
      config: { role: "admin" },
      schema: {
        operationId: "deleteJob",
        summary: "Forget a job and its results",
        description: "An unfinished job is stopped. A model that it made stays.",
        tags,
        params,
        response: replies({ 204: empty("Forgotten") }),
      },
    },
    async ({ params: { id } }, reply) => {
      await queue.delete(id);
      return reply.code(204).send();
    },
  );

  eventsRoute(app, service);
}

function eventsRoute(app: Api, { store, queue, limits }: Service): void {
  const heartbeatMs = Math.min(15_000, limits.idleSocketSeconds * 500);

  async function* events(id: string, signal: AbortSignal) {
    try {
      for await (const job of queue.watch(id, signal, true)) {
        const [event, data] =
          job.finishedAt === null
            ? ["progress", { status: job.status, ...queue.progressOf(job) }]
            : ["done", presentJob(job, queue)];
        yield `event: ${event}\ndata: ${JSON.stringify(data)}\n\n`;
      }
    } catch (error) {
      // The job was deleted, which a client learns when it reconnects.
      if (!isFault(error, "not-found")) throw error;
    }
  }

  app.get(
    "/v1/jobs/:id/events",
    {
      config: { role: "reader" },
      schema: {
        operationId: "watchJob",
        summary: "Follow a job as server-sent events",
        description: "`progress` events carry `{status, fraction, message}`. The last event, `done`, carries the job.",
        tags,
        params,
        response: replies({ 200: content("The events", { "text/event-stream": Type.String() }) }),
      },
    },
    async ({ params: { id } }, reply) => {
      await store.jobs.get(id);
      const { signal } = untilClosed(reply);
      const stream = Readable.from(events(id, signal), { objectMode: false });
      const heartbeat = setInterval(
        () => reply.raw.headersSent && !reply.raw.writableEnded && reply.raw.write(":\n\n"),
        heartbeatMs,
      );
      stream.once("close", () => clearInterval(heartbeat));
      return reply
        .type("text/event-stream")
        .header("cache-control", "no-cache")
        .header("x-accel-buffering", "no")
        .send(stream);
    },
  );
}

/** The job once it has ended, or as it stands when the time that `Prefer: wait` allows is up. */
export async function awaitJob(job: Job, request: FastifyRequest, reply: FastifyReply, queue: JobQueue): Promise<Job> {
  const { waitSeconds } = preferences(request);
  let latest = job;
  if (waitSeconds !== undefined) {
    const patience = untilClosed(reply);
    const timer = setTimeout(() => patience.abort(), waitSeconds * 1000);
    try {
      for await (const state of queue.watch(job.id, patience.signal)) latest = state;
    } finally {
      clearTimeout(timer);
    }
    reply.header("preference-applied", `wait=${waitSeconds}`);
  }
  if (latest.finishedAt === null) reply.header("retry-after", 1);
  return latest;
}

export function presentJob(job: Job, queue: JobQueue) {
  const { id, operation, model, pinned, status, createdAt, startedAt, finishedAt, result, error } = job;
  const { dataset } = pinned.datasets;
  const progress = queue.progressOf(job);
  return { id, operation, model, dataset, status, progress, createdAt, startedAt, finishedAt, result, error };
}
