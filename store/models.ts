import type { ShownColumn } from "../src/data/tensors/tensor.js";
import { Fault } from "../src/errors.js";
import type { JsonObject, ModelFacts } from "../src/model/model.js";
import { type Blob, requireWhole } from "./chunks.js";
import type { Database, Transaction } from "./database.js";
import type { Engine } from "./engine.js";
import { decodeCursor, type Page, type PageRequest, toPage } from "./paging.js";
import type { ModelRow } from "./tables.js";
import { deleteVersions, findVersion, missing, newVersion, splitReference, type Version } from "./versions.js";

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

export interface ModelVersion extends Version, StagedModel {
  readonly aliases: readonly string[];
  /** The predictor of each alias that pins one. */
  readonly pinnedPredictors?: Readonly<Record<string, string>>;
  readonly createdAt: string;
}

export interface ResolvedModel {
  readonly id: string;
  /** The predictor that the alias pins, when the reference went through one. */
  readonly predictor?: string;
}

export interface AliasMove {
  readonly version: number;
  readonly predictor?: string;
  readonly ifVersion?: number;
}

export class Models {
  /** Only references that exist are kept, so the registry's size bounds it. */
  private readonly resolved = new Map<string, ResolvedModel>();
  private changes = 0;

  constructor(private readonly engine: Engine) {
    engine.news.on("registry", (name) => this.forget(name)).on("missed", () => this.forget());
  }

  /**
   * Pins a reference to a version. Answers are remembered until there is news of a change, which only the main thread
   * hears. While the news is late, they are trusted only for a version's own id, which can never mean another.
   */
  async resolve(reference: string): Promise<ResolvedModel> {
    const known = this.resolved.get(reference);
    if (known && (known.id === reference || this.engine.news.isCurrent)) return known;
    const { changes } = this;
    const model = await resolveModel(this.engine.db, reference);
    // A change that landed while we read may have made the answer stale.
    if (changes === this.changes) this.resolved.set(reference, model);
    return model;
  }

  /** As `resolve`, for any thread. */
  async lookUp(reference: string): Promise<string> {
    return (await resolveModel(this.engine.db, reference)).id;
  }

  async get(reference: string): Promise<ModelVersion> {
    return describeOne(this.engine.db, reference);
  }

  /** For each name, the version that the bare name stands for. */
  async list({ limit, cursor }: PageRequest): Promise<Page<ModelVersion>> {
    const names = await this.engine.db
      .selectFrom("models")
      .leftJoin("aliases", (join) => join.onRef("aliases.name", "=", "models.name").on("alias", "=", "default"))
      .select(({ fn }) => ["models.name", fn.max("version").as("newest"), fn.max("aliases.model").as("chosen")])
      .where("models.name", ">", decodeCursor(cursor)?.name ?? "")
      .groupBy("models.name")
      .orderBy("models.name")
      .limit(limit + 1)
      .execute();
    const { items, next } = toPage(names, limit, ({ name }) => ({ name }));
    const ids = items.map(({ name, newest, chosen }) => chosen ?? `${name}@${newest}`);
    return { items: await describe(this.engine.db, ids), next };
  }

  /** Oldest first. */
  async versions(name: string, { limit, cursor }: PageRequest): Promise<Page<ModelVersion>> {
    if (!(await findVersion(this.engine.db, "models", name))) throw missing("models", name);
    const versions = await this.engine.db
      .selectFrom("models")
      .select(["id", "version"])
      .where("name", "=", name)
      .where("version", ">", decodeCursor(cursor)?.number ?? 0)
      .orderBy("version")
      .limit(limit + 1)
      .execute();
    const { items, next } = toPage(versions, limit, ({ version }) => ({ number: version }));
    const ids = items.map(({ id }) => id);
    return { items: await describe(this.engine.db, ids), next };
  }

  async versionNumbers(name: string): Promise<number[]> {
    const versions = this.engine.db.selectFrom("models").select("version").where("name", "=", name).orderBy("version");
    return (await versions.execute()).map(({ version }) => version);
  }

  /** Whether the name has ever had a version, deleted or not. */
  async everHeld(name: string): Promise<boolean> {
    const counter = this.engine.db.selectFrom("counters").select("last").where("scope", "=", `models/${name}`);
    return (await counter.executeTakeFirst()) !== undefined;
  }

  add(name: string, model: StagedModel): Promise<ModelVersion> {
    return this.engine.write(async (tx) => describeOne(tx, await insertModel(tx, name, model)));
  }

  /** Returns the blobs that are now free to erase. */
  delete(reference: string): Promise<string[]> {
    return this.engine.write(async (tx) => deleteModels(tx, "id", (await resolveModel(tx, reference)).id));
  }

  deleteAll(name: string): Promise<string[]> {
    return this.engine.write((tx) => deleteModels(tx, "name", name));
  }

  setAlias(name: string, alias: string, { version, predictor, ifVersion }: AliasMove): Promise<ResolvedModel> {
    return this.engine.write(async (tx) => {
      const { id } = await resolveModel(tx, `${name}@${version}`);
      const current = await findAlias(tx, name, alias);
      if (ifVersion !== undefined && current?.model !== `${name}@${ifVersion}`) {
        const state = current ? `points to ${current.model}` : "does not exist";
        throw new Fault("alias-moved", `\`ifVersion\` is ${ifVersion}, but ${name}@${alias} ${state}.`);
      }
      const pinned = predictor === undefined ? undefined : await resolvePredictor(tx, predictor);
      const target = { model: id, predictor: pinned ?? null };
      await tx
        .insertInto("aliases")
        .values({ name, alias, ...target })
        .onConflict((conflict) => conflict.columns(["name", "alias"]).doUpdateSet(target))
        .execute();
      tx.outbox.push(["registry", name]);
      return { id, predictor: pinned };
    });
  }

  deleteAlias(name: string, alias: string): Promise<void> {
    return this.engine.write(async (tx) => {
      if (!(await findAlias(tx, name, alias))) throw new Fault("not-found", `"${name}" has no alias "${alias}".`);
      await tx.deleteFrom("aliases").where("name", "=", name).where("alias", "=", alias).execute();
      tx.outbox.push(["registry", name]);
    });
  }

  private forget(name?: string): void {
    this.changes++;
    for (const reference of this.resolved.keys()) {
      if (name === undefined || splitReference(reference).name === name) this.resolved.delete(reference);
    }
  }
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

async function resolveModel(db: Database, reference: string): Promise<ResolvedModel> {
  const { name, pointer = "default" } = splitReference(reference);
  const alias = /^\d+$/.test(pointer) ? undefined : await findAlias(db, name, pointer);
  if (alias) return { id: alias.model, predictor: alias.predictor ?? undefined };
  const version = await findVersion(db, "models", reference);
  if (!version) throw missing("models", reference);
  return { id: version.id };
}

function findAlias(db: Database, name: string, alias: string) {
  return db.selectFrom("aliases").selectAll().where("name", "=", name).where("alias", "=", alias).executeTakeFirst();
}

async function deleteModels(tx: Transaction, by: "id" | "name", key: string): Promise<string[]> {
  const ids = tx.selectFrom("models").select("id").where(by, "=", key);
  const holder = await tx
    .selectFrom("aliases")
    .select(["name", "alias"])
    .where((eb) => eb.or([eb("model", "in", ids), eb("predictor", "in", ids)]))
    .limit(1)
    .executeTakeFirst();
  if (holder) {
    throw new Fault("in-use", `The alias ${holder.name}@${holder.alias} holds ${key}. Move or delete the alias first.`);
  }
  const { name } = splitReference(key);
  const blobs = await deleteVersions(tx, "models", by, key);
  tx.outbox.push(["registry", name], ["deleted", name]);
  return blobs;
}

async function describeOne(db: Database, reference: string): Promise<ModelVersion> {
  const { id } = await resolveModel(db, reference);
  const [model] = await describe(db, [id]);
  if (model) return model;
  if (!(await findVersion(db, "models", id))) throw missing("models", reference);
  throw new Fault("corrupt-data", `The record of ${id} is damaged. Delete it, then train or import the model again.`);
}

/** Leaves out a version whose record is damaged, so that it spoils no list. */
async function describe(db: Database, ids: readonly string[]): Promise<ModelVersion[]> {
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
    createdAt: row.created_at,
  };
}

async function resolvePredictor(tx: Transaction, reference: string): Promise<string> {
  const { id, kind, facts } = await describeOne(tx, reference);
  if (facts.capabilities.includes("predictor")) return id;
  throw new Fault("invalid-request", `\`predictor\` must name a predictor, but ${id} is a ${kind}.`);
}
