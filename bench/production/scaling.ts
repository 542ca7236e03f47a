import { setTimeout as sleep } from "node:timers/promises";
import { type Benchmark, SEED } from "../kit/bench.js";
import { Client } from "../kit/client.js";
import type { Figure } from "../kit/figures.js";
import { generatedRows } from "../kit/generated-rows.js";
import { peakResidentBytes, treeCpuSeconds } from "../kit/process-tree.js";
import { Server } from "../kit/server.js";
import { toCsv } from "../kit/sheet.js";
import { median } from "../kit/statistics.js";

const SIZES = [100_000, 1_000_000];
const ROUNDS = 3;
/** The same for both sizes, so that the small table's epoch is not lost in the noise of starting a job. */
const EXTRA_ROWS_SEEN = 3_000_000;

type Cost = Record<"seconds" | "cpuSeconds" | "megabytes", number>;
type Costs = Record<"Upload" | "Training, an epoch" | "Scoring", Cost>;

/** On a fresh process whose workers have started, so that neither leftovers nor their start are counted. */
async function costOf(server: Server, work: (client: Client) => Promise<unknown>): Promise<Cost> {
  await server.restart();
  const client = new Client(server.url);
  await client.request("/v1/models/bench@1/export").then((response) => response.arrayBuffer());
  await client.operate("bench@1", "sample", { count: 1 });
  const [start, cpuStart] = [performance.now(), treeCpuSeconds(server.pid)];
  const bytes = await peakResidentBytes(server.pid, () => work(client));
  const seconds = (performance.now() - start) / 1000;
  return { seconds, cpuSeconds: treeCpuSeconds(server.pid) - cpuStart, megabytes: bytes / 1e6 };
}

function training(dataset: string, epochs: number) {
  const options = { states: 8, epochs, earlyStopping: false };
  return { dataset, learner: "hclt", options, seed: SEED, timeLimitSeconds: 3600 };
}

async function costsOf(server: Server, { rows, body }: { rows: number; body: Buffer }): Promise<Costs> {
  const dataset = "rows";
  const extraEpochs = EXTRA_ROWS_SEEN / rows;
  const upload = await costOf(server, (client) => client.request(`/v1/datasets/${dataset}`, { method: "PUT", body }));
  const short = await costOf(server, (client) => client.train(training(dataset, 1)));
  const long = await costOf(server, (client) => client.train(training(dataset, 1 + extraEpochs)));
  const scoring = await costOf(server, (client) => client.operate("bench@1", "marginal", { dataset }));
  await new Client(server.url).request(`/v1/datasets/${dataset}`, { method: "DELETE" });
  // The next start would erase what is left while it is being measured.
  await sleep(2000);
  const anEpoch = (measure: keyof Cost) => (long[measure] - short[measure]) / extraEpochs;
  const epoch = { ...long, seconds: anEpoch("seconds"), cpuSeconds: anEpoch("cpuSeconds") };
  return { Upload: upload, "Training, an epoch": epoch, Scoring: scoring };
}

export const scaling: Benchmark = {
  name: "scaling",
  summary: "Time and memory of an upload, an epoch and scoring, at 1,000,000 generated rows against 100,000 (Linux)",

  run: () =>
    Server.lend({}, async (server) => {
      const client = new Client(server.url);
      await client.train(training(await client.uploadSheet(generatedRows(1000)), 1));
      const files = SIZES.map((rows) => ({ rows, body: Buffer.from(toCsv(generatedRows(rows))) }));
      const rounds: Costs[][] = [];
      while (rounds.length < ROUNDS) rounds.push([await costsOf(server, files[0]), await costsOf(server, files[1])]);

      const compare = (stage: keyof Costs, measure: keyof Cost) => {
        const [small, large] = [0, 1].map((size) => median(rounds.map((round) => round[size][stage][measure])));
        return { small, large, beside: { "Few rows": small, "Ten times as many": large } };
      };
      const ratio = (stage: keyof Costs, measure: keyof Cost, unit: string): Figure => {
        const { small, large, beside } = compare(stage, measure);
        return {
          name: `${stage}: ratio of ${unit}`,
          measured: large / small,
          digits: 2,
          target: { atMost: 12 },
          beside,
        };
      };
      const growth = (stage: keyof Costs): Figure => {
        const { small, large, beside } = compare(stage, "megabytes");
        return {
          name: `${stage}: growth of peak memory, MB`,
          measured: large - small,
          target: { atMost: 100 },
          beside,
        };
      };
      const stages = ["Upload", "Training, an epoch", "Scoring"] as const;
      return [
        ...stages.flatMap((stage) => [ratio(stage, "seconds", "seconds"), ratio(stage, "cpuSeconds", "CPU seconds")]),
        growth("Upload"),
        growth("Scoring"),
      ];
    }),
};
