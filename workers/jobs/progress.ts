import type { Attempt, Progress } from "../../store/jobs/job.js";
import type { Store } from "../../store/store.js";

export const PROGRESS_EVERY_MS = 500;

/** An attempt's progress. One machine keeps it in memory. A cluster records it, so that every instance says the same. */
export class ProgressReport {
  private latest?: Progress;
  private recorded?: Progress;
  private isResting = false;

  constructor(
    private readonly store: Store,
    private readonly attempt: Attempt,
    private readonly changed: () => void,
  ) {}

  get unrecorded(): Progress | undefined {
    return this.store.isShared ? undefined : this.latest;
  }

  readonly update = ({ fraction, ...rest }: Progress): void => {
    // Phases each count from their own start, but a client's progress bar should never go back.
    this.latest = { fraction: Math.min(1, Math.max(this.latest?.fraction ?? 0, fraction || 0)), ...rest };
    if (this.store.isShared) void this.record();
    else this.changed();
  };

  private async record(): Promise<void> {
    if (this.isResting || !this.latest || this.latest === this.recorded) return;
    this.isResting = true;
    this.recorded = this.latest;
    // The next report will do as well.
    await this.store.attempts.recordProgress(this.attempt, this.latest).catch(() => {});
    setTimeout(() => {
      this.isResting = false;
      void this.record();
    }, PROGRESS_EVERY_MS).unref();
  }
}
