import { subtle } from "node:crypto";
import type { FastifyReply, FastifyRequest } from "fastify";
import Type from "typebox";
import type { OperationDefinition } from "../openapi/define.js";
import { operations } from "../openapi/features/index.js";
import {
  closed,
  json,
  jsonBody,
  ModelReference,
  Name,
  pageOf,
  pageParameters,
  replies,
} from "../openapi/schemas/common.js";
import { accepted, JobSchema, SubmissionHeaders } from "../openapi/schemas/jobs.js";
import { LearnerSchema, listedLearners } from "../openapi/schemas/learners.js";
import { TrainRequest } from "../openapi/schemas/models.js";
import { replySchema, requestSchema } from "../openapi/schemas/operations.js";
import { DryRun, PrivateTrainRequest } from "../openapi/schemas/private-training.js";
import { nearestName } from "../src/nearest-name.js";
import type { Idempotency, Job, JobDraft } from "../store/jobs/job.js";
import { decodeCursor, toPage } from "../store/paging.js";
import type { Running } from "../workers/pool/pool.js";
import type { Api, Service } from "./api.js";
import { attend, bodyOf, pageRequest, preferences, sendJson } from "./http/exchange.js";
import { awaitJob, presentJob } from "./jobs.js";

// The routes that start work: training, and one for each entry of the table of operations.

const SMALL_BODY_BYTES = 8192;

export function operationRoutes(app: Api, service: Service): void {
  trainingRoutes(app, service);
  for (const definition of operations) operationRoute(app, service, definition);
}

/** The operation or action that an unknown path under a model most likely misspells. */
export function nearestOperation(path: string): string | undefined {
  const word = /^\/v1\/models\/[^/]+\/([^/]+)$/.exec(path)?.[1];
  return word && nearestName(word, [...operations.map(({ name }) => name), "train", "dp-train", "import"]);
}

function operationRoute(app: Api, service: Service, definition: OperationDefinition): void {
  const { store, lanes } = service;
  const { name: operation, summary, example, exampleTraining, exampleTable } = definition;
  const table = exampleTable ? ` on the table \`${JSON.stringify(exampleTable)}\`` : "";
  const needed = exampleTraining
    ? ` The example needs a model \`example\` trained with \`${JSON.stringify(exampleTraining)}\`${table}.`
    : "";
  const direct = replySchema(definition);
  const answer = direct ? Type.Union([direct, JobSchema]) : JobSchema;
  app.post(
    `/v1/models/:model/${operation}`,
    {
      config: { role: definition.output === "model" ? "writer" : "reader" },
      schema: {
        operationId: operation.replace(/-(.)/g, (_dash, letter) => letter.toUpperCase()),
        summary,
        description: definition.description + needed,
        tags: [definition.isAction ? "models" : "operations"],
        params: closed({ model: ModelReference }),
        headers: SubmissionHeaders,
        body: jsonBody(requestSchema(definition), example),
        response: replies({ 200: json("The answer, or a job that ended within `wait`", answer), 202: accepted }),
      },
    },
    (request, reply) =>
      submit(request, reply, service, async (body) => {
        const model = await store.models.resolve(request.params.model);
        const call = { operation, model, body, preferJob: preferences(request).respondAsync };
        const isSmall = definition.isQuick && !call.preferJob && body.length <= SMALL_BODY_BYTES;
        const company = isSmall ? `${operation} ${model.id} ${model.predictor}` : undefined;
        return lanes.queries.run("operation", call, { bytes: body.length, company });
      }),
  );
}

function trainingRoutes(app: Api, service: Service): void {
  app.post(
    "/v1/models/:name/train",
    {
      config: { role: "writer" },
      schema: {
        operationId: "train",
        summary: "Learn a new version from a dataset",
        tags: ["models"],
        params: closed({ name: Name }),
        headers: SubmissionHeaders,
        body: jsonBody(TrainRequest, { dataset: "penguins", timeLimitSeconds: 5 }),
        response: replies({ 200: json("The job, which ended within `wait`", JobSchema), 202: accepted }),
      },
    },
    (request, reply) =>
      submit(request, reply, service, async (body) =>
        service.lanes.queries.run("draftTraining", { name: request.params.name, body }, { bytes: body.length }),
      ),
  );

  const example = {
    dataset: "penguins",
    epsilon: 1,
    columns: [{ name: "body_mass_g", type: "real", min: 0, max: 1e4 }],
  };
  const answer = Type.Union([DryRun, JobSchema]);
  app.post(
    "/v1/models/:name/dp-train",
    {
      config: { role: "writer", untimed: true },
      schema: {
        operationId: "dpTrain",
        summary: "Learn a new version with differential privacy",
        description:
          "The dataset's budget is charged when the job is accepted. A request that is refused costs nothing.",
        tags: ["models"],
        params: closed({ name: Name }),
        headers: SubmissionHeaders,
        body: jsonBody(PrivateTrainRequest, example),
        response: replies({ 200: json("A dry run's plan, or a job that ended within `wait`", answer), 202: accepted }),
      },
    },
    (request, reply) =>
      submit(request, reply, service, async (body) =>
        service.lanes.queries.run("draftPrivateTraining", { name: request.params.name, body }, { bytes: body.length }),
      ),
  );

  app.get(
    "/v1/learners",
    {
      config: { role: "reader" },
      schema: {
        operationId: "listLearners",
        summary: "List the learners and their options",
        tags: ["models"],
        querystring: closed(pageParameters()),
        response: replies({ 200: json("The learners", pageOf(LearnerSchema)) }),
      },
    },
    async ({ query }) => {
      const { limit, cursor } = pageRequest(query, service.limits);
      const from = decodeCursor(cursor)?.number ?? 0;
      return toPage(listedLearners.slice(from), limit, () => ({ number: from + limit }));
    },
  );
}

/** Has a worker look at the body, then sends its answer, or queues the job that it drafted. */
async function submit(
  request: FastifyRequest,
  reply: FastifyReply,
  service: Service,
  start: (body: Uint8Array) => Promise<Running<{ body: Uint8Array | string } | { draft: JobDraft }>>,
): Promise<FastifyReply> {
  const body = bodyOf(request);
  const key = request.headers["idempotency-key"];
  const idempotency = key === undefined ? undefined : await identify(String(key), request, body);
  // Before any name is resolved: a retry gets its job even if the model has gone since.
  const repeat = idempotency && (await service.store.jobs.repeated(idempotency));
  if (repeat) return sendJob(repeat, request, reply, service);

  const outcome = await attend(reply, await start(body));
  if ("body" in outcome) return sendJson(reply, outcome);
  const job = await service.queue.submit({ ...outcome.draft, actor: request.caller.actor }, idempotency);
  return sendJob(job, request, reply, service);
}

async function identify(header: string, request: FastifyRequest, body: Uint8Array): Promise<Idempotency> {
  const { routeOptions, params, caller } = request;
  const key = header.replace(/^"(.*)"$/, "$1");
  // Web Crypto hashes off the main thread.
  const digest = Buffer.from(await subtle.digest("SHA-256", body)).toString("hex");
  return {
    // Each API key has a space of its own. No header can hold a line break, so none can reach into another's.
    key: caller.actor === null ? key : `${caller.actor}\n${key}`,
    fingerprint: JSON.stringify([routeOptions.url, params, digest]),
  };
}

async function sendJob(submitted: Job, request: FastifyRequest, reply: FastifyReply, { queue }: Service) {
  const { respondAsync, waitSeconds } = preferences(request);
  const job = await awaitJob(submitted, request, reply, queue);
  const endedInTime = waitSeconds !== undefined && job.finishedAt !== null;
  if (respondAsync && !endedInTime) reply.header("preference-applied", "respond-async");
  return reply
    .code(endedInTime ? 200 : 202)
    .header("location", `/v1/jobs/${job.id}`)
    .send(presentJob(job, queue));
}
