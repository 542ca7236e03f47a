import { workerData } from "node:worker_threads";
import { type Errand, type Helper, waitUntil } from "../../src/crew.js";
import { enforceLimits } from "../../src/limits.js";
import { type HandData, waitingAt } from "./crew.js";

// A borrowed thread: at each ring of its bell, it helps with the latest errand.

const { limits, port, bell } = workerData as HandData;
enforceLimits(limits);

async function takeOn({ module, setup, number }: Errand & { number: number }): Promise<() => void> {
  const helper: Helper<unknown> = (await import(module)).helper;
  return helper(setup, (reply) => port.postMessage({ number, reply }));
}

let help = () => {};
for (let heard = 0; ; ) {
  heard = waitUntil(bell, 0, (rings) => rings !== heard);
  const errand = [...waitingAt<Errand & { number: number }>(port)].at(-1);
  if (errand) help = await takeOn(errand);
  help();
}
