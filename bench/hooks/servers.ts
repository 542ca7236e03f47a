import type { AddressInfo } from "node:net";
import Fastify from "fastify";
import { pino } from "pino";
import type { Api } from "../../routes/api.js";
import { createServer } from "../../routes/http/server.js";
import { RequestMetrics } from "../../routes/monitoring/request-metrics.js";
import { defaultLimits } from "../../src/limits.js";

// A process that serves two trivial routes in one of the benchmark's ways, and answers each message with its CPU time.

/** With a number of keys, the server has our hooks. Key `i` has the secret `secret-i`. */
async function create(keyCount: string | undefined): Promise<Api> {
  if (keyCount === undefined) return Fastify();
  const keys = Array.from({ length: Number(keyCount) }, (_, index) => ({
    actor: `reader-${index}`,
    role: "reader" as const,
    secret: `secret-${index}`,
  }));
  return createServer({
    access: { keys, allowedHosts: [], corsOrigins: [] },
    limits: { ...defaultLimits, keyRequestsPerSecond: 1e9 },
    log: pino({ level: "info" }, pino.destination("/dev/null")),
    requests: new RequestMetrics(),
  });
}

const app = await create(process.argv[2]);
app.post("/echo", { config: { role: "reader" } }, async ({ body }) => body);
app.get("/constant", { config: { role: "reader" } }, async () => ({ hello: "world" }));
await app.listen({ port: 0, host: "127.0.0.1" });

process.on("disconnect", () => process.exit());
process.on("message", () => {
  const { user, system } = process.cpuUsage();
  process.send?.(user + system);
});
process.send?.((app.server.address() as AddressInfo).port);
