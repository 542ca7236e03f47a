// A version's row, written and read.
import type { ShownColumn } from "../../src/data/tensors/tensor.js";
import { Fault } from "../../src/errors.js";
import type { JsonObject, ModelFacts } from "../../src/model/model.js";
import { type Blob, requireWhole } from "../chunks.js";
import type { Database, Transaction } from "../database.js";
import type { ModelRow } from "../tables.js";
import { findVersion, newVersion, notFound, type Version } from "../versions.js";
import { resolveModel } from "./references.js";

/** An inspected model whose file is written already. */
export interface StagedModel {
  readonly kind: string;
  readonly columns: readonly ShownColumn[];
  readonly facts: ModelFacts;
  readonly metrics: JsonObject;
  readonly lineage: JsonObject;
  /** The guarantee of a model that private training made. */
  readonly privacy?: JsonObject;
  readonly file: Blob;
  readonly sha256: string;
}

export type Tags = Readonly<Record<string, string>>;

export interface ModelVersion extends Version, StagedModel {
  readonly aliases: readonly string[];
  /** The predictor of each alias that pins one. */
  readonly pinnedPredictors?: Readonly<Record<string, string>>;
  readonly tags: Tags;
  readonly createdAt: string;
}

/** Returns the new version's id. */
export async function insertModel(tx: Transaction, name: string, model: StagedModel): Promise<string> {
  await requireWhole(tx, model.file);
  tx.outbox.push(["registry", name]);
  const version = await newVersion(tx, "models", name);
  await tx
    .insertInto("models")
    .values({
      ...version,
      blob: model.file.id,
      byte_count: model.file.count,
      sha256: model.sha256,
      kind: model.kind,
      columns: JSON.stringify(model.columns),
      facts: JSON.stringify(model.facts),
      metrics: JSON.stringify(model.metrics),
      lineage: JSON.stringify(model.lineage),
      privacy: model.privacy && JSON.stringify(model.privacy),
    })
    .execute();
  return version.id;
}

export async function describeOne(db: Database, reference: string): Promise<ModelVersion> {
  const { id } = await resolveModel(db, reference);
  const [model] = await describe(db, [id]);
  if (model) return model;
  if (!(await findVersion(db, "models", id))) throw notFound("models", reference);
  throw new Fault("corrupt-data", `The record of ${id} is damaged. Delete it, then train or import the model again.`);
}

/** Leaves out a version whose record is damaged, so that it spoils no list. */
export async function describe(db: Database, ids: readonly string[]): Promise<ModelVersion[]> {
  if (ids.length === 0) return [];
  const rows = await db
    .selectFrom("models")
    .selectAll()
    .where("id", "in", ids)
    .orderBy("name")
    .orderBy("version")
    .execute();
  const aliases = await db.selectFrom("aliases").selectAll().where("model", "in", ids).orderBy("alias").execute();
  const aliasesOf = (id: string) => aliases.filter(({ model }) => model === id);
  return rows.flatMap((row) => {
    try {
      return [toModelVersion(row, aliasesOf(row.id))];
    } catch (error) {
      if (error instanceof SyntaxError) return [];
      throw error;
    }
  });
}

function toModelVersion(row: ModelRow, aliases: readonly { alias: string; predictor: string | null }[]): ModelVersion {
  const pins = aliases.flatMap(({ alias, predictor }) => (predictor ? [[alias, predictor]] : []));
  return {
    id: row.id,
    name: row.name,
    version: row.version,
    kind: row.kind,
    columns: JSON.parse(row.columns),
    facts: JSON.parse(row.facts),
    metrics: JSON.parse(row.metrics),
    lineage: JSON.parse(row.lineage),
    privacy: row.privacy === null ? undefined : JSON.parse(row.privacy),
    file: { id: row.blob, count: row.byte_count },
    sha256: row.sha256,
    aliases: aliases.map(({ alias }) => alias),
    ...(pins.length > 0 && { pinnedPredictors: Object.fromEntries(pins) }),
    tags: JSON.parse(row.tags ?? "{}"),
    createdAt: row.created_at,
  };
}
