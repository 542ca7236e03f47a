import { randomUUID } from "node:crypto";
import { Fault } from "../../src/errors.js";
import { isReferenced, requireWhole } from "../chunks.js";
import { now, type Transaction } from "../database.js";
import type { Engine } from "../engine.js";
import { insertModel } from "../models/records.js";
import { recordRelease } from "../privacy/charges.js";
import type { JobRow } from "../tables.js";
import { finish, requeue } from "./endings.js";
import { type Attempt, heldBy, type JobError, type JobOutcome, type Progress, toJob } from "./job.js";

interface Claim {
  /** Without one, the job that has waited longest. */
  readonly job?: string;
  /** A claim whose reply was lost can be made again under the same id. */
  readonly attempt?: string;
  /** In a cluster. */
  readonly instance?: string;
}

/** What a runner does to a job. Each change first checks that the attempt still holds it. */
export class Attempts {
  constructor(private readonly engine: Engine) {}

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
}

function heldRow(tx: Transaction, attempt: Attempt): Promise<JobRow | undefined> {
  return heldBy(tx, attempt).selectAll().executeTakeFirst();
}

/** One that has been buried would lose the job at once, and a private job with it. */
async function requireMember(tx: Transaction, instance: string): Promise<void> {
  if (await tx.selectFrom("instances").select("id").where("id", "=", instance).executeTakeFirst()) return;
  throw new Fault("interrupted", "This instance has yet to join the cluster again.");
}
