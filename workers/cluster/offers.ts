import { randomUUID } from "node:crypto";
import { deserialize, serialize } from "node:v8";
import type { Attempt } from "../../store/jobs/job.js";
import type { ShareState } from "../../store/jobs/shares.js";
import type { Maker } from "../../store/jobs/tickets.js";
import type { Store } from "../../store/store.js";
import type { ShareInput, ShareOutput, ShareTask } from "../tasks/share.js";

/** The rest of a cluster, as one of its instances sees it. */
export interface Partners {
  readonly store: Store;
  readonly self: Maker;
  workers(): number;
}

interface OfferState<Task extends ShareTask> extends Pick<ShareState, "status" | "beats"> {
  readonly id: string;
  readonly input: ShareInput<Task>;
  readonly output?: ShareOutput<Task>;
}

export const LOOK_EVERY_MS = 200;

/**
 * The shares that an attempt has on offer. Nobody need take them, so the attempt must be ready to do each itself.
 * Any call may fail, and then leaves things for the next `look` to sort out.
 */
export class Offers<Task extends ShareTask> {
  private readonly inputs = new Map<string, ShareInput<Task>>();

  constructor(
    private readonly store: Store,
    private readonly terms: { attempt: Attempt; from: Maker; task: Task; blob?: string },
  ) {}

  get size(): number {
    return this.inputs.size;
  }

  async post(inputs: readonly ShareInput<Task>[]): Promise<void> {
    if (inputs.length === 0) return;
    const named = inputs.map((input) => [randomUUID(), input] as const);
    for (const [id, input] of named) this.inputs.set(id, input);
    const serialized = new Map(named.map(([id, input]) => [id, serialize(input)]));
    await this.store.shares.offer({ ...this.terms, inputs: serialized });
  }

  /** Every offer, oldest first. One that is `done` or `lost` stays on the list until it is collected or withdrawn. */
  async look(): Promise<OfferState<Task>[]> {
    if (this.size === 0) return [];
    const rows = new Map((await this.store.shares.states(this.terms.attempt)).map((row) => [row.id, row]));
    return [...this.inputs].map(([id, input]) => {
      const { status = "lost", beats = null, output } = rows.get(id) ?? {};
      const isOrphaned = status === "taken" && beats === null;
      return { id, input, beats, status: isOrphaned ? "lost" : status, output: output && deserialize(output) };
    });
  }

  async collect(done: readonly OfferState<Task>[]): Promise<void> {
    for (const { id } of done) this.inputs.delete(id);
    if (done.length > 0) await this.store.shares.collect(done.map(({ id }) => id));
  }

  /** `clear` runs once nobody else can write for them. If it fails, they stay on the list, as `lost`. */
  async withdraw(offers: readonly OfferState<Task>[], clear?: () => Promise<unknown>): Promise<void> {
    if (offers.length === 0) return;
    const ids = offers.map(({ id }) => id);
    await this.store.shares.withdraw(this.terms.attempt.job.id, ids);
    await clear?.();
    for (const id of ids) this.inputs.delete(id);
  }

  /** Withdraws an offer unless someone has taken it, and tells whether it did. */
  async takeBack({ id }: OfferState<Task>): Promise<boolean> {
    const [withdrawn] = await this.store.shares.withdraw(this.terms.attempt.job.id, [id], "open");
    return withdrawn !== undefined && this.inputs.delete(id);
  }
}
