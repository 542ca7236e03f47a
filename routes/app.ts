import type { FastifyBaseLogger } from "fastify";
import { closed } from "../openapi/schemas/common.js";
import { Fault } from "../src/errors.js";
import type { Access } from "./access/guard.js";
import type { Api, Service } from "./api.js";
import { datasetRoutes } from "./datasets.js";
import { limitArrivals } from "./http/arrivals.js";
import { createServer } from "./http/server.js";
import { inferenceRoutes } from "./inference.js";
import { jobResultRoutes } from "./job-results.js";
import { jobRoutes } from "./jobs.js";
import { modelFileRoutes } from "./model-files.js";
import { modelRoutes } from "./models.js";
import { healthRoutes, type RequireReady, readiness } from "./monitoring/health.js";
import { metricsRoute } from "./monitoring/metrics.js";
import { RequestMetrics } from "./monitoring/request-metrics.js";
import { nearestOperation, operationRoutes } from "./operations.js";
import { pageRoutes } from "./pages/pages.js";

export async function buildApp(service: Service, access: Access, log: FastifyBaseLogger): Promise<Api> {
  const requests = new RequestMetrics();
  const app = await createServer({ access, limits: service.limits, log, requests });
  app.setNotFoundHandler(({ method, url }) => {
    const [path] = url.split("?");
    if (service.role === "worker") {
      throw new Fault("not-found", "This instance is only a worker. Send requests to one whose role is api or both.");
    }
    throw new Fault("not-found", `There is no route ${method} ${path}. ${routeHint(app, method, path)}`);
  });

  // Bodies stay bytes here, whatever type they claim: workers parse and validate them, and write the replies.
  app.removeAllContentTypeParsers();
  app.addContentTypeParser("*", { parseAs: "buffer" }, (_request, body, done) => done(null, body));
  limitArrivals(app, service.limits);
  const noParameters = closed({});
  app.addHook("onRoute", ({ url, schema }) => {
    if (schema && url.startsWith("/v1/")) schema.querystring ??= noParameters;
  });

  const requireReady = readiness(service);
  if (service.role !== "worker") addApi(app, service, requireReady);
  healthRoutes(app, requireReady);
  metricsRoute(app, service, requests.metrics);
  return app;
}

function routeHint(app: Api, method: string, url: string): string {
  const methods = ["GET", "POST", "PUT", "DELETE"].filter((method) => app.findRoute({ method, url }));
  if (methods.length > 0) return `That path takes ${methods.join(" or ")}.`;
  const meant = method === "POST" ? nearestOperation(url) : undefined;
  if (meant) return `Did you mean "${meant}"?`;
  const model = /^\/v1\/models\/[^/]+(?=\/[^/]+$)/.exec(url)?.[0];
  return model ? `GET ${model} lists its "operations".` : "/docs lists them.";
}

function addApi(app: Api, service: Service, requireReady: RequireReady): void {
  pageRoutes(app);
  const subjects = [datasetRoutes, modelRoutes, modelFileRoutes, operationRoutes, jobRoutes, jobResultRoutes];
  for (const addRoutes of subjects) addRoutes(app, service);
  inferenceRoutes(app, service, requireReady);
}
