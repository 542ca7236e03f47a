import { createHmac, randomUUID } from "node:crypto";
import type { ContentDigests } from "../../src/data/upload/ingest.js";
import { Fault } from "../../src/errors.js";
import type { Database, Transaction } from "../database.js";
import type { DatasetRow, LedgerRow } from "../tables.js";

// A private table's ledger is found by any of its keys: those of its content, and each name that it has had.
// No ledger or key is ever deleted, so neither deletion nor a second upload starts a budget afresh.

export interface PrivacyCost {
  readonly epsilon: number;
  readonly delta: number;
}

type ContentKeys = Pick<DatasetRow, "bytes_key" | "rows_key" | "values_key">;

/** Where a dataset's charges go. A public dataset has no total. */
export interface Ledger {
  readonly id: string;
  readonly total?: PrivacyCost;
}

/** Keyed, so that what outlives a table cannot be matched with a hash of it that is known elsewhere. */
export async function contentKeys(db: Database, { bytes, rows, values }: ContentDigests): Promise<ContentKeys> {
  return {
    bytes_key: `bytes/${await keyedHash(db, bytes)}`,
    rows_key: `rows/${await keyedHash(db, rows)}`,
    values_key: `values/${await keyedHash(db, values)}`,
  };
}

/** A hash that only this installation can make, so that guesses cannot be tried against it elsewhere. */
export async function keyedHash(db: Database, text: string): Promise<string> {
  const { value } = await db
    .selectFrom("secrets")
    .select("value")
    .where("name", "=", "ledger")
    .executeTakeFirstOrThrow();
  return createHmac("sha256", value).update(text).digest("hex");
}

export function keysOf({ bytes_key, rows_key, values_key }: ContentKeys): string[] {
  return [bytes_key, rows_key, values_key];
}

/** The ledger of a name that is, or ever was, private. */
export async function ledgerOfName(db: Database, name: string): Promise<Ledger | undefined> {
  const [row] = await findLedgers(db, [`name/${name}`]);
  return row && { id: row.id, total: { epsilon: Number(row.epsilon), delta: Number(row.delta) } };
}

export async function ledgerOf(db: Database, dataset: DatasetRow): Promise<Ledger> {
  return (await ledgerOfName(db, dataset.name)) ?? { id: `public/${dataset.bytes_key}` };
}

export function nameIsPrivate(name: string): Fault {
  const message = `The name "${name}" belongs to a private table and cannot hold anything else. Choose another name.`;
  return new Fault("already-exists", message);
}

export async function refusePrivateContent(tx: Transaction, content: ContentKeys): Promise<void> {
  if ((await findLedgers(tx, keysOf(content))).length === 0) return;
  throw new Fault("private-content", "This table has been uploaded as private, so it cannot be public. Add `epsilon`.");
}

/** Gives a private upload its ledger: a new one, or that of the same content, whose total can only fall. */
export async function openLedger(tx: Transaction, name: string, content: ContentKeys, asked: PrivacyCost) {
  const known = await findLedgers(tx, keysOf(content));
  const named = await ledgerOfName(tx, name);
  if (named && !known.some(({ id }) => id === named.id)) throw nameIsPrivate(name);

  const [id = randomUUID(), ...others] = known.map((ledger) => ledger.id);
  const least = (part: keyof PrivacyCost) => String(Math.min(asked[part], ...known.map((old) => Number(old[part]))));
  const total = { epsilon: least("epsilon"), delta: least("delta") };
  await tx
    .insertInto("ledgers")
    .values({ id, ...total })
    .onConflict((conflict) => conflict.column("id").doUpdateSet(total))
    .execute();
  // The bytes of one known table, read with other options, can be the rows of another. The two are then one.
  for (const other of others) {
    await tx.updateTable("ledger_keys").set({ ledger: id }).where("ledger", "=", other).execute();
    await tx.updateTable("charges").set({ ledger: id }).where("ledger", "=", other).execute();
  }
  await tx
    .insertInto("ledger_keys")
    .values([`name/${name}`, ...keysOf(content)].map((key) => ({ key, ledger: id })))
    .onConflict((conflict) => conflict.column("key").doNothing())
    .execute();
}

function findLedgers(db: Database, keys: readonly string[]): Promise<LedgerRow[]> {
  const ids = db.selectFrom("ledger_keys").select("ledger").where("key", "in", keys);
  return db.selectFrom("ledgers").selectAll().where("id", "in", ids).execute();
}
