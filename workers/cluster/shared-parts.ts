import type { Attempt } from "../../store/jobs/job.js";
import type { Parts } from "../jobs/parts.js";
import { LOOK_EVERY_MS, Offers, type Partners } from "./offers.js";

const FIRST_WINDOW = 8;

/** Keeps other instances supplied with parts of one job, and takes in what they have done. */
export class SharedParts {
  private readonly offers: Offers<"jobPart">;
  /** The most that are on offer or taken. It grows as they come back, so a busy cluster is not flooded. */
  private window = FIRST_WINDOW;
  private isDue = true;
  private wake = () => {};
  private readonly timer = setInterval(() => this.hear(), LOOK_EVERY_MS);

  constructor(
    private readonly partners: Partners,
    private readonly attempt: Attempt,
    private readonly parts: Parts,
  ) {
    this.offers = new Offers(partners.store, { attempt, from: partners.self, task: "jobPart" });
    partners.store.news.on("shares", this.hear);
  }

  private readonly hear = (job = this.attempt.job.id): void => {
    if (job !== this.attempt.job.id) return;
    this.isDue = true;
    this.wake();
  };

  /** Resolves once there is reason for another `exchange`. */
  due(): Promise<void> {
    return new Promise((resolve) => {
      this.wake = resolve;
      if (this.isDue) resolve();
    });
  }

  /** `isIdle` says that this instance has a worker with nothing to do. An outage only delays it. */
  async exchange(isIdle: () => boolean, workers: number): Promise<void> {
    if (!this.isDue && !isIdle()) return;
    this.isDue = false;
    const { offers, parts } = this;
    const states = await offers.look();
    const [done, lost, open] = ["done", "lost", "open"].map((wanted) =>
      states.filter(({ status }) => status === wanted),
    );

    for (const { output } of done) if (output) parts.add(output);
    this.window += done.length;
    await offers.collect(done);

    const { chunks } = this.partners.store;
    await offers.withdraw(lost, async () => {
      for (const { input } of lost) await chunks.eraseSpan(this.attempt.id, input.from, input.to);
    });
    for (const { input } of lost) parts.putBack(input);

    if (isIdle() && open[0] && (await offers.takeBack(open[0]))) parts.putBack(open[0].input);
    // One more than they have workers, so that the next is there when a worker is free.
    const others = this.partners.workers();
    const room = others === 0 ? 0 : Math.min(this.window, others + 1) - offers.size;
    await offers.post(parts.cutFresh(room, workers));
  }

  close(): void {
    clearInterval(this.timer);
    this.partners.store.news.off("shares", this.hear);
  }
}
