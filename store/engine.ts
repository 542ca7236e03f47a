import type { Database, Transaction } from "./database.js";
import { type RoomCheck, rethrowFullDisk } from "./disk.js";
import type { Dispenser, Taker } from "./jobs/tickets.js";
import { News, type Notice } from "./news.js";

/** All that differs between SQLite and PostgreSQL. The rest of the store is written once, over this. */
export abstract class Engine {
  readonly news = new News();
  abstract readonly db: Database;
  /** Whether other instances may be using the database. */
  abstract readonly isShared: boolean;
  /** For a large write to the database. */
  abstract readonly checkRoom: RoomCheck;

  /**
   * A transaction. They go in single file, on any database, so what one has read stays true until it commits.
   * `change` must use the transaction alone: SQLite has one connection, so a query beside it would wait for ever.
   */
  async write<Result>(change: (tx: Transaction) => Promise<Result>): Promise<Result> {
    const outbox: Notice[] = [];
    try {
      return await this.db.transaction().execute(async (tx) => {
        const result = await change(Object.assign(tx, { outbox }));
        await this.send(tx, outbox);
        return result;
      });
    } catch (error) {
      return rethrowFullDisk(error);
    } finally {
      // After a failure too: a commit can succeed and its reply be lost.
      for (const notice of outbox) this.news.spread(notice);
    }
  }

  /** One statement that need not wait its turn. It may be sent twice, so a repeat must do no harm. */
  abstract writeAlone<Result>(statement: (db: Database) => Promise<Result>): Promise<Result>;

  /** Passes notices on to the other instances and to the queue. */
  abstract send(db: Database, notices: readonly Notice[]): Promise<void>;

  abstract dispense(taker: Taker): Promise<Dispenser>;

  /** Frees the tickets that an instance took at least this long ago, and never answered. */
  async freeTickets(_seconds: number): Promise<void> {}

  /** Follows the deletion of a chunk. */
  async releasePages(_tx: Transaction): Promise<void> {}

  /** Gives the file system back the space that erasing has freed. */
  async shrink(): Promise<void> {}

  close(): Promise<void> {
    return this.db.destroy();
  }
}
