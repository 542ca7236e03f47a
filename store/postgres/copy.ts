import { existsSync } from "node:fs";
import { join } from "node:path";
import { sql } from "kysely";
import type { Database, Transaction } from "../database.js";
import { ownDirectory } from "../directory.js";
import { ticketOf } from "../jobs/job.js";
import { forbidPrivateReruns } from "../sqlite/backup.js";
import { DATABASE_FILE } from "../sqlite/connection.js";
import { SqliteEngine } from "../sqlite/engine.js";
import type { Tables } from "../tables.js";
import { LOCKS } from "./connection.js";
import { PostgresEngine } from "./engine.js";
import { setUpPostgres } from "./set-up.js";

/** Every table, after those that it refers to, with the rows that one statement carries. */
const ROWS_AT_ONCE = {
  secrets: 100,
  counters: 1000,
  chunks: 8,
  datasets: 50,
  models: 50,
  aliases: 1000,
  jobs: 100,
  holds: 1000,
  checkpoints: 1,
  ledgers: 1000,
  ledger_keys: 1000,
  charges: 1000,
} satisfies Record<Exclude<keyof Tables, "instances" | "shares">, number>;

type Table = keyof typeof ROWS_AT_ONCE;

/** Copies all of a data directory into an empty database, in one transaction, and counts the rows of each table. */
export async function copyToPostgres(directory: string, url: string): Promise<Record<Table, number>> {
  if (!existsSync(join(directory, DATABASE_FILE))) {
    throw new Error(`There is no database in ${directory}. Name the data directory with --data-dir.`);
  }
  // A server that went on charging would leave the copy with more budget than there is.
  const { unlock } = await ownDirectory(directory);
  const target = new PostgresEngine(url, "unhurried");
  let source: SqliteEngine | undefined;
  try {
    await setUpPostgres(url);
    source = await SqliteEngine.open(directory);
    const { db } = source;
    const counts = await target.write((tx) => copyAll(db, tx));
    await forbidPrivateReruns(source);
    return counts;
  } finally {
    await Promise.all([source?.close(), target.close()]).finally(unlock);
  }
}

async function copyAll(source: Database, tx: Transaction): Promise<Record<Table, number>> {
  await requireUnused(tx);
  // The ledger's keys are hashes under the directory's secret, so that replaces the new one.
  for (const table of ["secrets", "chunks"] as const) await tx.deleteFrom(table).execute();
  const counts = { ...ROWS_AT_ONCE };
  for (const table of Object.keys(ROWS_AT_ONCE) as Table[]) counts[table] = await copyTable(source, tx, table);
  const queued = await tx.selectFrom("jobs").select(["id", "created_at"]).where("status", "=", "queued").execute();
  for (const job of queued) tx.outbox.push(["offered", ticketOf(job)]);
  return counts;
}

async function requireUnused(tx: Transaction): Promise<void> {
  // Whatever is stored gets a number, and counters outlive deletion.
  if (await tx.selectFrom("counters").select("scope").limit(1).executeTakeFirst()) {
    throw new Error("The PostgreSQL database holds sumprod's data already. Copy into a new one.");
  }
  const alone = sql<{ alone: boolean }>`SELECT pg_try_advisory_xact_lock(${sql.raw(LOCKS.present)}) AS alone`;
  if (!(await alone.execute(tx)).rows[0].alone) {
    throw new Error("An instance is using the PostgreSQL database. Stop it until the copy is made.");
  }
}

async function copyTable(source: Database, tx: Transaction, table: Table): Promise<number> {
  const rowid = sql<number>`rowid`;
  for (let [copied, last] = [0, 0]; ; ) {
    const page = source.selectFrom(table).selectAll().select(rowid.as("rowid")).where(rowid, ">", last).orderBy(rowid);
    const rows = await page.limit(ROWS_AT_ONCE[table]).execute();
    if (rows.length === 0) return copied;
    await tx
      .insertInto(table)
      .values(rows.map(({ rowid: _, ...row }) => row))
      .execute();
    [copied, last] = [copied + rows.length, rows[rows.length - 1].rowid];
  }
}
