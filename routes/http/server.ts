import Fastify, { type FastifyBaseLogger, type FastifyReply, LogController, type RouteOptions } from "fastify";
import type { TSchema } from "typebox";
import { validate } from "../../openapi/validate.js";
import type { Limits } from "../../src/limits.js";
import { corsOptions, dataHeaders, pageHeaders } from "../access/browsers.js";
import { type Access, accessGuard } from "../access/guard.js";
import { checkRouteRole } from "../access/roles.js";
import type { Api } from "../api.js";
import { logExchange, type RouteConfig, requestId } from "../monitoring/request-log.js";
import type { RequestMetrics } from "../monitoring/request-metrics.js";
import { problemHandler } from "./problems.js";

declare module "fastify" {
  interface FastifyContextConfig {
    /** For a web page and its files, which may load from this server. */
    isPage?: boolean;
  }
}

interface ServerOptions {
  readonly access: Access;
  readonly limits: Limits;
  readonly log: FastifyBaseLogger;
  readonly requests: RequestMetrics;
}

const CLIENT_LEFT = 499;

/** In place of Fastify's own, which it then does not load. Workers check bodies, so those pass here. */
const compilers = {
  buildValidator:
    () =>
    ({ schema, httpPart }: { schema: TSchema; httpPart: string }) =>
    (value: unknown) =>
      httpPart === "body" || { value: validate(schema, value, "url") },
  buildSerializer: () => () => JSON.stringify,
};

/** Fastify with all that happens around every route: ids, headers, access, logs, metrics and problems. */
export async function createServer({ access, limits, log, requests }: ServerOptions): Promise<Api> {
  const sendProblem = problemHandler(limits);
  const guard = accessGuard(access, limits);

  /** This runs for every query, so it is synchronous and makes one closure. Returns the time of arrival. */
  function receive(reply: FastifyReply, route: RouteConfig): number {
    const arrivedAt = performance.now();
    reply.header("x-request-id", reply.request.id);
    for (const header of route.isPage ? pageHeaders : dataHeaders) reply.header(header[0], header[1]);
    // Unlike `onResponse`, this also sees a client that leaves.
    reply.raw.on("close", () => {
      const status = reply.raw.headersSent ? reply.raw.statusCode : CLIENT_LEFT;
      const ms = performance.now() - arrivedAt;
      requests.count(route, status, ms / 1000);
      logExchange(log, reply, route, status, ms);
    });
    return arrivedAt;
  }

  const app: Api = Fastify({
    loggerInstance: log,
    logController: new LogController({ disableRequestLogging: true }),
    // Few requests log anything, so they share the logger and their lines name the id themselves.
    childLoggerFactory: (logger) => logger,
    genReqId: requestId,
    bodyLimit: limits.bodyBytes,
    connectionTimeout: limits.idleSocketSeconds * 1000,
    keepAliveTimeout: limits.idleSocketSeconds * 1000,
    // The pools refuse work themselves once they have closed, with a proper problem.
    return503OnClosing: false,
    schemaController: { compilersFactory: compilers as never },
    routerOptions: { maxParamLength: 1000 },
    frameworkErrors(error, request, reply) {
      receive(reply, {});
      sendProblem(error, request, reply);
    },
  });
  app.setErrorHandler(sendProblem);
  app.decorateRequest("caller");
  app.decorateReply("faultCode", undefined);
  app.addHook("onRoute", openPreflight);
  app.addHook("onRoute", checkRouteRole);

  // Ahead of the guard, so that a page can read why it was refused.
  if (access.corsOrigins.length > 0) await app.register(import("@fastify/cors"), corsOptions(access.corsOrigins));
  app.addHook("onRequest", (request, reply, done) => {
    const route = request.routeOptions.config;
    guard(request, route, receive(reply, route));
    done();
  });
  return app;
}

/** The CORS preflight comes from a plugin, which knows nothing of roles. */
function openPreflight(route: RouteOptions): void {
  if (route.method === "OPTIONS") route.config = { role: "anyone", ...route.config };
}
