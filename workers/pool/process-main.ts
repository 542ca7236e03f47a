import { watchMemory } from "./memory.js";
import type { Report, WorkerSettings } from "./protocol.js";
import { threadSpawner } from "./spawn-thread.js";

// The main thread of a worker's process. It does no work, so it is always free to raise the cancel flag,
// to watch the memory, and to notice that the server has gone.

const settings: WorkerSettings = JSON.parse(process.env.SUMPROD_WORKER_SETTINGS as string);
const die = () => process.kill(process.pid, "SIGKILL");

// A report can meet the broken pipe before the disconnection is announced.
process.on("disconnect", die).on("error", die);
if (!process.connected) die();
// Ctrl-C and a service manager's stop reach the whole process group, but the server decides what becomes of the work.
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => {});

const { jobMemoryBytes } = settings.limits;
const spawn = threadSpawner(settings, jobMemoryBytes);
const worker = spawn({
  report: (report) => process.send?.(report),
  exit(reason) {
    console.error(`A worker failed: ${reason}`);
    process.exit(1);
  },
});
process.on("message", worker.send);

watchMemory(jobMemoryBytes, () => {
  const message = `The work needed more than ${jobMemoryBytes} bytes of memory (the limit jobMemoryBytes).`;
  process.send?.({ type: "dying", code: "limit-exceeded", message } satisfies Report, die);
});
