import { now } from "../database.js";
import type { Engine } from "../engine.js";
import type { InstanceRow } from "../tables.js";

export type Member = Omit<InstanceRow, "beats" | "started_at">;

/** The instances of a cluster. Each counts its own beats, so no two clocks are ever compared. */
export class Instances {
  constructor(private readonly engine: Engine) {}

  /** One that has been buried joins again, without the jobs that it had. */
  async beat(member: Member): Promise<void> {
    const { engine } = this;
    const { beats } = await engine.writeAlone((db) =>
      db
        .insertInto("instances")
        .values({ ...member, beats: 0, started_at: now() })
        .onConflict((conflict) => conflict.column("id").doUpdateSet((eb) => ({ beats: eb("instances.beats", "+", 1) })))
        .returning("beats")
        .executeTakeFirstOrThrow(),
    );
    if (beats === 0) await engine.send(engine.db, [["members"]]);
  }

  /** Oldest first. */
  list(): Promise<InstanceRow[]> {
    return this.engine.db.selectFrom("instances").selectAll().orderBy("started_at").orderBy("id").execute();
  }

  /** With `beats`, only if it has not beaten since. Tells whether it did. */
  remove(id: string, beats?: number): Promise<boolean> {
    return this.engine.write(async (tx) => {
      const row = tx.deleteFrom("instances").where("id", "=", id);
      const { numDeletedRows } = await (beats === undefined ? row : row.where("beats", "=", beats)).executeTakeFirst();
      tx.outbox.push(["members"]);
      return numDeletedRows > 0;
    });
  }
}
