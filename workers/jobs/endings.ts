import type { Logger } from "pino";
import { Fault, internalFault, isFault } from "../../src/errors.js";
import type { Limits } from "../../src/limits.js";
import { type Attempt, type Job, PRIVATE_TRAINING } from "../../store/jobs/job.js";
import type { Store } from "../../store/store.js";
import { privateFault } from "./private-faults.js";

/** These say nothing about the job, so another attempt may do better. */
const MISHAPS = ["worker-died", "interrupted", "database-unavailable"] as const;

/** Decides what becomes of a job whose attempt has failed, and tells of the jobs that this instance ends. */
export class Endings {
  readonly listeners: ((job: Job) => void)[] = [];

  constructor(
    private readonly store: Store,
    private readonly limits: Limits,
    private readonly log: Logger,
  ) {}

  async recordFailure(attempt: Attempt, error: unknown): Promise<void> {
    const record = attempt.job.operation === PRIVATE_TRAINING ? this.failPrivate : this.fail;
    if (await record.call(this, attempt, error)) await this.announce(attempt.job.id);
  }

  /** Takes back the jobs of instances that are gone. Returns the blobs of their attempts. */
  async recoverAbandoned(): Promise<string[]> {
    const attempts = await this.store.attempts.abandoned();
    const crash = new Fault("worker-died", "The server stopped while the job was running.");
    for (const attempt of attempts) await this.recordFailure(attempt, crash);
    return attempts.map(({ id }) => id);
  }

  async announce(id: string): Promise<void> {
    // It may have been deleted since.
    const job = await this.store.jobs.get(id).catch(() => undefined);
    if (job?.finishedAt) for (const listener of this.listeners) listener(job);
  }

  private fail(attempt: Attempt, error: unknown): Promise<boolean> {
    if (!(error instanceof Fault)) this.log.error({ err: error, job: attempt.job.id }, "job failed");
    const { code, message } = error instanceof Fault ? error : internalFault();
    if (code === "shutting-down") return this.store.attempts.release(attempt);
    return this.store.attempts.fail(
      attempt,
      { code, message },
      isFault(error, ...MISHAPS) ? this.limits.jobAttempts : 1,
    );
  }

  private failPrivate(attempt: Attempt, error: unknown): Promise<boolean> {
    // The store fails a private job as `interrupted` where it would queue another again.
    if (isFault(error, "shutting-down", ...MISHAPS)) return this.store.attempts.release(attempt);
    const { code, message } = privateFault(error);
    if (code === "internal") this.log.error({ job: attempt.job.id }, "private job failed");
    return this.store.attempts.fail(attempt, { code, message });
  }
}
