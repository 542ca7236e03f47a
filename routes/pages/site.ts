import { fileURLToPath } from "node:url";
import files from "@fastify/static";
import swagger from "@fastify/swagger";
import swaggerUi from "@fastify/swagger-ui";
import Fastify, { type FastifyInstance, type RouteOptions } from "fastify";
import { finishDocument } from "../../openapi/document/finish.js";
import { documentHead } from "../../openapi/document/head.js";

const dashboard = fileURLToPath(new URL("../../dashboard", import.meta.url));

/** Serves the dashboard's files, the OpenAPI document of the routes, and its explorer. It listens on no port. */
export async function buildSite(documented: readonly RouteOptions[]): Promise<FastifyInstance> {
  // This copy of the routes is only described. It has none of their handlers, and is never asked.
  const api = Fastify().setValidatorCompiler(() => () => true);
  api.setSerializerCompiler(() => JSON.stringify);
  await api.register(swagger, { openapi: documentHead });
  for (const { method, url, schema } of documented) api.route({ method, url, schema, handler() {} });
  await api.ready();
  const document = finishDocument(api.swagger());

  const site = Fastify();
  await site.register(swagger, { mode: "static", specification: { document: document as never } });
  await site.register(swaggerUi, { routePrefix: "/docs" });
  site.get("/openapi.json", async () => document);
  await site.register(files, { root: dashboard, serve: false, suppressWarning: true });
  site.get("/", (_request, reply) => reply.sendFile("index.html"));
  site.get<{ Params: { file: string } }>("/dashboard/:file", ({ params }, reply) => reply.sendFile(params.file));
  return site;
}
