import type { Benchmark } from "../kit/bench.js";
import { Client } from "../kit/client.js";
import { keepBusy, rawRequest } from "../kit/load.js";
import { Server } from "../kit/server.js";
import { median } from "../kit/statistics.js";
import { takeTurns } from "../kit/timing.js";
import { Cluster } from "./cluster.js";
import { defaultModel, moveAlias, ONE_ROW } from "./work.js";

const ROUNDS = 201;
const TURN_SECONDS = 0.05;
const MOVES = 200;
const PATIENCE_MS = 10_000;

/** By its alias, which an instance has to keep up to date. */
const PATH = "/v1/models/imported@live/marginal";

/** Stores two versions of the model, and returns a turn that gives the median microseconds of a query. */
async function prepare(server: Server, file: Uint8Array): Promise<() => Promise<number>> {
  const client = new Client(server.url);
  await client.importModel([file]);
  await client.importModel([file]);
  await moveAlias(client, "imported", 1);
  const requests = [rawRequest("POST", PATH, ONE_ROW)];
  await keepBusy(server.port, requests, 1, 3);
  return async () => 1000 * median((await keepBusy(server.port, requests, 1, TURN_SECONDS)).times);
}

/** Milliseconds from sending each move to one instance until the other, which has the name cached, answers by it. */
async function aliasDelays(mover: Client, watcher: Client): Promise<number[]> {
  const answering = async () => (await watcher.json<{ model: string }>(PATH, { method: "POST", body: ONE_ROW })).model;
  const delays: number[] = [];
  for (let move = 1; move <= MOVES; move++) {
    await answering();
    const version = 1 + (move % 2);
    const start = performance.now();
    await moveAlias(mover, "imported", version);
    while ((await answering()) !== `imported@${version}`) {
      if (performance.now() > start + PATIENCE_MS) throw new Error("The other instance never saw the alias move.");
    }
    delays.push(performance.now() - start);
  }
  return delays;
}

export const clusterLatency: Benchmark = {
  name: "cluster-latency",
  summary: "A one-row query on PostgreSQL against SQLite, and how soon another instance sees an alias move",

  run: () =>
    Server.lend({ workers: 1 }, (alone) =>
      Cluster.lend(async (cluster) => {
        const trainer = new Client(alone.url);
        const file = await trainer.exportModel(await defaultModel(trainer));
        const instance = await cluster.add();
        const [onPostgres, onSqlite] = [await prepare(instance, file), await prepare(alone, file)];
        const { ours, baseline, ratio } = await takeTurns(onPostgres, onSqlite, ROUNDS);
        const delays = await aliasDelays(new Client((await cluster.add()).url), new Client(instance.url));
        return [
          {
            name: "Median latency of one row, PostgreSQL over SQLite",
            measured: ratio,
            digits: 2,
            target: { atMost: 1.2 },
            beside: { "PostgreSQL, µs": ours, "SQLite, µs": baseline },
          },
          { name: "Until another instance sees an alias move: median, ms", measured: median(delays), digits: 1 },
          { name: `Slowest of ${MOVES}, ms`, measured: Math.max(...delays), digits: 1, target: { atMost: 1000 } },
        ];
      }),
    ),
};
