import type { FaultCode } from "../../src/errors.js";
import type { Limits } from "../../src/limits.js";
import type { Progress } from "../../store/jobs/job.js";
import type { StoreLocation } from "../../store/store.js";
import type { TaskName } from "../tasks/index.js";

// The messages between a pool and its workers.

export interface WorkerSettings {
  readonly store: StoreLocation;
  /** Whether it waits for a database that is away. */
  readonly isPatient?: boolean;
  readonly limits: Limits;
  /** This worker's share of the model cache. */
  readonly cacheBytes: number;
}

/** A worker's model cache: what it holds now, and what it has done since it last said. */
export interface CacheNews {
  readonly bytes: number;
  readonly models: number;
  readonly loads: number;
  readonly evictions: number;
}

export type Order =
  | { readonly type: "run"; readonly id: number; readonly task: TaskName; readonly input: unknown }
  | { readonly type: "cancel"; readonly id: number }
  // How many more threads the task may keep busy.
  | { readonly type: "lend"; readonly threads: number }
  | { readonly type: "forget"; readonly name: string };

export type Report =
  | { readonly type: "ready" }
  | { readonly type: "progress"; readonly progress: Progress }
  | { readonly type: "cache"; readonly news: CacheNews }
  | { readonly type: "done"; readonly output: unknown }
  // An error loses its class on the way between threads, so it travels as data.
  | { readonly type: "failed"; readonly code: FaultCode; readonly message: string; readonly stack?: string }
  // The worker is about to end, for a reason that another attempt would meet again.
  | { readonly type: "dying"; readonly code: FaultCode; readonly message: string };

export interface WorkerEvents {
  report(report: Report): void;
  /** Called once, however the worker ended. */
  exit(reason: string): void;
}

export interface WorkerHandle {
  readonly pid: number;
  send(order: Order): void;
  kill(): void;
}

export type Spawn = (events: WorkerEvents) => WorkerHandle;

/** A `body` of bytes is moved between threads, not copied, when it has its memory to itself. */
export function movable(payload: unknown): ArrayBuffer[] {
  const body = (payload as { body?: unknown } | undefined)?.body;
  const alone = body instanceof Uint8Array && body.length > 0 && body.length === body.buffer.byteLength;
  return alone ? [body.buffer as ArrayBuffer] : [];
}
