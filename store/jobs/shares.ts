import { asBuffer, type Transaction } from "../database.js";
import type { Engine } from "../engine.js";
import type { ShareRow } from "../tables.js";
import { type Attempt, heldBy } from "./job.js";
import type { Maker } from "./tickets.js";

/** What the instance that takes a share learns of it. `holder` names this taking. */
export type TakenShare = Pick<ShareRow, "id" | "job" | "attempt" | "task"> & { readonly holder: string };

export interface ShareState extends Pick<ShareRow, "id" | "status" | "output"> {
  /** Rises while the instance that took it lives. Null once that has been buried. */
  readonly beats: number | null;
}

interface Offer {
  readonly attempt: Attempt;
  readonly from: Maker;
  readonly task: string;
  /** A blob that all the shares read. */
  readonly blob?: string;
  readonly inputs: ReadonlyMap<string, Uint8Array>;
}

/** Pieces of a running job, for other instances to do. They end with the attempt that offered them. */
export class Shares {
  constructor(private readonly engine: Engine) {}

  /** Does nothing if the attempt has lost its job. */
  offer({ attempt, from, task, blob, inputs }: Offer): Promise<void> {
    return this.engine.write(async (tx) => {
      if (!(await heldBy(tx, attempt).select("id").executeTakeFirst())) return;
      const common = { job: attempt.job.id, attempt: attempt.id, task, blob, status: "open" } as const;
      const rows = [...inputs].map(([id, input]) => ({ ...common, id, input: asBuffer(input) }));
      await tx.insertInto("shares").values(rows).execute();
      for (const { id } of rows) tx.outbox.push(["offered", { kind: "share", id, from }]);
    });
  }

  states({ id, job }: Attempt): Promise<ShareState[]> {
    return this.engine.db
      .selectFrom("shares")
      .leftJoin("instances", "instances.id", "shares.instance")
      .select(["shares.id", "status", "output", "beats"])
      .where("job", "=", job.id)
      .where("attempt", "=", id)
      .execute();
  }

  /** Forgets shares whose outputs have been read. */
  async collect(ids: readonly string[]): Promise<void> {
    await this.engine.writeAlone((db) => db.deleteFrom("shares").where("id", "in", ids).execute());
  }

  /** From now on, nobody else can write anything for these. Returns those that were there to withdraw. */
  withdraw(job: string, ids: readonly string[], only?: "open"): Promise<string[]> {
    return this.engine.write((tx) => withdrawShares(tx, job, ids, only));
  }

  take(id: string, holder: string, instance: string): Promise<TakenShare | undefined> {
    return this.engine.writeAlone((db) =>
      db
        .updateTable("shares")
        .set({ status: "taken", holder, instance })
        .where("id", "=", id)
        .where((eb) => eb.or([eb("status", "=", "open"), eb("holder", "=", holder)]))
        .returning(["id", "job", "attempt", "task", "holder"])
        .$castTo<TakenShare>()
        .executeTakeFirst(),
    );
  }

  /** Undefined once it has been withdrawn. */
  async input(id: string): Promise<Uint8Array | undefined> {
    return (await this.engine.db.selectFrom("shares").select("input").where("id", "=", id).executeTakeFirst())?.input;
  }

  /** Hands in the output, or without one hands the share back. */
  async end({ id, job }: TakenShare, output?: Uint8Array): Promise<void> {
    const { engine } = this;
    const ending = output ? ({ status: "done", output: asBuffer(output) } as const) : ({ status: "lost" } as const);
    await engine.writeAlone((db) =>
      db.updateTable("shares").set(ending).where("id", "=", id).where("status", "=", "taken").execute(),
    );
    await engine.send(engine.db, [["shares", job]]);
  }

  /** Those of the shares that are still wanted. */
  async wanted(ids: readonly string[]): Promise<string[]> {
    const rows = await this.engine.db.selectFrom("shares").select("id").where("id", "in", ids).execute();
    return rows.map(({ id }) => id);
  }
}

export async function withdrawShares(tx: Transaction, job: string, ids?: readonly string[], only?: "open") {
  let shares = tx.deleteFrom("shares").where("job", "=", job);
  if (ids) shares = shares.where("id", "in", ids);
  if (only) shares = shares.where("status", "=", only);
  const rows = await shares.returning(["id", "status"]).execute();
  for (const { id, status } of rows) if (status === "open") tx.outbox.push(["withdrawn", id]);
  if (rows.some(({ status }) => status === "taken")) tx.outbox.push(["shares", job]);
  return rows.map(({ id }) => id);
}
