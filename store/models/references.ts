import type { Database } from "../database.js";
import { findVersion, notFound, splitReference } from "../versions.js";

export interface ResolvedModel {
  readonly id: string;
  /** The predictor that the alias pins, when the reference went through one. */
  readonly predictor?: string;
}

export async function resolveModel(db: Database, reference: string): Promise<ResolvedModel> {
  const { name, pointer = "default" } = splitReference(reference);
  const alias = /^\d+$/.test(pointer) ? undefined : await findAlias(db, name, pointer);
  if (alias) return { id: alias.model, predictor: alias.predictor ?? undefined };
  const version = await findVersion(db, "models", reference);
  if (!version) throw notFound("models", reference);
  return { id: version.id };
}

export function findAlias(db: Database, name: string, alias: string) {
  return db.selectFrom("aliases").selectAll().where("name", "=", name).where("alias", "=", alias).executeTakeFirst();
}
