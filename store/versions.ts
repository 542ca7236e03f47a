import { Fault } from "../src/errors.js";
import { type Database, nextNumber, now, type Transaction } from "./database.js";
import type { Shelf } from "./tables.js";

// What datasets and models share: names, numbered versions, and the jobs that hold them.

export interface Version {
  /** `name@3` */
  readonly id: string;
  readonly name: string;
  readonly version: number;
}

/** Splits `name@3` and `name@alias`. A bare name has no `pointer`. */
export function splitReference(reference: string): { name: string; pointer?: string } {
  const at = reference.indexOf("@");
  return at < 0 ? { name: reference } : { name: reference.slice(0, at), pointer: reference.slice(at + 1) };
}

export function notFound(shelf: Shelf, reference: string): Fault {
  const noun = shelf === "models" ? "model" : "dataset";
  return new Fault("not-found", `There is no ${noun} "${reference}". GET /v1/${shelf} lists them.`);
}

/** The version that `name@3` names, or a bare name's newest. */
export function findVersion(db: Database, shelf: Shelf, reference: string): Promise<Version | undefined> {
  return db
    .selectFrom(shelf)
    .select(["id", "name", "version"])
    .where(reference.includes("@") ? "id" : "name", "=", reference)
    .orderBy("version", "desc")
    .limit(1)
    .executeTakeFirst();
}

export async function newVersion(tx: Transaction, shelf: Shelf, name: string) {
  const version = await nextNumber(tx, `${shelf}/${name}`);
  return { id: `${name}@${version}`, name, version, created_at: now() };
}

/** Deletes the version with this id, or all with this name, and returns their blobs. */
export async function deleteVersions(tx: Transaction, shelf: Shelf, by: "id" | "name", key: string): Promise<string[]> {
  const hold = await tx
    .selectFrom("holds")
    .select(["job", "held"])
    .where("shelf", "=", shelf)
    .where("held", "in", tx.selectFrom(shelf).select("id").where(by, "=", key))
    .limit(1)
    .executeTakeFirst();
  if (hold) throw new Fault("in-use", `Job ${hold.job} still needs ${hold.held}. Wait for it, or cancel it.`);

  const deleted = await tx.deleteFrom(shelf).where(by, "=", key).returning("blob").execute();
  if (deleted.length === 0) throw notFound(shelf, key);
  return deleted.map(({ blob }) => blob);
}
