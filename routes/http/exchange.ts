import type { FastifyReply, FastifyRequest } from "fastify";
import { Fault } from "../../src/errors.js";
import type { Limits } from "../../src/limits.js";
import type { Running } from "../../workers/pool/pool.js";

// What the routes share in reading a request and holding its reply open.

const noBytes = new Uint8Array();

export function bodyOf({ body }: FastifyRequest): Uint8Array {
  const bytes = (body as Uint8Array | undefined) ?? noBytes;
  // A small Buffer is a view of a shared slab, all of which would be copied to the worker.
  return bytes.length === bytes.buffer.byteLength ? bytes : new Uint8Array(bytes);
}

/** Sends JSON that a worker has written. */
export function sendJson(reply: FastifyReply, { body }: { body: Uint8Array | string }): FastifyReply {
  return reply.type("application/json; charset=utf-8").send(body);
}

/** Waits for a worker on a client's behalf, and stops the work if the client leaves. */
export function attend<Output>(reply: FastifyReply, running: Running<Output>): Promise<Output> {
  keepOpen(reply);
  if (reply.raw.destroyed) running.cancel();
  else reply.raw.once("close", () => reply.raw.writableEnded || running.cancel());
  return running.result;
}

/** Aborts when the exchange is over. Fastify's `request.signal` aborts too early, once a body has been read. */
export function untilClosed(reply: FastifyReply): AbortController {
  keepOpen(reply);
  const controller = new AbortController();
  if (reply.raw.destroyed) controller.abort();
  else reply.raw.once("close", () => controller.abort());
  return controller;
}

/** A socket is not idle while its client waits for us to answer. */
function keepOpen({ raw }: FastifyReply): void {
  raw.on("timeout", () => raw.headersSent && raw.destroy());
}

export function pageRequest(query: { limit?: number; cursor?: string }, limits: Limits, defaultLimit = 100) {
  const { limit = Math.min(defaultLimit, limits.pageItems), cursor } = query;
  if (limit <= limits.pageItems) return { limit, cursor };
  throw new Fault("invalid-request", `\`limit\` must be at most ${limits.pageItems} (the limit pageItems).`);
}

interface Preferences {
  readonly respondAsync: boolean;
  readonly waitSeconds?: number;
}

const LONGEST_WAIT_SECONDS = 86_400;

/** Reads `Prefer` (RFC 7240), under which what is not understood is ignored. */
export function preferences({ headers }: FastifyRequest): Preferences {
  if (!headers.prefer) return { respondAsync: false };
  const prefer = String(headers.prefer);
  const wait = /(?:^|[,;])\s*wait\s*=\s*"?(\d+(?:\.\d+)?)"?\s*(?:$|[,;])/i.exec(prefer);
  return {
    respondAsync: /(?:^|[,;])\s*respond-async\s*(?:$|[,;])/i.test(prefer),
    waitSeconds: wait ? Math.min(Number(wait[1]), LONGEST_WAIT_SECONDS) : undefined,
  };
}
