import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import Sqlite from "better-sqlite3";
import { Kysely, SqliteAdapter, SqliteDialect, SqliteDriver, sql } from "kysely";
import { Fault } from "../../src/errors.js";
import type { Database } from "../database.js";

const READ_WAIT_MS = 5000;
const WRITE_WAIT_MS = 30_000;

export const DATABASE_FILE = "sumprod.db";

function open(file: string, options: Sqlite.Options): Sqlite.Database {
  try {
    return new Sqlite(file, options);
  } catch (cause) {
    if (!/Could not locate the bindings file|NODE_MODULE_VERSION/.test(String(cause))) throw cause;
    const remedy = "Allow npm to run the install script of better-sqlite3, then: npm rebuild better-sqlite3";
    throw new Error(`SQLite has not been built for this version of Node. ${remedy}`, { cause });
  }
}

/** Each thread opens its own connection. SQLite lets one of them write at a time. */
export function connectSqlite(directory: string): Database {
  const database = open(join(directory, DATABASE_FILE), { timeout: READ_WAIT_MS });
  if (database.pragma("page_count", { simple: true }) === 0) {
    // These belong to the file, and the first two can only be chosen while it is empty.
    database.pragma("page_size = 16384");
    database.pragma("auto_vacuum = INCREMENTAL");
  }
  database.pragma("journal_mode = WAL");
  database.pragma("wal_autocheckpoint = 256");
  database.pragma("journal_size_limit = 8388608");
  database.pragma("synchronous = FULL");
  database.pragma("secure_delete = ON");
  database.pragma("foreign_keys = ON");
  // Chunks are read once and in order, so a larger cache would only cost memory in every thread.
  database.pragma("cache_size = -2048");

  class Dialect extends SqliteDialect {
    override createDriver = () => new OneWriterDriver(database);
    override createAdapter = () => new TransactionalDdlAdapter();
  }
  return new Kysely({ dialect: new Dialect({ database }) });
}

/** Lends a connection that cannot change the database, not even by folding its log into it on closing. */
export async function readSqlite<Result>(directory: string, read: (db: Database) => Promise<Result>): Promise<Result> {
  const database = open(join(directory, DATABASE_FILE), { readonly: true, timeout: READ_WAIT_MS });
  try {
    return await read(new Kysely({ dialect: new SqliteDialect({ database }) }));
  } finally {
    database.close();
  }
}

/** Writes the database as it stands at one moment into another directory. Writers carry on meanwhile. */
export async function copySqlite(db: Database, directory: string): Promise<void> {
  await sql`VACUUM INTO ${join(directory, DATABASE_FILE)}`.execute(db);
}

class TransactionalDdlAdapter extends SqliteAdapter {
  override get supportsTransactionalDdl(): boolean {
    return true;
  }
}

class OneWriterDriver extends SqliteDriver {
  constructor(private readonly database: Sqlite.Database) {
    super({ database });
  }

  /** Takes the write lock up front, and waits for it on a timer: SQLite's own wait would block the thread. */
  override async beginTransaction(): Promise<void> {
    const deadline = Date.now() + WRITE_WAIT_MS;
    while (!this.tryToBegin()) {
      if (Date.now() > deadline) throw new Fault("overloaded", "The database stayed busy. Try again.");
      await sleep(1);
    }
  }

  override async rollbackTransaction(): Promise<void> {
    // On a full disk SQLite has rolled back already.
    if (this.database.inTransaction) this.database.exec("ROLLBACK");
  }

  private tryToBegin(): boolean {
    this.database.pragma("busy_timeout = 0");
    try {
      this.database.exec("BEGIN IMMEDIATE");
      return true;
    } catch (error) {
      if (isBusy(error)) return false;
      throw error;
    } finally {
      this.database.pragma(`busy_timeout = ${READ_WAIT_MS}`);
    }
  }
}

/** Hands the pages that deletions have freed back to the file system. */
export async function releaseFreePages(db: Database): Promise<void> {
  // The pragma frees one page each time it is stepped, and the driver steps it once.
  const { rows } = await sql<{ freelist_count: number }>`PRAGMA freelist_count`.execute(db);
  for (let left = Math.min(rows[0].freelist_count, 256); left > 0; left--) {
    await sql`PRAGMA incremental_vacuum(1)`.execute(db);
  }
}

/**
 * Folds the log into the database and empties it. Until then a deletion has freed no space, and what it deleted may
 * still be in either file. It waits for nobody, so it does less while another connection is busy.
 */
export function emptyLog(db: Database): Promise<void> {
  return db.connection().execute(async (connection) => {
    const pragma = (text: string) => sql.raw(`PRAGMA ${text}`).execute(connection);
    await pragma("busy_timeout = 0");
    await pragma("wal_checkpoint(TRUNCATE)").finally(() => pragma(`busy_timeout = ${READ_WAIT_MS}`));
  });
}

/** Returns the function that unlocks, if the file was free. The lock is the system's, so it ends with the process. */
export function tryToLock(file: string): (() => void) | undefined {
  const lock = open(file, { timeout: 0 });
  try {
    lock.exec("PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE");
  } catch (error) {
    lock.close();
    if (isBusy(error)) return undefined;
    throw error;
  }
  return () => lock.close();
}

function isBusy(error: unknown): boolean {
  return error instanceof Sqlite.SqliteError && error.code.startsWith("SQLITE_BUSY");
}
