import { setTimeout as sleep } from "node:timers/promises";
import type { Benchmark } from "../kit/bench.js";
import { Client } from "../kit/client.js";
import type { Figure } from "../kit/figures.js";
import { generatedRows } from "../kit/generated-rows.js";
import { keepBusy, rawRequest } from "../kit/load.js";
import { Cluster } from "./cluster.js";
import { Meter, measures, meterSettings, type Usage } from "./meter.js";
import { defaultModel, LARGE_ROWS, moveAlias, ONE_ROW } from "./work.js";

const IDLE_SECONDS = 15;
const BUSY_SECONDS = 4;
const CLIENTS = 8;

/** A row of the table: what was used beyond the `background`, for each of `count` things. */
function rowOf(name: string, used: Usage, count: number, background?: Usage): Figure {
  const [statements, commits, walBytes, cpuMs, lockMs] = measures.map((measure) => {
    const anyway = background ? (background[measure] * used.seconds) / background.seconds : 0;
    return Math.max(0, used[measure] - anyway) / count;
  });
  const beside = { "Write transactions": commits, "WAL, kB": walBytes / 1000, "CPU, ms": cpuMs, "Lock, ms": lockMs };
  return { name: `${name}: statements`, measured: statements, digits: 2, beside };
}

/** Has each client repeat its act for a while, and returns how many were done in all. */
async function repeat(acts: readonly (() => Promise<unknown>)[]): Promise<number> {
  const end = performance.now() + 1000 * BUSY_SECONDS;
  let done = 0;
  const keepActing = async (act: () => Promise<unknown>) => {
    for (; performance.now() < end; done++) await act();
  };
  await Promise.all(acts.map(keepActing));
  return done;
}

async function measure(cluster: Cluster, meter: Meter): Promise<Figure[]> {
  const figures: Figure[] = [];
  const connections: Figure[] = [];
  const idle = async () => {
    // What an instance does as it starts is not part of idling.
    await sleep(1500);
    return meter.during(() => sleep(1000 * IDLE_SECONDS));
  };

  const api = await cluster.add({ role: "api" });
  const apiAlone = await idle();
  const apiConnections = await meter.connections();
  figures.push(rowOf("An idle API instance, a second", apiAlone, apiAlone.seconds));
  connections.push({ name: "Connections of an idle API instance", measured: apiConnections });

  await Promise.all([cluster.add({ role: "worker" }), cluster.add({ role: "worker" })]);
  const background = await idle();
  figures.push(rowOf("An idle worker, a second", background, 2 * background.seconds, apiAlone));
  connections.push({
    name: "Connections of an idle worker",
    measured: ((await meter.connections()) - apiConnections) / 2,
  });

  /** `work` returns how many things it did. */
  const addRow = async (name: string, work: () => Promise<number>) => {
    let count = 0;
    const used = await meter.during(async () => {
      count = await work();
    });
    figures.push(rowOf(name, used, count, background));
  };
  const requests = (method: string, path: string, body?: string) => async () =>
    (await keepBusy(api.port, [rawRequest(method, path, body)], 1, BUSY_SECONDS)).times.length;

  const client = new Client(api.url);
  const model = await defaultModel(client);
  const [small, large] = [
    await client.uploadSheet(generatedRows(100)),
    await client.uploadSheet(generatedRows(LARGE_ROWS)),
  ];
  const smallJob = () => client.operate(model, "marginal", { dataset: small });
  const move = () => moveAlias(client, "bench", 1);
  const [{ id }] = await Promise.all([smallJob(), smallJob(), smallJob(), smallJob(), move()]);

  await addRow("A query on a cached model", requests("POST", "/v1/models/bench@live/marginal", ONE_ROW));
  await addRow("A poll of a job", requests("GET", `/v1/jobs/${id}`));
  await addRow("A move of an alias", () => repeat([move]));
  await addRow("A job of 100 rows", () => repeat([smallJob]));
  await addRow("A shared job of a million rows", () =>
    client.operate(model, "marginal", { dataset: large }).then(() => 1),
  );

  const saturate = async (name: string, act: () => Promise<unknown>): Promise<Figure[]> => {
    let count = 0;
    const { seconds, lockMs } = await meter.during(async () => {
      count = await repeat(Array(CLIENTS).fill(act));
    });
    return [
      { name: `${name} a second, from ${CLIENTS} clients`, measured: count / seconds },
      { name: "Meanwhile the lock is held, % of the time", measured: lockMs / seconds / 10 },
    ];
  };
  const rates = [...(await saturate("Moves of an alias", move)), ...(await saturate("Jobs of 100 rows", smallJob))];
  connections.push({ name: "Connections of all three, when busy", measured: await meter.connections() });
  return [...figures, ...rates, ...connections];
}

export const clusterLoad: Benchmark = {
  name: "cluster-load",
  summary: "What instances, queries and jobs ask of PostgreSQL, and how many writes its lock admits (Linux)",

  run: () => Cluster.lend((cluster) => Meter.lend(cluster, (meter) => measure(cluster, meter)), meterSettings),
};
