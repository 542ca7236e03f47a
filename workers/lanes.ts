import { randomUUID } from "node:crypto";
import { availableParallelism } from "node:os";
import { setImmediate } from "node:timers/promises";
import type { Logger } from "pino";
import { Fault, isFault } from "../src/errors.js";
import type { Limits } from "../src/limits.js";
import type { Store } from "../store/store.js";
import { watchMemory } from "./pool/memory.js";
import { Pool } from "./pool/pool.js";
import { processes } from "./pool/spawn-process.js";
import { threadSpawner } from "./pool/spawn-thread.js";

export interface LaneSettings {
  readonly workers: number;
  readonly limits: Limits;
}

const IDLE_SECONDS = 30;
const USE_A_JOB = "Send fewer rows, or run it as a job with `Prefer: respond-async`.";

function deadlineOf(limits: Limits, limit: "querySeconds" | "jobSeconds", advice: string) {
  const seconds = limits[limit];
  return {
    seconds,
    fault: () => new Fault("timed-out", `The work ran for ${seconds} s (the limit ${limit}). ${advice}`),
  };
}

/** A pool for each sort of work, so that no sort waits behind another. */
export class Lanes {
  /** Short work that a client is waiting for. */
  readonly queries: Pool;
  readonly jobs: Pool;
  /** Uploads, imports, exports and erasing. */
  readonly files: Pool;
  private erasing: Promise<void> = Promise.resolve();
  private readonly unerased = new Set<string>();
  private readonly stopWatching: () => void;
  private closed = false;

  constructor(
    { workers, limits }: LaneSettings,
    private readonly store: Store,
    private readonly log: Logger,
  ) {
    const backlog = { tasks: limits.waitingQueries, bytes: limits.waitingQueryBytes };
    const cacheBytes = Math.min(limits.modelCacheBytes, limits.queryMemoryBytes / 2) / workers;
    this.queries = new Pool({
      spawn: threadSpawner({ store: store.location, limits, cacheBytes }, limits.queryMemoryBytes),
      size: workers,
      backlog,
      deadline: deadlineOf(limits, "querySeconds", USE_A_JOB),
      log: log.child({ lane: "queries" }),
    });
    this.stopWatching = watchMemory(limits.queryMemoryBytes, () => {
      const excess = `Queries needed more than ${limits.queryMemoryBytes} bytes of memory (the limit queryMemoryBytes).`;
      this.queries.shed(new Fault("overloaded", `${excess} ${USE_A_JOB}`));
    });
    store.news.on("deleted", (name) => this.queries.forget(name));
    const deadline = deadlineOf(limits, "jobSeconds", "Split it up, or raise the limit.");
    const settings = { store: store.location, limits, cacheBytes: 0 };
    const cores = Math.min(workers, availableParallelism());
    this.jobs = new Pool({
      spawn: processes({ ...settings, isPatient: true }),
      size: workers,
      threads: cores,
      deadline,
      idleSeconds: IDLE_SECONDS,
      log: log.child({ lane: "jobs" }),
    });
    // Two at least, so that one large upload does not hold up all the small ones.
    const size = Math.max(workers, 2);
    const spawn = processes(settings);
    this.files = new Pool({
      spawn,
      size,
      backlog,
      deadline,
      idleSeconds: IDLE_SECONDS,
      log: log.child({ lane: "files" }),
    });
  }

  /** Names a blob for `fill` to have written and committed, and discards it if that fails. */
  async withNewBlob<Result>(fill: (blob: string) => Promise<Result>): Promise<Result> {
    const blob = randomUUID();
    try {
      return await fill(blob);
    } catch (error) {
      this.discard([blob]);
      throw error;
    }
  }

  /**
   * Erases blobs that nothing refers to, in the background and one at a time.
   * What a shutdown leaves is found again as a stray.
   */
  discard(blobs: readonly string[]): void {
    for (const blob of blobs) {
      this.erasing = this.erasing
        .then(() => this.erase(blob))
        .catch((err) => {
          if (!this.closed && !isFault(err, "database-unavailable"))
            this.log.warn({ err, blob }, "could not erase a blob");
          this.unerased.add(blob);
        });
    }
  }

  /** Tries again to erase what an outage, a full disk or a worker's death has left. */
  retryErasing(): void {
    this.discard([...this.unerased]);
    this.unerased.clear();
  }

  async close(): Promise<void> {
    this.closed = true;
    this.stopWatching();
    await Promise.all([this.queries.close(), this.jobs.close(), this.files.close(), this.erasing]);
  }

  private async erase(blob: string): Promise<void> {
    // Most blobs are a single chunk, which is not worth starting a process for.
    await setImmediate();
    if (this.closed || (await this.store.chunks.erase(blob, 1))) return;
    await this.files.run("erase", { blob }, { admitted: true }).result;
  }
}
