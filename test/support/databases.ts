import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import Sqlite from "better-sqlite3";
import { inject } from "vitest";
import { createDatabase, queryOnce } from "../../bench/kit/postgres.js";

/** Some files run twice, once on each database: see vitest.config.ts. */
export const onPostgres = inject("postgres") !== undefined;

/** On PostgreSQL progress shows only twice a second, so a job that must be caught in the act has to be longer. */
export const longEnough = (size) => (onPostgres ? 2.5 * size : size);

/** Where a store is kept: an empty directory, and on PostgreSQL an empty database. A `databaseUrl` of null means SQLite. */
export async function newPlace(databaseUrl) {
  const directory = mkdtempSync(join(tmpdir(), "sumprod-test-"));
  const own = onPostgres && databaseUrl === undefined ? await createDatabase(inject("postgres")) : undefined;
  async function remove() {
    rmSync(directory, { recursive: true, force: true });
    if (own) await queryOnce(inject("postgres"), `DROP DATABASE IF EXISTS ${new URL(own).pathname.slice(1)} (FORCE)`);
  }
  return { directory, databaseUrl: databaseUrl ?? own, remove };
}

/** Opens a data directory's SQLite file, behind the server's back. */
export function withDatabase({ directory }, use) {
  const database = new Sqlite(join(directory, "sumprod.db"));
  try {
    return use(database);
  } finally {
    database.close();
  }
}

/** Runs a statement behind the back of a server or a store, on either database, and gives its rows. `?` stands for a value. */
export async function runSql(place, text, ...values) {
  if (place.databaseUrl) {
    const url = new URL(place.databaseUrl);
    url.searchParams.set("options", "-c search_path=sumprod");
    const numbered = text.split("?").reduce((before, after, i) => `${before}$${i}${after}`);
    return queryOnce(url.href, numbered, values);
  }
  return withDatabase(place, (database) => {
    const statement = database.prepare(text);
    return statement.reader ? statement.all(values) : void statement.run(values);
  });
}

export async function countOf(place, table, what = "*") {
  return Number((await runSql(place, `SELECT count(${what}) AS found FROM ${table}`))[0].found);
}
