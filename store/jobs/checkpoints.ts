import { sql } from "kysely";
import { asBuffer } from "../database.js";
import type { Engine } from "../engine.js";
import { type Attempt, heldBy } from "./job.js";

/** PostgreSQL sends bytes as hex, and no longer string fits in V8. */
const MOST_BYTES = 250 * 2 ** 20;

/** How far each unfinished job has got. One row is replaced at a time, so a crash leaves the old one or the new. */
export class Checkpoints {
  constructor(private readonly engine: Engine) {}

  async read(job: string): Promise<Uint8Array | undefined> {
    const checkpoint = this.engine.db.selectFrom("checkpoints").select("bytes").where("job", "=", job);
    return (await checkpoint.executeTakeFirst())?.bytes;
  }

  /** Does nothing if the attempt has lost the job. */
  async save(attempt: Attempt, state: Uint8Array): Promise<void> {
    if (state.length > MOST_BYTES) return;
    this.engine.checkRoom(state.length);
    await this.engine.writeAlone((db) =>
      db
        .insertInto("checkpoints")
        .columns(["job", "bytes"])
        .expression(heldBy(db, attempt).select(["id", sql.val(asBuffer(state)).as("bytes")]))
        .onConflict((conflict) => conflict.column("job").doUpdateSet((eb) => ({ bytes: eb.ref("excluded.bytes") })))
        .execute(),
    );
  }
}
