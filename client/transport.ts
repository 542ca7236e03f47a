import { ApiError, ConnectionError, SumprodError } from "./errors.js";
import type { PreparedRequest } from "./request.js";

export interface Transport {
  readonly key?: string;
  readonly retries: number;
  readonly fetch: typeof fetch;
}

/** A server that asks for more patience than this gets none: the caller hears of it at once. */
const LONGEST_PAUSE_MS = 60_000;

/** Sends the request until it succeeds or may not be tried again. `read` is part of each attempt. */
export async function send<Result>(
  { key, retries, fetch }: Transport,
  request: PreparedRequest,
  signal: AbortSignal | undefined,
  read: (response: Response) => Result | Promise<Result>,
): Promise<Result> {
  const { method, url, body } = request;
  // Made out here, so that a header that cannot be sent is not taken for a network failure.
  const headers = new Headers(request.headers);
  if (key && !headers.has("authorization")) headers.set("authorization", `Bearer ${key}`);
  if (request.makesJob && !headers.has("idempotency-key")) headers.set("idempotency-key", randomKey());

  for (let attempt = 0; ; attempt++) {
    let failure: SumprodError;
    let pauseMs = backOffMs(attempt);
    try {
      const response = await fetch(url, { method, headers, body: body as RequestInit["body"], signal });
      if (response.ok || response.status === 304) return await read(response);
      failure = await refusal(response);
      pauseMs = retryAfterMs(response.headers.get("retry-after")) ?? pauseMs;
    } catch (error) {
      signal?.throwIfAborted();
      failure = error instanceof SumprodError ? error : new ConnectionError(url, error);
    }
    if (attempt >= retries || pauseMs > LONGEST_PAUSE_MS || !mayRetry(request, failure)) throw failure;
    await pause(pauseMs, signal);
  }
}

function mayRetry({ method, kind }: PreparedRequest, failure: SumprodError): boolean {
  const status = failure instanceof ApiError ? failure.status : undefined;
  // A proxy does not know what the server did, and a server that lost its database does not know if it committed.
  const didNothing = failure.code !== "unexpected-reply" && failure.code !== "database-unavailable";
  // A query that ran out of time would only do so again.
  if (status === 429 || (status === 503 && didNothing)) return failure.code !== "timed-out";
  const isInDoubt = failure instanceof ConnectionError || status === 502 || status === 503 || status === 504;
  // A second import adds a second version, and a second delete of a bare name takes the next newest.
  const isRepeatable = method !== "DELETE" && !(method === "POST" && kind === "upload");
  return isInDoubt && isRepeatable;
}

async function refusal(response: Response): Promise<ApiError> {
  const { status, statusText } = response;
  const problem = (await response.json().catch(() => undefined)) as Record<string, string> | undefined;
  // Under /v2 the message is `error`. A proxy's page has neither.
  const message = problem?.detail ?? problem?.error;
  if (typeof problem?.code === "string" && typeof message === "string") {
    return new ApiError(problem.code, message, status, problem.requestId);
  }
  return new ApiError("unexpected-reply", `${response.url} answered ${`${status} ${statusText}`.trim()}.`, status);
}

/** The header holds seconds or a date. A little is added, so that clients that were refused together spread out. */
function retryAfterMs(header: string | null): number | undefined {
  const ms = /^\d+$/.test(header ?? "") ? Number(header) * 1000 : Date.parse(header ?? "") - Date.now();
  return Number.isNaN(ms) ? undefined : Math.max(0, ms) + Math.random() * 100;
}

export function backOffMs(attempt: number): number {
  return Math.min(8000, 250 * 2 ** attempt) * (0.5 + Math.random() / 2);
}

export function pause(ms: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const timer = setTimeout(() => {
      signal?.removeEventListener("abort", abort);
      resolve();
    }, ms);
    const abort = () => {
      clearTimeout(timer);
      reject(signal?.reason);
    };
    signal?.addEventListener("abort", abort, { once: true });
  });
}

/** Browsers withhold `crypto.randomUUID` from pages on plain HTTP. */
function randomKey(): string {
  return Array.from(crypto.getRandomValues(new Uint32Array(4)), (word) => word.toString(36)).join("-");
}
