import { type Bench, type Benchmark, SEED } from "../kit/bench.js";
import { Client } from "../kit/client.js";
import { adult, type DataFile, twenty } from "../kit/data-folder.js";
import type { Figure } from "../kit/figures.js";
import { Server } from "../kit/server.js";
import { type Run, speedUp } from "../kit/speed-up.js";
import { chosenTables } from "../tables/chosen.js";
import { treeCase } from "./cases.js";
import { manyRows } from "./requests.js";

const JOB_ROWS = 200_000;

/** Sets a server up, and returns one run of the work. */
type Work = (bench: Bench, client: Client) => Promise<Run>;

const scoring: Work = async (bench, client) => {
  const file = await (await bench.client()).exportModel((await treeCase(bench, "plants", 64)).model);
  const model = await client.importModel([file]);
  const dataset = await client.uploadSheet(manyRows(bench, "plants", JOB_ROWS));
  return async () => {
    const job = await client.operate(model, "marginal", { dataset });
    return { seconds: job.seconds, made: await client.resultBytes(job) };
  };
};

const trainingOn =
  (file: DataFile): Work =>
  async (bench, client) => {
    const dataset = await client.upload(bench.data.bytes(file), file.header);
    return async () => {
      const { model, seconds } = await client.train({ dataset, seed: SEED, ...bench.training });
      return { seconds, made: await client.exportModel(model) };
    };
  };

const works = { job: scoring, plants: trainingOn(twenty("plants", "train")), adult: trainingOn(adult("train")) };

async function onTwoWorkers(bench: Bench, name: string, work: Work): Promise<Figure[]> {
  const servers = [await Server.start({ workers: 1 }), await Server.start({ workers: 2 })];
  try {
    const [one, two] = await Promise.all(servers.map(({ url }) => work(bench, new Client(url))));
    return await speedUp(name, one, two, Math.min(bench.runs, 3), { atLeast: 1.7 });
  } finally {
    for (const server of servers) await server.stop();
  }
}

export const cores: Benchmark = {
  name: "cores",
  summary: "One large job, and one training run, on two workers against one",

  async run(bench) {
    const figures: Figure[] = [];
    for (const [name, work] of chosenTables(bench, works)) figures.push(...(await onTwoWorkers(bench, name, work)));
    return figures;
  },
};
