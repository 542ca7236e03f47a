import { type Benchmark, SEED } from "../kit/bench.js";
import { Client } from "../kit/client.js";
import { generatedRows } from "../kit/generated-rows.js";
import { toCsv } from "../kit/sheet.js";
import { type Run, speedUp } from "../kit/speed-up.js";
import { Cluster } from "./cluster.js";
import { defaultModel, LARGE_ROWS } from "./work.js";

const TRAINING_ROWS = 5000;

async function prepare(cluster: Cluster, workers: number, table: string): Promise<Record<"score" | "train", Run>> {
  const client = new Client((await cluster.add({ role: "api" })).url);
  for (let i = 0; i < workers; i++) await cluster.add({ role: "worker" });
  const [model, dataset] = await Promise.all([defaultModel(client), client.upload(table, true)]);
  const training = { dataset: await client.uploadSheet(generatedRows(TRAINING_ROWS)), seed: SEED };
  return {
    async score() {
      const job = await client.operate(model, "marginal", { dataset });
      return { seconds: job.seconds, made: await client.resultBytes(job) };
    },
    async train() {
      const { model, seconds } = await client.train(training);
      return { seconds, made: await client.exportModel(model) };
    },
  };
}

export const clusterScaling: Benchmark = {
  name: "cluster-scaling",
  summary: "Scoring a million rows, and training auto, on two worker instances against one",

  run: ({ runs }) =>
    Cluster.lend((small) =>
      Cluster.lend(async (large) => {
        const table = toCsv(generatedRows(LARGE_ROWS));
        const [one, two] = await Promise.all([prepare(small, 1, table), prepare(large, 2, table)]);
        const rounds = Math.min(runs, 3);
        return [
          ...(await speedUp("Scoring", one.score, two.score, rounds, { atLeast: 1.6 })),
          ...(await speedUp("auto", one.train, two.train, rounds)),
        ];
      }),
    ),
};
