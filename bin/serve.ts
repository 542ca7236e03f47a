import { existsSync } from "node:fs";
import type { AddressInfo, Socket } from "node:net";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { pino } from "pino";
import { documentHead } from "../openapi/document/head.js";
import type { Api, Service } from "../routes/api.js";
import { DATABASE_FILE } from "../store/sqlite/connection.js";
import { openStore } from "../store/store.js";
import { errorTrace } from "../workers/error-trace.js";
import { JobQueue } from "../workers/jobs/queue.js";
import { Lanes } from "../workers/lanes.js";
import { isLoopback, nameKeys } from "./access.js";
import { exampleCurl, exampleKey, learnExample } from "./example.js";
import type { Settings } from "./settings.js";

const DRAIN_MS = 10_000;

/** Serves until a signal. Logs go to stderr, and what a person reads to stdout. */
export async function serve(settings: Settings): Promise<void> {
  const { app, service, stop } = await assemble(settings);
  const exit = async () => {
    if (service.stopping.aborted) return;
    await stop();
    process.exit(0);
  };
  process.on("SIGINT", exit).on("SIGTERM", exit);

  // Before listening, so that a server that answers at all has its example.
  const hasExample = settings.example && (await learnExample(app, service));
  if (service.stopping.aborted) return;
  const url = await listen(app, settings);
  const use =
    settings.role === "worker"
      ? "a worker: it serves only /health and /metrics"
      : "open it for the dashboard; the API explorer is at /docs";
  console.log(`sumprod is listening on ${url} (${use})`);
  if (hasExample) {
    const curl = exampleCurl(url, settings.access.keys.length > 0);
    console.log(`\nAsk the example model which species a penguin is:\n\n  ${curl}\n`);
  }
}

/** Wires the parts together, and starts the queue. */
export async function assemble(settings: Settings): Promise<{ app: Api; service: Service; stop(): Promise<void> }> {
  const log = pino({ level: settings.logLevel, serializers: { err: errorTrace } }, logDestination());
  // Workers inherit the environment, and have no use for the keys.
  delete process.env.SUMPROD_API_KEYS;
  const { dataDirectory: directory, databaseUrl, limits, role } = settings;
  if (databaseUrl && existsSync(join(directory, DATABASE_FILE))) {
    log.warn("The SQLite database in the data directory is not used. `sumprod copy` moves its data to PostgreSQL.");
  }
  const store = await openStore({ directory, databaseUrl, reserveBytes: limits.diskReserveBytes }, log);
  const lanes = new Lanes(settings, store, log);
  // The first query worker starts while this thread loads the routes. Readiness reports it if it cannot.
  const firstWorker = role !== "worker" && lanes.queries.run("probe", {}).result.catch(() => {});
  const { buildApp } = await import("../routes/app.js");
  const queue = new JobQueue(
    { ...settings, runsJobs: role !== "api", release: documentHead.info.version },
    store,
    lanes,
    log,
  );
  const stopping = new AbortController();
  const service = { store, lanes, queue, limits, role, stopping: stopping.signal };
  const keys = await nameKeys(settings.access.keys, store, log);
  if (keys.length > 0 && settings.example) keys.push(exampleKey);
  const app = await buildApp(service, { ...settings.access, keys }, log);
  const drain = drainerOf(app);
  await queue.start();
  // A query that found it still busy would start a second worker, which would only slow the first.
  await firstWorker;

  async function stop() {
    stopping.abort();
    log.info("shutting down");
    // Time for a load balancer to see that readiness fails, while requests are still served.
    await sleep(settings.drainSeconds * 1000);
    await Promise.all([queue.stop(), drain()]);
    await lanes.close();
    await store.close();
  }
  return { app, service, stop };
}

/** Resolves to the server's URL. */
export async function listen(app: Api, settings: Settings): Promise<string> {
  await app.listen({ port: settings.port, host: settings.host }).catch((error) => {
    if (error.code !== "EADDRINUSE") throw error;
    throw new Error(`Port ${settings.port} is in use. Choose another with --port or PORT.`);
  });

  const { address, port } = app.server.address() as AddressInfo;
  if (settings.access.keys.length === 0 && !isLoopback(address)) {
    app.log.warn("Anyone who can reach this address can read, change and delete data.");
  }
  const host = ["0.0.0.0", "::"].includes(address) ? "localhost" : address;
  return `http://${host.includes(":") ? `[${host}]` : host}:${port}`;
}

/** A log that is not being read, or is on a full disk, loses lines and does not take the server with it. */
function logDestination() {
  const destination = pino.destination({ dest: 2, maxLength: 16 * 2 ** 20 });
  return destination.on("error", () => {
    // At exit it would try again for ever.
    destination.flushSync = () => {};
  });
}

/** Returns a function that closes the server, and lets the requests under way finish, for a while. */
function drainerOf(app: Api): () => Promise<void> {
  const sockets = new Set<Socket>();
  app.server.on("connection", (socket) => sockets.add(socket.on("close", () => sockets.delete(socket))));
  function closeIdle(): void {
    app.server.closeIdleConnections();
    // Browsers and `fetch` open spare connections, which Node does not count as idle before their first request.
    for (const socket of sockets) if (socket.bytesRead === 0) socket.destroy();
  }
  return async () => {
    // A kept-alive connection turns idle only when its request ends, and `close` would wait for it.
    const sweep = setInterval(closeIdle, 50);
    const deadline = setTimeout(() => app.server.closeAllConnections(), DRAIN_MS);
    await app.close();
    clearInterval(sweep);
    clearTimeout(deadline);
  };
}
