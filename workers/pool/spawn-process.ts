import { fork } from "node:child_process";
import type { Spawn, WorkerSettings } from "./protocol.js";

/**
 * Workers that are threads in child processes. A thread that runs out of heap can abort its whole process,
 * so each has a process to itself, and its death costs nobody else's work.
 */
export function processes(settings: WorkerSettings): Spawn {
  return ({ report, exit }) => {
    const child = fork(new URL("./process-main.js", import.meta.url), {
      // Any user can read a command line, and the settings may hold the database's password.
      env: { ...process.env, SUMPROD_WORKER_SETTINGS: JSON.stringify(settings) },
      serialization: "advanced",
      // Under a limit as high as ours, V8 would let a long job's garbage grow to several times what it keeps.
      execArgv: ["--heap-growing-percent=30"],
      stdio: ["ignore", "inherit", "inherit", "ipc"],
    });
    child.on("message", report);
    // `close` follows an error too, and comes after the last message.
    child.on("error", () => child.kill("SIGKILL"));
    child.on("close", (code, signal) => exit(`its process ended with ${signal ?? `code ${code}`}`));
    return {
      pid: child.pid ?? 0,
      send: (order) => void child.send(order),
      kill: () => void child.kill("SIGKILL"),
    };
  };
}
