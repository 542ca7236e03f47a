import { existsSync } from "node:fs";
import { join } from "node:path";
import type { Database, Transaction } from "../database.js";
import { keepFree, type RoomCheck } from "../disk.js";
import { Engine } from "../engine.js";
import type { Dispenser, Taker } from "../jobs/tickets.js";
import { migrate, refuseNewerRelease } from "../migrations.js";
import { connectSqlite, DATABASE_FILE, emptyLog, readSqlite, releaseFreePages } from "./connection.js";

/** One file, for one instance. */
export class SqliteEngine extends Engine {
  readonly db: Database;
  readonly isShared = false;
  readonly checkRoom: RoomCheck;

  constructor(directory: string, reserveBytes = 0) {
    super();
    this.db = connectSqlite(directory);
    this.checkRoom = keepFree(directory, reserveBytes);
  }

  /** Brings the schema up to date. The caller has locked the directory. */
  static async open(directory: string, reserveBytes?: number): Promise<SqliteEngine> {
    if (existsSync(join(directory, DATABASE_FILE))) await readSqlite(directory, refuseNewerRelease);
    const engine = new SqliteEngine(directory, reserveBytes);
    try {
      await migrate(engine.db);
      return engine;
    } catch (error) {
      await engine.close();
      throw error;
    }
  }

  writeAlone<Result>(statement: (db: Database) => Promise<Result>): Promise<Result> {
    return this.write(statement);
  }

  async send(): Promise<void> {}

  /** With one instance, the table of jobs is the queue. */
  async dispense(taker: Taker): Promise<Dispenser> {
    let [isStopped, wake] = [false, () => {}];
    const nudge = () => wake();
    this.news.on("offered", nudge);
    const serve = async () => {
      for (await taker.untilRoom(); !isStopped; await taker.untilRoom()) {
        const woken = new Promise<void>((resolve) => {
          wake = resolve;
        });
        if (!(await taker.takeJob())) await woken;
      }
    };
    // Taking fails only at shutdown.
    const serving = serve().catch(() => {});
    return {
      nudge,
      stop() {
        isStopped = true;
        nudge();
        return serving;
      },
    };
  }

  override releasePages(tx: Transaction): Promise<void> {
    return releaseFreePages(tx);
  }

  override shrink(): Promise<void> {
    return emptyLog(this.db);
  }
}
