import { randomUUID } from "node:crypto";
import type { IncomingMessage } from "node:http";
import type { FastifyBaseLogger, FastifyContextConfig, FastifyReply } from "fastify";
import type { FaultCode } from "../../src/errors.js";

declare module "fastify" {
  interface FastifyContextConfig {
    /** For a route whose running time could tell the size of a private dataset. */
    untimed?: boolean;
  }
  interface FastifyReply {
    faultCode?: FaultCode;
  }
}

/** A route's settings. A request that matched none has no `url`. */
export type RouteConfig = FastifyContextConfig & { readonly url?: string; readonly method?: string | string[] };

const SANE_ID = /^[\w.:/+=@-]{1,128}$/;

/** The client's `X-Request-Id` if it is safe to put in a header and a log, or else a new one. */
export function requestId({ headers }: IncomingMessage): string {
  const offered = headers["x-request-id"];
  return typeof offered === "string" && SANE_ID.test(offered) ? offered : randomUUID();
}

/** Changes and failures. Queries and shed load come too fast to log unless asked, and the metrics count them. */
function isNotable({ role }: RouteConfig, status: number, code?: FaultCode): boolean {
  if (code === "rate-limited" || code === "overloaded") return false;
  return status >= 400 || status === 202 || role === "writer" || role === "admin";
}

/**
 * One line for an exchange. Its fields are an allow-list: a header may hold a key, and a URL, a body or a problem's
 * detail may hold a key or a cell, so none of those is here.
 */
export function logExchange(
  log: FastifyBaseLogger,
  reply: FastifyReply,
  route: RouteConfig,
  status: number,
  ms: number,
): void {
  const { request, faultCode: code } = reply;
  const level = isNotable(route, status, code) ? "info" : "debug";
  if (level === "debug" && log.level !== "debug" && log.level !== "trace") return;
  const line = {
    requestId: request.id,
    actor: request.caller?.actor ?? undefined,
    method: request.method,
    route: route.url,
    // By now these are known to be the names of models, datasets or jobs.
    params: status < 300 ? request.params : undefined,
    location: reply.getHeader("location"),
    status,
    code,
    ms: route.untimed ? undefined : Math.round(ms * 10) / 10,
  };
  log[level](line, "request");
}
