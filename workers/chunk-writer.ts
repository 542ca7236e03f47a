import { Fault } from "../src/errors.js";
import type { Chunk } from "../store/chunks.js";
import type { Store } from "../store/store.js";
import type { Report, WorkerHandle } from "./pool/protocol.js";
import { threadSpawner } from "./pool/spawn-thread.js";
import type { TaskEnvironment } from "./task.js";

/** A blob with fewer chunks is not worth starting a thread for. */
const FEW_CHUNKS = 16;
/** Bounds the memory of those that wait to be written. */
const MOST_UNWRITTEN = 8;

/** A worker starts at most one, which ends with its process. */
const scribes = new WeakMap<Store, Scribe>();

/**
 * Lends a way to add a blob's chunks, whose bytes it takes over. SQLite blocks its thread until a write is on the disk,
 * so a long blob is written by a second thread while this one makes the next chunks. By the time that this settles,
 * however it does, no write is under way.
 */
export async function withChunkWriter<Result>(
  blob: string,
  environment: TaskEnvironment,
  fill: (add: (chunk: Chunk) => Promise<void>) => Promise<Result>,
): Promise<Result> {
  const { store } = environment;
  let chunks = 0;
  try {
    return await fill((chunk) => {
      const wantsHelp = ++chunks === FEW_CHUNKS && !store.isShared;
      if (wantsHelp && !scribes.has(store)) scribes.set(store, new Scribe(environment));
      const scribe = scribes.get(store);
      return scribe?.isReady ? scribe.add(blob, chunk) : store.chunks.add(blob, chunk);
    });
  } finally {
    await scribes.get(store)?.finish();
  }
}

/** A worker thread that is given the task `addChunk`, several at a time. If it dies, its owner writes from then on. */
class Scribe {
  isReady = false;
  private readonly thread: WorkerHandle;
  private unwritten = 0;
  private failure?: Error;
  private wake = () => {};

  constructor({ store, limits }: TaskEnvironment) {
    const spawn = threadSpawner({ store: store.location, limits, cacheBytes: 0 }, limits.jobMemoryBytes);
    this.thread = spawn({ report: (report) => this.receive(report), exit: (reason) => this.bury(reason) });
  }

  async add(blob: string, { bytes, ...place }: Chunk): Promise<void> {
    this.unwritten++;
    this.thread.send({ type: "run", id: 1, task: "addChunk", input: { blob, ...place, body: bytes } });
    await this.until(MOST_UNWRITTEN);
    if (this.failure) throw this.failure;
  }

  /** Waits for every write, and throws if one has failed. */
  async finish(): Promise<void> {
    await this.until(0);
    const { failure } = this;
    this.failure = undefined;
    if (failure) throw failure;
  }

  private async until(unwritten: number): Promise<void> {
    while (this.unwritten > unwritten) {
      await new Promise<void>((resolve) => {
        this.wake = resolve;
      });
    }
  }

  private receive(report: Report): void {
    if (report.type === "ready") this.isReady = true;
    if (report.type === "failed") {
      // Only a bug comes with a stack, which the log should have.
      const { code, message, stack } = report;
      this.failure ??= stack
        ? Object.assign(new Error(), { name: stack.split("\n")[0], stack })
        : new Fault(code, message);
    }
    if (report.type === "done" || report.type === "failed") this.unwritten--;
    this.wake();
  }

  private bury(reason: string): void {
    if (this.unwritten > 0) this.failure ??= new Fault("worker-died", `The worker died: ${reason}.`);
    [this.isReady, this.unwritten] = [false, 0];
    this.wake();
  }
}
