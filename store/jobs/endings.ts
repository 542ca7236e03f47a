import type { Updateable } from "kysely";
import { now, type Transaction } from "../database.js";
import { settleCharge } from "../privacy/charges.js";
import type { ChargeRow, JobRow } from "../tables.js";
import { type JobError, PRIVATE_TRAINING, ticketOf } from "./job.js";
import { withdrawShares } from "./shares.js";

const INTERRUPTED: JobError = {
  code: "interrupted",
  message: "The server or its worker stopped. Private training never runs twice, and its charge stands.",
};

/** A second run would draw fresh noise for one charge, so a private job that has started fails instead. */
export async function requeue(tx: Transaction, row: JobRow, attempts: number): Promise<void> {
  const { id, operation } = row;
  if (operation === PRIVATE_TRAINING) return finish(tx, id, { status: "failed", error: JSON.stringify(INTERRUPTED) });
  const waiting = { status: "queued", attempts, started_at: null, ...UNHELD } as const;
  await tx.updateTable("jobs").set(waiting).where("id", "=", id).execute();
  await endAttempt(tx, id);
  tx.outbox.push(["offered", ticketOf(row)]);
}

const UNHELD = { attempt: null, instance: null, progress: null };

export async function endAttempt(tx: Transaction, job: string): Promise<void> {
  await withdrawShares(tx, job);
  tx.outbox.push(["job", job]);
}

type Ending = Updateable<JobRow> & { status: ChargeRow["outcome"] };

export async function finish(tx: Transaction, id: string, ending: Ending): Promise<void> {
  await tx
    .updateTable("jobs")
    .set({ ...ending, ...UNHELD, finished_at: now() })
    .where("id", "=", id)
    .execute();
  await endAttempt(tx, id);
  await tx.deleteFrom("holds").where("job", "=", id).execute();
  await tx.deleteFrom("checkpoints").where("job", "=", id).execute();
  await settleCharge(tx, id, ending.status);
}
