import type { FastifyRequest } from "fastify";
import Type from "typebox";
import { json, replies } from "../../openapi/schemas/common.js";
import { Fault } from "../../src/errors.js";
import { type Pool, shuttingDown } from "../../workers/pool/pool.js";
import type { Api, Service } from "../api.js";

export function healthRoutes(app: Api, requireReady: RequireReady): void {
  const probe = (operationId: string, summary: string) => ({
    config: { role: "anyone" } as const,
    schema: {
      operationId,
      summary,
      tags: ["health"],
      response: replies({ 200: json("It is", Type.Object({ status: Type.Literal("ok") })) }),
    },
  });

  app.get("/health/live", probe("live", "Whether the process is answering"), async () => ({ status: "ok" }));

  app.get("/health/ready", probe("ready", "Whether it can take work"), async (request) => {
    await requireReady(request);
    return { status: "ok" };
  });
}

const LANES_OF = { api: ["queries", "files"], worker: ["jobs"], both: ["queries", "jobs", "files"] } as const;

export type RequireReady = (request: FastifyRequest) => Promise<void>;

/**
 * Throws the reason why work would fail now. A server that is only busy is ready: taking it out of service would
 * pass its load to the others. Anyone may ask, so the causes stay in the log.
 */
export function readiness({ store, lanes, stopping, role }: Service): RequireReady {
  const checks = LANES_OF[role].map((lane) => laneCheck(lane, lanes[lane]));
  return async ({ log, id }) => {
    if (stopping.aborted) throw shuttingDown();
    await store.ping().catch((err) => {
      log.error({ requestId: id, err }, "the database does not answer");
      throw new Fault("not-ready", "The database does not answer.");
    });
    for (const check of checks) await check();
  };
}

/** Tries a worker after one has failed to start. Query workers are cheap to keep, so one must also be up. */
function laneCheck(lane: string, pool: Pool): () => Promise<void> {
  /** How many starts had failed when a probe last passed. */
  let provenAt: number | undefined = lane === "queries" ? undefined : 0;
  let proof: Promise<void> | undefined;

  async function prove(): Promise<void> {
    provenAt = undefined;
    try {
      await pool.run("probe", {}, { admitted: true }).result;
    } catch {
      throw new Fault("not-ready", `The workers for ${lane} cannot start. The server's log has the cause.`);
    }
    provenAt = pool.census().failedStarts;
  }

  return async () => {
    const { workers, failedStarts } = pool.census();
    const isInDoubt = provenAt !== failedStarts || (lane === "queries" && workers.idle === 0);
    // A worker that is busy has started, and a probe would only wait behind it.
    if (isInDoubt && workers.busy === 0) {
      proof ??= prove().finally(() => {
        proof = undefined;
      });
    }
    await proof;
  };
}
