import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import type { Logger } from "pino";
import { isFault } from "../../src/errors.js";
import type { Attempt, Progress } from "../../store/jobs/job.js";
import type { TakenShare } from "../../store/jobs/shares.js";
import type { Dispenser, Maker, Taker } from "../../store/jobs/tickets.js";
import type { Store } from "../../store/store.js";
import type { Membership } from "../cluster/membership.js";
import type { Lanes } from "../lanes.js";
import { type Running, shuttingDown } from "../pool/pool.js";
import type { Endings } from "./endings.js";
import { ProgressReport } from "./progress.js";
import type { QueueSettings } from "./queue.js";
import { JobRun } from "./run.js";

/** An attempt or a share that this instance is working on. */
interface Held {
  readonly job: string;
  readonly running: Running<unknown>;
  readonly progress?: ProgressReport;
}

const RETRY_MS = 500;

/** Takes jobs, and shares of other instances' jobs, while it has a worker for them, and sees each to its end. */
export class JobRunner implements Taker {
  readonly self: Maker;
  private readonly attempts = new Map<string, Held>();
  private readonly shares = new Map<string, Held>();
  private readonly underWay = new Set<Promise<void>>();
  private dispenser?: Dispenser;
  private stopped = false;

  constructor(
    private readonly settings: QueueSettings,
    private readonly store: Store,
    private readonly lanes: Lanes,
    private readonly endings: Endings,
    private readonly onProgress: (job: string) => void,
    readonly log: Logger,
    private readonly membership?: Membership,
  ) {
    this.self = { instance: membership?.id ?? "", release: settings.release };
  }

  async start(): Promise<void> {
    const { attempts, shares, news } = this.store;
    const checkAttempts = (job?: string) => this.dropLost(this.attempts, (ids) => attempts.holding(ids), job);
    const checkShares = (job?: string) => this.dropLost(this.shares, (ids) => shares.wanted(ids), job);
    news.on("job", checkAttempts).on("shares", checkShares);
    // News can be missed, and an instance that was paused has missed its own burial.
    this.membership?.afterEachBeat(() => Promise.all([checkAttempts(), checkShares()]));
    this.dispenser = await this.store.dispense(this);
  }

  async stop(): Promise<void> {
    this.stopped = true;
    for (const { running } of [...this.attempts.values(), ...this.shares.values()]) running.cancel(shuttingDown());
    await this.dispenser?.stop();
    await Promise.all(this.underWay);
  }

  progressOf(job: string): Progress | undefined {
    // After a worker's death, the last attempt may still be winding up beside the next.
    return [...this.attempts.values()].findLast((held) => held.job === job)?.progress?.unrecorded;
  }

  async untilRoom(): Promise<void> {
    while (this.underWay.size >= this.settings.workers) await Promise.race(this.underWay);
  }

  wantsShares(): boolean {
    return this.lanes.jobs.hasRoom;
  }

  async takeJob(job?: string): Promise<boolean> {
    const claim = { job, attempt: randomUUID(), instance: this.membership?.id };
    const attempt = await this.claim(() => this.store.attempts.claim(claim));
    if (attempt) this.follow(this.runJob(attempt));
    return attempt !== undefined;
  }

  async takeShare(id: string): Promise<boolean> {
    const holder = randomUUID();
    const share = await this.claim(() => this.store.shares.take(id, holder, this.self.instance));
    if (share) this.follow(this.runShare(share));
    return share !== undefined;
  }

  /** Throws if it cannot tell whether there was work, so that the ticket is not used up. */
  private claim<Work>(claim: () => Promise<Work>): Promise<Work> {
    if (this.stopped) throw shuttingDown();
    return this.persist(claim);
  }

  private follow(work: Promise<void>): void {
    const followed = work
      .catch((err) => this.log.error({ err }, "could not record how work ended"))
      .finally(() => {
        this.underWay.delete(followed);
        this.dispenser?.nudge();
      });
    this.underWay.add(followed);
  }

  private async runJob(attempt: Attempt): Promise<void> {
    const { store, membership, self } = this;
    const { id: job, operation } = attempt.job;
    this.log.info({ job, operation }, "job started");
    let committed = false;
    try {
      if (this.stopped) throw shuttingDown();
      const progress = new ProgressReport(store, attempt, () => this.onProgress(job));
      const partners = membership && { store, self, workers: () => membership.otherWorkers };
      const running = new JobRun(this.lanes.jobs, attempt, progress.update, partners);
      this.attempts.set(attempt.id, { job, running, progress });
      const outcome = await running.result;
      const isPassing = (error: unknown) => isFault(error, "database-unavailable", "overloaded");
      committed = await this.persist(() => store.attempts.succeed(attempt, outcome), isPassing);
      if (committed) await this.endings.announce(job);
    } catch (error) {
      await this.persist(() => this.endings.recordFailure(attempt, error));
    } finally {
      this.attempts.delete(attempt.id);
      // An attempt writes to one blob, which has the attempt's id.
      if (!committed) this.lanes.discard([attempt.id]);
      this.log.info({ job, committed }, "job stopped");
    }
  }

  /** Whatever goes wrong, the share is handed back. If the fault is the job's, its own instance will meet it too. */
  private async runShare(share: TakenShare): Promise<void> {
    const { id, job, task } = share;
    this.log.info({ job, task }, "share started");
    let delivered = false;
    try {
      if (this.stopped) throw shuttingDown();
      const running = this.lanes.jobs.run("share", share);
      this.shares.set(id, { job, running });
      await running.result;
      delivered = true;
    } catch {
      await this.persist(() => this.store.shares.end(share));
    } finally {
      this.shares.delete(id);
      this.log.info({ job, task, delivered }, "share stopped");
    }
  }

  /** Stops the work, for one job or for all, that the store no longer counts as ours. */
  private async dropLost(held: Map<string, Held>, find: (ids: string[]) => Promise<string[]>, job?: string) {
    const ids = [...held].flatMap(([id, work]) => (job === undefined || work.job === job ? [id] : []));
    const kept = ids.length === 0 ? [] : await find(ids).catch(() => ids);
    for (const id of ids) if (!kept.includes(id)) held.get(id)?.running.cancel();
  }

  /** Repeats a change until the store takes it, as it will once it is back or has room. Gives up at shutdown. */
  private async persist<Result>(change: () => Promise<Result>, isPassing = (_: unknown) => true): Promise<Result> {
    for (let tries = 0; ; tries++) {
      try {
        return await change();
      } catch (err) {
        if (this.stopped || !isPassing(err)) throw err;
        if (tries % 120 === 0) this.log.error({ err }, "could not update the job queue");
        await sleep(RETRY_MS);
      }
    }
  }
}
