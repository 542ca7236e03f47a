import { setImmediate } from "node:timers/promises";
import { median } from "./statistics.js";

const ROUNDS = 7;
const TURN_SECONDS = 0.3;

/** Works for one turn, and gives its rate. */
export type Turn = () => number | Promise<number>;

interface Race {
  readonly ours: number;
  readonly baseline: number;
  readonly ratio: number;
}

/** Unlike the clock, this stands still while other processes have the core. */
export function cpuSeconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

/** A turn in this process, whose rate is in items a CPU-second. Each call of `work` does so many `items`. */
export function turnOf(work: () => unknown, items = 1): () => number {
  return () => {
    const start = cpuSeconds();
    // Reading the CPU time is a system call, which would outweigh a short call of `work`.
    for (let calls = 0, run = 1; ; run = Math.ceil(calls / 4)) {
      for (let i = 0; i < run; i++) work();
      calls += run;
      const seconds = cpuSeconds() - start;
      if (seconds >= TURN_SECONDS) return (items * calls) / seconds;
    }
  };
}

/** Two rates and their ratio, as medians over rounds. They take turns, so that a change in load falls on both. */
export async function takeTurns(ours: Turn, baseline: Turn, count = ROUNDS): Promise<Race> {
  const rounds: { ours: number; baseline: number }[] = [];
  for (let round = 0; round <= count; round++) {
    rounds.push({ ours: await ours(), baseline: await baseline() });
    // Lets signals and idle connections be seen to.
    await setImmediate();
  }
  // The first round only warms the compilers up.
  const timed = rounds.slice(1);
  return {
    ours: median(timed.map((round) => round.ours)),
    baseline: median(timed.map((round) => round.baseline)),
    ratio: median(timed.map((round) => round.ours / round.baseline)),
  };
}

/** Calls a CPU-second of two functions. */
export function race(ours: () => unknown, baseline: () => unknown): Promise<Race> {
  return takeTurns(turnOf(ours), turnOf(baseline));
}
