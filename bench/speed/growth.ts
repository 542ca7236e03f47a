import { type Bench, type Benchmark, SEED } from "../kit/bench.js";
import { Client } from "../kit/client.js";
import { twenty } from "../kit/data-folder.js";
import type { Figure } from "../kit/figures.js";
import { keepBusy } from "../kit/load.js";
import { Server } from "../kit/server.js";
import { median } from "../kit/statistics.js";
import { ROWS } from "./cases.js";
import { loneRequests, manyRows } from "./requests.js";
import { relaunch, storeManyModels } from "./start.js";

const LABELS = {
  toReady: "Launch to ready",
  toAnswer: "Launch to the first answer",
  resident: "Resident when idle after that",
  oneRow: "One row of nltcs",
};

type Costs = Record<keyof typeof LABELS, number>;

/** Each build learns its own default model, so a default that has grown counts too. */
async function turnOf(bench: Bench, server: Server): Promise<() => Promise<Costs>> {
  await storeManyModels(server);
  const client = new Client(server.url);
  const dataset = await client.uploadSheet(bench.data.sheet(twenty("nltcs", "train")));
  const { model } = await client.train({ dataset, seed: SEED });
  const requests = loneRequests(model, manyRows(bench, "nltcs", ROWS));
  return async () => {
    const launch = await relaunch(server);
    await keepBusy(server.port, requests, 1, 2);
    const { times } = await keepBusy(server.port, requests, 1, 1);
    await server.halt();
    return { ...launch, oneRow: median(times) };
  };
}

async function race(bench: Bench, name: string, servers: readonly Server[]): Promise<Figure[]> {
  const [ours, theirs] = [await turnOf(bench, servers[0]), await turnOf(bench, servers[1])];
  const rounds: Costs[][] = [];
  while (rounds.length < bench.runs) rounds.push([await ours(), await theirs()]);
  return (Object.keys(LABELS) as (keyof Costs)[]).map((cost) => ({
    name: `${LABELS[cost]}, over that of ${name}`,
    measured: median(rounds.map(([own, other]) => own[cost] / other[cost])),
    digits: 2,
    target: { atMost: 1.1 },
    beside: {
      Ours: median(rounds.map(([own]) => own[cost])),
      Theirs: median(rounds.map(([, other]) => other[cost])),
    },
  }));
}

export const growth: Benchmark = {
  name: "growth",
  summary: "Start-up time, idle memory and the time of one row, against those of another build",

  async run(bench) {
    const [build] = Object.entries(bench.choices.peers ?? {});
    if (!build) throw new Error("Name another build, as in --peer before=../before/dist/bin/sumprod.js.");
    const [name, command] = build;
    return Server.lend({}, (ours) => Server.lend({ command }, (theirs) => race(bench, name, [ours, theirs])));
  },
};
