import { setTimeout as sleep } from "node:timers/promises";
import {
  type CompiledQuery,
  type DatabaseConnection,
  type Driver,
  Kysely,
  PostgresAdapter,
  PostgresIntrospector,
  PostgresQueryCompiler,
  type QueryResult,
} from "kysely";
import pg from "pg";
import { Fault, isFault } from "../../src/errors.js";
import type { Database } from "../database.js";
import { diskFull } from "../disk.js";
import type { Tables } from "../tables.js";

export const SCHEMA = "sumprod";

/** Advisory locks. The first number is "sump" in ASCII. */
export const LOCKS = { write: "1937075568, 1", setUp: "1937075568, 2", present: "1937075568, 3" };

/** How long each sort of caller waits, in ms. 0 is for ever. */
const MANNERS = {
  /** A client is waiting. */
  prompt: { lock: 8000, silence: 5000, query: 10_000, outlastsOutages: false },
  /** A job has hours of work to lose. */
  patient: { lock: 8000, silence: 5000, query: 120_000, outlastsOutages: true },
  /** Migrating and copying take as long as they take. */
  unhurried: { lock: 0, silence: 60_000, query: 0, outlastsOutages: false },
};
export type Manner = keyof typeof MANNERS;

/**
 * No timeout of the server's covers a client that stops in the middle of a statement or of its reply. With the write
 * lock, it would hold up every other instance until TCP noticed, which takes hours, or for a paused one for ever.
 */
const dropStalledWriter = `SELECT pg_terminate_backend(pid) FROM pg_locks JOIN pg_stat_activity USING (pid)
  WHERE locktype = 'advisory' AND (classid, objid, objsubid) = (${LOCKS.write}, 2) AND granted
    AND datname = current_database() AND state = 'active' AND wait_event_type = 'Client'
    AND state_change < now() - interval '${MANNERS.prompt.silence} ms'`;

const CONNECT_MS = 7000;
const MOST_READERS = 3;

export function clientSettings(url: string, manner: Manner = "prompt"): pg.ClientConfig {
  return {
    connectionString: withStrictTls(url),
    fallback_application_name: "sumprod",
    keepAlive: true,
    connectionTimeoutMillis: CONNECT_MS,
    query_timeout: MANNERS[manner].query,
  };
}

/** The driver takes these modes for `verify-full` anyway, but says so in ten lines, in every process. */
function withStrictTls(url: string): string {
  if (/[?&]uselibpqcompat=true\b/.test(url)) return url;
  return url.replace(/(?<=[?&]sslmode=)(prefer|require|verify-ca)(?=&|$)/, "verify-full");
}

/** A connection that breaks fails its next query, so the error events themselves need no answer. */
export function poolOf(settings: pg.ClientConfig, max: number): pg.Pool {
  return new pg.Pool({ ...settings, max })
    .on("error", () => {})
    .on("connect", (client) => client.on("error", () => {}));
}

/** Gives up after a while, since a connection that has gone silent never says goodbye. */
export async function briefly(closing: Promise<unknown>): Promise<void> {
  await Promise.race([closing.catch(() => {}), sleep(2000, undefined, { ref: false })]);
}

export function connectPostgres(url: string, manner: Manner): Database {
  return new Kysely<Tables>({
    dialect: {
      createDriver: () => new OneWriterDriver(url, manner),
      createAdapter: () => new PostgresAdapter(),
      createIntrospector: (db) => new PostgresIntrospector(db),
      createQueryCompiler: () => new PostgresQueryCompiler(),
    },
  }).withSchema(SCHEMA);
}

/** Holds a client only for the length of a statement or a transaction, so a statement can be tried on another. */
class Session implements DatabaseConnection {
  transaction?: pg.PoolClient;

  constructor(private readonly runAlone: (text: string, values: unknown[]) => Promise<pg.QueryResult>) {}

  async executeQuery<Row>({ sql, parameters }: CompiledQuery): Promise<QueryResult<Row>> {
    // PostgreSQL's text cannot hold a NUL. Documents are JSON, which escapes it.
    const values = parameters.map((value) => (typeof value === "string" ? value.replaceAll("\0", "\ufffd") : value));
    const { rows, rowCount } = await (this.transaction?.query(sql, values).catch(rethrow) ??
      this.runAlone(sql, values));
    return { rows, numAffectedRows: BigInt(rowCount ?? 0) };
  }

  streamQuery(): never {
    throw new Error("Large values are read as chunks, not as streams.");
  }
}

class OneWriterDriver implements Driver {
  private readonly readers: pg.Pool;
  /** This thread's transactions wait here, so that they cannot use up the connections that reads need. */
  private readonly writer: pg.Pool;
  private readonly manner: (typeof MANNERS)[Manner];

  constructor(url: string, manner: Manner) {
    this.readers = poolOf(clientSettings(url, manner), MOST_READERS);
    this.writer = poolOf(clientSettings(url, manner), 1);
    this.manner = MANNERS[manner];
  }

  async init(): Promise<void> {}

  async acquireConnection(): Promise<Session> {
    return new Session((text, values) => this.runAlone(text, values));
  }

  async releaseConnection(): Promise<void> {}

  /** An instance that is paused while it has the lock loses its connection, and so cannot hold up the others. */
  async beginTransaction(session: Session): Promise<void> {
    const { lock, silence } = this.manner;
    const begin = `BEGIN ISOLATION LEVEL READ COMMITTED;
      SET LOCAL lock_timeout = ${lock};
      SET LOCAL idle_in_transaction_session_timeout = ${silence};
      SELECT pg_advisory_xact_lock(${LOCKS.write})`;
    try {
      session.transaction = (await this.start(this.writer, begin)).client;
    } catch (error) {
      if (isFault(error, "overloaded")) await this.runAlone(dropStalledWriter).catch(() => {});
      throw error;
    }
  }

  async commitTransaction(session: Session): Promise<void> {
    await this.finish(session, "COMMIT").catch(rethrow);
  }

  async rollbackTransaction(session: Session): Promise<void> {
    // A connection that is closed rolls back by itself.
    await this.finish(session, "ROLLBACK").catch(() => {});
  }

  async destroy(): Promise<void> {
    await briefly(Promise.all([this.readers.end(), this.writer.end()]));
  }

  private async runAlone(text: string, values?: unknown[]): Promise<pg.QueryResult> {
    const { client, result } = await this.start(this.readers, text, values);
    client.release();
    return result;
  }

  /** Borrows a client and sends its first statement. A quick failure may only mean that this client was stale. */
  private async start(pool: pg.Pool, text: string, values?: unknown[]) {
    const startedAt = performance.now();
    for (let tries = 1; ; tries++) {
      let client: pg.PoolClient | undefined;
      try {
        client = await pool.connect();
        return { client, result: await client.query(text, values) };
      } catch (error) {
        client?.release(true);
        const mayBeStale = client && tries <= MOST_READERS && performance.now() - startedAt < 1000;
        if (client && !isOutage(error)) rethrow(error);
        if (mayBeStale) continue;
        if (!this.manner.outlastsOutages || pool.ending) throw databaseAway();
        await sleep(500);
      }
    }
  }

  private async finish(session: Session, statement: string): Promise<void> {
    const client = session.transaction;
    session.transaction = undefined;
    try {
      await client?.query(statement);
      client?.release();
    } catch (error) {
      client?.release(true);
      throw error;
    }
  }
}

/** A broken connection, a server on its way down or up, a standby, or a transaction that was silent for too long. */
const OUTAGE_CODE = /^(08...|57P0.|53300|25006|25P03)$/;

/** A wait for a lock or a statement that ran out of time, or a deadlock with a statement that did not wait its turn. */
const BUSY_CODE = /^(55P03|57014|40P01)$/;

function isOutage(error: unknown): boolean {
  return !(error instanceof pg.DatabaseError) || OUTAGE_CODE.test(error.code ?? "");
}

function rethrow(error: unknown): never {
  if (isOutage(error)) throw databaseAway();
  const { code } = error as pg.DatabaseError;
  if (BUSY_CODE.test(code ?? "")) throw new Fault("overloaded", "The database stayed busy. Try again.");
  throw code === "53100" ? diskFull() : error;
}

function databaseAway(): Fault {
  return new Fault("database-unavailable", "The database does not answer. Try again.");
}

/** Why connecting failed, in one sentence. A host with several addresses fails with an error for each. */
export function reasonOf(error: unknown): string {
  const { message } = (error instanceof AggregateError ? error.errors[0] : error) as Error;
  if (/client password must be/.test(message)) return "it asks for a password, and the URL has none.";
  return message.replace(/\s+/g, " ").replace(/\.?$/, ".");
}
