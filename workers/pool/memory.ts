import type { ResourceLimits } from "node:worker_threads";

const LOOK_EVERY_MS = 50;
/** More than a thread can allocate between passing its process's limit and being stopped. */
const HEADROOM_MB = 2048;

/**
 * Calls `onExcess` whenever this process is over `mostBytes` and has grown since the last look. Memory that has been
 * freed is not always handed back, so being over the limit is not enough to blame the work under way.
 * A heap limit would miss typed arrays and WebAssembly, which is where the memory goes.
 */
export function watchMemory(mostBytes: number, onExcess: () => void): () => void {
  let last = 0;
  const timer = setInterval(() => {
    const resident = process.memoryUsage.rss();
    if (resident > Math.max(mostBytes, last)) onExcess();
    last = resident;
  }, LOOK_EVERY_MS);
  return () => clearInterval(timer);
}

/** V8 can abort the whole process when a thread's heap is full, so `watchMemory` must always come first. */
export function heapBeyond(mostBytes: number): ResourceLimits {
  return { maxOldGenerationSizeMb: Math.ceil(mostBytes / 2 ** 20) + HEADROOM_MB };
}
