import { Fault } from "../../src/errors.js";
import type { Transaction } from "../database.js";
import type { Engine } from "../engine.js";
import { decodeCursor, type Page, type PageRequest, toPage } from "../paging.js";
import { deleteVersions, findVersion, notFound, splitReference } from "../versions.js";
import { describe, describeOne, insertModel, type ModelVersion, type StagedModel, type Tags } from "./records.js";
import { type ResolvedModel, resolveModel } from "./references.js";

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
    if (!(await findVersion(this.engine.db, "models", name))) throw notFound("models", name);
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

  setTags(reference: string, tags: Tags): Promise<ModelVersion> {
    return this.engine.write(async (tx) => {
      const { id } = await resolveModel(tx, reference);
      await tx
        .updateTable("models")
        .set({ tags: JSON.stringify(tags) })
        .where("id", "=", id)
        .execute();
      return describeOne(tx, id);
    });
  }

  /** Returns the blobs that are now free to erase. */
  delete(reference: string): Promise<string[]> {
    return this.engine.write(async (tx) => deleteModels(tx, "id", (await resolveModel(tx, reference)).id));
  }

  deleteAll(name: string): Promise<string[]> {
    return this.engine.write((tx) => deleteModels(tx, "name", name));
  }

  private forget(name?: string): void {
    this.changes++;
    for (const reference of this.resolved.keys()) {
      if (name === undefined || splitReference(reference).name === name) this.resolved.delete(reference);
    }
  }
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
