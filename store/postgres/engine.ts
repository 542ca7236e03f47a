import { randomUUID } from "node:crypto";
import { sql } from "kysely";
import type { Logger } from "pino";
import type { Database } from "../database.js";
import { Engine } from "../engine.js";
import type { Dispenser, Taker } from "../jobs/tickets.js";
import type { Notice } from "../news.js";
import { connectPostgres, type Manner } from "./connection.js";
import { CHANNEL, Listener } from "./listener.js";
import { addTicket, freeTickets, removeTicket } from "./queue.js";
import { setUpPostgres, unusable } from "./set-up.js";

/** One database for any number of instances. */
export class PostgresEngine extends Engine {
  readonly db: Database;
  readonly isShared = true;
  /** Its disk is out of sight. It refuses a write itself when that is full. */
  readonly checkRoom = () => {};
  private readonly sender = randomUUID();
  private listener?: Listener;

  constructor(
    private readonly url: string,
    manner: Manner,
  ) {
    super();
    this.db = connectPostgres(url, manner);
  }

  /** For an instance's main thread, which hears the news. */
  static async open(url: string, log?: Logger): Promise<PostgresEngine> {
    await setUpPostgres(url);
    const engine = new PostgresEngine(url, "prompt");
    engine.listener = new Listener(url, engine.news, engine.sender, log);
    await engine.listener.start().catch(async (error) => {
      await engine.close();
      throw unusable(url, error);
    });
    return engine;
  }

  writeAlone<Result>(statement: (db: Database) => Promise<Result>): Promise<Result> {
    return statement(this.db);
  }

  async send(db: Database, notices: readonly Notice[]): Promise<void> {
    const texts: string[] = [];
    for (const notice of notices) {
      if (notice[0] === "offered") await addTicket(db, notice[1]);
      else if (notice[0] === "withdrawn") await removeTicket(db, notice[1]);
      else texts.push(JSON.stringify([this.sender, ...notice]));
    }
    if (texts.length > 0) await sql`SELECT pg_notify(${CHANNEL}, unnest(${texts}::text[]))`.execute(db);
  }

  async dispense(taker: Taker): Promise<Dispenser> {
    const { QueueDispenser } = await import("./dispenser.js");
    return new QueueDispenser(this.url, this.news, taker);
  }

  override freeTickets(seconds: number): Promise<void> {
    return freeTickets(this.db, seconds);
  }

  override async close(): Promise<void> {
    await Promise.all([this.listener?.stop(), super.close()]);
  }
}
