import { randomBytes } from "node:crypto";
import { type Kysely, type Migration, Migrator, sql } from "kysely";
import type { Database } from "./database.js";

// A released migration never changes: add another after it.
const migrationsIn = (schema?: string): Record<string, Migration> => ({
  "0001-tables": { up: createTables },
  "0002-postgres-columns": { up: async (db) => (schema ? tunePostgresColumns(db, schema) : undefined) },
});

const HISTORY_TABLE = "migrations";

/** A migration must not lean on `Tables`, which later ones change. */
type Fresh = Kysely<{ secrets: { name: string; value: string } }>;

async function createTables(db: Fresh): Promise<void> {
  await createRegistry(db);
  await createJobs(db);
  await createLedgers(db);
  await createCluster(db);
}

async function createRegistry({ schema }: Fresh): Promise<void> {
  const versions = (table: string) =>
    schema
      .createTable(table)
      .addColumn("id", "text", (column) => column.primaryKey())
      .addColumn("name", "text", (column) => column.notNull())
      .addColumn("version", "integer", (column) => column.notNull())
      .addColumn("blob", "text", (column) => column.notNull().unique())
      .addColumn("created_at", "text", (column) => column.notNull())
      .addUniqueConstraint(`${table}_by_name`, ["name", "version"]);

  await schema
    .createTable("counters")
    .addColumn("scope", "text", (column) => column.primaryKey())
    .addColumn("last", "integer", (column) => column.notNull())
    .execute();

  // Long values come last in every table, so that reading the others does not walk through them.
  // `bytea` is PostgreSQL's name; SQLite keeps a blob as it is under any.
  await schema
    .createTable("chunks")
    .addColumn("blob", "text", (column) => column.notNull())
    .addColumn("start", "integer", (column) => column.notNull())
    .addColumn("count", "integer", (column) => column.notNull())
    .addColumn("bytes", "bytea", (column) => column.notNull())
    .addPrimaryKeyConstraint("chunks_in_order", ["blob", "start"])
    .execute();

  await versions("datasets")
    .addColumn("access", "text", (column) => column.notNull())
    .addColumn("fingerprint", "text", (column) => column.notNull())
    .addColumn("bytes_key", "text", (column) => column.notNull())
    .addColumn("rows_key", "text", (column) => column.notNull())
    .addColumn("values_key", "text", (column) => column.notNull())
    .addColumn("row_count", "integer", (column) => column.notNull())
    .addColumn("warnings", "text", (column) => column.notNull())
    .addColumn("columns", "text", (column) => column.notNull())
    .execute();

  await versions("models")
    .addColumn("kind", "text", (column) => column.notNull())
    .addColumn("byte_count", "integer", (column) => column.notNull())
    .addColumn("sha256", "text", (column) => column.notNull())
    .addColumn("tags", "text")
    .addColumn("privacy", "text")
    .addColumn("facts", "text", (column) => column.notNull())
    .addColumn("metrics", "text", (column) => column.notNull())
    .addColumn("lineage", "text", (column) => column.notNull())
    .addColumn("columns", "text", (column) => column.notNull())
    .execute();

  await schema
    .createTable("aliases")
    .addColumn("name", "text", (column) => column.notNull())
    .addColumn("alias", "text", (column) => column.notNull())
    .addColumn("model", "text", (column) => column.notNull().references("models.id"))
    .addColumn("predictor", "text", (column) => column.references("models.id"))
    .addPrimaryKeyConstraint("aliases_by_name", ["name", "alias"])
    .execute();
}

async function createJobs({ schema }: Fresh): Promise<void> {
  await schema
    .createTable("jobs")
    .addColumn("id", "text", (column) => column.primaryKey())
    .addColumn("number", "integer", (column) => column.notNull().unique())
    .addColumn("operation", "text", (column) => column.notNull())
    .addColumn("model_name", "text", (column) => column.notNull())
    .addColumn("model", "text", (column) => column.notNull())
    .addColumn("status", "text", (column) => column.notNull())
    .addColumn("attempts", "integer", (column) => column.notNull())
    .addColumn("attempt", "text")
    .addColumn("instance", "text")
    .addColumn("actor", "text")
    .addColumn("idempotency_key", "text", (column) => column.unique())
    .addColumn("fingerprint", "text")
    .addColumn("request_blob", "text", (column) => column.notNull())
    .addColumn("request_bytes", "integer", (column) => column.notNull())
    .addColumn("result_blob", "text")
    .addColumn("result_count", "integer", (column) => column.notNull())
    .addColumn("created_at", "text", (column) => column.notNull())
    .addColumn("started_at", "text")
    .addColumn("finished_at", "text")
    .addColumn("progress", "text")
    .addColumn("pinned", "text", (column) => column.notNull())
    .addColumn("result", "text")
    .addColumn("error", "text")
    .addColumn("result_fields", "text")
    .execute();
  await schema.createIndex("jobs_by_status").on("jobs").columns(["status", "number"]).execute();
  await schema.createIndex("jobs_by_end").on("jobs").column("finished_at").execute();
  for (const column of ["request_blob", "result_blob", "attempt"]) {
    await schema.createIndex(`jobs_by_${column}`).on("jobs").column(column).execute();
  }

  await schema
    .createTable("holds")
    .addColumn("shelf", "text", (column) => column.notNull())
    .addColumn("held", "text", (column) => column.notNull())
    .addColumn("job", "text", (column) => column.notNull().references("jobs.id").onDelete("cascade"))
    .addPrimaryKeyConstraint("holds_by_version", ["shelf", "held", "job"])
    .execute();
  await schema.createIndex("holds_by_job").on("holds").column("job").execute();

  await schema
    .createTable("checkpoints")
    .addColumn("job", "text", (column) => column.primaryKey())
    .addColumn("bytes", "bytea", (column) => column.notNull())
    .execute();
}

async function createLedgers(db: Fresh): Promise<void> {
  const { schema } = db;
  await schema
    .createTable("secrets")
    .addColumn("name", "text", (column) => column.primaryKey())
    .addColumn("value", "text", (column) => column.notNull())
    .execute();
  await db
    .insertInto("secrets")
    .values({ name: "ledger", value: randomBytes(32).toString("hex") })
    .execute();

  await schema
    .createTable("ledgers")
    .addColumn("id", "text", (column) => column.primaryKey())
    .addColumn("epsilon", "text", (column) => column.notNull())
    .addColumn("delta", "text", (column) => column.notNull())
    .execute();

  await schema
    .createTable("ledger_keys")
    .addColumn("key", "text", (column) => column.primaryKey())
    .addColumn("ledger", "text", (column) => column.notNull().references("ledgers.id"))
    .execute();

  // A charge outlives its job, its dataset and its model, so it has no foreign keys.
  await schema
    .createTable("charges")
    .addColumn("job", "text", (column) => column.primaryKey())
    .addColumn("number", "integer", (column) => column.notNull())
    .addColumn("ledger", "text", (column) => column.notNull())
    .addColumn("dataset", "text", (column) => column.notNull())
    .addColumn("model", "text", (column) => column.notNull())
    .addColumn("epsilon", "text", (column) => column.notNull())
    .addColumn("delta", "text", (column) => column.notNull())
    .addColumn("protected_unit", "text", (column) => column.notNull())
    .addColumn("actor", "text")
    .addColumn("outcome", "text", (column) => column.notNull())
    .addColumn("created_at", "text", (column) => column.notNull())
    .addColumn("sha256", "text")
    .addColumn("privacy", "text")
    .execute();
  await schema.createIndex("charges_by_ledger").on("charges").columns(["ledger", "number"]).execute();
  await schema.createIndex("charges_by_file").on("charges").column("sha256").execute();
}

async function createCluster({ schema }: Fresh): Promise<void> {
  await schema
    .createTable("instances")
    .addColumn("id", "text", (column) => column.primaryKey())
    .addColumn("workers", "integer", (column) => column.notNull())
    .addColumn("takeover_ms", "integer", (column) => column.notNull())
    .addColumn("beats", "integer", (column) => column.notNull())
    .addColumn("started_at", "text", (column) => column.notNull())
    .execute();

  await schema
    .createTable("shares")
    .addColumn("id", "text", (column) => column.primaryKey())
    .addColumn("job", "text", (column) => column.notNull())
    .addColumn("attempt", "text", (column) => column.notNull())
    .addColumn("task", "text", (column) => column.notNull())
    .addColumn("status", "text", (column) => column.notNull())
    .addColumn("holder", "text")
    .addColumn("instance", "text")
    .addColumn("blob", "text")
    .addColumn("input", "bytea", (column) => column.notNull())
    .addColumn("output", "bytea")
    .execute();
  await schema.createIndex("shares_by_job").on("shares").column("job").execute();
}

/** Names sort by their bytes, as in SQLite. Large values are not compressed, which would be the slowest step of a job. */
async function tunePostgresColumns(db: Kysely<unknown>, schema: string): Promise<void> {
  const alter = async (columns: readonly string[], change: string) => {
    for (const [table, column] of columns.map((name) => name.split("."))) {
      await sql`ALTER TABLE ${sql.id(schema, table)} ALTER ${sql.id(column)} ${sql.raw(change)}`.execute(db);
    }
  };
  await alter(["datasets.name", "models.name", "aliases.name", "aliases.alias"], 'TYPE text COLLATE "C"');
  await alter(["chunks.bytes", "checkpoints.bytes", "shares.output"], "SET STORAGE EXTERNAL");
}

export async function refuseNewerRelease(db: Database, schema?: string): Promise<void> {
  const tables = await db.introspection.getTables();
  if (!tables.some((table) => table.name === HISTORY_TABLE && table.schema === schema)) return;
  const applied = db.withTables<{ [HISTORY_TABLE]: { name: string } }>().selectFrom(HISTORY_TABLE).select("name");
  const unknown = (await applied.execute()).find(({ name }) => !Object.hasOwn(migrationsIn(schema), name));
  if (unknown) {
    throw new Error(`The database was written by a newer release (migration ${unknown.name}). Upgrade sumprod.`);
  }
}

/** Brings the tables up to date in one transaction. Only PostgreSQL has them in a `schema`. */
export async function migrate(db: Database, schema?: string): Promise<void> {
  const { error } = await new Migrator({
    db,
    provider: { getMigrations: async () => migrationsIn(schema) },
    migrationTableSchema: schema,
    migrationTableName: HISTORY_TABLE,
    migrationLockTableName: "migration_lock",
  }).migrateToLatest();
  if (error) throw error;
}
