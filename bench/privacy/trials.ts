import type { Bench, Benchmark } from "../kit/bench.js";
import { Client } from "../kit/client.js";
import type { Figure } from "../kit/figures.js";
import { Server } from "../kit/server.js";
import type { PrivateTable } from "./tables.js";

export const EPSILONS = [0.1, 1, 10];
export const LEARNERS = ["auto", "dp-spn", "dp-tree"];
/** Independent noisy columns; with a target, naive Bayes. */
export const NO_EDGES = { learner: "dp-tree", options: { maxEdges: 0 } };

/** Enough for every run. Each figure is that of one model at its own epsilon. */
const LIFETIME_BUDGET = { epsilon: 1e6, delta: 0.1 };

/** Trains on a table privately, again and again, and judges each model on the test rows. */
type Trial = <Score>(
  table: PrivateTable,
  request: object,
  judge: (client: Client, model: string, testDataset: string) => Promise<Score>,
) => Promise<{ scores: Score[]; slowestSeconds: number }>;

/** It has a server of its own: once a table is private there, no other benchmark could upload it as public. */
export function privateBenchmark(
  name: string,
  summary: string,
  measure: (bench: Bench, trial: Trial) => Promise<Figure[]>,
): Benchmark {
  async function run(bench: Bench): Promise<Figure[]> {
    const server = await Server.start();
    const client = new Client(server.url);
    const uploads = new Map<string, { dataset: string; testDataset: string }>();
    const upload = async ({ train, test }: PrivateTable) => ({
      dataset: await client.upload(bench.data.bytes(train), train.header, LIFETIME_BUDGET),
      testDataset: await client.upload(bench.data.bytes(test), test.header),
    });

    const trial: Trial = async (table, request, judge) => {
      const { dataset, testDataset } = uploads.get(table.name) ?? (await upload(table));
      uploads.set(table.name, { dataset, testDataset });
      console.error(`Training on ${table.name}: ${JSON.stringify(request)}`);
      const scores = [];
      let slowestSeconds = 0;
      for (let run = 0; run < bench.runs; run++) {
        const job = await client.runJob("/v1/models/private/dp-train", { dataset, ...table.domains, ...request });
        slowestSeconds = Math.max(slowestSeconds, job.seconds);
        scores.push(await judge(client, job.model, testDataset));
      }
      return { scores, slowestSeconds };
    };

    try {
      return await measure(bench, trial);
    } finally {
      await server.stop();
    }
  }
  return { name, summary, run };
}
