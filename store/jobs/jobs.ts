import { randomUUID } from "node:crypto";
import { Fault } from "../../src/errors.js";
import { requireWhole } from "../chunks.js";
import { type Database, nextNumber, now, type Transaction } from "../database.js";
import type { Engine } from "../engine.js";
import { decodeCursor, type Page, type PageRequest, toPage } from "../paging.js";
import { makeCharge, settleCharge } from "../privacy/charges.js";
import type { JobRow, JobStatus } from "../tables.js";
import { findVersion, notFound, splitReference } from "../versions.js";
import { endAttempt, finish } from "./endings.js";
import { type Idempotency, type Job, type JobDraft, type ResultField, ticketOf, toJob } from "./job.js";

interface JobFilter {
  readonly status?: JobStatus;
  /** A name, for all its versions, or one version. */
  readonly model?: string;
  readonly operation?: string;
}

/** Jobs as clients see them. `Attempts` runs them. */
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
          if (!(await findVersion(tx, shelf, held))) throw notFound(shelf, held);
          await tx.insertInto("holds").values({ job: row.id, shelf, held }).execute();
        }
      }
      if (draft.charge) await makeCharge(tx, row, draft.charge);
      tx.outbox.push(["offered", ticketOf(row)]);
      return { job: toJob(row), created: true };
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

function blobsOf({ request_blob, result_blob }: Pick<JobRow, "request_blob" | "result_blob">): string[] {
  return result_blob === null ? [request_blob] : [request_blob, result_blob];
}
