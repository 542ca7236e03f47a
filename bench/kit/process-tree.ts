import { readdirSync, readFileSync } from "node:fs";
import { sum } from "../../src/numeric/arrays.js";

const SAMPLE_MS = 10;
const TICKS_PER_SECOND = 100;

/** Adds up a measure over a process and all its descendants. */
function overTree(pid: number | string, measure: (directory: string, pid: number) => number): number {
  try {
    const children = readdirSync(`/proc/${pid}/task`).flatMap(
      (thread) => readFileSync(`/proc/${pid}/task/${thread}/children`, "utf8").match(/\d+/g) ?? [],
    );
    return children.reduce((total, child) => total + overTree(child, measure), measure(`/proc/${pid}`, Number(pid)));
  } catch (error) {
    // A process or thread that ends while it is being read costs one sample.
    if (["ENOENT", "ESRCH"].includes((error as NodeJS.ErrnoException).code ?? "")) return 0;
    throw error;
  }
}

/** Pages that processes share count once for each. */
function residentBytes(directory: string): number {
  return 1024 * Number(/^VmRSS:\s*(\d+)/m.exec(readFileSync(`${directory}/status`, "utf8"))?.[1] ?? 0);
}

/** User and system time, of the process and of its children that have ended: fields 14 to 17 in proc(5). */
function cpuTicks(directory: string): { own: number; ended: number } {
  const stat = readFileSync(`${directory}/stat`, "utf8");
  const afterName = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
  const [user, system, endedUser, endedSystem] = afterName.slice(11, 15).map(Number);
  return { own: user + system, ended: endedUser + endedSystem };
}

/** The most resident memory, in bytes, that a process and its descendants hold at once while `work` runs. */
export async function peakResidentBytes(pid: number, work: () => Promise<unknown>): Promise<number> {
  let peak = 0;
  const sampler = setInterval(() => {
    peak = Math.max(peak, overTree(pid, residentBytes));
  }, SAMPLE_MS);
  await work().finally(() => clearInterval(sampler));
  if (peak === 0) throw new Error("Memory is read from /proc, so this benchmark needs Linux.");
  return peak;
}

/** The CPU time that a process and its descendants have used so far. */
export function treeCpuSeconds(pid: number): number {
  const ticks = overTree(pid, (directory) => sum(Object.values(cpuTicks(directory))));
  if (ticks === 0) throw new Error("CPU time is read from /proc, so this benchmark needs Linux.");
  return ticks / TICKS_PER_SECOND;
}

/** The same, finer than a tick, for processes of one thread each. It leaves out those in `except`. */
export function unthreadedCpuSeconds(pid: number, except: readonly number[]): number {
  return overTree(pid, (directory, each) => {
    if (except.includes(each)) return 0;
    const nanoseconds = Number.parseInt(readFileSync(`${directory}/schedstat`, "utf8"), 10);
    return nanoseconds / 1e9 + cpuTicks(directory).ended / TICKS_PER_SECOND;
  });
}

/** A process and all its descendants. */
export function treeOf(pid: number): number[] {
  const pids: number[] = [];
  overTree(pid, (_, each) => pids.push(each));
  return pids;
}
