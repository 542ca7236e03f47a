import { Fault } from "../src/errors.js";
import { asBuffer, type Database, type Transaction } from "./database.js";
import type { Engine } from "./engine.js";

export const CHUNK_BYTES = 1 << 20;

/** A sequence of items (rows, results or plain bytes), kept in chunks. */
export interface Blob {
  readonly id: string;
  readonly count: number;
}

export interface Chunk {
  /** The position of its first item in the blob. */
  readonly start: number;
  readonly count: number;
  readonly bytes: Uint8Array;
}

/**
 * Everything large. A blob is written a chunk at a time, so no writer holds the database for long,
 * and it stays invisible until one last, small transaction makes a dataset, model or job refer to it.
 */
export class Chunks {
  constructor(private readonly engine: Engine) {}

  /** On behalf of a `share`, it does nothing once that has been withdrawn. */
  async add(blob: string, { start, count, bytes }: Chunk, share?: string): Promise<void> {
    this.engine.checkRoom(bytes.length);
    const row = { blob, start, count, bytes: asBuffer(bytes) };
    await this.engine.writeAlone((db) => {
      const insert = db.insertInto("chunks").onConflict((conflict) => conflict.doNothing());
      if (share === undefined) return insert.values(row).execute();
      const ifWanted = db
        .selectFrom("shares")
        .select(({ val }) => Object.entries(row).map(([column, value]) => val(value).as(column)))
        .where("id", "=", share);
      return insert.columns(["blob", "start", "count", "bytes"]).expression(ifWanted).execute();
    });
  }

  /** The chunk that holds an item. */
  async at(blob: Blob, position: number): Promise<Chunk> {
    const chunk = await this.engine.db
      .selectFrom("chunks")
      .select(["start", "count", "bytes"])
      .where("blob", "=", blob.id)
      .where("start", "<=", position)
      .orderBy("start", "desc")
      .limit(1)
      .executeTakeFirst()
      .catch((error) => {
        if (error.code !== "SQLITE_CORRUPT") throw error;
      });
    if (chunk && position < chunk.start + chunk.count) return chunk;
    throw new Fault("corrupt-data", "Part of the stored data is missing or damaged.");
  }

  /** The chunks that hold the items from `from` up to `to`. */
  async *read(blob: Blob, from = 0, to = blob.count): AsyncGenerator<Chunk> {
    for (let position = from; position < Math.min(to, blob.count); ) {
      const chunk = await this.at(blob, position);
      position = chunk.start + chunk.count;
      yield chunk;
    }
  }

  async writeBytes(id: string, bytes: Uint8Array): Promise<Blob> {
    for (let start = 0; start < bytes.length; start += CHUNK_BYTES) {
      const part = bytes.subarray(start, start + CHUNK_BYTES);
      await this.add(id, { start, count: part.length, bytes: part });
    }
    return { id, count: bytes.length };
  }

  async readBytes(blob: Blob): Promise<Uint8Array> {
    const whole = new Uint8Array(blob.count);
    for await (const { start, bytes } of this.read(blob)) whole.set(bytes.subarray(0, blob.count - start), start);
    return whole;
  }

  /**
   * Erases up to `most` chunks of a blob, and tells whether there is no more to do. A blob that something refers to
   * is left alone: a commit whose reply was lost looks like a failure to the one who made it.
   */
  async erase(blob: string, most = Infinity): Promise<boolean> {
    const { engine } = this;
    const chunks = await engine.db.selectFrom("chunks").select("start").where("blob", "=", blob).execute();
    for (const { start } of chunks.slice(0, most)) {
      const isInUse = await engine.write(async (tx) => {
        if (await isReferenced(tx, blob)) return true;
        await tx.deleteFrom("chunks").where("blob", "=", blob).where("start", "=", start).execute();
        await engine.releasePages(tx);
        return false;
      });
      if (isInUse) return true;
    }
    return chunks.length <= most;
  }

  /** Clears what a lost share has written of its job's results, so that they can be written again. */
  async eraseSpan(blob: string, from: number, to: number): Promise<void> {
    await this.engine.write((tx) =>
      tx.deleteFrom("chunks").where("blob", "=", blob).where("start", ">=", from).where("start", "<", to).execute(),
    );
  }

  strays(): Promise<Map<string, number>> {
    return findStrays(this.engine.db);
  }
}

/** The blobs that nothing refers to, each with its number of chunks. Some may still be being written. */
export async function findStrays(db: Database): Promise<Map<string, number>> {
  const rows = await db
    .selectFrom("chunks")
    .select(({ fn }) => ["blob", fn.countAll().as("chunks")])
    .where("blob", "in", db.selectFrom("chunks").select("blob").except(references(db)))
    .groupBy("blob")
    .execute();
  return new Map(rows.map(({ blob, chunks }) => [blob, Number(chunks)]));
}

export async function isReferenced(db: Database, blob: string): Promise<boolean> {
  return (await references(db).where("blob", "=", blob).limit(1).executeTakeFirst()) !== undefined;
}

/** An attempt's blob has the attempt's id. */
function references(db: Database) {
  const all = db
    .selectFrom("datasets")
    .select("blob")
    .$castTo<{ blob: string | null }>()
    .unionAll(db.selectFrom("models").select("blob"))
    .unionAll(db.selectFrom("jobs").select("request_blob as blob"))
    .unionAll(db.selectFrom("jobs").select("result_blob as blob"))
    .unionAll(db.selectFrom("jobs").select("attempt as blob"))
    .unionAll(db.selectFrom("shares").select("blob"));
  return db.selectFrom(all.as("referred")).select("blob").$castTo<{ blob: string }>();
}

/**
 * Belongs in the transaction that first refers to a blob. Its writer may have been paused for so long that it was
 * taken for a stray. As erasing checks the other way, nothing that is referred to ever has a gap.
 */
export async function requireWhole(tx: Transaction, blob: Blob): Promise<void> {
  const chunks = tx.selectFrom("chunks").select(["start", "count"]).where("blob", "=", blob.id).orderBy("start");
  const end = (await chunks.execute()).reduce((end, { start, count }) => (start === end ? end + count : NaN), 0);
  if (end !== blob.count)
    throw new Fault("interrupted", "The server stalled, and lost what it had written. Try again.");
}
