import { createHash } from "node:crypto";
import type { Figure, Target } from "./figures.js";
import { median } from "./statistics.js";

/** One run of some work: its seconds by the server's clock, and what it made. */
export type Run = () => Promise<{ seconds: number; made: Uint8Array }>;

/** The same work on one worker and on two, in turns. Both must make the same bytes. */
export async function speedUp(name: string, one: Run, two: Run, count: number, target?: Target): Promise<Figure[]> {
  const hashes = new Set<string>();
  const secondsOf = async (run: Run) => {
    const { seconds, made } = await run();
    hashes.add(createHash("sha256").update(made).digest("hex"));
    return seconds;
  };
  const rounds: number[][] = [];
  while (rounds.length < count) rounds.push([await secondsOf(one), await secondsOf(two)]);
  return [
    {
      name: `${name}: speed-up on two workers`,
      measured: median(rounds.map(([one, two]) => one / two)),
      digits: 2,
      target,
      beside: { "One worker, s": median(rounds.map(([one]) => one)), "Two, s": median(rounds.map(([, two]) => two)) },
    },
    { name: `${name}: distinct results`, measured: hashes.size, target: { atMost: 1 } },
  ];
}
