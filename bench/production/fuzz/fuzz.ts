import { Random } from "../../../src/numeric/random.js";
import { type Benchmark, SEED } from "../../kit/bench.js";
import { Server } from "../../kit/server.js";
import { Probe } from "./probe.js";
import { stockServer } from "./stock.js";
import { type Target, targetsFor } from "./targets.js";

/** Tight, so that a request for a great deal of work is soon over. */
export const FUZZ_LIMITS = { querySeconds: 1, jobMemoryBytes: 2 ** 30, queryMemoryBytes: 2 ** 30 };

interface Tally {
  accepted: number;
  refused: number;
  readonly stopped: readonly string[];
  readonly faults: string[];
}

/** A case depends only on its target's name and its number, so a longer run repeats a shorter one. */
export async function fuzzTarget(url: string, target: Target, cases: number): Promise<Tally> {
  const probe = new Probe(url);
  const tally: Tally = { accepted: 0, refused: 0, stopped: probe.stopped, faults: [] };
  for (let number = 0; number < cases; number++) {
    try {
      const { status } = await target.attempt(probe, new Random(SEED, number, ...Buffer.from(target.name)));
      tally[status < 400 ? "accepted" : "refused"]++;
    } catch (error) {
      tally.faults.push(`${target.name}, case ${number}: ${(error as Error).message}`);
    }
  }
  return tally;
}

export const fuzz: Benchmark = {
  name: "fuzz",
  summary: "Damaged model files, bodies, headers and URLs: 100 cases a run for each target, or for each of --sets",

  run: ({ runs, sets }) =>
    Server.lend({ workers: 1, limits: FUZZ_LIMITS }, async ({ url }) => {
      const targets = targetsFor(await stockServer(url)).filter(({ name }) => sets?.includes(name) ?? true);
      const groups = new Map<string, { faults: number; Cases: number; Accepted: number; Stopped: number }>();
      for (const target of targets) {
        const { accepted, refused, stopped, faults } = await fuzzTarget(url, target, 100 * runs);
        console.error(
          [
            `${target.name}: ${accepted} accepted, ${refused} refused`,
            ...stopped.map((sent) => `Stopped: ${sent}`),
            ...faults,
          ].join("\n"),
        );
        const group = groups.get(target.group) ?? { faults: 0, Cases: 0, Accepted: 0, Stopped: 0 };
        groups.set(target.group, group);
        group.faults += faults.length;
        group.Cases += 100 * runs;
        group.Accepted += accepted;
        group.Stopped += stopped.length;
      }
      return [...groups].map(([group, { faults, ...beside }]) => ({
        name: `${group}: 500s, hangs and crashes`,
        measured: faults,
        target: { atMost: 0 },
        beside,
      }));
    }),
};
