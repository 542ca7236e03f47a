import { type Benchmark, SEED } from "../kit/bench.js";
import { Client } from "../kit/client.js";
import { generatedRows } from "../kit/generated-rows.js";
import { peakResidentBytes } from "../kit/process-tree.js";
import { Server } from "../kit/server.js";
import { median } from "../kit/statistics.js";

const SIZES = [100_000, 1_000_000];
const TRAINING_ROWS = 1000;
const ROUNDS = 3;

/** On a fresh process, so that nothing is left over from uploads, training or an earlier job. */
async function peakMegabytes(server: Server, model: string, dataset: string, rows: number): Promise<number> {
  await server.restart();
  const bytes = await peakResidentBytes(server.pid, async () => {
    const { result } = await new Client(server.url).operate(model, "marginal", { dataset });
    if (result.rows !== rows) throw new Error(`${result.rows} of ${rows} rows were scored.`);
  });
  return bytes / 1e6;
}

export const memory: Benchmark = {
  name: "memory",
  summary: "The server's peak memory when scoring 1,000,000 generated rows, against 100,000 (Linux)",

  async run() {
    const server = await Server.start();
    try {
      const client = new Client(server.url);
      const dataset = await client.uploadSheet(generatedRows(TRAINING_ROWS));
      const { model } = await client.train({ dataset, learner: "hclt", options: { states: 8 }, seed: SEED });
      const runs: { rows: number; dataset: string; peaks: number[] }[] = [];
      for (const rows of SIZES) runs.push({ rows, dataset: await client.uploadSheet(generatedRows(rows)), peaks: [] });

      for (let round = 0; round < ROUNDS; round++) {
        for (const run of runs) run.peaks.push(await peakMegabytes(server, model, run.dataset, run.rows));
      }
      const [small, large] = runs.map(({ rows, peaks }) => ({
        name: `Peak for ${rows.toLocaleString("en-GB")} rows, MB`,
        measured: median(peaks),
      }));
      return [small, large, { name: "Growth, MB", measured: large.measured - small.measured, target: { atMost: 100 } }];
    } finally {
      await server.stop();
    }
  },
};
