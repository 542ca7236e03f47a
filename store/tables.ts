// The tables as the latest migration leaves them. Times are ISO 8601 text in UTC, and documents are JSON text.
// A version's id is its public reference, `name@3`.

export interface Tables {
  counters: { scope: string; last: number };
  chunks: { blob: string; start: number; count: number; bytes: Uint8Array };
  datasets: DatasetRow;
  models: ModelRow;
  aliases: { name: string; alias: string; model: string; predictor: string | null };
  jobs: JobRow;
  /** The versions that unfinished jobs still need. */
  holds: { job: string; shelf: Shelf; held: string };
  checkpoints: { job: string; bytes: Uint8Array };
  ledgers: LedgerRow;
  ledger_keys: { key: string; ledger: string };
  charges: ChargeRow;
  instances: InstanceRow;
  shares: ShareRow;
  secrets: { name: string; value: string };
}

/** The tables that keep named, numbered versions. */
export type Shelf = "datasets" | "models";

interface VersionRow {
  id: string;
  name: string;
  version: number;
  blob: string;
  created_at: string;
}

export interface DatasetRow extends VersionRow {
  fingerprint: string;
  row_count: number;
  columns: string;
  warnings: string;
  access: "public" | "private";
  /** Keyed hashes of the content. */
  bytes_key: string;
  rows_key: string;
  values_key: string;
}

/** A private table's lifetime budget. Amounts are decimal text. */
export interface LedgerRow {
  id: string;
  epsilon: string;
  delta: string;
}

export interface ChargeRow {
  job: string;
  /** The order of charging. */
  number: number;
  ledger: string;
  dataset: string;
  model: string;
  epsilon: string;
  delta: string;
  protected_unit: string;
  actor: string | null;
  outcome: "pending" | "succeeded" | "failed" | "cancelled";
  created_at: string;
  /** The file that the job released, and its guarantee. */
  sha256: string | null;
  privacy: string | null;
}

export interface ModelRow extends VersionRow {
  kind: string;
  byte_count: number;
  sha256: string;
  facts: string;
  metrics: string;
  lineage: string;
  privacy: string | null;
  columns: string;
  /** The one thing about a version that can change. Null until it does. */
  tags: string | null;
}

export type JobStatus = "queued" | "running" | "succeeded" | "failed" | "cancelled";

export interface JobRow {
  id: string;
  /** The order of submission. */
  number: number;
  operation: string;
  model_name: string;
  model: string;
  status: JobStatus;
  attempts: number;
  /** Names the attempt that holds a running job. */
  attempt: string | null;
  actor: string | null;
  idempotency_key: string | null;
  fingerprint: string | null;
  request_blob: string;
  request_bytes: number;
  result_blob: string | null;
  result_count: number;
  created_at: string;
  started_at: string | null;
  finished_at: string | null;
  pinned: string;
  result: string | null;
  error: string | null;
  result_fields: string | null;
  /** In a cluster: the instance that runs the attempt, and how far it had got when it last said. */
  instance: string | null;
  progress: string | null;
}

export interface InstanceRow {
  id: string;
  /** How many jobs and shares it runs at once. */
  workers: number;
  /** How long it may be silent before it is buried. */
  takeover_ms: number;
  beats: number;
  started_at: string;
}

export interface ShareRow {
  id: string;
  job: string;
  attempt: string;
  task: string;
  status: "open" | "taken" | "done" | "lost";
  holder: string | null;
  instance: string | null;
  blob: string | null;
  input: Uint8Array;
  output: Uint8Array | null;
}
