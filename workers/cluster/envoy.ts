import { MessageChannel, type MessagePort, Worker } from "node:worker_threads";
import type { Commission, Crew } from "../../src/crew.js";
import type { Attempt } from "../../store/jobs/job.js";
import type { Maker } from "../../store/jobs/tickets.js";
import type { StoreLocation } from "../../store/store.js";
import { waitingAt } from "../pool/crew.js";

export interface Mission {
  readonly commission: Commission;
  readonly attempt: Attempt;
  readonly from: Maker;
  /** Where the outputs go. */
  readonly port: MessagePort;
}

let envoy: Worker | undefined;

/**
 * A crew that reaches other instances too. A learner never returns to its event loop, so a thread of its process,
 * the envoy, deals with the database. To the learner it is one more hand.
 */
export function withPartners(crew: Crew, location: StoreLocation, attempt: Attempt, from: Maker): Crew {
  return {
    ...crew,
    offer(commission) {
      envoy ??= new Worker(new URL("./envoy-main.js", import.meta.url), { workerData: location }).on("error", () => {
        // The learner does what nobody else has done.
        envoy = undefined;
      });
      const { port1, port2 } = new MessageChannel();
      envoy.postMessage({ commission, attempt, from, port: port2 } satisfies Mission, [port2]);
      return () => [...waitingAt(port1)];
    },
  };
}
