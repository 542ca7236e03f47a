import { Random } from "../../src/numeric/random.js";
import { type Benchmark, SEED } from "../kit/bench.js";
import type { Figure } from "../kit/figures.js";
import { Server } from "../kit/server.js";
import { damagedTables } from "./damaged-tables.js";

const FILES_A_RUN = 300;
/** The files are a few kB, so a reader that needs more than this has been misled. */
const LIMITS = { jobMemoryBytes: 2 ** 30, jobSeconds: 10 };

export const fuzzTables: Benchmark = {
  name: "fuzz-tables",
  summary: "Damaged files of every type of table, uploaded over HTTP",
  run: (bench) =>
    Server.lend({ limits: LIMITS }, async ({ url }) => {
      const figures: Figure[] = [];
      for (const [type, damaged] of Object.entries(
        damagedTables(new URL("../../../test/data/saved/", import.meta.url)),
      )) {
        console.error(`Damaging ${type}`);
        const beside = { Read: 0, Refused: 0, "Slowest, ms": 0 };
        let failures = 0;
        for (let file = 0; file < FILES_A_RUN * bench.runs; file++) {
          const body = damaged(new Random(SEED, file));
          const start = performance.now();
          const response = await fetch(`${url}/v1/datasets/f${figures.length}-${file}`, { method: "PUT", body });
          const reply = await response.text();
          beside["Slowest, ms"] = Math.max(beside["Slowest, ms"], performance.now() - start);
          if (response.status < 500 && !/jobMemoryBytes|jobSeconds/.test(reply))
            beside[response.ok ? "Read" : "Refused"]++;
          else console.error(`Failure ${++failures}, on file ${file}: ${reply}`);
        }
        figures.push({ name: `${type}: failures`, measured: failures, target: { atMost: 0 }, beside });
      }
      return figures;
    }),
};
