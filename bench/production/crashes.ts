import { readdirSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { sql } from "kysely";
import { Random } from "../../src/numeric/random.js";
import { findStrays } from "../../store/chunks.js";
import { readSqlite } from "../../store/sqlite/connection.js";
import { type Benchmark, SEED } from "../kit/bench.js";
import { Server } from "../kit/server.js";
import { type Deliver, MixedLoad, Surprise } from "./mixed-load.js";
import { send } from "./wire.js";

const ROUNDS_A_RUN = 40;
const MOST_WRITES_A_ROUND = 40;

async function untilItDies(act: () => Promise<void>): Promise<Error> {
  try {
    for (;;) await act();
  } catch (error) {
    return error as Error;
  }
}

/** The kill waits for writes and not for the clock, so that a slow machine has as much to lose as a fast one. */
async function crashOnce(server: Server, load: MixedLoad, random: Random): Promise<void> {
  const ends = load.clients.map(untilItDies);
  const clients = Promise.all(ends);
  const failed = Promise.race(ends);
  // One round in five strikes while the server is still recovering from the last.
  const goal = load.acknowledged + (random.below(5) ? 1 + random.below(MOST_WRITES_A_ROUND) : 0);
  while (load.acknowledged < goal) {
    const error = await Promise.race([failed, sleep(5)]);
    if (error) throw error;
  }
  await sleep(random.below(100));
  await server.halt("SIGKILL");
  // Anything else is the broken connection.
  const surprise = (await clients).find((error) => error instanceof Surprise);
  if (surprise) throw surprise;
  await server.restart();
}

/** What the database says of itself, once the server has stopped. */
function inspect(directory: string) {
  return readSqlite(directory, async (db) => {
    const { rows } = await sql<{ integrity_check: string }>`PRAGMA integrity_check`.execute(db);
    const jobs = await db.selectFrom("jobs").select(["attempts", "error"]).execute();
    return {
      flaws: rows.filter((row) => row.integrity_check !== "ok").length,
      leftovers: (await findStrays(db)).size + readdirSync(join(directory, "spool")).length,
      rerun: jobs.filter(({ attempts }) => attempts > 1).length,
      interrupted: jobs.filter(({ error }) => error?.includes("interrupted")).length,
    };
  });
}

export const crashes: Benchmark = {
  name: "crashes",
  summary: `kill -9 at random moments under mixed load, ${ROUNDS_A_RUN} times a run, and what has survived`,

  run: ({ runs }) =>
    // A job may be hit any number of times, and must still end well.
    Server.lend({ workers: 1, limits: { jobAttempts: 1000 } }, async (server) => {
      const random = new Random(SEED);
      const deliver: Deliver = (method, path, body, headers) => send(method, server.url + path, body, headers);
      const load = new MixedLoad(deliver, new Random(SEED, 1));
      await load.prepare();
      const rounds = ROUNDS_A_RUN * runs;
      for (let round = 1; round <= rounds; round++) {
        await crashOnce(server, load, random);
        if (round % 20 === 0) console.error(`Round ${round}: ${load.acknowledged} writes acknowledged`);
      }

      const { acknowledged } = load;
      const verdicts = await load.verdicts();
      await server.halt();
      const { flaws, leftovers, rerun, interrupted } = await inspect(server.directory);

      const none = { atMost: 0 };
      return [
        { name: "Rounds of kill -9", measured: rounds },
        { name: "Writes acknowledged", measured: acknowledged, target: { atLeast: rounds } },
        ...verdicts,
        { name: "Flaws found by SQLite's integrity check", measured: flaws, target: none },
        { name: "Orphaned blobs and spool files", measured: leftovers, target: none },
        { name: "Jobs that were cut short and ran again", measured: rerun },
        { name: "Private jobs that were cut short and failed", measured: interrupted },
      ];
    }),
};
