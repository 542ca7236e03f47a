import type { Kysely, Transaction as KyselyTransaction } from "kysely";
import type { Notice } from "./news.js";
import type { Tables } from "./tables.js";

export type Database = Kysely<Tables>;

/** What is put in the `outbox` is made known if the transaction commits. */
export type Transaction = KyselyTransaction<Tables> & { readonly outbox: Notice[] };

/** Counts from 1 and never goes back, whatever is deleted. */
export async function nextNumber(tx: Transaction, scope: string): Promise<number> {
  const { last } = await tx
    .insertInto("counters")
    .values({ scope, last: 1 })
    .onConflict((conflict) => conflict.column("scope").doUpdateSet((eb) => ({ last: eb("counters.last", "+", 1) })))
    .returning("last")
    .executeTakeFirstOrThrow();
  return last;
}

export function now(): string {
  return new Date().toISOString();
}

/** The same memory, as the drivers want it. */
export function asBuffer({ buffer, byteOffset, byteLength }: Uint8Array): Buffer {
  return Buffer.from(buffer, byteOffset, byteLength);
}
