import { setTimeout as sleep } from "node:timers/promises";
import type { Benchmark } from "../kit/bench.js";
import { Client } from "../kit/client.js";
import type { Figure } from "../kit/figures.js";
import { generatedRows } from "../kit/generated-rows.js";
import { keepBusy, rawRequest } from "../kit/load.js";
import { Cluster } from "./cluster.js";
import { MEASURES, METER_SETTINGS, Meter, type Usage } from "./meter.js";
import { defaultModel, LARGE_ROWS, moveAlias, ONE_ROW } from "./work.js";

const IDLE_SECONDS = 10;
const BUSY_SECONDS = 3;
const CLIENTS = 8;

/** A row of the table: what was used beyond the `background`, for each of `count` things. */
function rowOf(name: string, used: Usage, count: number, background?: Usage): Figure {
  const [statements, commits, walBytes, cpuMs, lockMs] = MEASURES.map((measure) => {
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
  const rows: Figure[] = [];
  const totals: Figure[] = [];
  const addWorkers = (count: number) =>
    Promise.all(Array.from({ length: count }, () => cluster.add({ role: "worker" })));
  const countConnections = async (of: string) =>
    totals.push({ name: `Connections of ${of}`, measured: await meter.connections() });
  const idle = async (instances: string) => {
    // What an instance does as it starts is not part of idling.
    await sleep(1500);
    const used = await meter.during(() => sleep(1000 * IDLE_SECONDS));
    rows.push(rowOf(`An idle second of ${instances}`, used, used.seconds));
    await countConnections(`${instances}, idle`);
    return used;
  };
  /** `work` returns how many things it did. */
  const metered = async (work: () => Promise<number>) => {
    let count = 0;
    const used = await meter.during(async () => {
      count = await work();
    });
    return { used, count };
  };
  const addRow = async (name: string, background: Usage, work: () => Promise<number>) => {
    const { used, count } = await metered(work);
    rows.push(rowOf(name, used, count, background));
  };
  const saturate = async (name: string, act: () => Promise<unknown>) => {
    const { used, count } = await metered(() => repeat(Array(CLIENTS).fill(act)));
    totals.push(
      { name: `${name} a second, from ${CLIENTS} clients`, measured: count / used.seconds },
      { name: "Meanwhile the lock is held, % of the time", measured: used.lockMs / used.seconds / 10 },
    );
  };

  const api = await cluster.add({ role: "api" });
  await idle("one API instance");
  await addWorkers(2);
  const three = await idle("that and two workers");

  const client = new Client(api.url);
  const model = await defaultModel(client);
  const few = await client.uploadSheet(generatedRows(100));
  const smallJob = () => client.operate(model, "marginal", { dataset: few });
  const move = () => moveAlias(client, "bench", 1);
  const requests = (method: string, path: string, body?: string) => async () =>
    (await keepBusy(api.port, [rawRequest(method, path, body)], 1, BUSY_SECONDS)).times.length;
  const [{ id }] = await Promise.all([smallJob(), smallJob(), smallJob(), smallJob(), move()]);

  await addRow("A query on a cached model", three, requests("POST", "/v1/models/bench@live/marginal", ONE_ROW));
  await addRow("A poll of a job", three, requests("GET", `/v1/jobs/${id}`));
  await saturate("Moves of an alias", move);
  await saturate("Jobs of 100 rows", smallJob);
  await countConnections("the three, busy");
  await addRow("A move of an alias", three, () => repeat([move]));
  await addRow("A job of 100 rows", three, () => repeat([smallJob]));
  const many = await client.uploadSheet(generatedRows(LARGE_ROWS));
  await addRow("A shared job of a million rows", three, async () => {
    await client.operate(model, "marginal", { dataset: many });
    return 1;
  });

  // Every instance hears of each job, and every idle worker asks for it. The vacuum would else come while they idle.
  await Promise.all([addWorkers(7), cluster.query("vacuum analyze")]);
  const ten = await idle("that and nine workers");
  // Each starts its process at its first job.
  await repeat(Array(2 * CLIENTS).fill(smallJob));
  await repeat([smallJob]);
  await addRow("A job of 100 rows, among those ten", ten, () => repeat([smallJob]));
  return [...rows, ...totals];
}

export const clusterLoad: Benchmark = {
  name: "cluster-load",
  summary: "What instances, queries and jobs ask of PostgreSQL, and how many writes its lock admits (Linux)",

  run: () => Cluster.lend((cluster) => Meter.lend(cluster, (meter) => measure(cluster, meter)), METER_SETTINGS),
};
