import { Worker } from "node:worker_threads";
import { errorSummary } from "../error-trace.js";
import { heapBeyond } from "./memory.js";
import { movable, type Spawn, type WorkerSettings } from "./protocol.js";

export interface ThreadData {
  readonly settings: WorkerSettings;
  /** Holds the id of the task to cancel. Tasks are synchronous, so a message would not reach them in time. */
  readonly cancelled: Int32Array;
  /** Holds the number of threads that the task may borrow. */
  readonly lent: Int32Array;
}

/** Workers that are threads of this process, which is watched so that it stays within `memoryBytes`. */
export function threadSpawner(settings: WorkerSettings, memoryBytes: number): Spawn {
  const resourceLimits = heapBeyond(memoryBytes);
  return ({ report, exit }) => {
    const [cancelled, lent] = [0, 1].map(() => new Int32Array(new SharedArrayBuffer(4)));
    const workerData: ThreadData = { settings, cancelled, lent };
    const thread = new Worker(new URL("./thread-main.js", import.meta.url), { workerData, resourceLimits });
    let reason = "its thread ended";
    thread.on("message", report);
    thread.on("error", (error) => {
      reason = errorSummary(error);
    });
    thread.on("exit", () => exit(reason));
    return {
      pid: process.pid,
      send(order) {
        if (order.type === "cancel") Atomics.store(cancelled, 0, order.id);
        else if (order.type === "lend") Atomics.store(lent, 0, order.threads);
        else thread.postMessage(order, order.type === "run" ? movable(order.input) : []);
      },
      kill: () => void thread.terminate(),
    };
  };
}
