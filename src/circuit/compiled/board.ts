import { LULL_MS, MOST_SILENT_SECONDS, waitUntil } from "../../crew.js";
import type { Evidence } from "../../data/evidence/evidence.js";

/** The most rows that one round can hold. */
export const BOARD_ROWS = 1024;

/** The control words, by position. */
const Word = { unclaimed: 0, finished: 1, shards: 2, rows: 3, wantsFlows: 4, version: 5, isAbandoned: 6 } as const;

export type BoardMemory = Readonly<Record<"cells" | "counts" | "logs" | "parameters" | "totals", Float64Array>> & {
  readonly control: Int32Array;
};

interface Round {
  readonly rows: number;
  readonly wantsFlows: boolean;
  /** Changes whenever the parameters do. */
  readonly version: number;
}

const sharedDoubles = (length: number) => new Float64Array(new SharedArrayBuffer(8 * length));

export function boardMemory(columns: number, parameters: number): BoardMemory {
  return {
    control: new Int32Array(new SharedArrayBuffer(4 * Object.keys(Word).length)),
    cells: sharedDoubles(BOARD_ROWS * columns),
    counts: sharedDoubles(BOARD_ROWS),
    logs: sharedDoubles(BOARD_ROWS),
    parameters: sharedDoubles(parameters),
    totals: sharedDoubles(parameters),
  };
}

/**
 * Where one thread posts a round of shards, and any thread may claim them. A round cannot end while a claim on it
 * is open, so whoever reads the board after claiming sees the round that the claim belongs to.
 * If a thread fails or falls silent, the board is abandoned for good: nobody waits on it, and what it holds is void.
 */
export class Board {
  constructor(
    readonly memory: BoardMemory,
    private readonly checkCancelled?: () => void,
  ) {}

  get isAbandoned(): boolean {
    return Atomics.load(this.memory.control, Word.isAbandoned) === 1;
  }

  post({ columns, values, counts }: Evidence, shards: number, { rows, wantsFlows, version }: Round): void {
    const { control, cells } = this.memory;
    cells.set(values.subarray(0, rows * columns.length));
    if (counts) this.memory.counts.set(counts);
    else this.memory.counts.fill(1);
    control[Word.finished] = 0;
    control[Word.shards] = shards;
    control[Word.rows] = rows;
    control[Word.wantsFlows] = Number(wantsFlows);
    control[Word.version] = version;
    Atomics.store(control, Word.unclaimed, shards);
  }

  /** Runs `work` on shards until none is left. What it returns is called in the order of the shards, one at a time. */
  work(work: (shard: number, round: Round) => () => void): void {
    const { control } = this.memory;
    for (;;) {
      const left = Atomics.load(control, Word.unclaimed);
      if (left === 0 || this.isAbandoned) return;
      if (Atomics.compareExchange(control, Word.unclaimed, left, left - 1) !== left) continue;
      const shard = control[Word.shards] - left;
      const wantsFlows = control[Word.wantsFlows] === 1;
      let handIn: (() => void) | undefined;
      try {
        handIn = work(shard, { rows: control[Word.rows], wantsFlows, version: control[Word.version] });
        this.waitFor(shard);
      } catch (error) {
        this.abandon();
        throw error;
      } finally {
        // Even in vain, since handing in is also what clears a runner for its next shard.
        handIn?.();
      }
      Atomics.store(control, Word.finished, shard + 1);
      Atomics.notify(control, Word.finished);
    }
  }

  /** False if the board was abandoned instead. */
  waitForAll(): boolean {
    this.waitFor(this.memory.control[Word.shards]);
    return !this.isAbandoned;
  }

  /** Silence is counted in lulls and not by the clock, so that a paused process loses nothing. */
  private waitFor(shards: number): void {
    const { control } = this.memory;
    let [heard, lulls] = [-1, 0];
    const onLull = () => {
      this.checkCancelled?.();
      const finished = Atomics.load(control, Word.finished);
      [heard, lulls] = [finished, finished === heard ? lulls + 1 : 1];
      if (lulls * LULL_MS >= 1000 * MOST_SILENT_SECONDS) this.abandon();
    };
    waitUntil(control, Word.finished, (finished) => finished === shards || this.isAbandoned, onLull);
  }

  private abandon(): void {
    Atomics.store(this.memory.control, Word.isAbandoned, 1);
    Atomics.notify(this.memory.control, Word.finished);
  }
}
