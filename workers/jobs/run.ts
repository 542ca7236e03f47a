import { Fault, isFault } from "../../src/errors.js";
import type { Attempt, JobOutcome, Progress } from "../../store/jobs/job.js";
import type { Partners } from "../cluster/offers.js";
import { SharedParts } from "../cluster/shared-parts.js";
import type { Pool, Running } from "../pool/pool.js";
import { type Part, Parts } from "./parts.js";

/**
 * One attempt at a job, on the pool. A long job whose results do not depend on each other is cut into parts, which
 * take whichever workers are free, here or on other instances.
 */
export class JobRun implements Running<JobOutcome> {
  readonly result: Promise<JobOutcome>;
  private readonly tasks = new Set<Running<unknown>>();
  private reason?: Fault;

  constructor(
    private readonly pool: Pool,
    private readonly attempt: Attempt,
    private readonly onProgress: (progress: Progress) => void,
    private readonly partners?: Partners,
  ) {
    this.result = this.run();
  }

  cancel(reason = new Fault("cancelled", "The work was cancelled.")): void {
    this.reason ??= reason;
    for (const task of this.tasks) task.cancel(reason);
  }

  private async run(): Promise<JobOutcome> {
    const { pool, attempt, onProgress, partners } = this;
    const { size, deadline } = pool.options;
    const startedAt = performance.now();
    // Partners may join while it runs.
    const mayDivide = size > 1 || partners !== undefined;
    const offerAs = partners?.workers() ? partners.self : undefined;
    const opening = await this.follow(() => pool.run("job", { attempt, mayDivide, offerAs }, { onProgress }));
    if (!("first" in opening)) return opening;
    // The pool times each part, and this the whole.
    const timer = setTimeout(
      () => this.cancel(deadline.fault()),
      startedAt + 1000 * deadline.seconds - performance.now(),
    );
    const whole = await this.divide(opening.first, opening.total).finally(() => clearTimeout(timer));
    return this.follow(() => pool.run("finishJob", { attempt, whole }));
  }

  /** Settles only once every part on this instance has stopped. */
  private async divide(first: Part, total: number): Promise<Part> {
    const { pool, attempt, partners } = this;
    const parts: Parts = new Parts(first, total, () =>
      this.onProgress({ fraction: parts.done / total, message: `${parts.done} of ${total} rows` }),
    );
    const shared = partners && new SharedParts(partners, attempt, parts);
    const underWay = new Set<Promise<void>>();
    const workers = () => pool.options.size + (partners?.workers() ?? 0);
    // Only a job with no worker waits for one. Jobs that took turns would open their models anew for every part.
    const hasRoom = () => underWay.size === 0 || pool.hasRoom;
    const canStart = () => parts.hasMore && hasRoom() && !this.reason;

    while (!parts.whole && !this.reason) {
      while (canStart()) {
        const span = parts.cut(workers());
        const part: Promise<void> = this.follow(() => pool.run("jobPart", { attempt, span }))
          .then((done) => parts.add(done))
          .catch((fault) => this.cancel(fault))
          .finally(() => underWay.delete(part));
        underWay.add(part);
      }
      await shared
        ?.exchange(() => !parts.hasMore && hasRoom(), workers())
        .catch((error) => {
          if (!isFault(error, "database-unavailable", "overloaded")) this.cancel(error);
        });
      if (!parts.whole && !this.reason && !canStart())
        await Promise.race([...underWay, ...(shared ? [shared.due()] : [])]);
    }
    shared?.close();
    await Promise.all(underWay);
    if (this.reason) throw this.reason;
    return parts.whole as Part;
  }

  private async follow<Output>(start: () => Running<Output>): Promise<Output> {
    if (this.reason) throw this.reason;
    const task = start();
    this.tasks.add(task);
    return task.result.finally(() => this.tasks.delete(task));
  }
}
