import { setTimeout as sleep } from "node:timers/promises";
import type { Benchmark } from "../kit/bench.js";
import type { Figure } from "../kit/figures.js";
import { peakResidentBytes } from "../kit/process-tree.js";
import { Server } from "../kit/server.js";
import { type Trial, trials } from "./limit-trials.js";
import { coin, send } from "./wire.js";

const CAP_SECONDS = 300;
/** What the defaults come to on a machine of 8 GiB. */
const CAPS = { jobMemoryBytes: 2 ** 32, queryMemoryBytes: 2 ** 32 };

/** A wrong reply, or a server that no longer answers, is measured as NaN. */
async function measure({ url, pid }: Server, { limit, input, status, says = "", run }: Trial): Promise<Figure> {
  await send("POST", `${url}/v1/models/coin/import`, coin(0.5));
  let answer = { status: 0, text: "No reply came." };
  let seconds = NaN;
  const bytes = await peakResidentBytes(pid, async () => {
    const start = performance.now();
    answer = await Promise.race([run(url), sleep(1000 * CAP_SECONDS, answer, { ref: false })]);
    seconds = (performance.now() - start) / 1000;
    // Long enough for one reading of the memory.
    await sleep(50);
  });
  const isAlive = (await send("GET", `${url}/v1/models/coin`)).status === 200;
  const isRight = isAlive && answer.status === status && answer.text.includes(says);
  console.error(
    `${limit}, ${input}: ${answer.status} in ${seconds.toFixed(1)} s, ${(bytes / 1e9).toFixed(1)} GB. ${isRight ? "" : answer.text.slice(0, 500)}`,
  );
  return {
    name: `\`${limit}\`: ${input} (${answer.status}), s`,
    measured: isRight ? seconds : NaN,
    digits: 1,
    target: { atMost: CAP_SECONDS },
    beside: { "Peak, GB": bytes / 1e9 },
  };
}

export const limits: Benchmark = {
  name: "limits",
  summary: "Each limit at its default size, or those of --sets, under caps on memory and time (Linux)",

  async run({ sets }) {
    const figures: Figure[] = [];
    for (const trial of trials.filter(({ limit }) => sets?.includes(limit) ?? true)) {
      const figure = await Server.lend({ workers: 1, limits: CAPS }, async (server) =>
        // Some trials leave work behind, which a gentle stop would wait for.
        measure(server, trial).finally(() => server.halt("SIGKILL")),
      );
      figures.push(figure);
    }
    return figures;
  },
};
