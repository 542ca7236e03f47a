import { STATUS_CODES } from "node:http";
import type { FastifyError, FastifyReply, FastifyRequest } from "fastify";
import { FAULT_CLASSES, Fault, type FaultClass, internalFault } from "../../src/errors.js";
import type { Limits } from "../../src/limits.js";

const STATUSES: Record<FaultClass, number> = {
  malformed: 400,
  unauthorized: 401,
  forbidden: 403,
  "not-found": 404,
  conflict: 409,
  "too-large": 413,
  invalid: 422,
  "too-often": 429,
  internal: 500,
  unavailable: 503,
  "storage-full": 507,
};

/** The Open Inference Protocol has its own form of error, and 400 for any mistake. */
const INFERENCE_PATH = /^\/v2($|[/?])/;

/** The one place where an error becomes a reply (RFC 9457). */
export function problemHandler(limits: Limits) {
  return (error: FastifyError, request: FastifyRequest, reply: FastifyReply): void => {
    const { code, message } = toFault(error, limits);
    const status = STATUSES[FAULT_CLASSES[code]];
    const requestId = request.id;
    reply.faultCode = code;
    if (status === 500) request.log.error({ requestId, err: error }, "request failed");
    if (status === 401) reply.header("www-authenticate", "Bearer");
    // A key regains at least one request each second.
    if (status === 429 || status === 503) reply.header("retry-after", 1);
    // A client that is still sending may not read the reply until it has finished.
    request.raw.unpipe().resume();

    if (INFERENCE_PATH.test(request.url)) {
      const body = JSON.stringify({ error: message, code, requestId });
      reply
        .code(status === 422 ? 400 : status)
        .type("application/json")
        .send(body);
    } else {
      const type = `urn:sumprod:problem:${code}`;
      const body = JSON.stringify({ type, title: STATUS_CODES[status], status, code, detail: message, requestId });
      reply.code(status).type("application/problem+json").send(body);
    }
  };
}

function toFault(error: FastifyError, limits: Limits): Fault {
  if (error instanceof Fault) return error;
  if (error.code === "FST_ERR_CTP_BODY_TOO_LARGE") {
    const advice = "Upload many rows as a dataset.";
    return new Fault("limit-exceeded", `The body is over ${limits.bodyBytes} bytes (the limit bodyBytes). ${advice}`);
  }
  const isClients = error.statusCode !== undefined && error.statusCode < 500;
  return isClients ? new Fault("malformed-request", error.message) : internalFault();
}
