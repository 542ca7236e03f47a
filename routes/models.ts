import Type, { type Static, type TSchema } from "typebox";
import {
  AliasName,
  closed,
  empty,
  json,
  jsonBody,
  ModelReference,
  Name,
  pageOf,
  pageParameters,
  replies,
} from "../openapi/schemas/common.js";
import { AliasMove, AliasSchema, ModelSchema, Tagging } from "../openapi/schemas/models.js";
import { operationsOffered } from "../openapi/schemas/operations.js";
import { readBody } from "../openapi/validate.js";
import { Fault } from "../src/errors.js";
import type { Limits } from "../src/limits.js";
import type { ModelVersion } from "../store/models/records.js";
import { splitReference } from "../store/versions.js";
import type { Api, Service } from "./api.js";
import { bodyOf, pageRequest } from "./http/exchange.js";

const tags = ["models"];

/** The main thread parses the bodies of these routes, so they have to be small. */
const MOST_BODY_BYTES = 4096;

function readSmallBody<Schema extends TSchema>(schema: Schema, body: Uint8Array, limits: Limits): Static<Schema> {
  if (body.length <= MOST_BODY_BYTES) return readBody(schema, body, limits);
  throw new Fault("limit-exceeded", `The body of this request takes at most ${MOST_BODY_BYTES} bytes.`);
}

export function modelRoutes(app: Api, service: Service): void {
  const { store, lanes, limits } = service;

  app.get(
    "/v1/models",
    {
      config: { role: "reader" },
      schema: {
        operationId: "listModels",
        summary: "List the models",
        tags,
        querystring: closed(pageParameters()),
        response: replies({ 200: json("For each name, the version that it stands for", pageOf(ModelSchema)) }),
      },
    },
    async ({ query }) => {
      const { items, next } = await store.models.list(pageRequest(query, limits));
      return { items: items.map(presentModel), next };
    },
  );

  app.get(
    "/v1/models/:model",
    {
      config: { role: "reader" },
      schema: {
        operationId: "getModel",
        summary: "Describe a version",
        tags,
        params: closed({ model: ModelReference }),
        response: replies({ 200: json("The version", ModelSchema) }),
      },
    },
    async ({ params }) => presentModel(await store.models.get(params.model)),
  );

  app.get(
    "/v1/models/:name/versions",
    {
      config: { role: "reader" },
      schema: {
        operationId: "listVersions",
        summary: "List a model's versions",
        tags,
        params: closed({ name: Name }),
        querystring: closed(pageParameters()),
        response: replies({ 200: json("Oldest first", pageOf(ModelSchema)) }),
      },
    },
    async ({ params, query }) => {
      const { items, next } = await store.models.versions(params.name, pageRequest(query, limits));
      return { items: items.map(presentModel), next };
    },
  );

  app.delete(
    "/v1/models/:model",
    {
      config: { role: "admin" },
      schema: {
        operationId: "deleteModel",
        summary: "Delete a version, or all of them",
        description: "Refused while an alias or an unfinished job holds it. Its number is never used again.",
        tags,
        params: closed({ model: ModelReference }),
        querystring: closed({ all: Type.Optional(Type.Boolean({ description: "Needed with a bare name" })) }),
        response: replies({ 204: empty("Deleted") }),
      },
    },
    async ({ params: { model }, query: { all = false } }, reply) => {
      const { name, pointer } = splitReference(model);
      if (all !== (pointer === undefined)) {
        await store.models.resolve(model);
        const message = `Name one version, as in ${name}@1, or delete them all with ${name}?all=true.`;
        throw new Fault("invalid-request", message);
      }
      lanes.discard(await (all ? store.models.deleteAll(name) : store.models.delete(model)));
      return reply.code(204).send();
    },
  );

  app.put(
    "/v1/models/:model/tags",
    {
      config: { role: "writer" },
      schema: {
        operationId: "setTags",
        summary: "Replace a version's tags",
        description:
          "An empty `tags` clears them. They stay with this version: neither its export nor a later version has them.",
        tags,
        params: closed({ model: ModelReference }),
        body: jsonBody(Tagging, { tags: { owner: "risk-team" } }),
        response: replies({ 200: json("The version", ModelSchema) }),
      },
    },
    async (request) =>
      presentModel(
        await store.models.setTags(request.params.model, readSmallBody(Tagging, bodyOf(request), limits).tags),
      ),
  );

  aliasRoutes(app, service);
}

function aliasRoutes(app: Api, { store, limits }: Service): void {
  const params = closed({ name: Name, alias: AliasName });

  app.put(
    "/v1/models/:name/aliases/:alias",
    {
      config: { role: "writer" },
      schema: {
        operationId: "setAlias",
        summary: "Point an alias at a version",
        description: "The alias `default` decides what the bare name stands for.",
        tags,
        params,
        body: jsonBody(AliasMove, { version: 1 }),
        response: replies({ 200: json("The alias", AliasSchema) }),
      },
    },
    async (request) => {
      const { name, alias } = request.params;
      const move = readSmallBody(AliasMove, bodyOf(request), limits);
      const { id, predictor } = await store.aliases.set(name, alias, move);
      return { model: id, name, alias, version: move.version, predictor };
    },
  );

  app.delete(
    "/v1/models/:name/aliases/:alias",
    {
      config: { role: "admin" },
      schema: {
        operationId: "deleteAlias",
        summary: "Remove an alias",
        tags,
        params,
        response: replies({ 204: empty("Removed") }),
      },
    },
    async ({ params }, reply) => {
      await store.aliases.delete(params.name, params.alias);
      return reply.code(204).send();
    },
  );
}

export function presentModel(model: ModelVersion) {
  const { id, name, version, kind, columns, facts, file, metrics, lineage, privacy, aliases, createdAt } = model;
  return {
    model: id,
    name,
    version,
    kind,
    columns,
    operations: operationsOffered(facts.capabilities),
    properties: facts.properties,
    size: { ...facts.size, bytes: file.count },
    metrics,
    lineage,
    privacy,
    aliases,
    pinnedPredictors: model.pinnedPredictors,
    tags: model.tags,
    createdAt,
  };
}
