import { edgeCount } from "../../src/circuit/circuit.js";
import { CompiledCircuit } from "../../src/circuit/compiled/compiled-circuit.js";
import { restoreCircuit } from "../../src/circuit/stored-circuit.js";
import { decodeModel } from "../../src/model/files/container.js";
import { type Bench, type Benchmark, SEED } from "../kit/bench.js";
import { twenty } from "../kit/data-folder.js";
import type { Figure } from "../kit/figures.js";
import { race } from "../kit/timing.js";

const SET = "plants";
const LEARNERS = ["hclt", "learn-spn"];
const TRAINING_SECONDS = 40;
const SHARES = [0.5, 0.2, 0.1];
const TIMED_ROWS = 512;

async function measure(bench: Bench, learner: string): Promise<Figure[]> {
  const client = await bench.client();
  const { seconds: timeLimitSeconds = TRAINING_SECONDS } = bench.choices;
  const { model } = await bench.model(twenty(SET, "train"), { learner, timeLimitSeconds });
  const training = await bench.upload(twenty(SET, "train"));
  const test = await bench.upload(twenty(SET, "test"));

  async function inspect(version: string) {
    const file = await client.exportModel(version);
    const circuit = restoreCircuit(decodeModel(file));
    const { meanLogProbability = Number.NaN } = await client.evaluate(version, { dataset: test });
    return {
      bytes: file.length,
      edges: edgeCount(circuit),
      compiled: new CompiledCircuit(circuit),
      meanLogProbability,
    };
  }
  const whole = await inspect(model);
  const { columns } = whole.compiled;
  const rows = bench.data.sheet(twenty(SET, "test")).rows.slice(0, TIMED_ROWS);
  const codeOf = (cell: unknown, at: number) => {
    const column = columns[at % columns.length];
    return column.type === "categorical" ? column.categories.indexOf(String(cell)) : Number(cell);
  };
  const table = { columns, rows: rows.length, values: Float64Array.from(rows.flat(), codeOf) };

  const figures: Figure[] = [
    { name: `${learner}: edges`, measured: whole.edges },
    { name: `${learner}: test log-likelihood`, measured: whole.meanLogProbability, digits: 3 },
  ];
  for (const share of SHARES) {
    const request = { share, saveAs: "compressed", seed: SEED };
    const byRows = await inspect(
      (await client.operate(model, "compress", { ...request, dataset: training })).result.model ?? "",
    );
    const byItself = await inspect((await client.operate(model, "compress", request)).result.model ?? "");
    const { ratio } = await race(
      () => byRows.compiled.logMarginals(table),
      () => whole.compiled.logMarginals(table),
    );
    const label = `${learner} at ${share}`;
    figures.push(
      {
        name: `${label}: share of edges`,
        measured: byRows.edges / whole.edges,
        digits: 3,
        target: { atMost: share },
      },
      { name: `${label}: share of bytes`, measured: byRows.bytes / whole.bytes, digits: 3 },
      {
        name: `${label}: test log-likelihood`,
        measured: byRows.meanLogProbability,
        digits: 3,
        beside: { "Without rows": byItself.meanLogProbability },
      },
      { name: `${label}: speed of marginals, ratio`, measured: ratio, digits: 2, target: { atLeast: 1 } },
    );
  }
  return figures;
}

export const compress: Benchmark = {
  name: "compress",
  summary: "Size, test log-likelihood and speed of pruned models of plants",

  async run(bench) {
    const figures: Figure[] = [];
    for (const learner of bench.choices.learner ? [bench.choices.learner] : LEARNERS) {
      figures.push(...(await measure(bench, learner)));
    }
    return figures;
  },
};
