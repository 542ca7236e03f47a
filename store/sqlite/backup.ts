import { existsSync } from "node:fs";
import { mkdir, mkdtemp, open, rename, rm } from "node:fs/promises";
import { dirname, join } from "node:path";
import { PRIVATE_TRAINING } from "../jobs/job.js";
import { refuseNewerRelease } from "../migrations.js";
import { copySqlite, DATABASE_FILE, readSqlite } from "./connection.js";
import { SqliteEngine } from "./engine.js";

/** Makes `destination` a data directory that holds what `directory` holds now. It appears whole or not at all. */
export async function backUp(directory: string, destination: string): Promise<void> {
  if (!existsSync(join(directory, DATABASE_FILE))) {
    throw new Error(`There is no database in ${directory}. Name the data directory with --data-dir.`);
  }
  if (existsSync(destination)) throw new Error(`${destination} exists already. Name a new directory for the backup.`);
  await mkdir(dirname(destination), { recursive: true });
  const partial = await mkdtemp(`${destination}.partial-`);
  try {
    await readSqlite(directory, async (db) => {
      await refuseNewerRelease(db);
      await copySqlite(db, partial);
    });
    const copy = new SqliteEngine(partial);
    await forbidPrivateReruns(copy).finally(() => copy.close());
    for (const path of [join(partial, DATABASE_FILE), partial]) await flush(path);
    await rename(partial, destination);
    await flush(dirname(destination));
  } finally {
    await rm(partial, { recursive: true, force: true });
  }
}

/**
 * For the one of two copies that is laid aside. A private job that is queued will run in the other, and a second run
 * would draw fresh noise for the same charge. So this one records it as started, and it fails as `interrupted`.
 */
export async function forbidPrivateReruns(engine: SqliteEngine): Promise<void> {
  await engine.write((tx) =>
    tx
      .updateTable("jobs")
      .set((eb) => ({ status: "running", attempt: eb.ref("id") }))
      .where("operation", "=", PRIVATE_TRAINING)
      .where("status", "=", "queued")
      .execute(),
  );
}

async function flush(path: string): Promise<void> {
  const handle = await open(path);
  await handle.sync().finally(() => handle.close());
}
