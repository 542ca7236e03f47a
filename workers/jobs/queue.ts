import { EventEmitter, on } from "node:events";
import type { Logger } from "pino";
import { isFault } from "../../src/errors.js";
import type { Idempotency, Job, JobDraft, Progress } from "../../store/jobs/job.js";
import type { Store } from "../../store/store.js";
import { Membership } from "../cluster/membership.js";
import type { LaneSettings, Lanes } from "../lanes.js";
import { Endings } from "./endings.js";
import { Housekeeping } from "./housekeeping.js";
import { PROGRESS_EVERY_MS } from "./progress.js";
import { JobRunner } from "./runner.js";

export interface QueueSettings extends LaneSettings {
  /** An instance that is only an API runs none. */
  readonly runsJobs: boolean;
  readonly release: string;
}

const PROGRESS_AT_REST: Record<Job["status"], Progress> = {
  queued: { fraction: 0, message: "Waiting for a worker" },
  running: { fraction: 0, message: "Starting" },
  succeeded: { fraction: 1, message: "Done" },
  failed: { fraction: 0, message: "Failed" },
  cancelled: { fraction: 0, message: "Cancelled" },
};

/** Jobs as the routes see them. The store has the truth, so it does not matter which instance runs one. */
export class JobQueue {
  /** Emits each job's id when it may have changed, and `stop`. Watchers also listen for `error`. */
  private readonly changes = new EventEmitter().setMaxListeners(0);
  private readonly endings: Endings;
  private readonly membership?: Membership;
  private readonly runner?: JobRunner;
  private readonly housekeeping: Housekeeping;
  private stopped = false;

  constructor(
    private readonly settings: QueueSettings,
    private readonly store: Store,
    private readonly lanes: Lanes,
    log: Logger,
  ) {
    const { limits, workers, runsJobs } = settings;
    const changed = (id: string) => void this.changes.emit(id);
    this.endings = new Endings(store, limits, log);
    const membership = store.isShared
      ? new Membership(store, runsJobs ? workers : 0, limits, this.endings, log)
      : undefined;
    this.membership = membership;
    if (runsJobs) this.runner = new JobRunner(settings, store, lanes, this.endings, changed, log, membership);
    this.housekeeping = new Housekeeping(store, lanes, limits, log, () => membership?.isEldest ?? true);
    store.news.on("job", changed).on("missed", () => {
      for (const id of this.changes.eventNames()) if (id !== "stop" && id !== "error") changed(String(id));
    });
  }

  /** Picks up after the last run, however that ended. */
  async start(): Promise<void> {
    await (this.membership?.join() ?? this.endings.recoverAbandoned());
    await this.housekeeping.start();
    await this.runner?.start();
  }

  /** Running jobs go back to the queue. Private ones fail instead. */
  async stop(): Promise<void> {
    this.stopped = true;
    this.housekeeping.stop();
    this.changes.emit("stop");
    await this.runner?.stop();
    await this.membership?.leave();
  }

  async submit(draft: JobDraft, idempotency?: Idempotency): Promise<Job> {
    let created = false;
    try {
      const added = await this.store.jobs.add(draft, this.settings.limits.waitingJobs, idempotency);
      created = added.created;
      return added.job;
    } finally {
      if (!created) this.lanes.discard([draft.request.id]);
    }
  }

  progressOf({ id, status, progress }: Job): Progress {
    return (status === "running" && (progress ?? this.runner?.progressOf(id))) || PROGRESS_AT_REST[status];
  }

  async cancel(id: string): Promise<void> {
    if (await this.store.jobs.cancel(id)) await this.endings.announce(id);
  }

  /** Calls the listener once for each job that this instance ends. */
  onEnded(listener: (job: Job) => void): void {
    this.endings.listeners.push(listener);
  }

  async delete(id: string): Promise<void> {
    this.lanes.discard(await this.store.jobs.delete(id));
  }

  /**
   * The job now and after each change, until it ends, the signal aborts or the queue stops. It outlasts an outage.
   * In a cluster, progress makes no news, so a caller that wants it has the job read at intervals.
   */
  async *watch(id: string, signal: AbortSignal, wantsProgress = false): AsyncGenerator<Job> {
    if (signal.aborted) return;
    const changes = on(this.changes, id, { signal, close: ["stop"] });
    const look = () => this.changes.emit(id);
    let timer: NodeJS.Timeout | undefined;
    let last = "";
    try {
      do {
        clearTimeout(timer);
        const job = await this.store.jobs.get(id).catch((error) => {
          if (!isFault(error, "database-unavailable")) throw error;
        });
        if (job) {
          const state = JSON.stringify([job.status, this.progressOf(job)]);
          if (state !== last) yield job;
          last = state;
        }
        if (job?.finishedAt || this.stopped) return;
        const hasProgress = wantsProgress && this.store.isShared && job?.status === "running";
        if (!job || hasProgress) timer = setTimeout(look, PROGRESS_EVERY_MS);
      } while (!(await changes.next()).done);
    } catch (error) {
      if (!signal.aborted) throw error;
    } finally {
      clearTimeout(timer);
      await changes.return?.();
    }
  }
}
