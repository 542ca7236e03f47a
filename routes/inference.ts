import Type, { type TSchema } from "typebox";
import { documentHead } from "../openapi/document/head.js";
import { closed, content, FileBody, json, jsonBody, ModelReference, Name } from "../openapi/schemas/common.js";
import {
  DEFAULT_OPERATION,
  defaultOutputs,
  InferReply,
  InferRequest,
  inferenceReplies,
  inputOf,
  JSON_LENGTH_HEADER,
  ModelMetadata,
  ServerMetadata,
} from "../openapi/schemas/inference.js";
import { operationsOffered } from "../openapi/schemas/operations.js";
import { Fault } from "../src/errors.js";
import { shuttingDown } from "../workers/pool/pool.js";
import type { Api, Service } from "./api.js";
import { attend, bodyOf, sendJson } from "./http/exchange.js";
import type { RequireReady } from "./monitoring/health.js";

// The Open Inference Protocol v2. Its errors get their form in `problems.ts`.

const tags = ["inference protocol"];
const READER = { role: "reader" } as const;
const ANYONE = { role: "anyone" } as const;

function described(operationId: string, summary: string, reply: TSchema) {
  return { operationId, summary, tags, response: inferenceReplies(json(summary, reply)) };
}

export function inferenceRoutes(app: Api, service: Service, requireReady: RequireReady): void {
  const { title: name, version } = documentHead.info;
  const metadata = async () => ({ name, version, extensions: ["binary_tensor_data"] });
  app.get("/v2", { config: READER, schema: described("v2Server", "Describe the server", ServerMetadata) }, metadata);
  // The protocol's text has the one path, and its OpenAPI document the other.
  app.get("/v2/", { config: READER, schema: { hide: true } }, metadata);

  const live = Type.Boolean();
  app.get(
    "/v2/health/live",
    { config: ANYONE, schema: described("v2Live", "Whether the process is answering", Type.Object({ live })) },
    async () => ({ live: true }),
  );
  app.get(
    "/v2/health/ready",
    { config: ANYONE, schema: described("v2Ready", "Whether it can take work", Type.Object({ live, ready: live })) },
    async (request) => {
      await requireReady(request);
      return { live: true, ready: true };
    },
  );

  modelRoutes(app, service, "/v2/models/:name", "Model", closed({ name: ModelReference }));
  const versioned = closed({ name: Name, version: { ...Name, description: "A version's number, or an alias" } });
  modelRoutes(app, service, "/v2/models/:name/versions/:version", "Version", versioned);
}

function referenceIn(params: unknown): string {
  const { name, version } = params as { name: string; version?: string };
  return version === undefined ? name : `${name}@${version}`;
}

function modelRoutes(app: Api, service: Service, path: string, noun: string, params: TSchema): void {
  const { store, lanes, stopping } = service;

  app.get(
    path,
    { config: READER, schema: { ...described(`v2${noun}`, "Describe a model's tensors", ModelMetadata), params } },
    async (request) => {
      const { name, kind, columns, facts } = await store.models.get(referenceIn(request.params));
      return {
        name,
        versions: (await store.models.versionNumbers(name)).map(String),
        platform: `sumprod_${kind}`,
        inputs: columns.map(inputOf),
        outputs: operationsOffered(facts.capabilities).includes(DEFAULT_OPERATION) ? defaultOutputs : [],
      };
    },
  );

  const Ready = Type.Object({ name: Type.String(), ready: Type.Boolean() });
  app.get(
    `${path}/ready`,
    {
      config: READER,
      schema: { ...described(`v2${noun}Ready`, "Open a model, to show that it works", Ready), params },
    },
    async (request, reply) => {
      if (stopping.aborted) throw shuttingDown();
      const { id } = await store.models.resolve(referenceIn(request.params));
      await attend(reply, lanes.queries.run("probe", { model: id })).catch((error) => {
        throw error.code === "corrupt-data" ? new Fault("not-ready", error.message) : error;
      });
      return { name: id.split("@")[0], ready: true };
    },
  );

  const example = {
    parameters: { operation: "conditional", targets: "species" },
    inputs: [{ name: "body_mass_g", datatype: "FP64", shape: [2], data: [5200, null] }],
  };
  const answers = { "application/json": InferReply, "application/octet-stream": FileBody };
  app.post(
    `${path}/infer`,
    {
      config: READER,
      schema: {
        operationId: `v2${noun}Infer`,
        summary: "Run an operation on tensors",
        tags,
        params,
        headers: Type.Object({ [JSON_LENGTH_HEADER]: Type.Optional(Type.Integer({ minimum: 0 })) }),
        body: jsonBody(InferRequest, example),
        response: inferenceReplies(content("The results, as tensors", answers)),
      },
    },
    async (request, reply) => {
      const model = await store.models.resolve(referenceIn(request.params));
      const body = bodyOf(request);
      const { [JSON_LENGTH_HEADER]: jsonLength, "content-encoding": encoding } = request.headers;
      const call = { model, body, jsonLength, encoding, requestId: request.id };
      const answer = await attend(reply, lanes.queries.run("infer", call, { bytes: body.length }));
      if (answer.jsonLength === undefined) return sendJson(reply, answer);
      return reply.type("application/octet-stream").header(JSON_LENGTH_HEADER, answer.jsonLength).send(answer.body);
    },
  );
}
