import { setTimeout as sleep } from "node:timers/promises";
import { Random } from "../../src/numeric/random.js";
import { type Benchmark, SEED } from "../kit/bench.js";
import { Client } from "../kit/client.js";
import type { Figure } from "../kit/figures.js";
import { generatedRows } from "../kit/generated-rows.js";
import type { MixedLoad } from "../production/mixed-load.js";
import { Cluster } from "./cluster.js";
import { type Mishap, Saboteur } from "./saboteur.js";
import { SharedLoad, toAnyOf } from "./shared-load.js";
import { Witness } from "./witness.js";

const A_RUN: Record<Mishap, number> = { kill: 20, pause: 2, fast: 1, immediate: 1 };

/** A job may be hit any number of times, and must still end well. */
const LIMITS = { jobAttempts: 1000, takeoverSeconds: 2, strayDataSeconds: 20 };

const STRAY_CHUNKS = `sumprod.chunks where blob not in (
  select blob from sumprod.datasets union select blob from sumprod.models union select request_blob from sumprod.jobs
  union select result_blob from sumprod.jobs where result_blob is not null)`;

const WORKING_ROWS = `(select from sumprod.shares union all select from sumprod.checkpoints
  union all select from sumprod.holds union all select from sumprod_queue.jobs) as working`;

/** Whether the condition came true in time. */
async function comesTrue(
  seconds: number,
  condition: () => boolean | Promise<boolean>,
  everyMs = 200,
): Promise<boolean> {
  for (const deadline = performance.now() + 1000 * seconds; performance.now() < deadline; await sleep(everyMs)) {
    if (await condition()) return true;
  }
  return false;
}

/** Keeps the clients busy through all the mishaps. Returns how many replies no mishap explains. */
async function weather(load: MixedLoad, saboteur: Saboteur, mishaps: Mishap[], random: Random): Promise<number> {
  let [over, surprises] = [false, 0];
  const clients = load.clients.map(async (act) => {
    while (!over) {
      await act().catch((error: Error) => {
        surprises++;
        console.error(error.message);
        return sleep(200);
      });
    }
  });
  try {
    for (let struck = 1; mishaps.length > 0; struck++) {
      // Waiting for writes, as well as for the clock, gives a slow machine as much to lose as a fast one.
      const goal = load.acknowledged + 1 + random.below(10);
      if (!(await comesTrue(60, () => load.acknowledged >= goal, 5))) throw new Error("The cluster takes no writes.");
      await sleep(random.below(2500));
      await saboteur.strike(mishaps.splice(random.below(mishaps.length), 1)[0]);
      if (struck % 10 === 0) console.error(`Mishap ${struck}: ${load.acknowledged} writes acknowledged`);
    }
  } finally {
    over = true;
    await saboteur.rest();
  }
  await Promise.all(clients);
  return surprises;
}

async function survive(cluster: Cluster, runs: number): Promise<Figure[]> {
  const witness = new Witness(cluster);
  // All at once, on an empty database.
  await Promise.all([1, 2, 3].map(() => cluster.add({ workers: 2, limits: LIMITS, onLog: witness.onLog })));
  await witness.install();
  const load = new SharedLoad(toAnyOf(cluster.instances, new Random(SEED, 1)), new Random(SEED, 2));
  await load.prepare();

  const random = new Random(SEED);
  const mishaps = Object.entries(A_RUN).flatMap(([mishap, count]) =>
    Array<Mishap>(count * runs).fill(mishap as Mishap),
  );
  const saboteur = new Saboteur(cluster, random, 2500 * LIMITS.takeoverSeconds);
  const surprises = await weather(load, saboteur, mishaps, random);
  const { acknowledged } = load;

  const leftovers = async () => [await cluster.count(STRAY_CHUNKS), await cluster.count(WORKING_ROWS)];
  const verdicts = await load.verdicts();
  await comesTrue(3 * LIMITS.strayDataSeconds, async () => (await leftovers()).every((count) => count === 0), 1000);
  const [chunks, rows] = await leftovers();
  const none = { atMost: 0 };
  return [
    { name: "Instances killed", measured: runs * A_RUN.kill },
    { name: "Instances paused", measured: runs * A_RUN.pause },
    { name: "Restarts of the database", measured: runs * (A_RUN.fast + A_RUN.immediate) },
    { name: "Writes acknowledged", measured: acknowledged },
    { name: "Replies other than the right one or a 503", measured: surprises, target: none },
    ...verdicts,
    { name: "Stray chunks in the end", measured: chunks, target: none },
    { name: "Shares, checkpoints, holds and queue entries in the end", measured: rows, target: none },
    ...(await witness.verdicts()),
  ];
}

/** From killing the holder of a job until another instance runs it, with the default limits. */
async function takeover(cluster: Cluster): Promise<Figure> {
  const holder = await cluster.add();
  const client = new Client(holder.url);
  const dataset = await client.uploadSheet(generatedRows(20_000));
  const body = JSON.stringify({ dataset, learner: "hclt", options: { epochs: 1000, earlyStopping: false } });
  await client.request("/v1/models/slow/train", { method: "POST", body });
  const runs = async (attempt: number) =>
    (await cluster.count(`sumprod.jobs where status = 'running' and attempts = ${attempt}`)) === 1;
  if (!(await comesTrue(30, () => runs(1)))) throw new Error("The job did not start.");
  await cluster.add();
  const start = performance.now();
  await holder.halt("SIGKILL");
  const seconds = (await comesTrue(90, () => runs(2))) ? (performance.now() - start) / 1000 : Infinity;
  return { name: "Takeover with the default limits, seconds", measured: seconds, target: { atMost: 60 } };
}

export const clusterFaults: Benchmark = {
  name: "cluster-faults",
  summary: `Three instances under mixed load, with ${A_RUN.kill} kills a run, pauses and database restarts (Linux)`,

  async run({ runs }) {
    // The takeover is nearly all waiting, so it goes alongside.
    const [figures, taken] = await Promise.all([
      Cluster.lend((cluster) => survive(cluster, runs)),
      Cluster.lend(takeover),
    ]);
    return [...figures, taken];
  },
};
