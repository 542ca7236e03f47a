import { setTimeout as sleep } from "node:timers/promises";
import type { Benchmark } from "../kit/bench.js";
import { Client } from "../kit/client.js";
import { peakResidentBytes } from "../kit/process-tree.js";
import { Server } from "../kit/server.js";
import { median } from "../kit/statistics.js";
import { coin } from "../production/wire.js";

const MODELS = 1000;

export async function storeManyModels({ url }: Server): Promise<void> {
  for (let i = 0; i < MODELS; i++) {
    await new Client(url).json(`/v1/models/m${i}/import`, { method: "POST", body: coin((i + 0.5) / MODELS) });
  }
}

/** Starts a server with those models again. Times are in milliseconds from the launch, and memory is in MB. */
export async function relaunch(server: Server) {
  await server.halt();
  const launchedAt = performance.now();
  await server.restart();
  const client = new Client(server.url);
  await client.json("/health/ready");
  const toReady = performance.now() - launchedAt;
  await client.json("/v1/models/m0/marginal", { method: "POST", body: '{"rows": [{"A": "x"}]}' });
  const toAnswer = performance.now() - launchedAt;
  await sleep(2000);
  return { toReady, toAnswer, resident: (await peakResidentBytes(server.pid, () => sleep(100))) / 1e6 };
}

export const start: Benchmark = {
  name: "start",
  summary: "The time from launch to ready with 1,000 stored models, and the memory of an idle server",

  run: (bench) =>
    Server.lend({}, async (server) => {
      await storeManyModels(server);
      const runs: Awaited<ReturnType<typeof relaunch>>[] = [];
      while (runs.length < bench.runs) runs.push(await relaunch(server));
      const typical = (figure: keyof (typeof runs)[number]) => median(runs.map((run) => run[figure]));
      return [
        { name: "Launch to ready, ms", measured: typical("toReady"), target: { atMost: 1000 } },
        { name: "Launch to the first answer, ms", measured: typical("toAnswer") },
        { name: "Resident when idle after that, MB", measured: typical("resident"), target: { atMost: 150 } },
      ];
    }),
};
