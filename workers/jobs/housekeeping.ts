import type { Logger } from "pino";
import type { Limits } from "../../src/limits.js";
import type { Store } from "../../store/store.js";
import type { Lanes } from "../lanes.js";

const DAY_MS = 86_400_000;
const MINUTE_MS = 60_000;

/** Expires jobs, and erases what nothing refers to. In a cluster, one instance is on duty for all. */
export class Housekeeping {
  private timers: NodeJS.Timeout[] = [];
  private strays = new Map<string, number>();

  constructor(
    private readonly store: Store,
    private readonly lanes: Lanes,
    private readonly limits: Limits,
    private readonly log: Logger,
    private readonly isOnDuty: () => boolean,
  ) {}

  async start(): Promise<void> {
    // With the database to itself, nothing is being written yet, so these are what a crash left behind.
    if (!this.store.isShared) this.lanes.discard([...(await this.store.chunks.strays()).keys()]);
    const { jobRetentionDays, strayDataSeconds } = this.limits;
    const safely = (chore: () => Promise<void>) => () =>
      chore().catch((err) => this.log.error({ err }, "could not clean up"));
    const [expire, sweep] = [safely(() => this.expire()), safely(() => this.sweep())];
    await expire();
    this.timers = [
      setInterval(expire, Math.min(MINUTE_MS, Math.max(100, jobRetentionDays * DAY_MS))),
      setInterval(sweep, strayDataSeconds * 1000),
    ];
  }

  stop(): void {
    this.timers.forEach(clearInterval);
  }

  private async expire(): Promise<void> {
    this.lanes.retryErasing();
    if (!this.isOnDuty()) return;
    const cutoff = new Date(Math.max(0, Date.now() - this.limits.jobRetentionDays * DAY_MS));
    this.lanes.discard(await this.store.jobs.deleteFinishedBefore(cutoff));
    await this.store.shrink();
  }

  /** A blob that has neither grown nor been committed since the last sweep has lost its writer. */
  private async sweep(): Promise<void> {
    const before = this.strays;
    this.strays = this.isOnDuty() ? await this.store.chunks.strays() : new Map();
    this.lanes.discard([...this.strays].flatMap(([blob, chunks]) => (before.get(blob) === chunks ? [blob] : [])));
  }
}
