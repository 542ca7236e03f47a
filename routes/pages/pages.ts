import type { FastifyInstance, RouteOptions } from "fastify";
import { Fault } from "../../src/errors.js";
import type { Api } from "../api.js";

const DASHBOARD = ["/", "/dashboard/main.js", "/dashboard/main.css", "/dashboard/icon.svg"];
const EXPLORER = ["/docs", "/docs/*"];

/**
 * The dashboard, and the documentation of every route that is added after this call. They hold no data, so they need
 * no key. Their libraries would add a sixth to the time that a server takes to start, so the first visit loads them.
 */
export function pageRoutes(app: Api): void {
  const documented: RouteOptions[] = [];
  let site: Promise<FastifyInstance> | undefined;

  for (const path of [...DASHBOARD, ...EXPLORER, "/openapi.json"]) {
    const config = { role: "anyone", isPage: path !== "/openapi.json" } as const;
    app.get(path, { config }, async ({ url, headers }, reply) => {
      site ??= import("./site.js").then(({ buildSite }) => buildSite(documented));
      const page = await (await site).inject({ url, headers });
      if (page.statusCode >= 400) throw new Fault("not-found", "There is no such page. The explorer is at /docs.");
      const { connection, ...pageHeaders } = page.headers;
      return reply.code(page.statusCode).headers(pageHeaders).send(page.rawPayload);
    });
  }
  app.addHook("onRoute", (route) => {
    if (route.method !== "HEAD") documented.push(route);
  });
}
