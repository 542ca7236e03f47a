import type { Column } from "../src/data/column.js";
import { foldColumns, type ShownColumn } from "../src/data/tensors/tensor.js";
import type { ContentDigests } from "../src/data/upload/ingest.js";
import { Fault } from "../src/errors.js";
import { type Blob, requireWhole } from "./chunks.js";
import type { Database } from "./database.js";
import type { Engine } from "./engine.js";
import { PRIVATE_TRAINING } from "./jobs/job.js";
import { decodeCursor, type Page, type PageRequest, toPage } from "./paging.js";
import {
  contentKeys,
  keysOf,
  ledgerOfName,
  nameIsPrivate,
  openLedger,
  type PrivacyCost,
  refusePrivateContent,
} from "./privacy/ledgers.js";
import type { DatasetRow } from "./tables.js";
import { deleteVersions, findVersion, newVersion, notFound, type Version } from "./versions.js";

/** A parsed file whose chunks are written already. */
export interface StagedDataset {
  readonly rows: Blob;
  readonly columns: readonly Column[];
  readonly warnings: readonly string[];
  readonly digests: ContentDigests;
}

/** A dataset that may be read. */
export interface Dataset extends Version, Pick<StagedDataset, "rows" | "columns"> {
  /** Datasets that have one of these in common hold the same table. */
  readonly contentKeys: readonly string[];
}

/** What anyone may be told of a dataset. */
export type DatasetDescription = Version & { readonly createdAt: string } & (
    | { readonly rows: number; readonly columns: readonly ShownColumn[]; readonly warnings: readonly string[] }
    | { readonly private: true; readonly columns: readonly { readonly name: string }[] }
  );

interface Upload {
  readonly name: string;
  /** A hash of the file and the options that it was read with, its budget included. */
  readonly fingerprint: string;
  readonly replace: boolean;
  /** Makes the dataset private. */
  readonly budget?: PrivacyCost;
}

export class Datasets {
  constructor(private readonly engine: Engine) {}

  /** The only way to a dataset's rows, and so the one place that decides who may read them. */
  async get(reference: string, reader?: typeof PRIVATE_TRAINING): Promise<Dataset> {
    const row = await this.getRow(reference);
    const { id, name, version } = row;
    if (row.access === "private" && reader !== PRIVATE_TRAINING) {
      const advice = "Train a model on it with dp-train, and use that model or its samples.";
      throw new Fault(
        "private-dataset",
        `${id} is private, so only dp-train may read it, as its \`dataset\`. ${advice}`,
      );
    }
    const rows = { id: row.blob, count: row.row_count };
    return { id, name, version, rows, columns: JSON.parse(row.columns), contentKeys: keysOf(row) };
  }

  async describe(reference: string): Promise<DatasetDescription> {
    return describe(await this.getRow(reference));
  }

  /** Every version, by name and then by number. */
  async list({ limit, cursor }: PageRequest): Promise<Page<DatasetDescription>> {
    const { name = "", number = 0 } = decodeCursor(cursor) ?? {};
    const rows = await this.engine.db
      .selectFrom("datasets")
      .selectAll()
      .where(({ eb, refTuple, tuple }) => eb(refTuple("name", "version"), ">", tuple(name, number)))
      .orderBy("name")
      .orderBy("version")
      .limit(limit + 1)
      .execute();
    return toPage(rows.map(describe), limit, (last) => ({ name: last.name, number: last.version }));
  }

  /** The public versions that hold the same table. */
  async publicCopiesOf(reference: string): Promise<string[]> {
    const { bytes_key, rows_key, values_key } = await this.getRow(reference);
    const copies = await this.engine.db
      .selectFrom("datasets")
      .select("id")
      .where("access", "=", "public")
      .where((eb) => eb.or({ bytes_key, rows_key, values_key }))
      .orderBy("name")
      .orderBy("version")
      .execute();
    return copies.map(({ id }) => id);
  }

  /** The newest version, if this upload only repeats it. Throws if its name alone would have it refused. */
  repeated(upload: Upload): Promise<DatasetDescription | undefined> {
    return findRepeat(this.engine.db, upload);
  }

  /** Adds a version, unless the same upload has arrived in the meantime. */
  add(upload: Upload, staged: StagedDataset): Promise<{ dataset: DatasetDescription; created: boolean }> {
    return this.engine.write(async (tx) => {
      const repeat = await findRepeat(tx, upload);
      if (repeat) return { dataset: repeat, created: false };
      await requireWhole(tx, staged.rows);
      const keys = await contentKeys(tx, staged.digests);
      if (upload.budget) await openLedger(tx, upload.name, keys, upload.budget);
      else {
        await refusePrivateContent(tx, keys);
        await refusePrivateContent(tx, await contentKeys(tx, { ...staged.digests, ...staged.digests.withFooter }));
      }
      const row: DatasetRow = {
        ...(await newVersion(tx, "datasets", upload.name)),
        ...keys,
        access: upload.budget ? "private" : "public",
        blob: staged.rows.id,
        fingerprint: upload.fingerprint,
        row_count: staged.rows.count,
        columns: JSON.stringify(staged.columns),
        warnings: JSON.stringify(staged.warnings),
      };
      await tx.insertInto("datasets").values(row).execute();
      return { dataset: describe(row), created: true };
    });
  }

  /** Returns the blobs that are now free to erase. */
  delete(reference: string): Promise<string[]> {
    return this.engine.write(async (tx) => {
      const version = await findVersion(tx, "datasets", reference);
      return deleteVersions(tx, "datasets", "id", version?.id ?? reference);
    });
  }

  deleteAll(name: string): Promise<string[]> {
    return this.engine.write((tx) => deleteVersions(tx, "datasets", "name", name));
  }

  private async getRow(reference: string): Promise<DatasetRow> {
    const row = await findDatasetRow(this.engine.db, reference);
    if (!row) throw notFound("datasets", reference);
    return row;
  }
}

export async function findDatasetRow(db: Database, reference: string): Promise<DatasetRow | undefined> {
  const version = await findVersion(db, "datasets", reference);
  return version && db.selectFrom("datasets").selectAll().where("id", "=", version.id).executeTakeFirst();
}

async function findRepeat(db: Database, upload: Upload): Promise<DatasetDescription | undefined> {
  const { name, fingerprint, replace, budget } = upload;
  const newest = await findDatasetRow(db, name);
  if (newest?.fingerprint === fingerprint) return describe(newest);
  // A private name that has been deleted may take its own table back, which `openLedger` checks.
  if (newest ? newest.access === "private" : !budget && (await ledgerOfName(db, name))) throw nameIsPrivate(name);
  if (!newest) return undefined;
  if (budget) throw new Fault("already-exists", `${newest.id} is public. Give the private table a name of its own.`);
  if (replace) return undefined;
  throw new Fault(
    "already-exists",
    `${newest.id} holds another file, or this one read with other options. Add replace=true to make a new version.`,
  );
}

function describe(row: DatasetRow): DatasetDescription {
  const { id, name, version, created_at: createdAt } = row;
  const columns: Column[] = JSON.parse(row.columns);
  const contents =
    row.access === "private"
      ? { private: true as const, columns: columns.map((column) => ({ name: column.name })) }
      : { rows: row.row_count, columns: foldColumns(columns), warnings: JSON.parse(row.warnings) };
  return { id, name, version, ...contents, createdAt };
}
