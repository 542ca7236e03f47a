import { type MessagePort, parentPort, workerData } from "node:worker_threads";
import { Fault, internalFault } from "../../src/errors.js";
import { enforceLimits } from "../../src/limits.js";
import type { Progress } from "../../store/jobs/job.js";
import { joinStore } from "../../store/store.js";
import { errorTrace } from "../error-trace.js";
import { ModelCache } from "../models/model-cache.js";
import type { Task, TaskEnvironment } from "../task.js";
import { type TaskName, tasks } from "../tasks/index.js";
import { crewOf } from "./crew.js";
import { movable, type Order, type Report } from "./protocol.js";
import type { ThreadData } from "./spawn-thread.js";

// A worker thread: it runs one task at a time and reports on it.

const PROGRESS_EVERY_MS = 100;

const port = parentPort as MessagePort;
const { settings, cancelled, lent } = workerData as ThreadData;
enforceLimits(settings.limits);
const store = await joinStore(settings.store, settings.isPatient);
const models = new ModelCache(store, settings.cacheBytes);
const crew = crewOf(() => Atomics.load(lent, 0), settings.limits);
const loaded: Partial<Record<TaskName, unknown>> = {};

function report(message: Report): void {
  port.postMessage(message, message.type === "done" ? movable(message.output) : []);
}

function environmentOf(id: number): TaskEnvironment {
  let reportedAt = -Infinity;
  let curve: Progress["curve"];
  const checkCancelled = () => {
    if (Atomics.load(cancelled, 0) === id) throw new Fault("cancelled", "The work was cancelled.");
  };
  return {
    store,
    models,
    crew: { ...crew, checkCancelled },
    limits: settings.limits,
    checkCancelled,
    progress(fraction, message, latest) {
      curve = latest ?? curve;
      const now = performance.now();
      if (now - reportedAt < PROGRESS_EVERY_MS) return;
      reportedAt = now;
      report({ type: "progress", progress: { fraction, message, curve } });
    },
  };
}

async function run(id: number, name: TaskName, input: unknown): Promise<void> {
  try {
    loaded[name] ??= await tasks[name]();
    report({ type: "done", output: await (loaded[name] as Task)(input, environmentOf(id)) });
  } catch (error) {
    const { code, message } = error instanceof Fault ? error : internalFault();
    const stack = error instanceof Fault ? undefined : errorTrace(error);
    report({ type: "failed", code, message, stack });
  }
  models.trim();
  reportCache();
}

function reportCache(): void {
  const news = models.takeNews();
  if (news) report({ type: "cache", news });
}

port.on("message", (order: Order) => {
  if (order.type === "run") void run(order.id, order.task, order.input);
  else if (order.type === "forget") {
    models.forget(order.name);
    reportCache();
  }
});
report({ type: "ready" });
