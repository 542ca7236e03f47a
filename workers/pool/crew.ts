import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from "node:worker_threads";
import type { Crew, Errand } from "../../src/crew.js";
import type { Limits } from "../../src/limits.js";

export interface HandData {
  readonly limits: Limits;
  /** Errands arrive here, and replies leave, each with the errand's number. */
  readonly port: MessagePort;
  /** Counts the calls. A hand never returns to its event loop, so it waits on this. */
  readonly bell: Int32Array;
}

interface Hand extends Pick<HandData, "port" | "bell"> {
  errand?: number;
}

/** The messages that wait at a port, for a thread that is not listening for events. */
export function* waitingAt<Message>(port: MessagePort): Generator<Message> {
  for (let next = receiveMessageOnPort(port); next; next = receiveMessageOnPort(port)) yield next.message;
}

function hire(limits: Limits): Hand {
  const { port1, port2 } = new MessageChannel();
  const bell = new Int32Array(new SharedArrayBuffer(4));
  const workerData: HandData = { limits, port: port2, bell };
  const thread = new Worker(new URL("./crew-main.js", import.meta.url), { workerData, transferList: [port2] });
  // The job has carried on without it, or has failed by itself. The process will be short of a hand until it retires.
  thread.on("error", () => {});
  return { port: port1, bell };
}

/** Threads that a job borrows while other workers are idle. They start when first called, and end with their process. */
export function crewOf(size: () => number, limits: Limits): Crew {
  const hands: Hand[] = [];
  const numbers = new WeakMap<Errand, number>();
  let lastNumber = 0;

  return {
    size,
    call(errand, most) {
      const number = numbers.get(errand) ?? ++lastNumber;
      numbers.set(errand, number);
      for (let i = 0; i < Math.min(size(), most); i++) {
        hands[i] ??= hire(limits);
        const hand = hands[i];
        if (hand.errand !== number) hand.port.postMessage({ ...errand, number });
        hand.errand = number;
        Atomics.add(hand.bell, 0, 1);
        Atomics.notify(hand.bell, 0);
      }
    },
    replies: (errand) =>
      hands
        .flatMap(({ port }) => [...waitingAt<{ number: number; reply: unknown }>(port)])
        .flatMap(({ number, reply }) => (number === numbers.get(errand) ? [reply] : [])),
  };
}
