import type { CurvePoint } from "../../src/context.js";
import type { OutputColumn } from "../../src/data/write/table-writer.js";
import type { FaultCode } from "../../src/errors.js";
import type { JsonObject } from "../../src/model/model.js";
import type { Blob } from "../chunks.js";
import type { Database } from "../database.js";
import type { StagedModel } from "../models/records.js";
import type { Charge } from "../privacy/charges.js";
import type { JobRow, JobStatus } from "../tables.js";
import type { Ticket } from "./tickets.js";

/** The one operation that may read a private dataset. Its jobs are charged for, and run at most once. */
export const PRIVATE_TRAINING = "dp-train";

/** What is settled at submission, so that every attempt does the same work. Versions are keyed by request field. */
export interface Pinned {
  readonly seed: number;
  readonly models: Readonly<Record<string, string>>;
  readonly datasets: Readonly<Record<string, string>>;
}

/** A vetted request whose body is written already. */
export interface JobDraft {
  readonly operation: string;
  /** The version that answers, or for training the name that gains one. */
  readonly model: string;
  readonly pinned: Pinned;
  readonly request: Blob;
  readonly charge?: Charge;
  /** Names the API key that sent it. */
  readonly actor?: string | null;
}

export interface Idempotency {
  readonly key: string;
  /** A hash of the request that the key came with. */
  readonly fingerprint: string;
}

export interface JobError {
  readonly code: FaultCode;
  readonly message: string;
}

/** One column of a job's results as a table. */
export interface ResultField extends OutputColumn {
  readonly path: readonly string[];
}

/** What a successful attempt hands in. Its blobs are written already. */
export interface JobOutcome {
  readonly result: JsonObject;
  /** Lines of JSON. */
  readonly results?: { readonly lines: Blob; readonly fields: readonly ResultField[] };
  readonly model?: { readonly name: string; readonly staged: StagedModel };
}

export interface Progress {
  readonly fraction: number;
  readonly message: string;
  readonly curve?: readonly CurvePoint[];
}

export interface Job extends Omit<JobDraft, "charge"> {
  readonly id: string;
  readonly status: JobStatus;
  readonly createdAt: string;
  readonly startedAt: string | null;
  readonly finishedAt: string | null;
  readonly result?: JsonObject;
  readonly error?: JobError;
  readonly lines?: Blob;
  /** As a running job last recorded it, which it does only in a cluster. */
  readonly progress?: Progress;
}

/** One try at a job. Only the attempt that holds the job can end it. */
export interface Attempt {
  readonly id: string;
  readonly job: Job;
}

/** Selects the job's row, if the attempt still holds it. */
export function heldBy(db: Database, { id, job }: Attempt) {
  return db.selectFrom("jobs").where("id", "=", job.id).where("attempt", "=", id);
}

export function ticketOf({ id, created_at }: Pick<JobRow, "id" | "created_at">): Ticket {
  return { kind: "job", id, createdAt: created_at };
}

export function toJob(row: Omit<JobRow, "result_fields">): Job {
  return {
    id: row.id,
    operation: row.operation,
    model: row.model,
    actor: row.actor,
    status: row.status,
    pinned: JSON.parse(row.pinned),
    request: { id: row.request_blob, count: row.request_bytes },
    createdAt: row.created_at,
    startedAt: row.started_at,
    finishedAt: row.finished_at,
    result: row.result === null ? undefined : JSON.parse(row.result),
    error: row.error === null ? undefined : JSON.parse(row.error),
    lines: row.result_blob === null ? undefined : { id: row.result_blob, count: row.result_count },
    progress: row.progress === null ? undefined : JSON.parse(row.progress),
  };
}
