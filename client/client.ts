import { toCurl } from "./curl.js";
import { JobError, SumprodError } from "./errors.js";
import { readEvents } from "./events.js";
import { type HttpRequest, prepare } from "./request.js";
import { backOffMs, pause, send, type Transport } from "./transport.js";
import type {
  AnyName,
  Arguments,
  CallOptions,
  Input,
  Item,
  Job,
  NameOfKind,
  OperationName,
  PagedName,
  Reply,
  WaitOptions,
} from "./types.js";

export interface ClientOptions {
  /** The server, such as `http://localhost:8080`. It may have a path, behind a proxy. */
  readonly url: string;
  /** One secret of the server's `SUMPROD_API_KEYS`, without its role. */
  readonly key?: string;
  /** How many times to try a call again; 3 by default. */
  readonly retries?: number;
  readonly fetch?: typeof fetch;
}

type JobName = NameOfKind<"job" | "query">;

export interface Client {
  /** A query on a `dataset` is always a job. */
  call<Name extends NameOfKind<"query">>(
    name: Name,
    input: Input<Name> & { body: { dataset: string } },
    options?: CallOptions,
  ): Promise<Job>;

  /** Sends one request, and resolves to its parsed reply. */
  call<Name extends AnyName>(
    name: Name,
    ...rest: Arguments<Name>
  ): Promise<Name extends OperationName ? Reply<Name> : unknown>;

  /** Submits training, or any query, as a job. */
  start<Name extends AnyName<JobName>>(name: Name, ...rest: Arguments<Name, JobName>): Promise<Job>;

  /** Follows a job, or its id, until it has succeeded. Throws a `JobError` if it fails or is cancelled. */
  wait(job: Job | string, options?: WaitOptions): Promise<Job>;

  /** Every item of a list, a dataset's rows or a job's results. Pages of `limit` are fetched as they are needed. */
  list<Name extends AnyName<PagedName>>(name: Name, ...rest: Arguments<Name, PagedName>): AsyncGenerator<Item<Name>>;

  /** Like `call`, but leaves the reply unread: for a model's file, or a job's results as CSV. */
  download<Name extends AnyName>(name: Name, ...rest: Arguments<Name>): Promise<Response>;

  /** What a call would send, also as a command. Nothing is sent, and the key is left out. */
  describe<Name extends AnyName>(name: Name, ...rest: Arguments<Name>): HttpRequest & { readonly curl: string };
}

/** A server that was there gets this many times the retries to come back: by default, about half a minute. */
const RESTART_PATIENCE = 3;

type Loose = Readonly<Record<string, unknown>>;
type Page = { items?: unknown[]; results?: unknown[]; next?: string | null; dataset?: string };

export function createClient({ url, key, retries = 3, fetch = globalThis.fetch }: ClientOptions): Client {
  const baseUrl = readUrl(url);
  // The error that `Headers` throws would quote the secret.
  if (key && !/^[!-~]+$/.test(key)) throw new TypeError("An API key is ASCII, without spaces.");
  const transport: Transport = { key, retries, fetch };

  async function call(name: string, input?: Loose, options?: CallOptions) {
    return send(transport, prepare(baseUrl, name, input, options), options?.signal, parse);
  }

  async function download(name: string, input?: Loose, options?: CallOptions) {
    return send(transport, prepare(baseUrl, name, input, options), options?.signal, (response) => response);
  }

  function start(name: string, input?: Loose, options?: CallOptions) {
    return call(name, input, { ...options, headers: { prefer: "respond-async", ...options?.headers } });
  }

  async function wait(job: Job | string, { signal, onProgress }: WaitOptions = {}): Promise<Job> {
    const id = typeof job === "string" ? job : job.id;
    // A stream breaks off when the server restarts. The job outlives that, so it is followed again.
    const request = prepare(baseUrl, "watchJob", { id });
    for (let silences = 0, patience = retries; ; silences++) {
      const stream = await send({ ...transport, retries: patience }, request, signal, (response) => response);
      for await (const { event, data } of readEvents(stream)) {
        [silences, patience] = [0, retries * RESTART_PATIENCE];
        if (event === "progress") onProgress?.(JSON.parse(data));
        if (event !== "done") continue;
        const ended: Job = JSON.parse(data);
        if (ended.status !== "succeeded") throw new JobError(ended);
        return ended;
      }
      signal?.throwIfAborted();
      if (silences > retries) throw new SumprodError("unexpected-reply", `${baseUrl} sends no events of job ${id}.`);
      await pause(backOffMs(silences), signal);
    }
  }

  async function* list(name: string, input?: Loose, options?: CallOptions) {
    for (let request = input; ; ) {
      const { items, results, next, dataset } = (await call(name, request, options)) as Page;
      yield* items ?? results ?? [];
      if (!next) return;
      // A bare name could come to mean a newer version between two pages.
      request = { ...input, ...(dataset && { dataset }), cursor: next };
    }
  }

  function describe(name: string, input?: Loose, options?: CallOptions) {
    const { kind, makesJob: _, ...request } = prepare(baseUrl, name, input, options);
    return { ...request, curl: toCurl(request, kind === "upload", Boolean(key)) };
  }

  return { call, start, wait, list, download, describe } as Client;
}

function readUrl(text: string): string {
  if (!/^https?:\/\/[^/?#@]+(\/[^?#]*)?$/i.test(text) || !URL.canParse(text)) {
    throw new TypeError("The server's URL must be like http://localhost:8080, with no password or query.");
  }
  return text.replace(/\/+$/, "");
}

async function parse(response: Response): Promise<unknown> {
  if (response.status === 204 || response.status === 304) return undefined;
  const type = response.headers.get("content-type") ?? "";
  const text = await response.text();
  try {
    if (/^text\/(?!html)|ndjson|openmetrics/.test(type)) return text;
    return JSON.parse(text);
  } catch (cause) {
    const message = `${response.url} answered with ${type || "something"} that is not JSON. Check the server's URL, or use \`download\` for a file.`;
    throw new SumprodError("unexpected-reply", message, { cause });
  }
}
