import { randomUUID } from "node:crypto";
import type { Updateable } from "kysely";
import { Fault } from "../../src/errors.js";
import { isReferenced, requireWhole } from "../chunks.js";
import { type Database, nextNumber, now, type Transaction } from "../database.js";
import type { Engine } from "../engine.js";
import { insertModel } from "../models.js";
import { decodeCursor, type Page, type PageRequest, toPage } from "../paging.js";
import { makeCharge, recordRelease, settleCharge } from "../privacy/charges.js";
import type { ChargeRow, JobRow, JobStatus } from "../tables.js";
import { findVersion, missing, splitReference } from "../versions.js";
import {
  type Attempt,
  heldBy,
  type Idempotency,
  type Job,
  type JobDraft,
  type JobError,
  type JobOutcome,
  PRIVATE_TRAINING,
  type Progress,
  type ResultField,
  ticketOf,
  toJob,
} from "./job.js";
import { withdrawShares } from "./shares.js";

export interface JobFilter {
  readonly status?: JobStatus;
  /** A name, for all its versions, or one version. */
  readonly model?: string;
  readonly operation?: string;
}

export interface Claim {
  /** Without one, the job that has waited longest. */
  readonly job?: string;
  /** A claim whose reply was lost can be made again under the same id. */
  readonly attempt?: string;
  /** In a cluster. */
  readonly instance?: string;
}

export class Jobs {
  constructor(private readonly engine: Engine) {}

  async get(id: string): Promise<Job> {
    return toJob(await getRow(this.engine.db, id));
  }

  async resultFields(id: string): Promise<ResultField[]> {
    return JSON.parse((await getRow(this.engine.db, id)).result_fields ?? "[]");
  }

  /** Newest first. */
  async list({ status, model, operation }: JobFilter, { limit, cursor }: PageRequest): Promise<Page<Job>> {
    const before = decodeCursor(cursor);
    let query = this.engine.db.selectFrom("jobs").selectAll().orderBy("number", "desc");
    if (before) query = query.where("number", "<", before.number);
    if (status) query = query.where("status", "=", status);
    if (model) query = query.where(model.includes("@") ? "model" : "model_name", "=", model);
    if (operation) query = query.where("operation", "=", operation);
    const { items, next } = toPage(await query.limit(limit + 1).execute(), limit, ({ number }) => ({ number }));
    return { items: items.map(toJob), next };
  }

  count(status: JobStatus): Promise<number> {
    return countJobs(this.engine.db, status);
  }

  /** The job that this key has started, if any. Throws if the key came with another request. */
  repeated(idempotency: Idempotency): Promise<Job | undefined> {
    return findRepeat(this.engine.db, idempotency);
  }

  /** Queues a job and makes its charge, unless a request with the same key has arrived in the meantime. */
  add(draft: JobDraft, mostWaiting: number, idempotency?: Idempotency): Promise<{ job: Job; created: boolean }> {
    return this.engine.write(async (tx) => {
      const repeat = idempotency && (await findRepeat(tx, idempotency));
      if (repeat) return { job: repeat, created: false };
      await checkRoom(tx, mostWaiting);
      await requireWhole(tx, draft.request);
      const row = await tx
        .insertInto("jobs")
        .values({
          id: randomUUID(),
          number: await nextNumber(tx, "jobs"),
          operation: draft.operation,
          model_name: splitReference(draft.model).name,
          model: draft.model,
          status: "queued",
          attempts: 0,
          actor: draft.actor,
          idempotency_key: idempotency?.key,
          fingerprint: idempotency?.fingerprint,
          request_blob: draft.request.id,
          request_bytes: draft.request.count,
          result_count: 0,
          created_at: now(),
          pinned: JSON.stringify(draft.pinned),
        })
        .returningAll()
        .executeTakeFirstOrThrow();
      for (const shelf of ["models", "datasets"] as const) {
        for (const held of new Set(Object.values(draft.pinned[shelf]))) {
          if (!(await findVersion(tx, shelf, held))) throw missing(shelf, held);
          await tx.insertInto("holds").values({ job: row.id, shelf, held }).execute();
        }
      }
      if (draft.charge) await makeCharge(tx, row, draft.charge);
      tx.outbox.push(["offered", ticketOf(row)]);
      return { job: toJob(row), created: true };
    });
  }

  /** Starts an attempt, if the job is waiting. */
  claim({ job, attempt: id = randomUUID(), instance }: Claim = {}): Promise<Attempt | undefined> {
    return this.engine.write(async (tx) => {
      const earlier = await tx.selectFrom("jobs").selectAll().where("attempt", "=", id).executeTakeFirst();
      if (earlier) return { id, job: toJob(earlier) };
      if (instance) await requireMember(tx, instance);
      const oldest = tx.selectFrom("jobs").select("id").where("status", "=", "queued").orderBy("number").limit(1);
      const row = await tx
        .updateTable("jobs")
        .set({ status: "running", attempt: id, instance, started_at: now() })
        .set((eb) => ({ attempts: eb("attempts", "+", 1) }))
        .where("id", "=", job ?? oldest)
        .where("status", "=", "queued")
        .returningAll()
        .executeTakeFirst();
      if (row) tx.outbox.push(["job", row.id]);
      return row && { id, job: toJob(row) };
    });
  }

  /** Attempts that no member of a cluster is running. On one machine that is all of them, so ask only at start. */
  async abandoned(): Promise<Attempt[]> {
    const rows = await this.engine.db
      .selectFrom("jobs")
      .leftJoin("instances", "instances.id", "jobs.instance")
      .selectAll("jobs")
      .where("status", "=", "running")
      .where("instances.id", "is", null)
      .execute();
    return rows.map((row) => ({ id: row.attempt as string, job: toJob(row) }));
  }

  /** Those of the attempts that still hold their jobs. */
  async holding(attempts: readonly string[]): Promise<string[]> {
    const rows = await this.engine.db.selectFrom("jobs").select("attempt").where("attempt", "in", attempts).execute();
    return rows.map(({ attempt }) => attempt as string);
  }

  async recordProgress({ id }: Attempt, progress: Progress): Promise<void> {
    const change = { progress: JSON.stringify(progress) };
    await this.engine.writeAlone((db) => db.updateTable("jobs").set(change).where("attempt", "=", id).execute());
  }

  /** Commits the results, the new version and the final state together. False if the attempt has lost the job. */
  succeed(attempt: Attempt, { result, results, model }: JobOutcome): Promise<boolean> {
    return this.engine.write(async (tx) => {
      const row = await heldRow(tx, attempt);
      // The first call may have committed and lost its reply.
      if (!row) return isReferenced(tx, (results?.lines ?? model?.staged.file ?? attempt).id);
      if (results) await requireWhole(tx, results.lines);
      const added = model && (await insertModel(tx, model.name, model.staged));
      if (added && model.staged.privacy) await recordRelease(tx, row.id, added, model.staged);
      await finish(tx, row.id, {
        status: "succeeded",
        model: row.model === row.model_name ? added : undefined,
        result: JSON.stringify({ model: added, ...result }),
        result_blob: results?.lines.id,
        result_count: results?.lines.count,
        result_fields: results && JSON.stringify(results.fields),
      });
      return true;
    });
  }

  /** Fails the job, or queues it again if it has had fewer than `mostAttempts`. False if the attempt had lost it. */
  fail(attempt: Attempt, error: JobError, mostAttempts = 1): Promise<boolean> {
    return this.engine.write(async (tx) => {
      const row = await heldRow(tx, attempt);
      if (!row) return false;
      if (row.attempts < mostAttempts) await requeue(tx, row, row.attempts);
      else await finish(tx, row.id, { status: "failed", error: JSON.stringify(error) });
      return true;
    });
  }

  /** Queues the job again without counting this attempt against it. */
  release(attempt: Attempt): Promise<boolean> {
    return this.engine.write(async (tx) => {
      const row = await heldRow(tx, attempt);
      if (row) await requeue(tx, row, row.attempts - 1);
      return row !== undefined;
    });
  }

  /** False if the job had ended, and so stays as it is. */
  cancel(id: string): Promise<boolean> {
    return this.engine.write(async (tx) => {
      if ((await getRow(tx, id)).finished_at !== null) return false;
      await finish(tx, id, { status: "cancelled" });
      return true;
    });
  }

  /** Returns the blobs that are now free to erase. */
  delete(id: string): Promise<string[]> {
    return this.engine.write(async (tx) => {
      const row = await getRow(tx, id);
      await tx.deleteFrom("jobs").where("id", "=", id).execute();
      await endAttempt(tx, id);
      await tx.deleteFrom("checkpoints").where("job", "=", id).execute();
      await settleCharge(tx, id, "cancelled");
      return blobsOf(row);
    });
  }

  deleteFinishedBefore(time: Date): Promise<string[]> {
    return this.engine.write(async (tx) => {
      // A checkpoint does not wait its turn, so in a cluster one can land just after its job has ended.
      const unfinished = tx.selectFrom("jobs").select("id").where("finished_at", "is", null);
      await tx.deleteFrom("checkpoints").where("job", "not in", unfinished).execute();
      const expired = tx.deleteFrom("jobs").where("finished_at", "<", time.toISOString());
      return (await expired.returning(["request_blob", "result_blob"]).execute()).flatMap(blobsOf);
    });
  }
}

async function getRow(db: Database, id: string): Promise<JobRow> {
  const row = await db.selectFrom("jobs").selectAll().where("id", "=", id).executeTakeFirst();
  if (!row) throw new Fault("not-found", `There is no job "${id}". It may have been deleted, or have expired.`);
  return row;
}

function heldRow(tx: Transaction, attempt: Attempt): Promise<JobRow | undefined> {
  return heldBy(tx, attempt).selectAll().executeTakeFirst();
}

/** One that has been buried would lose the job at once, and a private job with it. */
async function requireMember(tx: Transaction, instance: string): Promise<void> {
  if (await tx.selectFrom("instances").select("id").where("id", "=", instance).executeTakeFirst()) return;
  throw new Fault("interrupted", "This instance has yet to join the cluster again.");
}

async function findRepeat(db: Database, { key, fingerprint }: Idempotency): Promise<Job | undefined> {
  const row = await db.selectFrom("jobs").selectAll().where("idempotency_key", "=", key).executeTakeFirst();
  if (!row || row.fingerprint === fingerprint) return row && toJob(row);
  throw new Fault("idempotency-key-reused", "This Idempotency-Key came with another request. Send a new key.");
}

async function countJobs(db: Database, status: JobStatus): Promise<number> {
  const { jobs } = await db
    .selectFrom("jobs")
    .select(({ fn }) => fn.countAll().as("jobs"))
    .where("status", "=", status)
    .executeTakeFirstOrThrow();
  return Number(jobs);
}

async function checkRoom(tx: Transaction, mostWaiting: number): Promise<void> {
  const waiting = await countJobs(tx, "queued");
  if (waiting >= mostWaiting) {
    throw new Fault("overloaded", `${waiting} jobs are waiting, which is the limit (waitingJobs). Try again later.`);
  }
}

const INTERRUPTED: JobError = {
  code: "interrupted",
  message: "The server or its worker stopped. Private training never runs twice, and its charge stands.",
};

/** A second run would draw fresh noise for one charge, so a private job that has started fails instead. */
async function requeue(tx: Transaction, row: JobRow, attempts: number): Promise<void> {
  const { id, operation } = row;
  if (operation === PRIVATE_TRAINING) return finish(tx, id, { status: "failed", error: JSON.stringify(INTERRUPTED) });
  const waiting = { status: "queued", attempts, started_at: null, ...UNHELD } as const;
  await tx.updateTable("jobs").set(waiting).where("id", "=", id).execute();
  await endAttempt(tx, id);
  tx.outbox.push(["offered", ticketOf(row)]);
}

const UNHELD = { attempt: null, instance: null, progress: null };

async function endAttempt(tx: Transaction, job: string): Promise<void> {
  await withdrawShares(tx, job);
  tx.outbox.push(["job", job]);
}

type Ending = Updateable<JobRow> & { status: ChargeRow["outcome"] };

async function finish(tx: Transaction, id: string, ending: Ending): Promise<void> {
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

function blobsOf({ request_blob, result_blob }: Pick<JobRow, "request_blob" | "result_blob">): string[] {
  return result_blob === null ? [request_blob] : [request_blob, result_blob];
}
