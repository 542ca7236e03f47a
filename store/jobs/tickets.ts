import type { Logger } from "pino";

// A ticket says that there may be work to claim. Claiming is what decides, so a stale or repeated ticket does no harm.

export type Ticket =
  | { readonly kind: "job"; readonly id: string; readonly createdAt: string }
  | { readonly kind: "share"; readonly id: string; readonly from: Maker };

/** A share goes to another instance of the same release, so that a job's results are all of one make. */
export interface Maker {
  readonly instance: string;
  readonly release: string;
}

/** An instance that does work. */
export interface Taker {
  readonly self: Maker;
  readonly log: Logger;
  /** Resolves once it could start a job, or is stopping. */
  untilRoom(): Promise<void>;
  wantsShares(): boolean;
  /** Claims the job, or the oldest, and starts on it. False if there was none to claim. */
  takeJob(id?: string): Promise<boolean>;
  takeShare(id: string): Promise<boolean>;
}

/** Hands tickets to one taker, one at a time. */
export interface Dispenser {
  /** Looks again at once, as the taker may want more than it did. */
  nudge(): void;
  stop(): Promise<void>;
}
