/** Threads that have nothing better to do. They may come late or not at all, so no result can depend on them. */
export interface Crew {
  /** How many may help just now. */
  size(): number;
  /** Has up to `most` of them run the errand once each. It returns without waiting. */
  call(errand: Errand, most: number): void;
  /** What they have sent back for this errand since the last look. Replies to any other are dropped. */
  replies(errand: Errand): unknown[];
  /** That of the job which borrowed them, for whoever waits on them. */
  checkCancelled?(): void;
  /** In a cluster: lets other machines claim tasks too. Returns what gives their replies since the last look. */
  offer?(commission: Commission): () => unknown[];
}

/** Numbered tasks that any thread may claim, in shared memory. */
export interface TaskList {
  /** One `TaskState` for each. Whoever has a task that is marked as ended gives it up. */
  readonly states: Int32Array;
  /** One for each: it changes for as long as someone is at work on it. */
  readonly pulses: Int32Array;
}

/** Tasks that depend on their number and a copy of `setup` alone. */
export interface Commission extends TaskList {
  readonly task: "tree";
  readonly setup: unknown;
}

/** A thread that dies says nothing, so one that is silent for this long loses its work. If it lives, only time is lost. */
export const MOST_SILENT_SECONDS = 10;

export const TaskState = { open: 0, claimed: 1, ended: 2 } as const;

export function claimTask(states: Int32Array, index: number): boolean {
  return Atomics.compareExchange(states, index, TaskState.open, TaskState.claimed) === TaskState.open;
}

/** If no reply came first, the learner's own thread does the task. */
export function endTask(states: Int32Array, index: number): void {
  Atomics.store(states, index, TaskState.ended);
  Atomics.notify(states, index);
}

/** A thread imports `module`, and hands a copy of `setup` to its `helper`, once for each errand. */
export interface Errand {
  readonly module: string;
  readonly setup: unknown;
}

/** Returns what the thread does at each call. */
export type Helper<Setup> = (setup: Setup, reply: (value: unknown) => void) => () => void;

/** Waking a sleeping thread takes about as long as a small shard, so a short wait is spent awake. */
const SPIN_MS = 0.5;

export const LULL_MS = 50;

/**
 * Blocks until a word in shared memory satisfies `isReady`, and returns it. Its writer must notify.
 * `onLull` is called whenever `LULL_MS` pass without news, and may throw or change the word.
 */
export function waitUntil(
  words: Int32Array,
  index: number,
  isReady: (word: number) => boolean,
  onLull?: () => void,
): number {
  const start = performance.now();
  for (;;) {
    const word = Atomics.load(words, index);
    if (isReady(word)) return word;
    if (performance.now() - start <= SPIN_MS) continue;
    if (Atomics.wait(words, index, word, onLull ? LULL_MS : Infinity) === "timed-out") onLull?.();
  }
}
