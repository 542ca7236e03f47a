import { fork } from "node:child_process";
import { once } from "node:events";
import { CompiledCircuit } from "../../src/circuit/compiled/compiled-circuit.js";
import { quantileOf } from "../../src/numeric/arrays.js";
import { type Bench, type Benchmark, SEED } from "../kit/bench.js";
import { Client } from "../kit/client.js";
import { twenty } from "../kit/data-folder.js";
import type { Figure } from "../kit/figures.js";
import { keepBusy, rawRequest } from "../kit/load.js";
import { Server } from "../kit/server.js";
import { hideCells, type Sheet } from "../kit/sheet.js";
import { takeTurns, turnOf } from "../kit/timing.js";
import { type Case, learnedCase, treeCase } from "./cases.js";

const CONNECTIONS = 64;
const REQUEST_ROWS = 10_000;
const JOB_ROWS = 50_000;

/** As clients write them: objects without their gaps. */
function objectsOf({ header, rows }: Sheet): object[] {
  return rows.map((row) => Object.fromEntries(row.flatMap((cell, i) => (cell === null ? [] : [[header[i], +cell]]))));
}

/** The test rows of a set, over and over, with half their cells hidden. */
export function manyRows(bench: Bench, set: string, count: number): Sheet {
  const { header, rows } = bench.data.sheet(twenty(set, "test"));
  return hideCells({ header, rows: Array.from({ length: count }, (_, row) => rows[row % rows.length]) }, 0.5, SEED);
}

/** A request of `marginal` for each row. */
export function loneRequests(model: string, sheet: Sheet): Buffer[] {
  const path = `/v1/models/${model}/marginal`;
  return objectsOf(sheet).map((row) => rawRequest("POST", path, JSON.stringify({ rows: [row] })));
}

async function loneRows(bench: Bench, label: string, { model, sheet }: Case): Promise<Figure[]> {
  const port = Number(new URL((await bench.client()).url).port);
  const requests = loneRequests(model, sheet);
  const bare = fork(new URL("../hooks/servers.js", import.meta.url));
  try {
    const [barePort] = await once(bare, "message");
    const { ours, baseline, ratio } = await takeTurns(
      async () => (await keepBusy(port, requests, CONNECTIONS, 1.5)).perSecond,
      async () => (await keepBusy(barePort, [rawRequest("GET", "/constant")], CONNECTIONS, 1.5)).perSecond,
    );
    await keepBusy(port, requests, 1, 1);
    const times = Float64Array.from((await keepBusy(port, requests, 1, 3)).times).sort();
    return [
      { name: `${label}: one row, p50, ms`, measured: quantileOf(times, 0.5), digits: 2, target: { atMost: 1 } },
      { name: `${label}: one row, p99, ms`, measured: quantileOf(times, 0.99), digits: 2 },
      {
        name: `${label}: ${CONNECTIONS} connections, % of bare Fastify`,
        measured: 100 * ratio,
        target: { atLeast: 30 },
        beside: { "A second": ours, "The baseline's": baseline },
      },
    ];
  } finally {
    bare.kill();
  }
}

/** By the clock, from sending a request to holding all its results, on a server with one worker. */
async function batches(bench: Bench, label: string, { model: original, circuit, table }: Case): Promise<Figure[]> {
  const file = await (await bench.client()).exportModel(original);
  const compiled = new CompiledCircuit(circuit);
  return Server.lend({ workers: 1 }, async ({ url }) => {
    const client = new Client(url);
    const model = await client.importModel([file]);
    const body = JSON.stringify({ rows: objectsOf(manyRows(bench, "plants", REQUEST_ROWS)) });
    const dataset = await client.uploadSheet(manyRows(bench, "plants", JOB_ROWS));
    const ways = {
      "a request of 10,000 rows": async () =>
        (await client.json<{ results: unknown[] }>(`/v1/models/${model}/marginal`, { method: "POST", body })).results,
      "a job of 50,000 rows": () => client.ask(model, "marginal", { dataset }),
    };
    const figures: Figure[] = [];
    for (const [way, ask] of Object.entries(ways)) {
      const endToEnd = async () => {
        const start = performance.now();
        return (1000 * (await ask()).length) / (performance.now() - start);
      };
      const onKernel = turnOf(() => compiled.logMarginals(table), table.rows);
      const { ours, baseline, ratio } = await takeTurns(endToEnd, onKernel, 3);
      figures.push({
        name: `${label}: ${way}, % of the kernel's rate`,
        measured: 100 * ratio,
        target: { atLeast: 50 },
        beside: { "A second": ours, "The baseline's": baseline },
      });
    }
    return figures;
  });
}

export const requests: Benchmark = {
  name: "requests",
  summary: "One row over HTTP against bare Fastify, and large requests and jobs against the kernel",

  run: async (bench) => [
    ...(await loneRows(bench, "nltcs, default model", await learnedCase(bench, "nltcs"))),
    ...(await batches(bench, "plants, default model", await learnedCase(bench, "plants"))),
    ...(await batches(bench, "plants, one tree", await treeCase(bench, "plants", 32))),
  ],
};
