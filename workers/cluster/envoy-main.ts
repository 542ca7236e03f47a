import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { serialize } from "node:v8";
import { parentPort, workerData } from "node:worker_threads";
import { claimTask, endTask, TaskState } from "../../src/crew.js";
import { isFault } from "../../src/errors.js";
import { joinStore } from "../../store/store.js";
import type { Mission } from "./envoy.js";
import { LOOK_EVERY_MS, Offers } from "./offers.js";

// The envoy: it offers a learner's open tasks to other instances, and keeps the learner's list in step with theirs.
// Both sides may start on a task between two looks. The other instance then gives it up, and only a moment is lost.

const store = await joinStore(workerData, true);

async function reconcile(offers: Offers<"tree">, { commission, port }: Mission, theirs: Set<number>): Promise<void> {
  const { states, pulses } = commission;
  const offered = await offers.look();
  for (const { input, status, output, beats } of offered) {
    const { index } = input;
    if ((status === "taken" || status === "done") && claimTask(states, index)) theirs.add(index);
    if (!theirs.has(index)) continue;
    if (output) port.postMessage(output);
    if (status === "taken") Atomics.store(pulses, index, beats ?? 0);
    else endTask(states, index);
  }
  const isWanted = (index: number) =>
    Atomics.load(states, index) === (theirs.has(index) ? TaskState.claimed : TaskState.open);
  await offers.withdraw(offered.filter(({ status, input }) => status === "lost" || !isWanted(input.index)));
}

async function carryOut(mission: Mission): Promise<void> {
  const { commission, attempt, from, port } = mission;
  const open = () => [...commission.states.keys()].filter((i) => Atomics.load(commission.states, i) === TaskState.open);
  if (open().length === 0) return;
  const setup = await store.chunks.writeBytes(randomUUID(), serialize(commission.setup));
  const offers = new Offers(store, { attempt, from, task: commission.task, blob: setup.id });
  const theirs = new Set<number>();
  await offers.post(open().map((index) => ({ setup, index }))).catch(outlast);
  while (offers.size > 0) {
    await sleep(LOOK_EVERY_MS);
    await reconcile(offers, mission, theirs).catch(outlast);
  }
  port.close();
  // If this fails, it is swept up later.
  await store.chunks.erase(setup.id).catch(outlast);
}

function outlast(error: unknown): void {
  if (!isFault(error, "database-unavailable", "overloaded")) throw error;
}

parentPort?.on("message", carryOut);
