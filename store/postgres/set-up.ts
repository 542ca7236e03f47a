import pg from "pg";
import { migrate, refuseNewerRelease } from "../migrations.js";
import { addressOf } from "./address.js";
import { briefly, clientSettings, connectPostgres, LOCKS, poolOf, reasonOf, SCHEMA } from "./connection.js";
import { QUEUE_SCHEMA, recycleTaskNumbers } from "./queue.js";

/** Brings our schema and the queue's up to date. Instances that start at once take turns. */
export async function setUpPostgres(url: string): Promise<void> {
  // Refuses a malformed URL before the driver can quote it.
  addressOf(url);
  let client: pg.Client | undefined;
  try {
    client = new pg.Client(clientSettings(url, "unhurried")).on("error", () => {});
    await client.connect();
    const { rows } = await client.query(
      `SELECT current_setting('server_encoding') AS encoding, pg_advisory_lock(${LOCKS.setUp})`,
    );
    if (!["UTF8", "SQL_ASCII"].includes(rows[0].encoding)) {
      throw new Error(`its encoding is ${rows[0].encoding}, and must be UTF8`);
    }
    await migrateOurs(url);
    await migrateQueue(url);
    await client.query(recycleTaskNumbers);
  } catch (error) {
    throw unusable(url, error);
  } finally {
    if (client) await briefly(client.end());
  }
}

export function unusable(url: string, error: unknown): Error {
  return new Error(`SUMPROD_DATABASE_URL leads to ${addressOf(url)}, which cannot be used: ${reasonOf(error)}`);
}

async function migrateOurs(url: string): Promise<void> {
  const db = connectPostgres(url, "unhurried");
  try {
    await refuseNewerRelease(db, SCHEMA);
    await migrate(db, SCHEMA);
  } finally {
    await db.destroy();
  }
}

async function migrateQueue(url: string): Promise<void> {
  const [{ runMigrations }, { silentLogger }] = await Promise.all([
    import("graphile-worker"),
    import("./dispenser.js"),
  ]);
  const pgPool = poolOf(clientSettings(url, "unhurried"), 1);
  await runMigrations({ pgPool, schema: QUEUE_SCHEMA, logger: silentLogger }).finally(() => briefly(pgPool.end()));
}
